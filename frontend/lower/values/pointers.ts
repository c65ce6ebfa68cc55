// C's operations on pointers, as arithmetic on their addresses.

import { and, atLeast, between, equal, FALSE, or } from "../../../logic/formula.js";
import { addScaled, constant, isConstant, ONE, subtract, ZERO } from "../../../logic/term.js";
import type { IntegerType, Type } from "../../../syntax/types.js";
import { ADDRESS, measureOf, type Unit } from "../../memory/measure.js";
import { type Arithmetic, boundsOf, constantOf, type Value } from "./arithmetic.js";

export const NULL_POINTER: Value = { ...constantOf(0n), unit: "any" };

/** The value, as one of a type that may be a pointer. */
export function inUnitOf(type: Type, value: Value): Value {
  return "target" in type ? { ...value, unit: measureOf(type.target).unit } : value;
}

/** The address of a new object, or with a `least` of 0, perhaps null. */
export function newAddress(arithmetic: Arithmetic, least: 0n | 1n, unit: Unit = "any"): Value {
  return { term: arithmetic.fresh("address", (term) => atLeast(term, constant(least))), ...boundsOf(ADDRESS), unit };
}

/** Between two units, all that stays known is whether it is null. Nothing for an integer other than 0. */
export function asPointerTo(arithmetic: Arithmetic, value: Value, target: Type): Value | undefined {
  const { unit } = measureOf(target);
  const isNull = isConstant(value.term) && value.term.constant === 0n;
  if (isNull || value.unit === "any" || value.unit === unit) return { ...value, unit };
  if (!value.unit) return undefined;
  arithmetic.exact = false;
  const term = arithmetic.fresh("address", (result) =>
    or([and([atLeast(value.term, ONE), atLeast(result, ONE)]), and([atLeast(ZERO, value.term), equal(result, ZERO)])]),
  );
  return { term, ...boundsOf(ADDRESS), unit };
}

/** "p + n", or with a `sign` of -1, "p - n". */
export function moved(
  pointer: Value | undefined,
  sign: bigint,
  count: Value | undefined,
  target: Type,
): Value | undefined {
  const { unit, stride } = measureOf(target);
  if (pointer?.unit !== unit || !count || count.unit || !stride) return undefined;
  return { term: addScaled(pointer.term, sign * stride, count.term), ...boundsOf(ADDRESS), unit };
}

/** "end - p" */
export function distance(
  arithmetic: Arithmetic,
  end: Value,
  start: Value,
  target: Type,
  type: IntegerType,
): Value | undefined {
  const { unit, stride } = measureOf(target);
  if (end.unit !== unit || start.unit !== unit || !stride) return undefined;
  arithmetic.provided(FALSE);
  const difference = subtract(end.term, start.term);
  const term =
    stride === 1n
      ? difference
      : arithmetic.fresh("quotient", (result) => between(addScaled(difference, -stride, result), 0n, stride - 1n));
  return { term, ...boundsOf(type) };
}
