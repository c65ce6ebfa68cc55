import type { Dataflow, Liveness } from "../../chc/liveness.js";
import { liveness } from "../../chc/liveness.js";
import { headOf } from "../../chc/regions.js";
import type { Flow } from "../../chc/step.js";
import { isClauseLocal, type Point, successorsOf } from "../../chc/step.js";
import { termVariables, type Variable } from "../../logic/term.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import { enclosingTarget, isLoop } from "../../syntax/tree.js";
import type { EvaluatedPoint } from "./evaluate-point.js";

/** The variables, and those in their definitions. */
export function dependencies(
  { arithmetic }: Pick<EvaluatedPoint, "arithmetic">,
  roots: Iterable<Variable>,
): Set<Variable> {
  const needed = new Set(roots);
  for (const name of needed) {
    const operation =
      arithmetic.nonLinear.find(({ result }) => result === name) ?? arithmetic.unknowns.get(name)?.operation;
    for (const other of operation ? [operation.left, operation.right].flatMap(termVariables) : []) needed.add(other);
    for (const other of arithmetic.definitions.get(name)?.variables ?? []) needed.add(other);
  }
  return needed;
}

/** A variable is live if a guard or one of `reads` depends on it. */
export function liveVariables(
  points: ReadonlyMap<Point, EvaluatedPoint>,
  reads: ReadonlyMap<Point, readonly Variable[]>,
  names: ReadonlyMap<CVariable, Variable>,
): Liveness<Point, Variable> {
  const dataflowOf = (point: Point): Dataflow<Point, Variable> => {
    const evaluated = present(points.get(point));
    const { guards, observed = [], updates } = evaluated;
    const behind = (roots: Iterable<Variable>): Variable[] =>
      [...dependencies(evaluated, roots)].filter((name) => !isClauseLocal(name));
    const tested = behind([...guards.flatMap(({ guard }) => guard.variables), ...observed]);
    const assigns = [...updates].map(([name, term]) => [name, behind(termVariables(term))] as const);
    const forgets = evaluated.forgets.flatMap((variable) => names.get(variable) ?? []);
    return { reads: [...tested, ...(reads.get(point) ?? [])], ways: [{ next: successorsOf(point), assigns, forgets }] };
  };
  return liveness([...points.keys()], dataflowOf, names.values());
}

/**
 * After a `break`, or a condition with a side effect, a split loop asks which phase it was in. So what is live in such
 * a loop counts as read at the point behind it.
 */
export function keptPastLoops(flow: Flow, liveAt: Liveness<Point, Variable>): Map<Point, Variable[]> {
  const kept = new Map<Point, Variable[]>();
  for (const { owner, action } of flow.points) {
    const isLastWord = action.kind === "test" && !isPure(action.condition);
    const loop = owner.kind === "break" ? enclosingTarget(owner) : isLastWord ? owner : undefined;
    if (!loop || !isLoop(loop)) continue;
    const next = present(flow.nextOf.get(loop));
    kept.set(next, [...new Set([...(kept.get(next) ?? []), ...liveAt.list(headOf(flow, loop))])]);
  }
  return kept;
}
