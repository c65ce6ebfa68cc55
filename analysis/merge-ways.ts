// A row of `if`s has too many ways through it to unfold. One clause for all of them says less, and often enough.

import { eliminateLocals } from "../chc/clause.js";
import { compress } from "../chc/compress.js";
import { groupBy } from "../chc/group-by.js";
import { type Clause, isParameterOf, type Program } from "../chc/program.js";
import { convexJoin } from "../logic/convex/domain.js";
import { and, equal, type Formula, not, or, substitute } from "../logic/formula.js";
import { project } from "../logic/solver/project.js";
import type { Solver } from "../logic/solver/solver.js";
import { type Variable, variable } from "../logic/term.js";
import { type Question, Smt } from "../logic/z3/smt.js";
import { present } from "../syntax/present.js";
import { areAllImpossible } from "./certify.js";

/** Between two points. Up to so many are kept apart. */
const MAX_WAYS = 12;
const NEXT = "%after.";

/**
 * A compressed program in which the many ways between two points are their convex hull, which Z3 has confirmed to cover them. It
 * serves for proofs only. Nothing if no ways are so many.
 */
export function withMergedWays(compressed: Program, solver: Solver): Program | undefined {
  const gaps: Question[] = [];
  for (let program = compressed; ; ) {
    const groups = groupBy(program.clauses, (clause) =>
      clause.calls.length === 1 ? `${clause.head} ${clause.calls[0]?.predicate}` : clause,
    );
    if ([...groups.values()].every((ways) => ways.length <= MAX_WAYS))
      return gaps.length > 0 && areAllImpossible(gaps, new Smt(program.theory, solver.deadline)) ? program : undefined;
    const clauses = [...groups.values()].flatMap((ways) =>
      ways.length > MAX_WAYS ? hullOf(program, ways, gaps, solver) : ways,
    );
    program = compress({ ...program, clauses }, solver).program;
  }
}

function hullOf(program: Program, ways: readonly Clause[], gaps: Question[], solver: Solver): Clause {
  const { head, calls } = present(ways[0]);
  const { predicate } = present(calls[0]);
  const isParameter = isParameterOf(program, head);
  const changed = [...new Set(ways.flatMap((way) => [...present(way.calls[0]).updates.keys()]))];
  const relationOf = ({ constraint, calls: [call] }: Clause): Formula =>
    and([
      constraint,
      ...changed.map((name) => equal(variable(NEXT + name), call?.updates.get(name) ?? variable(name))),
    ]);
  const relations = [...new Map(ways.map(relationOf).map((one) => [one.key, one])).values()];
  const isKept = (name: Variable): boolean => isParameter(name) || name.startsWith(NEXT);
  const hull = convexJoin(
    relations.map((one) => project(one, isKept, solver)),
    solver,
  );
  gaps.push({ formulas: [or(relations), not(hull)] });
  // A later merge must not meet these names again.
  const fresh = new Map(changed.map((name) => [NEXT + name, variable(`after.${name}`)]));
  const updates = new Map(changed.map((name) => [name, present(fresh.get(NEXT + name))]));
  const merged = {
    head,
    constraint: substitute(hull, fresh),
    nonLinear: [],
    calls: [{ predicate, updates }],
    exact: true,
    steps: [],
  };
  return eliminateLocals(program, merged);
}
