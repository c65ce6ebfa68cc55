import type { DataModel } from "../syntax/data-model.js";
import { convertConstant, type IntegerType, integer, longLongIf, maximumOf } from "../syntax/types.js";

export interface Literal {
  readonly value: bigint;
  readonly type: IntegerType;
}

export function integerParts(text: string): { value: bigint; isDecimal: boolean; suffix: string } | undefined {
  const [, digits, suffix = ""] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(text.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  return { value: BigInt(digits.replace(/^0(?=\d)/, "0o")), isDecimal: !digits.startsWith("0"), suffix };
}

/** Nothing for a floating constant, or for an integer that no standard type holds. */
export function integerLiteral(text: string, model: DataModel): Literal | undefined {
  const parts = integerParts(text);
  if (!parts) return undefined;
  const { value, isDecimal, suffix } = parts;
  const widths = [leastBits(suffix, model), 64];
  const types = widths.flatMap((bits) => signsOf(suffix, isDecimal).map((signed) => model.integer(bits, signed)));
  const type = types.find((candidate) => value <= maximumOf(candidate)) ?? types.findLast((one) => one.mathematical);
  return type && { value, type: longLongIf(suffix.includes("ll"), type) };
}

function leastBits(suffix: string, model: DataModel): number {
  if (suffix.includes("ll")) return 64;
  return suffix.includes("l") ? model.long.bits : model.int.bits;
}

/** Whether a literal's type may be signed, or not, in the order that C tries them. */
function signsOf(suffix: string, isDecimal: boolean): boolean[] {
  if (suffix.includes("u")) return [false];
  return isDecimal ? [true] : [true, false];
}

/** An expression with that value and type. The lowest value of a type has no literal. */
export function spellLiteral({ value, type }: Literal): string {
  const suffix = `${type.signed ? "" : "U"}${type.bits === 64 ? "LL" : ""}`;
  return value < 0n ? `(${value + 1n}${suffix} - 1)` : `${value}${suffix}`;
}

export function isFloatingLiteral(text: string): boolean {
  return /^(0x.*p[-+]?\d+|[\d.]*(\.\d*|e[-+]?\d+))[fl]?$/i.test(text);
}

const ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  "\\": 92,
  "'": 39,
  '"': 34,
  "?": 63,
};

/** Nothing for a wide, multi-character or non-ASCII constant, whose value is the compiler's choice. */
export function characterValue(text: string, { char }: DataModel): bigint | undefined {
  const code = characterCode(text);
  return code === undefined ? undefined : convertConstant(BigInt(code), integer(char.bits, char.signed));
}

function characterCode(text: string): number | undefined {
  const [, plain, octal, hexadecimal, escaped] =
    /^'(?:([\t -[\]-~])|\\([0-7]{1,3})|\\x([\da-fA-F]{1,2})|\\(.))'$/.exec(text) ?? [];
  if (plain) return plain.charCodeAt(0);
  if (octal) return Number.parseInt(octal, 8);
  if (hexadecimal) return Number.parseInt(hexadecimal, 16);
  return ESCAPES[escaped ?? ""];
}
