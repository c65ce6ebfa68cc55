import type { Liveness } from "../../chc/liveness.js";
import type { Call, Clause } from "../../chc/program.js";
import type { Point, Step } from "../../chc/step.js";
import { mergeBounds } from "../../logic/bounds.js";
import { and, FALSE, type Formula, normalise, TRUE } from "../../logic/formula.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import { heldAs } from "../memory/measure.js";
import type { EvaluatedPoint } from "./evaluate-point.js";
import { dependencies } from "./liveness.js";
import type { Proviso } from "./values/arithmetic.js";

/** Those of the inputs that a clause of the point uses. */
export function limitsIn(evaluated: EvaluatedPoint, { constraint, nonLinear, calls }: Clause): Formula[] {
  const { limits } = evaluated.arithmetic;
  if (limits.size === 0) return [];
  const operands = nonLinear.flatMap(({ left, right }) => [left, right]).flatMap(termVariables);
  const used = new Set([...constraint.variables, ...operands, ...variablesPassed(calls)]);
  return [...used].flatMap((name) => limits.get(name) ?? []);
}

/** Those in the new values that some calls pass. */
export function variablesPassed(calls: readonly Call[]): Variable[] {
  return calls.flatMap((call) => [...call.updates.values()]).flatMap(termVariables);
}

/** The new values of the variables that are live after a step. */
export function liveUpdates(
  { updates, forgets, arithmetic }: EvaluatedPoint,
  { next }: Step,
  liveAt: Liveness<Point, Variable>,
  names: ReadonlyMap<CVariable, Variable>,
): Map<Variable, Term> {
  const isLive = (name: Variable): boolean => next !== undefined && liveAt.has(next, name);
  const live = new Map([...updates].filter(([name]) => isLive(name)));
  for (const variable of forgets) {
    const name = names.get(variable);
    if (name !== undefined && isLive(name))
      live.set(name, arithmetic.unknown(present(heldAs(variable.type)), variable).term);
  }
  return live;
}

/** What it takes for a step to stand for a defined run, given the variables that are `live` before it. */
export function provisosOf(
  evaluated: EvaluatedPoint,
  guard: Formula,
  calls: readonly Call[],
  live: readonly Variable[] = [],
): Proviso[] {
  const provisos = evaluated.arithmetic.provisos.filter(({ holds }) => holds !== TRUE);
  if (provisos.length === 0) return [];
  const needed = dependencies(evaluated, [...guard.variables, ...variablesPassed(calls), ...live]);
  const isStated = (division: Variable | undefined): boolean =>
    evaluated.arithmetic.nonLinear.some(({ result }) => result === division && needed.has(result));
  return provisos.filter(({ about, division }) => (about === undefined || needed.has(about)) && !isStated(division));
}

/** A clause with the definitions of the values that it uses, unless its guard is plainly false. */
export function clauseOf(
  evaluated: EvaluatedPoint,
  head: string,
  guard: Formula,
  calls: readonly Call[],
  steps: readonly Step[],
  carried: readonly Variable[] = [],
): Clause | undefined {
  const { arithmetic } = evaluated;
  const needed = dependencies(evaluated, [...guard.variables, ...variablesPassed(calls), ...carried]);
  const definitions = [...needed].map((name) => arithmetic.definitions.get(name) ?? TRUE);
  const constraint = mergeBounds(normalise(and([guard, ...definitions]), "int"));
  if (constraint === FALSE) return undefined;
  return {
    head,
    constraint,
    nonLinear: arithmetic.nonLinear.filter(({ result }) => needed.has(result)),
    calls,
    exact: arithmetic.exact && provisosOf(evaluated, guard, calls).length === 0,
    steps,
    ...(steps[0]?.relation ? { outcome: "unequal" } : {}),
  };
}
