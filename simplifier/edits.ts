import { Unbuildable } from "../backend/code.js";
import { checkEditable } from "../backend/plan.js";
import { type Edit, indentationAt, lineStart, spanOf, startsLine } from "../backend/text.js";
import { type Extent, isPrintable } from "../syntax/token.js";
import type { Statement, StatementOf, TranslationUnit } from "../syntax/tree.js";

export function isEditable(unit: TranslationUnit, extent: Extent): boolean {
  try {
    checkEditable({ unit }, extent);
    return isPrintable(unit.tokens, extent);
  } catch (error) {
    if (error instanceof Unbuildable) return false;
    throw error;
  }
}

/** A block whose braces are spelt as such, and not made by macros. */
export function hasOwnBraces(unit: TranslationUnit, statement: Statement): statement is StatementOf<"block"> {
  const { start, end } = spanOf(unit, statement);
  const { text } = unit.source;
  return statement.kind === "block" && statement.braced && text[start] === "{" && text[end - 1] === "}";
}

/** A stretch of text without the space around it, whose further lines are moved as its first is moved to `indentation`. */
export function reindented(text: string, from: number, to: number, indentation: string): string {
  const stretch = text.slice(from, to);
  const own = indentationAt(text, from + stretch.search(/\S|$/));
  return stretch.trim().replace(new RegExp(`(?<!\\\\\\r?)\\n${own}`, "g"), `\n${indentation}`);
}

/** Takes the statement's line with it, if nothing else is on that. */
export function removal(unit: TranslationUnit, statement: Statement): Edit {
  const { text } = unit.source;
  const { start, end } = spanOf(unit, statement);
  const [rest = "", lineEnd] = /^[ \t]*(\r\n?|\n)?/.exec(textAfter(unit, end)) ?? [];
  if (lineEnd && startsLine(text, start)) return { start: lineStart(text, start), end: end + rest.length, text: "" };
  if (!lineEnd) return { start, end: end + rest.length, text: "" };
  return { start: lineStart(text, start) + text.slice(lineStart(text, start), start).trimEnd().length, end, text: "" };
}

export function followsLabel({ tokens }: TranslationUnit, { first }: Statement): boolean {
  return tokens[first - 1]?.text === ":";
}

/** Enough to see whether the line ends. All the rest would take quadratic time. */
const LOOKAHEAD = 200;

export function textAfter({ source }: TranslationUnit, offset: number): string {
  return source.text.slice(offset, offset + LOOKAHEAD);
}
