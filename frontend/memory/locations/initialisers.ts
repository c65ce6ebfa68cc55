// What a list in braces gives to one member or element.

import { type Expression, type ExpressionOf, isNullConstant } from "../../../syntax/tree.js";
import { hasSameShape, type Type } from "../../../syntax/types.js";
import { numberOf, type Part } from "./location.js";

export function isList(expression: Expression): expression is ExpressionOf<"opaque"> {
  return expression.kind === "opaque" && expression.designators !== undefined;
}

/** Nothing if it is not known, as where braces are left out. Without an initialiser, it is that of a static object. */
export function initialiserAt(
  initialiser: Expression | undefined,
  type: Type,
  [part, ...rest]: readonly Part[],
): Expression | "zero" | undefined {
  if (!part) return !initialiser ? "zero" : isList(initialiser) ? undefined : initialiser;
  const position = positionOf(type, part.kind === "member" ? part.name : part.array && numberOf(part.index));
  if (position === undefined || (initialiser && !isList(initialiser))) return undefined;
  const { operands = [], designators = [] } = initialiser ?? {};
  if (operands.length <= 1 && designators[0] === undefined && operands.every(isNullConstant))
    return initialiserAt(undefined, part.type, rest);
  let found: Expression | undefined;
  let next = 0n;
  for (const [index, operand] of operands.entries()) {
    const at: bigint | undefined = designators[index] === undefined ? next : positionOf(type, designators[index]);
    if (at === undefined || !fills(operand, typeAt(type, at))) return undefined;
    if (at === position) found = operand;
    next = at + 1n;
  }
  return initialiserAt(found, part.type, rest);
}

/** The length of "a[] = { … }". */
export function lengthOfList(initialiser: Expression, element: Type): bigint | undefined {
  if (!isList(initialiser) || initialiser.designators?.some((one) => one !== undefined)) return undefined;
  return initialiser.operands.every((operand) => fills(operand, element))
    ? BigInt(initialiser.operands.length)
    : undefined;
}

function positionOf(type: Type, designator: string | bigint | undefined): bigint | undefined {
  if (typeof designator !== "string") return type.kind === "array" ? designator : undefined;
  const position = type.kind === "record" ? (type.definition.order?.indexOf(designator) ?? -1) : -1;
  return position < 0 ? undefined : BigInt(position);
}

function typeAt(type: Type, position: bigint): Type | undefined {
  if (type.kind !== "record") return "target" in type ? type.target : undefined;
  return type.definition.members.get(type.definition.order?.[Number(position)] ?? "")?.type;
}

/** Whether the operand is for all of a member or an element, and no more. A string may be for the array around it. */
function fills(operand: Expression, type: Type | undefined): boolean {
  if (isList(operand)) return true;
  if (type?.kind === "integer" || type?.kind === "floating")
    return operand.type.kind === "integer" || operand.type.kind === "floating";
  return type?.kind === "pointer" || (type?.kind === "record" && hasSameShape(type, operand.type));
}
