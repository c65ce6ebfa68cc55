// What the provers know of the other standard functions. None of these runs code of the user's, and each comes back.

import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import {
  type Expression,
  type ExpressionOf,
  isNullConstant,
  type TranslationUnit,
  withoutCasts,
  withoutParentheses,
} from "../../syntax/tree.js";
import { INT } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { BIT_COUNTS, MATHEMATICS } from "../standard-library.js";
import { ALLOCATORS } from "./library.js";

export interface LibraryFunction {
  /** A letter for each operand: a `n`umber, a `p`ointer, a `t`arget to store through, its `s`ize, or a `f`ormat for the rest. */
  readonly takes: string;
  /** What it returns, if more is known than the type. A `character` and what is `scanned` are inputs. */
  readonly result?: "absolute" | "first operand" | "natural" | "bit count" | "character" | "scanned";
  /** It uses a stream or other state, which a program can put into its own memory, or it allocates. */
  readonly isInvolved?: boolean;
  /** A null pointer is a proper operand. */
  readonly takesNull?: boolean;
}

const ON_TWO_NUMBERS = /^(pow|atan2|hypot|fmod|fmin|fmax)[fl]?$/;
const CHARACTERS = `isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper`;

const TABLE: readonly (readonly [string, LibraryFunction])[] = [
  ["abs labs llabs", { takes: "n", result: "absolute" }],
  ["__builtin_expect", { takes: "nn", result: "first operand" }],
  [BIT_COUNTS, { takes: "n", result: "bit count" }],
  ...MATHEMATICS.split(/\s+/).map((name) => [name, { takes: ON_TWO_NUMBERS.test(name) ? "nn" : "n" }] as const),
  [`${CHARACTERS} sleep usleep`, { takes: "n" }],
  ["clock getpid", { takes: "" }],
  ["atoi atol atoll atof", { takes: "p" }],
  ["strtol strtoul strtoll strtoull", { takes: "ptn", takesNull: true }],
  ["strtod", { takes: "pt", takesNull: true }],
  ["time", { takes: "t", takesNull: true }],
  ["rand", { takes: "", result: "natural", isInvolved: true }],
  ["srand putchar", { takes: "n", isInvolved: true }],
  ["puts perror feof ferror getc fgetc", { takes: "p", isInvolved: true }],
  ["fflush", { takes: "p", isInvolved: true, takesNull: true }],
  ["fputs", { takes: "pp", isInvolved: true }],
  ["putc fputc", { takes: "np", isInvolved: true }],
  ["fwrite", { takes: "pnnp", isInvolved: true }],
  ["printf", { takes: "f", isInvolved: true }],
  ["fprintf fscanf sscanf", { takes: "pf", isInvolved: true }],
  ["sprintf", { takes: "tf", isInvolved: true }],
  ["snprintf", { takes: "tsf", isInvolved: true, takesNull: true }],
  ["getchar", { takes: "", result: "character", isInvolved: true }],
  ["fgets", { takes: "tsp", isInvolved: true }],
  ["fread", { takes: "tnnp", isInvolved: true }],
  ["scanf", { takes: "f", result: "scanned", isInvolved: true }],
];
const FUNCTIONS = new Map(TABLE.flatMap(([names, known]) => names.split(/\s+/).map((name) => [name, known] as const)));

/** With these, a stream may run code of the user's, store into a buffer of theirs, or give back what they put there. */
const CHANGES_STREAMS =
  /^(fopencookie|funopen|fmemopen|open_w?memstream|setv?buf(fer)?|register_printf_\w+|ungetc|freopen|dup2|initstate|setstate)$/;

/** 1 once `getchar` has met the end of the input, which it then meets again. */
export const INPUT_ENDED: CVariable = {
  name: "input_ended",
  type: INT,
  storage: "global",
  declaredAt: -1,
  addressTaken: false,
  isInternal: true,
  isAssigned: true,
};

const withPlainStreams = new WeakMap<TranslationUnit, boolean>();

function hasPlainStreams(unit: TranslationUnit): boolean {
  const { tokens, meanings, definedFunctions, unseen } = unit;
  const isUsed = (text: string, at: number): boolean =>
    CHANGES_STREAMS.test(text) &&
    (unit.functions.some(({ first, last }) => first < at && at < last) || !meanings.has(at));
  const isPlain =
    withPlainStreams.get(unit) ??
    (![...definedFunctions].some((name) => ALLOCATORS.includes(name) || FUNCTIONS.get(name)?.isInvolved) &&
      !tokens.some(({ text }, at) => isUsed(text, at)) &&
      ![...unseen.names].some((name) => CHANGES_STREAMS.test(name)));
  withPlainStreams.set(unit, isPlain);
  return isPlain;
}

/** Nothing if the file has code of its own for that name, or if the operands show that it means another function. */
export function libraryFunctionOf(
  unit: TranslationUnit,
  { name = "", operands, hasBody, role }: ExpressionOf<"call">,
): LibraryFunction | undefined {
  const known = FUNCTIONS.get(name);
  if (!known || hasBody || role === "halt" || unit.unseen.behind.has(name)) return undefined;
  const { takes, isInvolved } = known;
  const hasCount = takes.endsWith("f") ? operands.length >= takes.length : operands.length === takes.length;
  const isNumber = ({ type }: Expression, position: number): boolean =>
    !/[ns]/.test(takes[position] ?? "") || !("target" in type);
  return hasCount && operands.every(isNumber) && (!isInvolved || hasPlainStreams(unit)) ? known : undefined;
}

/** The text of its format, if that is a literal without a numeric escape. */
export function formatOf(
  { tokens }: TranslationUnit,
  { operands }: ExpressionOf<"call">,
  { takes }: LibraryFunction,
): string | undefined {
  const operand = operands[takes.indexOf("f")];
  const literal = operand && withoutCasts(operand);
  const parts = literal ? tokens.slice(literal.first, literal.last + 1) : [];
  const isPlain = parts.length > 0 && parts.every(({ kind, text }) => kind === "string" && /^"/.test(text));
  const text = parts.map((part) => part.text.slice(1, -1)).join("");
  return isPlain && !/\\[0-7xuU]/.test(text) ? text : undefined;
}

const CONVERSION = /%[^a-zA-Z%]*(wf?\d+|[hlLqjztZI]*)[a-zA-Z%]/g;

/** The pointers that a call may store through. */
export function targetsOf(unit: TranslationUnit, call: ExpressionOf<"call">, known: LibraryFunction): Expression[] {
  const { takes } = known;
  const text = formatOf(unit, call, known);
  const onlyPrints =
    call.name?.includes("printf") && text !== undefined && !text.match(CONVERSION)?.some((one) => one.endsWith("n"));
  const isTarget = (position: number): boolean => takes[position] === "t" || (position >= takes.length && !onlyPrints);
  return call.operands.filter(
    (operand, position) => isTarget(position) && operand.type.kind !== "integer" && !isNullConstant(operand),
  );
}

/** Whether what it stores fits its targets, and what it prints is what its format asks for. */
export function isPlainlyDefined(unit: TranslationUnit, call: ExpressionOf<"call">, known: LibraryFunction): boolean {
  const { takes } = known;
  const { operands, name = "" } = call;
  const size = takes.includes("s") ? constantValue(present(operands[takes.indexOf("s")])) : undefined;
  const hasRoom = ({ type, kind }: Expression): boolean =>
    kind === "address"
      ? !/^(fread|fgets|sn?printf)$/.test(name)
      : kind === "variable" && type.kind === "array" && (size ?? Infinity) <= (type.length ?? 0n);
  if (!targetsOf(unit, call, known).map(withoutParentheses).every(hasRoom)) return false;
  if (!takes.endsWith("f")) return true;
  const format = formatOf(unit, call, known);
  const conversions = format === undefined ? undefined : (format.replaceAll("%%", "").match(CONVERSION) ?? []);
  const isGiven = (conversion: string, index: number): boolean => {
    const type = operands[takes.length + index]?.type;
    return (
      type !== undefined &&
      !conversion.includes("*") &&
      (name.includes("scanf") ? !/[sc]$/.test(conversion) : !conversion.endsWith("s") || "target" in type)
    );
  };
  return conversions?.every(isGiven) ?? false;
}
