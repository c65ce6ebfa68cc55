import { CHAR, convertConstant, INT, type IntegerType, LONG, maximumOf, SIZE, UNSIGNED } from "../syntax/types.js";

export interface Literal {
  readonly value: bigint;
  readonly type: IntegerType;
}

/** Nothing for a floating constant, or for an integer that no standard type holds. */
export function integerLiteral(text: string): Literal | undefined {
  const [, digits, suffix = ""] =
    /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(text.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const value = BigInt(digits.replace(/^0(?=\d)/, "0o"));
  const type = [INT, UNSIGNED, LONG, SIZE].find(
    (candidate) =>
      value <= maximumOf(candidate) &&
      (candidate.bits === 64 || !suffix.includes("l")) &&
      (suffix.includes("u") ? !candidate.signed : candidate.signed || digits.startsWith("0")),
  );
  return type && { value, type };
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
export function characterLiteral(text: string): Literal | undefined {
  const [, plain, octal, hexadecimal, escaped] =
    /^'(?:([\t -[\]-~])|\\([0-7]{1,3})|\\x([\da-fA-F]{1,2})|\\(.))'$/.exec(text) ?? [];
  const code =
    plain?.charCodeAt(0) ??
    (octal ? Number.parseInt(octal, 8) : hexadecimal ? Number.parseInt(hexadecimal, 16) : ESCAPES[escaped ?? ""]);
  return code === undefined ? undefined : { value: convertConstant(BigInt(code), CHAR), type: INT };
}
