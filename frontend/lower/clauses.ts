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
    if (name !== undefined && isLive(name)) live.set(name, arithmetic.unknown(present(heldAs(variable.type))).term);
  }
  return live;
}

/** When a step is sure to stand for a defined run, given the variables that are `live` before it. */
export function provisoOf(
  evaluated: EvaluatedPoint,
  guard: Formula,
  calls: readonly Call[],
  live: readonly Variable[] = [],
): Formula {
  const { provisos } = evaluated.arithmetic;
  if (provisos.length === 0) return TRUE;
  const needed = dependencies(evaluated, [...guard.variables, ...variablesPassed(calls), ...live]);
  return and(provisos.filter(({ about }) => about === undefined || needed.has(about)).map(({ holds }) => holds));
}

/** A clause with the definitions of the values that it uses, unless its guard is plainly false. */
export function clauseOf(
  evaluated: EvaluatedPoint,
  head: string,
  guard: Formula,
  calls: readonly Call[],
  steps: readonly Step[],
  isDefined = provisoOf(evaluated, guard, calls) === TRUE,
): Clause | undefined {
  const { arithmetic } = evaluated;
  const needed = dependencies(evaluated, [...guard.variables, ...variablesPassed(calls)]);
  const definitions = [...needed].map((name) => arithmetic.definitions.get(name) ?? TRUE);
  const constraint = mergeBounds(normalise(and([guard, ...definitions]), "int"));
  if (constraint === FALSE) return undefined;
  return {
    head,
    constraint,
    nonLinear: arithmetic.nonLinear.filter(({ result }) => needed.has(result)),
    calls,
    exact:
      isDefined &&
      arithmetic.exact &&
      arithmetic.nonLinear.every(({ result, operator }) => operator === "*" || needed.has(result)),
    steps,
    ...(steps[0]?.relation ? { outcome: "unequal" } : {}),
  };
}
