import { atLeast, between, type Formula, TRUE } from "../logic/formula.js";
import { abs, floorModulo } from "../logic/integers.js";
import { type Term, ZERO } from "../logic/term.js";

interface Qualifiers {
  readonly volatile?: boolean;
  readonly constant?: boolean;
}

/** `_Bool` has one bit. */
export interface IntegerType extends Qualifiers {
  readonly kind: "integer";
  readonly bits: number;
  readonly signed: boolean;
  /** Under the data model `unbounded`: it holds any integer, and its width only gives its size. */
  readonly mathematical?: boolean;
  /** It holds what a `long` of that width does, but `printf` needs another format for it. */
  readonly isLongLong?: boolean;
}

/** In bytes. */
export interface Layout {
  readonly size: bigint;
  readonly alignment: bigint;
}

export interface Member {
  readonly type: Type;
  /** Members of one union have the same, and may overlap. */
  readonly storage: string;
  /** In bytes, where the layout is known. */
  offset?: bigint;
}

/** Shared by all mentions of a struct or a union, as its members may come later. */
export interface RecordDefinition {
  readonly members: Map<string, Member>;
  layout?: Layout;
  /** The members that an initialiser fills in turn, if it is a struct and each has a name in every build. */
  order?: readonly string[];
}

/** C's types. An `unknown` type may be anything, and may be volatile. */
export type Type =
  | IntegerType
  | (Qualifiers &
      (
        | { readonly kind: "void" | "unknown" }
        /** Only a declared `float` or `double` has its width. */
        | { readonly kind: "floating"; readonly bits?: number }
        | { readonly kind: "pointer"; readonly target: Type }
        | { readonly kind: "array"; readonly target: Type; readonly length?: bigint; readonly variable?: boolean }
        | { readonly kind: "record"; readonly definition: RecordDefinition }
        | { readonly kind: "function"; readonly returns: Type }
      ));

export function integer(bits: number, signed: boolean): IntegerType {
  return { kind: "integer", bits, signed };
}

export function longLongIf(isLongLong: boolean | undefined, type: IntegerType): IntegerType {
  return isLongLong ? { ...type, isLongLong } : type;
}

export const BOOL = integer(1, false);
export const INT = integer(32, true);
export const FLOATING: Type = { kind: "floating" };
export const VOID: Type = { kind: "void" };
export const UNKNOWN: Type = { kind: "unknown" };

export function pointerTo(target: Type): Type {
  return { kind: "pointer", target };
}

/** A struct or a union whose members are not known yet. */
export function emptyRecord(): Type {
  return { kind: "record", definition: { members: new Map() } };
}

/** An array as a value is a pointer to its first element. */
export function decayed(type: Type): Type {
  return type.kind === "array" ? pointerTo(type.target) : type;
}

export function minimumOf({ bits, signed }: IntegerType): bigint {
  return signed ? -(1n << BigInt(bits - 1)) : 0n;
}

export function maximumOf({ bits, signed }: IntegerType): bigint {
  return (1n << BigInt(signed ? bits - 1 : bits)) - 1n;
}

/** That an input has a value of its type. Where integers are mathematical, an unsigned input is a natural number. */
export function rangeOf(term: Term, type: IntegerType): Formula {
  if (type.mathematical) return type.signed ? TRUE : atLeast(term, ZERO);
  return between(term, minimumOf(type), maximumOf(type));
}

/** The same for any value, which is in no way bounded where integers are mathematical. */
export function fits(term: Term, type: IntegerType): Formula {
  return type.mathematical ? TRUE : rangeOf(term, type);
}

/** Whether a number is near the limits of `int`, or beyond them. */
export function isLarge(value: bigint): boolean {
  return abs(value) >= maximumOf(INT) / 2n;
}

/** Signed `int` and `long` may not overflow, so they count as mathematical integers. */
export function isUnbounded(type: IntegerType): boolean {
  return type.mathematical === true || (type.signed && type.bits >= INT.bits);
}

export function convertConstant(value: bigint, type: IntegerType): bigint {
  if (type.bits === 1) return value === 0n ? 0n : 1n;
  if (type.mathematical) return value;
  return minimumOf(type) + floorModulo(value - minimumOf(type), 1n << BigInt(type.bits));
}

export function promote(type: Type): Type {
  if (type.kind !== "integer") return type;
  const promoted = type.bits < INT.bits ? INT : longLongIf(type.isLongLong, integer(type.bits, type.signed));
  return type.mathematical ? { ...promoted, mathematical: true } : promoted;
}

/** The usual arithmetic conversions. */
export function commonType(first: Type, second: Type): Type {
  const [left, right] = [promote(first), promote(second)];
  if (left.kind === "integer" && right.kind === "integer") {
    const wider = left.bits > right.bits ? left : right;
    const signed = left.bits === right.bits ? left.signed && right.signed : wider.signed;
    const common = longLongIf(left.isLongLong || right.isLongLong, integer(wider.bits, signed));
    return left.mathematical || right.mathematical ? { ...common, mathematical: true } : common;
  }
  return [left, right].every((type) => type.kind === "integer" || type.kind === "floating") ? FLOATING : UNKNOWN;
}

export function isSameInteger(left: Type, right: Type): boolean {
  return (
    left.kind === "integer" && right.kind === "integer" && left.bits === right.bits && left.signed === right.signed
  );
}

/** Whether objects of the two types are laid out alike, whatever their signs and qualifiers. */
export function hasSameShape(left: Type, right: Type): boolean {
  switch (left.kind) {
    case "integer":
    case "floating":
      return right.kind === left.kind && left.bits !== undefined && left.bits === right.bits;
    case "record":
      return right.kind === "record" && left.definition === right.definition;
    case "array":
      if (left.length === undefined) return left === right;
      return right.kind === "array" && left.length === right.length && hasSameShape(left.target, right.target);
    default:
      return left.kind === "pointer" && right.kind === "pointer";
  }
}

/** Whether the type's size or shape is computed when its declaration runs. */
export function isVariablyModified(type: Type): boolean {
  return (type.kind === "array" && type.variable === true) || ("target" in type && isVariablyModified(type.target));
}
