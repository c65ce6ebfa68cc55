import type { Word } from "../syntax/token.js";

export const TYPE_WORDS: ReadonlySet<string> = new Set([
  "void",
  "char",
  "short",
  "int",
  "long",
  "float",
  "double",
  "signed",
  "unsigned",
  "_Bool",
  "__int128",
]);
export const MODIFIERS: ReadonlySet<string> = new Set([
  "const",
  "volatile",
  "static",
  "extern",
  "auto",
  "register",
  "typedef",
]);
export const STATEMENT_WORDS: ReadonlySet<string> = new Set([
  "if",
  "else",
  "while",
  "do",
  "for",
  "switch",
  "case",
  "default",
  "break",
  "continue",
  "return",
  "goto",
]);
export const KEYWORDS: ReadonlySet<string> = new Set([
  ...TYPE_WORDS,
  ...MODIFIERS,
  ...STATEMENT_WORDS,
  "struct",
  "union",
  "enum",
  "sizeof",
]);

export function isIdentifier(token: Word | undefined): boolean {
  return token?.kind === "name" && !KEYWORDS.has(token.text);
}
