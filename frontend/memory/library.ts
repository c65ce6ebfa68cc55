// What the standard functions on memory and strings do. None keeps a pointer, or runs code of the user's.

import type { ExpressionOf, TranslationUnit } from "../../syntax/tree.js";

export interface MemoryFunction {
  readonly operands: number;
  /** What becomes of the bytes that its first operand points to. */
  readonly effect?: "copied" | "filled" | "written" | "freed";
  /** The operand that limits how many of them it touches. */
  readonly count?: number;
  /** A `block` is a new object. A `match` is null, or points at or behind the first operand. */
  readonly result?: "block" | "zeroed block" | "stack block" | "first operand" | "match" | "length" | "span";
  /** The operands whose product is the size of its block. */
  readonly size?: readonly number[];
}

const TABLE: readonly (readonly [string, MemoryFunction])[] = [
  ["malloc", { operands: 1, result: "block", size: [0] }],
  ["calloc", { operands: 2, result: "zeroed block", size: [0, 1] }],
  ["realloc", { operands: 2, effect: "freed", result: "block", size: [1] }],
  ["strdup", { operands: 1, result: "block" }],
  ["alloca", { operands: 1, result: "stack block", size: [0] }],
  ["free", { operands: 1, effect: "freed" }],
  ["memcpy memmove", { operands: 3, effect: "copied", count: 2, result: "first operand" }],
  ["memset", { operands: 3, effect: "filled", count: 2, result: "first operand" }],
  ["strncpy", { operands: 3, effect: "written", count: 2, result: "first operand" }],
  ["strcpy strcat", { operands: 2, effect: "written", result: "first operand" }],
  ["strncat", { operands: 3, effect: "written", result: "first operand" }],
  ["memchr", { operands: 3, count: 2, result: "match" }],
  ["strchr strrchr strstr strpbrk", { operands: 2, result: "match" }],
  ["strlen", { operands: 1, result: "length" }],
  ["strnlen", { operands: 2, count: 1, result: "span" }],
  ["strspn strcspn", { operands: 2, result: "span" }],
  ["strcmp", { operands: 2 }],
  ["strncmp memcmp", { operands: 3 }],
];
const FUNCTIONS = new Map(TABLE.flatMap(([names, known]) => names.split(" ").map((name) => [name, known] as const)));

export const ALLOCATORS = ["malloc", "calloc", "realloc", "free"];

export function allocates({ result }: MemoryFunction): boolean {
  return result?.endsWith("block") === true;
}

/** Such a one may also set `errno`. */
export function usesHeap(known: MemoryFunction): boolean {
  return known.effect === "freed" || (allocates(known) && known.result !== "stack block");
}

/** Nothing if the file has code of its own for that name, or for an allocator that it may use. */
export function memoryFunctionOf(
  { definedFunctions, unseen }: TranslationUnit,
  { name = "", operands, hasBody, role }: ExpressionOf<"call">,
): MemoryFunction | undefined {
  const known = FUNCTIONS.get(name.replace(/^__builtin_/, ""));
  if (known?.operands !== operands.length || hasBody || role === "halt" || unseen.behind.has(name)) return undefined;
  return usesHeap(known) && ALLOCATORS.some((one) => definedFunctions.has(one)) ? undefined : known;
}
