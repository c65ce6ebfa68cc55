// A pointer is one integer, its address. Null is 0, and any other is positive.

import { type IntegerType, integer, type RecordDefinition, type Type } from "../../syntax/types.js";

/** What an address counts. Only addresses in one unit can be compared, and a new one or null is in `any`. */
export type Unit = "any" | "bytes" | "pointers" | `${number} bits` | RecordDefinition;

export interface Measure {
  readonly unit: Unit;
  /** What `p + 1` adds, if that is known. */
  readonly stride?: bigint;
}

export const ADDRESS: IntegerType = { ...integer(64, true), mathematical: true };

/** Two pointers to a struct need not lie a whole number of them apart. Any stride that leaves room between them will do. */
const STRIDE_OF_ANY_STRUCT = 1n << 16n;

/** Of the pointers to a type. Those to scalars count elements, so they behave as indices do. */
export function measureOf(target: Type): Measure {
  switch (target.kind) {
    case "integer":
    case "floating":
      if (target.bits === undefined) return { unit: "bytes" };
      return { unit: target.bits > 8 ? `${target.bits} bits` : "bytes", stride: 1n };
    case "pointer":
      return { unit: "pointers", stride: 1n };
    case "record": {
      const { definition } = target;
      if (definition.layout || mayBeEmpty(target)) return { unit: "bytes", stride: definition.layout?.size };
      return { unit: definition, stride: STRIDE_OF_ANY_STRUCT };
    }
    case "array": {
      const { unit, stride } = measureOf(target.target);
      return { unit, stride: stride === undefined || target.length === undefined ? undefined : stride * target.length };
    }
    default:
      return { unit: "bytes", stride: target.kind === "void" ? 1n : undefined };
  }
}

/** As GNU C allows. */
function mayBeEmpty(type: Type, around: readonly Type[] = []): boolean {
  if (type.kind === "array") return !type.length || mayBeEmpty(type.target, around);
  if (type.kind !== "record" || around.includes(type)) return type.kind === "unknown";
  return [...type.definition.members.values()].every((member) => mayBeEmpty(member.type, [...around, type]));
}

/** The integers that stand for the values of a type, unless these may change unseen. */
export function heldAs(type: Type): IntegerType | undefined {
  if (type.volatile) return undefined;
  return type.kind === "integer" ? type : type.kind === "pointer" ? ADDRESS : undefined;
}
