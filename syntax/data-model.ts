import { type IntegerType, integer, type Layout, type Type } from "./types.js";

export type DataModelName = "lp64" | "ilp32" | "unbounded";

/** The widths of C's types, as in GCC on x86. `unbounded` has the sizes of `lp64`, but no value ever wraps. */
export interface DataModel {
  readonly name: DataModelName;
  /** Also those of `long`. */
  readonly pointerBits: number;
  integer(bits: number, signed: boolean): IntegerType;
  readonly char: IntegerType;
  readonly int: IntegerType;
  readonly long: IntegerType;
  /** `size_t` */
  readonly size: IntegerType;
}

export function dataModelOf(name: DataModelName = "lp64", unsignedChar = false): DataModel {
  const pointerBits = name === "ilp32" ? 32 : 64;
  const make = (bits: number, signed: boolean): IntegerType =>
    name === "unbounded" ? { ...integer(bits, signed), mathematical: true } : integer(bits, signed);
  return {
    name,
    pointerBits,
    integer: make,
    char: make(8, !unsignedChar),
    int: make(32, true),
    long: make(pointerBits, true),
    size: make(pointerBits, false),
  };
}

/** The shortest name of a type with that width and sign. */
export function spellInteger({ bits, signed }: IntegerType, { pointerBits }: DataModel): string {
  if (bits === 1) return "_Bool";
  if (bits === 8) return signed ? "signed char" : "unsigned char";
  const widths = [
    { name: "short", bits: 16 },
    { name: "int", bits: 32 },
    { name: "long", bits: pointerBits },
  ];
  const name = widths.find((width) => width.bits === bits)?.name ?? "long long";
  return signed ? name : `unsigned ${name}`;
}

export function layoutOf(type: Type, model: DataModel): Layout | undefined {
  const width = type.kind === "pointer" ? model.pointerBits : "bits" in type ? type.bits : undefined;
  if (width !== undefined) {
    const bits = Math.max(8, width);
    return { size: BigInt(bits / 8), alignment: BigInt(Math.min(bits, model.pointerBits) / 8) };
  }
  if (type.kind === "record") return type.definition.layout;
  if (type.kind !== "array" || type.length === undefined) return undefined;
  const element = layoutOf(type.target, model);
  return element && { ...element, size: element.size * type.length };
}

function isVolatile(type: Type): boolean {
  return type.kind === "array" ? isVolatile(type.target) : type.volatile === true;
}

/** Of a struct or a union with these members, and no bit-field or attribute. */
export function layoutOfRecord(
  members: readonly Type[],
  isUnion: boolean,
  model: DataModel,
): (Layout & { readonly offsets: readonly bigint[] }) | undefined {
  const roundUp = (bytes: bigint, unit: bigint): bigint => ((bytes + unit - 1n) / unit) * unit;
  let [size, alignment] = [0n, 1n];
  const offsets: bigint[] = [];
  for (const member of members) {
    const layout = layoutOf(member, model);
    // It may be `_Atomic`, and so aligned more strictly.
    if (!layout || isVolatile(member)) return undefined;
    const offset = isUnion ? 0n : roundUp(size, layout.alignment);
    offsets.push(offset);
    if (offset + layout.size > size) size = offset + layout.size;
    if (layout.alignment > alignment) alignment = layout.alignment;
  }
  return { size: roundUp(size, alignment), alignment, offsets };
}
