import { mergeBounds } from "../logic/bounds.js";
import { and, FALSE, type Formula, substitute, TRUE } from "../logic/formula.js";
import type { Solver } from "../logic/solver/solver.js";
import type { Clause, Program } from "./program.js";

/** A formula over each predicate's parameters. One that is absent stands for false. */
export type Interpretation = ReadonlyMap<string, Formula>;

/** A clause's constraint, with what an interpretation says of its calls. */
export function bodyUnder({ constraint, calls }: Clause, interpretation: Interpretation): Formula {
  return and([
    constraint,
    ...calls.map((call) => substitute(interpretation.get(call.predicate) ?? FALSE, call.updates)),
  ]);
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
