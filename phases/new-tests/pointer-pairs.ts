// Only pointers into one object have an order, or a distance.

import type { Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import type { Memory } from "../../frontend/memory/memory.js";
import { isPure } from "../../syntax/effects.js";
import type { CVariable, Expression } from "../../syntax/tree.js";
import { operandsOf, subexpressions, withoutParentheses } from "../../syntax/tree.js";
import type { Setting } from "../setting.js";
import { declaredAt, isSettledAt, surelyUsedAt } from "./uses.js";

export type Pair = readonly [CVariable, CVariable];

/** The variable that a pointer such as `p`, `a` or `p + 1` is computed from. */
function pointerIn(memory: Memory, expression: Expression): CVariable | undefined {
  const part = withoutParentheses(expression);
  if (part.kind === "binary") return pointerIn(memory, "target" in part.left.type ? part.left : part.right);
  return part.kind === "variable" ? part.variable : memory.valueIn(part);
}

/** Our types do not tell `char` from `signed char`, so only the source can show that two pointers may meet without a cast. */
export function meetInSource(memory: Memory, first: CVariable, second: CVariable): boolean {
  return memory.origins.expressions.some(
    (part) => /^(comparison|binary)$/.test(part.kind) && hasSides(memory, part, first, second),
  );
}

function hasSides(memory: Memory, part: Expression, first: CVariable, second: CVariable): boolean {
  const sides = operandsOf(part).map((side) => pointerIn(memory, side));
  return sides.includes(first) && sides.includes(second);
}

/** They come from one object, or the source orders or subtracts them there, or has done and only stepped them since. */
export function areInOneObjectAt({ memory }: Setting, [first, second]: Pair, point: Point): boolean {
  if (first === second || memory.origins.areInOneObject(first, second)) return true;
  const ordersThem = (part: Expression): boolean => ordersPointers(part) && hasSides(memory, part, first, second);
  const replacesOne = (from: Point): boolean => {
    const replaces = (part: Expression, pointer: CVariable): boolean =>
      memory.changedBy(part).has(pointer) &&
      !(part.kind === "assignment" && part.operator && memory.valueIn(part.target) === pointer);
    return [first, second].some(
      (pointer) =>
        declaredAt(from).some(({ variable }) => variable === pointer) ||
        subexpressions(expressionsAt(from)).some((part) => replaces(part, pointer)),
    );
  };
  const isOrderedAt = (from: Point): boolean => surelyUsedAt(from).some(ordersThem) && !replacesOne(from);
  return (isOrderedAt(point) && expressionsAt(point).every(isPure)) || isSettledAt(point, isOrderedAt, replacesOne);
}

export function ordersPointers(part: Expression): boolean {
  const isOrder = part.kind === "comparison" ? /[<>]/.test(part.operator) : part.kind === "binary";
  return isOrder && operandsOf(part).every(({ type }) => "target" in type);
}

/** The pointers that the two sides are computed from, if both are known. */
export function pairIn({ memory }: Setting, part: Expression): [Pair] | undefined {
  const [first, second] = operandsOf(part).map((side) => ("target" in side.type ? pointerIn(memory, side) : undefined));
  return first && second && [[first, second]];
}
