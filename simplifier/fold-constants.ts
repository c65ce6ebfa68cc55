import { isEditable } from "../backend/plan.js";
import { type Edit, spanOf } from "../backend/text.js";
import type { Flow, Point } from "../chc/step.js";
import { effectsAt, expressionsAt } from "../frontend/lower/evaluate-point.js";
import { abs } from "../logic/integers.js";
import { effectsOf, isExposed, isPure } from "../syntax/effects.js";
import { type Expression, operandsOf, type TranslationUnit } from "../syntax/tree.js";
import { INT, isSameInteger, maximumOf } from "../syntax/types.js";
import { knownValue, type Store } from "./constants.js";

/**
 * "a[i + 1]" => "a[3]". A variable that its own statement assigns keeps its name, as in "z = x * z", unless the whole
 * value is known. Tests that are decided are left to refinement.
 */
export function foldConstants(unit: TranslationUnit, _: Flow, stores: ReadonlyMap<Point, Store>): Edit[] {
  return [...stores].flatMap(([point, store]) => foldAt(unit, point, store));
}

function foldAt(unit: TranslationUnit, point: Point, known: Store): Edit[] {
  const { writes, clobbers } = effectsAt(point);
  const { action } = point;
  if (action.kind === "run" && (action.statement.kind === "macro" || action.arm)) return [];
  const store = new Map([...known].filter(([variable]) => !writes.has(variable) && !(clobbers && isExposed(variable))));
  const fold = (expression: Expression, within: Store): Edit[] => {
    const value = foldedValue(unit, expression, within);
    if (value !== undefined) return replacement(unit, expression, value);
    if (needsOperandsAsWritten(expression)) return [];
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

/** The value of an `int` expression that has a variable, if it is known and can be written as an `int`. */
function foldedValue({ tokens }: TranslationUnit, expression: Expression, store: Store): bigint | undefined {
  const usesVariable = effectsOf([expression]).mentions.size > 0;
  const isPlain = tokens.slice(expression.first, expression.last + 1).every((token) => token.opens && token.closes);
  const value =
    usesVariable && isPlain && isSameInteger(expression.type, INT) ? knownValue(store, expression) : undefined;
  return value !== undefined && abs(value) <= maximumOf(INT) ? value : undefined;
}

function replacement(unit: TranslationUnit, expression: Expression, value: bigint): Edit[] {
  const [previous = "", next] = [expression.first - 1, expression.last + 1].map((at) => unit.tokens[at]?.text);
  const standsAlone = /^[=(,[]$|^return$/.test(previous) && next !== "[";
  const span = spanOf(unit, expression);
  // Other lines must not move, and may be directives.
  if (/[\r\n]/.test(unit.source.text.slice(span.start, span.end)) && !isEditable(unit, expression)) return [];
  const gap = /\w/.test(unit.source.text.charAt(span.start - 1)) ? " " : "";
  return [{ ...span, text: value < 0n && !standsAlone ? `(${value})` : `${gap}${value}` }];
}

function needsOperandsAsWritten(expression: Expression): boolean {
  switch (expression.kind) {
    case "address":
    case "statements":
    case "opaque":
      return true;
    case "cast":
      // A constant zero would make it a null pointer constant.
      return expression.type.kind !== "integer" && expression.type.kind !== "floating";
    case "call":
      // A macro may need its operand to be a name.
      return expression.mayAssign.length > 0 || /^(__builtin_|va_)/.test(expression.name ?? "");
    default:
      return false;
  }
}
