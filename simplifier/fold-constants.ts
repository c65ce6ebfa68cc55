import { type Edit, spanOf } from "../backend/text.js";
import type { Point } from "../chc/step.js";
import { effectsAt, expressionsAt } from "../frontend/lower/evaluate-point.js";
import { effectsOf, isExposed, isPure } from "../syntax/effects.js";
import { type Expression, operandsOf, type TranslationUnit } from "../syntax/tree.js";
import { INT, isSameInteger, maximumOf } from "../syntax/types.js";
import { knownValue, type Store } from "./constants.js";
import { isEditable } from "./edits.js";

/**
 * "a[i + 1]" => "a[3]". A variable that its own statement assigns keeps its name, as in "z = x * z", unless the whole
 * value is known. Tests that are decided are left to refinement.
 */
export function foldConstants(unit: TranslationUnit, point: Point, known: Store): Edit[] {
  const { writes, clobbers } = effectsAt(point);
  const { action } = point;
  if (action.kind === "run" && (action.statement.kind === "macro" || action.arm)) return [];
  const store = new Map([...known].filter(([variable]) => !writes.has(variable) && !(clobbers && isExposed(variable))));
  const fold = (expression: Expression, within: Store): Edit[] => {
    const usesVariable = effectsOf([expression]).mentions.size > 0;
    const isPlain = unit.tokens
      .slice(expression.first, expression.last + 1)
      .every((token) => token.opens && token.closes);
    const value =
      usesVariable && isPlain && isSameInteger(expression.type, INT) ? knownValue(within, expression) : undefined;
    if (value !== undefined && value <= maximumOf(INT) && -value <= maximumOf(INT)) {
      const [previous = "", next] = [expression.first - 1, expression.last + 1].map((at) => unit.tokens[at]?.text);
      const standsAlone = /^[=(,[]$|^return$/.test(previous) && next !== "[";
      const span = spanOf(unit, expression);
      // Other lines must not move, and may be directives.
      if (/[\r\n]/.test(unit.source.text.slice(span.start, span.end)) && !isEditable(unit, expression)) return [];
      const gap = /\w/.test(unit.source.text.charAt(span.start - 1)) ? " " : "";
      return [{ ...span, text: value < 0n && !standsAlone ? `(${value})` : `${gap}${value}` }];
    }
    if (expression.kind === "address" || expression.kind === "statements" || expression.kind === "opaque") return [];
    // A constant zero would make it a null pointer constant.
    if (expression.kind === "cast" && expression.type.kind !== "integer" && expression.type.kind !== "floating")
      return [];
    // A macro may need its operand to be a name.
    if (
      expression.kind === "call" &&
      (expression.mayAssign.length > 0 || /^(__builtin_|va_)/.test(expression.name ?? ""))
    )
      return [];
    if (expression.kind !== "assignment") return operandsOf(expression).flatMap((operand) => fold(operand, store));
    const isOnlyEffect = operandsOf(expression).every(isPure) && expressionsAt(point)[0] === expression;
    const target = expression.target.kind === "memory" ? operandsOf(expression.target) : [];
    return [
      ...target.flatMap((operand) => fold(operand, store)),
      ...fold(expression.value, isOnlyEffect ? known : store),
    ];
  };
  // An array with a constant length is another kind of array.
  const lengths =
    action.kind === "run" && action.statement.kind === "declaration"
      ? action.statement.declarators.flatMap((one) => one.lengths)
      : [];
  return expressionsAt(point).flatMap((expression) =>
    lengths.includes(expression) || ("condition" in action && knownValue(known, expression) !== undefined)
      ? []
      : fold(expression, store),
  );
}
