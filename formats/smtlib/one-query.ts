import { plainClause } from "../../chc/clause.js";
import { clausesOf, FAILURE, type Program } from "../../chc/program.js";
import { askingForEntries, startsAtFailure, withoutFailure } from "../../chc/transform.js";
import { FALSE } from "../../logic/formula.js";

/** Whether something says what must not hold. */
export function hasQuery(program: Program): boolean {
  return program.asksForEntries === true || startsAtFailure(program);
}

/**
 * The same problem in the shape that CHC-COMP demands: some predicate is declared, nothing calls `false`, and its one
 * clause comes last. Several queries lead to one new predicate. Where there is none, the query asks for nothing.
 */
export function withOneQuery(given: Program): Program {
  if (!hasQuery(given)) {
    const program = withoutFailure(given);
    return {
      ...program,
      predicates: new Map(program.predicates).set(FAILURE, { name: FAILURE, parameters: [] }),
      clauses: [...program.clauses, plainClause(FAILURE, FALSE)],
    };
  }
  const asked = startsAtFailure(given) ? given : askingForEntries(given);
  // "false :- A. false :- B." => "failure :- A. failure :- B. false :- failure."
  const program = hasPlainQuery(asked) ? asked : askingForEntries(asked);
  const others = program.clauses.filter(({ head }) => head !== FAILURE);
  return { ...program, clauses: [...others, ...clausesOf(program, FAILURE)] };
}

function hasPlainQuery(program: Program): boolean {
  const [query, other] = clausesOf(program, FAILURE);
  const isCalled = program.clauses.some(({ calls }) => calls.some((call) => call.predicate === FAILURE));
  // A reader drops a query that plainly fails, and would then start somewhere else.
  return query !== undefined && query.constraint !== FALSE && !other && !isCalled && program.predicates.size > 1;
}
