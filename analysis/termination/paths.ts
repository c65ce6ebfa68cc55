import { components, traverse } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { type Call, type Clause, calleesOf, clausesOf, type Program } from "../../chc/program.js";
import { and, FALSE, type Formula, not, or } from "../../logic/formula.js";
import { feasibleCases } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Question } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";

/** A way from one loop head to the next: one case of a clause of a linear program, with the invariant of its head. */
export interface Path {
  readonly from: string;
  readonly call: Call;
  readonly constraint: Formula;
  readonly clause: Clause;
}

/** The paths on the cycles of a linear program, and the questions that would show one missing. */
export function pathsOf(
  program: Program,
  invariants: Interpretation,
  solver: Solver,
): { paths: Path[]; gaps: Question[] } {
  const found = components(program.predicates.keys(), (name) => calleesOf(program, name));
  const componentOf = new Map(found.flatMap(({ nodes }) => [...nodes].map((name) => [name, nodes] as const)));
  const gaps: Question[] = [];
  // So the head of a loop comes before those of its inner loops.
  const { order } = traverse(
    program.entries.map((entry) => entry.predicate),
    (name) => calleesOf(program, name),
  );
  const inOrder = order.flatMap((name) => clausesOf(program, name));
  const paths = inOrder.flatMap((clause) => {
    const [call] = clause.calls;
    if (!call || !componentOf.get(clause.head)?.has(call.predicate)) return [];
    const body = and([invariants.get(clause.head) ?? FALSE, clause.constraint]);
    const cases = feasibleCases(body, solver);
    gaps.push({ formulas: [body, not(or(cases))] });
    return cases.map((constraint) => ({ from: clause.head, call, constraint, clause }));
  });
  return { paths, gaps };
}

/** The strongly connected sets of paths, in the order given. */
export function cyclesAmong(paths: readonly Path[]): Path[][] {
  const leaving = groupBy(paths, (path) => path.from);
  return components(leaving.keys(), (name) => (leaving.get(name) ?? []).map(({ call }) => call.predicate))
    .filter((component) => component.cyclic)
    .map(({ nodes }) => paths.filter(({ from, call }) => nodes.has(from) && nodes.has(call.predicate)))
    .sort(([first], [second]) => paths.indexOf(present(first)) - paths.indexOf(present(second)));
}

export function headsOf(paths: readonly Path[]): string[] {
  return [...new Set(paths.map((path) => path.from))];
}
