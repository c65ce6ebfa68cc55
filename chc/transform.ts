import { mergeBounds } from "../logic/bounds.js";
import { and, equal, FALSE, type Formula, substitute, TRUE } from "../logic/formula.js";
import { linearFacts } from "../logic/non-linear.js";
import type { Solver } from "../logic/solver/solver.js";
import { type Term, variable } from "../logic/term.js";
import { present } from "../syntax/invariant.js";
import { UniqueNames } from "../syntax/unique-names.js";
import { callWith, eliminateLocals, type Signature, substituteBody, variablesOf } from "./clause.js";
import { reachable } from "./graph.js";
import { type AnalysisSettings, answerInvariants, bodyUnder, type Interpretation } from "./invariants/convex.js";
import {
  argumentsOf,
  type Call,
  type Clause,
  calleesOf,
  FAILURE,
  type Predicate,
  type Program,
  parametersOf,
} from "./program.js";

export function plainClause(head: string, constraint: Formula, calls: readonly Call[] = []): Clause {
  return { head, constraint, nonLinear: [], calls, exact: true, steps: [] };
}

export function isLinear(program: Program): boolean {
  return program.clauses.every((clause) => clause.calls.length <= 1);
}

/** Without the predicates that the entries do not reach. */
export function pruned(program: Program): Program {
  const roots = program.entries.map((entry) => entry.predicate);
  const kept = reachable(roots, (name) => calleesOf(program, name));
  return {
    ...program,
    predicates: new Map([...program.predicates].filter(([name]) => kept.has(name))),
    clauses: program.clauses.filter((clause) => kept.has(clause.head)),
  };
}

/** The same program, in which some predicates have other names. */
export function renamed(program: Program, names: ReadonlyMap<string, string>): Program {
  if (names.size === 0) return program;
  const nameOf = (name: string): string => names.get(name) ?? name;
  return {
    ...program,
    predicates: new Map([...program.predicates].map(([name, one]) => [nameOf(name), { ...one, name: nameOf(name) }])),
    clauses: program.clauses.map((clause) => ({
      ...clause,
      head: nameOf(clause.head),
      calls: clause.calls.map((call) => ({ ...call, predicate: nameOf(call.predicate) })),
    })),
    entries: program.entries.map((entry) => ({ ...entry, predicate: nameOf(entry.predicate) })),
  };
}

/** The same program, in which what was called `false` has another name. */
export function withoutFailure(program: Program): Program {
  if (!program.predicates.has(FAILURE)) return program;
  return renamed(program, new Map([[FAILURE, new UniqueNames(program.predicates.keys()).fresh("failure")]]));
}

/** A program that starts at `false`, which has a derivation exactly if one of the given entries has an answer. */
export function askingForEntries(given: Program): Program {
  const isFailure = ({ predicate }: { predicate: string }): boolean => predicate === FAILURE;
  const isNeeded = given.entries.some(isFailure) || given.clauses.some(({ calls }) => calls.some(isFailure));
  const program = isNeeded
    ? withoutFailure(given)
    : { ...given, clauses: given.clauses.filter(({ head }) => head !== FAILURE) };
  const queries = program.entries.map(({ predicate, constraint }) =>
    plainClause(FAILURE, constraint, [{ predicate, updates: new Map() }]),
  );
  return {
    ...program,
    predicates: new Map(program.predicates).set(FAILURE, { name: FAILURE, parameters: [] }),
    clauses: [...queries, ...program.clauses],
    entries: [{ predicate: FAILURE, constraint: TRUE }],
    asksForEntries: false,
  };
}

/** Whether the only entry is all of `false`. */
export function startsAtFailure({ entries, predicates }: Program): boolean {
  const isWhole = entries.every(({ predicate, constraint }) => predicate === FAILURE && constraint === TRUE);
  return isWhole && predicates.get(FAILURE)?.parameters.length === 0;
}

/** An equivalent program whose constraints say what is linear about its products and quotients. */
export function withLinearFacts(program: Program): Program {
  if (program.theory !== "int") return program;
  const enrich = (clause: Clause): Clause =>
    clause.nonLinear.length === 0
      ? clause
      : { ...clause, constraint: and([clause.constraint, ...clause.nonLinear.map(linearFacts)]) };
  return { ...program, clauses: program.clauses.map(enrich) };
}

/** A clause with another head, whose arguments are terms over the clause's variables, and with other calls. */
function rehead(
  signature: Signature,
  clause: Clause,
  head: { readonly predicate: string; readonly terms: readonly Term[] },
  calls: readonly Call[],
): Clause {
  const parameters = parametersOf(signature, head.predicate);
  const names = new UniqueNames(parameters, ".");
  const matching = parameters.map((name, index) => equal(variable(`%head.${name}`), present(head.terms[index])));
  const whole = { ...clause, constraint: and([...matching, clause.constraint]), calls };
  const renaming = new Map(parameters.map((name) => [`%head.${name}`, variable(name)]));
  for (const name of variablesOf(signature, whole))
    if (!renaming.has(name)) renaming.set(name, variable(names.fresh(name)));
  return eliminateLocals(signature, { ...substituteBody(signature, whole, renaming), head: head.predicate });
}

/** The same derivations of `false` in a linear program, from the other end. Its models are the complements of the original's. */
export function reversed(program: Program): Program {
  const clauses = program.clauses.map((clause) => {
    const [call] = clause.calls;
    const head = call
      ? { predicate: call.predicate, terms: argumentsOf(program, call) }
      : { predicate: FAILURE, terms: [] };
    return rehead(
      program,
      clause,
      head,
      clause.head === FAILURE ? [] : [{ predicate: clause.head, updates: new Map() }],
    );
  });
  return { ...program, clauses };
}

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
      rehead(signature, clause, { predicate: QUERY + call.predicate, terms: argumentsOf(program, call) }, [
        query,
        ...(withAnswers ? clause.calls.slice(0, index) : []),
      ]),
    );
    return withAnswers ? [...queries, { ...clause, calls: [query, ...clause.calls] }] : queries;
  });
  const starts = program.entries.map((entry) => plainClause(QUERY + entry.predicate, entry.constraint));
  return { ...signature, clauses: [...starts, ...clauses], entries: program.entries };
}

function analyseCalls(
  program: Program,
  withAnswers: boolean,
  solver: Solver,
  settings: AnalysisSettings,
): Interpretation {
  const given = [...(settings.thresholds ?? [])];
  const thresholds = new Map([...given, ...given.map(([name, formulas]) => [QUERY + name, formulas] as const)]);
  return answerInvariants(queryAnswer(program, withAnswers), solver, { ...settings, thresholds });
}

function queriesIn(program: Program, model: Interpretation): Interpretation {
  return new Map([...program.predicates.keys()].map((name) => [name, model.get(QUERY + name) ?? FALSE]));
}

/** Convex facts about every call of each predicate that the entries lead to. */
export function convexCallInvariants(
  program: Program,
  solver: Solver,
  settings: AnalysisSettings = {},
): Interpretation {
  return queriesIn(program, analyseCalls(program, false, solver, settings));
}

/** Convex facts about the calls that the entries lead to, and about the answers to those calls. */
export function callsAndAnswers(
  program: Program,
  solver: Solver,
  settings: AnalysisSettings = {},
): { calls: Interpretation; answers: Interpretation } {
  const answers = analyseCalls(program, true, solver, settings);
  return { calls: queriesIn(program, answers), answers };
}

/** A clause's constraint, with what an interpretation says of its head and its calls. */
export function guardedBody(clause: Clause, interpretation: Interpretation): Formula {
  return mergeBounds(and([interpretation.get(clause.head) ?? FALSE, bodyUnder(clause, interpretation)]));
}

/** Adds an interpretation to each clause, and drops those that this makes infeasible. */
export function strengthened(program: Program, interpretation: Interpretation, solver: Solver): Program {
  const clauses = program.clauses.flatMap((clause) => {
    const constraint = guardedBody(clause, interpretation);
    return solver.maybeSatisfiable(constraint) ? [{ ...clause, constraint }] : [];
  });
  return { ...program, clauses };
}

/** One clause to each call, in which the calls that it waits for are replaced by what is known of their answers. */
export function linearised(program: Program, answers: Interpretation): Program {
  const clauses = program.clauses.flatMap((clause) =>
    clause.calls.length <= 1
      ? [clause]
      : clause.calls.map((call, index) => {
          const earlier = program.hasIndependentCalls ? [] : clause.calls.slice(0, index);
          const known = earlier.map((other) => substitute(answers.get(other.predicate) ?? TRUE, other.updates));
          return {
            ...clause,
            constraint: and([clause.constraint, ...known]),
            calls: [call],
            exact: clause.exact && earlier.length === 0,
          };
        }),
  );
  return { ...program, clauses };
}
