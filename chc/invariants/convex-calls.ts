import { FALSE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { variable } from "../../logic/term.js";
import { callWith, plainClause, withHead } from "../clause.js";
import type { Interpretation } from "../interpretation.js";
import { argumentsOf, type Predicate, type Program, parametersOf } from "../program.js";
import { type ConvexSettings, convexAnswerInvariants } from "./convex.js";

const QUERY = "?";

/** The query-answer transformation: `?p` holds for the calls of `p` from left to right, and `p` for their answers. */
export function queryAnswer(program: Program, withAnswers: boolean): Program {
  const predicates = new Map<string, Predicate>(program.predicates);
  for (const { name, parameters } of program.predicates.values())
    predicates.set(QUERY + name, { name: QUERY + name, parameters });
  const signature = { theory: program.theory, predicates };
  const clauses = program.clauses.flatMap((clause) => {
    const query = callWith(signature, QUERY + clause.head, parametersOf(program, clause.head).map(variable));
    const queries = clause.calls.map((call, index) =>
      withHead(signature, clause, { predicate: QUERY + call.predicate, terms: argumentsOf(program, call) }, [
        query,
        ...(withAnswers ? clause.calls.slice(0, index) : []),
      ]),
    );
    return withAnswers ? [...queries, { ...clause, calls: [query, ...clause.calls] }] : queries;
  });
  const starts = program.entries.map((entry) => plainClause(QUERY + entry.predicate, entry.constraint));
  return { ...signature, clauses: [...starts, ...clauses], entries: program.entries };
}

/** Convex facts about every call of each predicate that the entries lead to. */
export function convexCallInvariants(program: Program, solver: Solver, settings: ConvexSettings = {}): Interpretation {
  return queriesIn(program, analyseCalls(program, false, solver, settings));
}

/** Convex facts about the calls that the entries lead to, and about the answers to those calls. */
export function convexCallsAndAnswers(
  program: Program,
  solver: Solver,
  settings: ConvexSettings = {},
): { calls: Interpretation; answers: Interpretation } {
  const answers = analyseCalls(program, true, solver, settings);
  return { calls: queriesIn(program, answers), answers };
}

function analyseCalls(
  program: Program,
  withAnswers: boolean,
  solver: Solver,
  settings: ConvexSettings,
): Interpretation {
  const given = [...(settings.thresholds ?? [])];
  const thresholds = new Map([...given, ...given.map(([name, formulas]) => [QUERY + name, formulas] as const)]);
  return convexAnswerInvariants(queryAnswer(program, withAnswers), solver, { ...settings, thresholds });
}

function queriesIn(program: Program, model: Interpretation): Interpretation {
  return new Map([...program.predicates.keys()].map((name) => [name, model.get(QUERY + name) ?? FALSE]));
}
