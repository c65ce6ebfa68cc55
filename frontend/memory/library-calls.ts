// What the provers know of the other standard functions. None of these runs code of the user's, and each comes back.

import { type Expression, type ExpressionOf, type TranslationUnit, withoutCasts } from "../../syntax/tree.js";
import { MATHEMATICS } from "../standard-library.js";
import { ALLOCATORS } from "./library.js";

export interface LibraryFunction {
  /** What it returns, if more is known than the type. A `character` and what is `scanned` are inputs. */
  readonly result?: "absolute" | "first operand" | "natural" | "bit count" | "character" | "scanned";
  /** The position of the pointer that it stores through. */
  readonly target?: number;
  /** That of its format, which says whether it stores through the later operands. */
  readonly format?: number;
  /** It may use a stream, or allocate. */
  readonly isInvolved?: boolean;
  /** A null pointer is a proper operand. */
  readonly takesNull?: boolean;
}

const CHARACTERS = `isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper`;

const TABLE: readonly (readonly [string, LibraryFunction])[] = [
  ["abs labs llabs", { result: "absolute" }],
  ["__builtin_expect", { result: "first operand" }],
  ["rand random", { result: "natural" }],
  ["popcount clz ctz ffs".replace(/\w+/g, "__builtin_$& __builtin_$&l __builtin_$&ll"), { result: "bit count" }],
  [`${MATHEMATICS} ${CHARACTERS}`, {}],
  ["srand srandom atoi atol atoll atof clock sleep usleep getpid", {}],
  ["strtol strtoul strtoll strtoull strtod", { target: 1, takesNull: true }],
  ["time", { target: 0, takesNull: true }],
  ["puts fputs putchar putc fputc fwrite perror feof ferror", { isInvolved: true }],
  ["fflush", { isInvolved: true, takesNull: true }],
  ["printf", { format: 0, isInvolved: true }],
  ["fprintf", { format: 1, isInvolved: true }],
  ["sprintf", { target: 0, format: 1, isInvolved: true }],
  ["snprintf", { target: 0, format: 2, isInvolved: true, takesNull: true }],
  ["getchar", { result: "character", isInvolved: true }],
  ["getc fgetc", { isInvolved: true }],
  ["fgets fread", { target: 0, isInvolved: true }],
  ["scanf", { result: "scanned", format: 0, isInvolved: true }],
  ["fscanf sscanf", { format: 1, isInvolved: true }],
];
const FUNCTIONS = new Map(TABLE.flatMap(([names, known]) => names.split(/\s+/).map((name) => [name, known] as const)));

/** With these, a stream may run code of the user's, store into a buffer of theirs, or give back what they put there. */
const CHANGES_STREAMS =
  /^(fopencookie|funopen|fmemopen|open_w?memstream|setv?buf(fer)?|register_printf_\w+|ungetc|freopen|dup2)$/;

const withPlainStreams = new WeakMap<TranslationUnit, boolean>();

function hasPlainStreams(unit: TranslationUnit): boolean {
  const { tokens, meanings, definedFunctions, unseen } = unit;
  const isUsed = (text: string, at: number): boolean =>
    CHANGES_STREAMS.test(text) &&
    (unit.functions.some(({ first, last }) => first < at && at < last) || !meanings.has(at));
  const isPlain =
    withPlainStreams.get(unit) ??
    (!ALLOCATORS.some((name) => definedFunctions.has(name)) &&
      !tokens.some(({ text }, at) => isUsed(text, at)) &&
      ![...unseen.names].some((name) => CHANGES_STREAMS.test(name)));
  withPlainStreams.set(unit, isPlain);
  return isPlain;
}

/** Nothing if the file has code of its own for that name. */
export function libraryFunctionOf(
  unit: TranslationUnit,
  { name = "", operands, hasBody, role }: ExpressionOf<"call">,
): LibraryFunction | undefined {
  const known = FUNCTIONS.get(name);
  if (!known || hasBody || role === "halt" || unit.unseen.behind.has(name)) return undefined;
  const needed = Math.max(known.target ?? -1, known.format ?? -1, /^(abs|first)/.test(known.result ?? "") ? 0 : -1);
  return operands.length > needed && (!known.isInvolved || hasPlainStreams(unit)) ? known : undefined;
}

/** The text of its format, if that is a literal without a numeric escape. */
export function formatOf(
  { tokens }: TranslationUnit,
  { operands }: ExpressionOf<"call">,
  { format }: LibraryFunction,
): string | undefined {
  const operand = format === undefined ? undefined : operands[format];
  const literal = operand && withoutCasts(operand);
  const parts = literal ? tokens.slice(literal.first, literal.last + 1) : [];
  const isPlain = parts.length > 0 && parts.every(({ kind, text }) => kind === "string" && /^"/.test(text));
  const text = parts.map((part) => part.text.slice(1, -1)).join("");
  return isPlain && !/\\[0-7xuU]/.test(text) ? text : undefined;
}

/** The pointers that a call may store through. */
export function targetsOf(unit: TranslationUnit, call: ExpressionOf<"call">, known: LibraryFunction): Expression[] {
  const { target, format } = known;
  const text = formatOf(unit, call, known);
  const onlyPrints = call.name?.includes("printf") && text !== undefined && !/%[^a-zA-Z%]*[hlLqjztZI]*n/.test(text);
  const isTarget = (position: number): boolean =>
    position === target || (format !== undefined && position > format && !onlyPrints);
  return call.operands.filter(({ type }, position) => isTarget(position) && type.kind !== "integer");
}
