import { components } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { type Call, type Clause, calleesOf, clausesOf, groupBy, type Program } from "../../chc/program.js";
import { and, FALSE, type Formula, not, or } from "../../logic/formula.js";
import { feasibleCases } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Question } from "../../logic/z3/smt.js";
import { present } from "../../syntax/invariant.js";

/** One case of a clause of a linear program, with the invariant of its head. */
export interface Transition {
  readonly from: string;
  readonly call: Call;
  readonly constraint: Formula;
  readonly clause: Clause;
}

/** The transitions on the cycles of a linear program, and the questions that would show one missing. */
export function transitionsOf(
  program: Program,
  invariants: Interpretation,
  solver: Solver,
): { transitions: Transition[]; gaps: Question[] } {
  const found = components(program.predicates.keys(), (name) => calleesOf(program, name));
  const componentOf = new Map(found.flatMap(({ nodes }) => [...nodes].map((name) => [name, nodes] as const)));
  const gaps: Question[] = [];
  const inOrder = found.flatMap(({ nodes }) => [...nodes].flatMap((name) => clausesOf(program, name)));
  const transitions = inOrder.flatMap((clause) => {
    const [call] = clause.calls;
    if (!call || !componentOf.get(clause.head)?.has(call.predicate)) return [];
    const body = and([invariants.get(clause.head) ?? FALSE, clause.constraint]);
    const cases = feasibleCases(body, solver);
    gaps.push({ formulas: [body, not(or(cases))] });
    return cases.map((constraint) => ({ from: clause.head, call, constraint, clause }));
  });
  return { transitions, gaps };
}

/** The strongly connected sets of transitions, in the order given. */
export function cyclesAmong(transitions: readonly Transition[]): Transition[][] {
  const leaving = groupBy(transitions, (transition) => transition.from);
  return components(leaving.keys(), (name) => (leaving.get(name) ?? []).map(({ call }) => call.predicate))
    .filter((component) => component.cyclic)
    .map(({ nodes }) => transitions.filter(({ from, call }) => nodes.has(from) && nodes.has(call.predicate)))
    .sort(([first], [second]) => transitions.indexOf(present(first)) - transitions.indexOf(present(second)));
}

export function locationsOf(transitions: readonly Transition[]): string[] {
  return [...new Set(transitions.map((transition) => transition.from))];
}
