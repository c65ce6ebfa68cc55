import { floorModulo } from "../logic/integers.js";

interface Qualifiers {
  readonly volatile?: boolean;
  readonly constant?: boolean;
}

/** `_Bool` has one bit. */
export interface IntegerType extends Qualifiers {
  readonly kind: "integer";
  readonly bits: number;
  readonly signed: boolean;
}

/** C's types under LP64, with a signed `char`. An `unknown` type may be anything, and may be volatile. */
export type Type =
  | IntegerType
  | (Qualifiers &
      (
        | { readonly kind: "floating" | "void" | "unknown" }
        | { readonly kind: "pointer"; readonly target: Type }
        | { readonly kind: "array"; readonly target: Type; readonly length?: bigint; readonly variable?: boolean }
        | { readonly kind: "record"; readonly fields: Map<string, Type> }
        | { readonly kind: "function"; readonly returns: Type }
      ));

export function integer(bits: number, signed: boolean): IntegerType {
  return { kind: "integer", bits, signed };
}

export const BOOL = integer(1, false);
export const CHAR = integer(8, true);
export const INT = integer(32, true);
export const UNSIGNED = integer(32, false);
export const LONG = integer(64, true);
export const SIZE = integer(64, false);
export const FLOATING: Type = { kind: "floating" };
export const VOID: Type = { kind: "void" };
export const UNKNOWN: Type = { kind: "unknown" };

export function pointerTo(target: Type): Type {
  return { kind: "pointer", target };
}

export function minimumOf({ bits, signed }: IntegerType): bigint {
  return signed ? -(1n << BigInt(bits - 1)) : 0n;
}

export function maximumOf({ bits, signed }: IntegerType): bigint {
  return (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
}

/** Signed `int` and `long` may not overflow, so they count as mathematical integers. */
export function isUnbounded(type: IntegerType): boolean {
  return type.signed && type.bits >= INT.bits;
}

export function convertConstant(value: bigint, type: IntegerType): bigint {
  if (type.bits === 1) return value === 0n ? 0n : 1n;
  return minimumOf(type) + floorModulo(value - minimumOf(type), 1n << BigInt(type.bits));
}

export function promote(type: Type): Type {
  return type.kind !== "integer" ? type : type.bits < INT.bits ? INT : integer(type.bits, type.signed);
}

/** The usual arithmetic conversions. */
export function commonType(first: Type, second: Type): Type {
  const [left, right] = [promote(first), promote(second)];
  if (left.kind === "integer" && right.kind === "integer") {
    return left.bits === right.bits
      ? integer(left.bits, left.signed && right.signed)
      : left.bits > right.bits
        ? left
        : right;
  }
  return [left, right].every((type) => type.kind === "integer" || type.kind === "floating") ? FLOATING : UNKNOWN;
}

export function isSameInteger(left: Type, right: Type): boolean {
  return (
    left.kind === "integer" && right.kind === "integer" && left.bits === right.bits && left.signed === right.signed
  );
}

export function sizeOf(type: Type): bigint | undefined {
  if (type.kind === "integer") return BigInt(Math.ceil(type.bits / 8));
  if (type.kind === "pointer") return 8n;
  const element = type.kind === "array" && type.length !== undefined ? sizeOf(type.target) : undefined;
  return type.kind === "array" && element !== undefined ? element * (type.length ?? 0n) : undefined;
}

/** Whether the type's size or shape is computed when its declaration runs. */
export function isVariablyModified(type: Type): boolean {
  return (type.kind === "array" && type.variable === true) || ("target" in type && isVariablyModified(type.target));
}
