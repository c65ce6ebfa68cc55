import type { Dataflow, Liveness } from "../../chc/liveness.js";
import { liveness } from "../../chc/liveness.js";
import { isClauseLocal, type Point, successorsOf } from "../../chc/step.js";
import { termVariables, type Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import type { EvaluatedPoint } from "./evaluate-point.js";

/** The variables, and those in their definitions. */
export function dependencies(
  { arithmetic }: Pick<EvaluatedPoint, "arithmetic">,
  roots: Iterable<Variable>,
): Set<Variable> {
  const needed = new Set(roots);
  for (const name of needed) {
    const operation = arithmetic.nonLinear.find(({ result }) => result === name);
    const inner = operation
      ? [operation.left, operation.right].flatMap(termVariables)
      : (arithmetic.definitions.get(name)?.variables ?? []);
    for (const other of inner) needed.add(other);
  }
  return needed;
}

/** A variable is live if a guard or one of `reads` depends on it. */
export function liveVariables(
  points: ReadonlyMap<Point, EvaluatedPoint>,
  reads: ReadonlyMap<Point, readonly Variable[]>,
  names: ReadonlyMap<CVariable, Variable>,
  exposed: readonly CVariable[],
): Liveness<Point, Variable> {
  const exposedNames = exposed.map((variable) => present(names.get(variable)));
  const dataflowOf = (point: Point): Dataflow<Point, Variable> => {
    const evaluated = present(points.get(point));
    const { guards, observed = [], updates, effects } = evaluated;
    const behind = (roots: Iterable<Variable>): Variable[] =>
      [...dependencies(evaluated, roots)].filter((name) => !isClauseLocal(name));
    const tested = behind([...guards.flatMap(({ guard }) => guard.variables), ...observed]);
    const onlyRead = (reads.get(point) ?? []).filter((name) => !updates.has(name));
    const assigns = [...updates].map(([name, term]) => [name, behind(termVariables(term))] as const);
    const forgets = effects.clobbers ? exposedNames : undefined;
    return { reads: [...tested, ...onlyRead], ways: [{ next: successorsOf(point), assigns, forgets }] };
  };
  return liveness([...points.keys()], dataflowOf, names.values());
}
