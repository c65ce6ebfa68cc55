import type { Point } from "../../chc/step.js";
import { constantValue } from "../../frontend/constants.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { conditionalsAt } from "../../frontend/lower/truth.js";
import { leavesOf, partsOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { wordsOf } from "../../syntax/token.js";
import {
  type Expression,
  type ExpressionOf,
  expressionsOf,
  operandsOf,
  subexpressions,
  type TranslationUnit,
  withoutParentheses,
} from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";
import { convertConstant, isSameInteger, promote } from "../../syntax/types.js";
import type { Setting } from "../setting.js";

/** Up to this size, any floating type holds an integer. */
const EXACT_IN_FLOAT = 1n << 24n;

/** These can tell the type of an operand from the wider one of the whole. */
const SEES_TYPES = /\b(auto\b|__auto_type|__builtin_|__atomic_|__sync_)/;

/** The `?:`s of a point in whose place either operand would mean the same. */
export function replaceableAt({ unit, truths }: Setting, point: Point): ExpressionOf<"conditional">[] {
  const { action } = point;
  const extent = action.kind === "run" ? action.statement : "condition" in action ? action.condition : undefined;
  if (extent && SEES_TYPES.test(wordsOf(unit.tokens, extent))) return [];
  const isValueKept = action.kind === "run" && /^(declaration|return)$/.test(action.statement.kind);
  const stored = [
    ...(isValueKept ? expressionsOf(action.statement) : []),
    ...expressionsAt(point).flatMap((root) => (root.kind === "assignment" && !root.operator ? [root.value] : [])),
  ].map(withoutParentheses);
  return conditionalsAt(unit.tokens, point).filter((conditional) => {
    const { condition, left, right } = conditional;
    if (!leavesOf(unit.tokens, condition).some((test) => truths.has(test))) return false;
    // The tests in such an operand would be new points of the condition.
    const hasTests = (operand: Expression): boolean => partsOf(unit.tokens, withoutParentheses(operand)).length > 0;
    if (action.kind === "test" && ([left, right].some(hasTests) || isPure(left) !== isPure(right))) return false;
    if (mayFillArray(point, conditional) || wouldWarn(unit, point, conditional)) return false;
    return stored.includes(conditional)
      ? [left, right].every((operand) => keepsValue(operand, conditional))
      : keepsType(conditional);
  });
}

/** Whether `?:` converts the operand to its own type without changing the value. */
function keepsValue(operand: Expression, { type }: Expression): boolean {
  const value = constantValue(operand);
  if (type.kind === "floating")
    return (
      operand.type.kind === "floating" || (value !== undefined && -EXACT_IN_FLOAT < value && value < EXACT_IN_FLOAT)
    );
  // A null pointer that is spelt 0 stays one wherever a pointer is stored.
  if (type.kind !== "integer") return type.kind === "pointer";
  return value === undefined ? isSameInteger(promote(operand.type), type) : convertConstant(value, type) === value;
}

function keepsType({ left, right, type }: ExpressionOf<"conditional">): boolean {
  const [first, second] = [left.type, right.type];
  const isAlike = (one: Type): boolean =>
    type.kind === "integer" &&
    one.kind === "integer" &&
    isSameInteger(one, type) &&
    !one.isLongLong === !type.isLongLong;
  if (type.kind === "integer") return [first, second].map(promote).every(isAlike);
  if (!("target" in first && "target" in second) || !first.target.volatile !== !second.target.volatile) return false;
  const isRecord = first.target.kind === "record" && second.target.kind === "record";
  return isRecord || (first.target.kind === "integer" && isSameInteger(second.target, first.target));
}

/** The expression that a `?:` is an operand of. */
function parentOf(point: Point, conditional: Expression): Expression | undefined {
  const { action } = point;
  return subexpressions(action.kind === "run" ? expressionsOf(action.statement) : expressionsAt(point)).find(
    (part) => part.kind !== "parentheses" && operandsOf(part).some((one) => withoutParentheses(one) === conditional),
  );
}

/** In braces, a string would initialise the whole array. */
function mayFillArray(point: Point, conditional: ExpressionOf<"conditional">): boolean {
  const hasArray = [conditional.left, conditional.right].some(({ type }) => type.kind === "array");
  return hasArray && parentOf(point, conditional)?.kind === "opaque";
}

/** Whether one operand in its place would be a mistake to a compiler, as in `m = m`, `x / 0`, `0;` and `if ("a")`. */
export function wouldWarn(
  { tokens }: TranslationUnit,
  point: Point,
  conditional: ExpressionOf<"conditional">,
): boolean {
  const operands = [conditional.left, conditional.right].map(withoutParentheses);
  const [{ action }, parent] = [point, parentOf(point, conditional)];
  if (!parent && action.kind === "run") return action.statement.kind === "expression" && operands.some(isPure);
  if (!parent) return operands.some(({ type }) => type.kind === "array");
  const others = parent.kind === "assignment" || parent.kind === "comparison" ? operandsOf(parent) : [];
  const divides = "operator" in parent && /^[/%]$/.test(parent.operator ?? "");
  return operands.some(
    (operand) =>
      (divides && constantValue(operand) === 0n) ||
      others.some((other) => wordsOf(tokens, other) === wordsOf(tokens, operand)),
  );
}
