import type { Span } from "../syntax/diagnostic.js";
import { present } from "../syntax/present.js";
import type { Extent } from "../syntax/token.js";
import type { Statement, StatementOf } from "../syntax/tree.js";
import { childrenOf, type FunctionDefinition, statementsIn, type TranslationUnit } from "../syntax/tree.js";

export interface Edit extends Span {
  readonly text: string;
}

/** A stretch of the text with the edits in it applied. They must not overlap. */
export function applyEdits(
  text: string,
  edits: readonly Edit[],
  { start, end }: Span = { start: 0, end: text.length },
): string {
  let [result, position] = ["", start];
  const inside = edits.filter((edit) => edit.start >= start && edit.end <= end);
  for (const edit of inside.sort((a, b) => a.start - b.start || a.end - b.end)) {
    result += text.slice(position, edit.start) + edit.text;
    position = edit.end;
  }
  return result + text.slice(position, end);
}

export function spanOf({ tokens }: TranslationUnit, { first, last }: Extent): Span {
  return { start: present(tokens[first]).start, end: present(tokens[last]).end };
}

export function lineStart(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && text[start - 1] !== "\n" && text[start - 1] !== "\r") start--;
  return start;
}

/** The white space at the start of the line that has the offset. */
export function indentationAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))?.[0] ?? "";
}

/** Marks a line end after a backslash, where indentation could end up inside a string. No source has a zero byte. */
export const SPLICED_LINE = "\0n";

/** Matches the mark before a directive: with `d` if it stands in the first column, and with `i` if it is indented. */
export const DIRECTIVE_LINE = "\0([di])";

/** With `\n` for line ends, and that much less indentation on the lines after the first. */
export function dedented(text: string, indentation: string): string {
  return text.replace(
    /(\\[ \t]*)?(?:\r\n?|\n)([ \t]*)(#?)/g,
    (_, backslash: string | undefined, space: string, hash: string) => {
      if (backslash) return `${backslash}${SPLICED_LINE}${space}${hash}`;
      return `\n${space.slice(indentation.length)}${hash && `\0${space ? "i" : "d"}#`}`;
    },
  );
}

/** A comment on one line, whatever is in the words. */
export function asComment(words: string): string {
  return `/* ${words.replace(/\s+/g, " ").replaceAll("*/", "* /").replaceAll("/*", "/ *").trim()} */`;
}

/** A block whose braces are spelt as such, and not made by macros. */
export function hasOwnBraces(unit: TranslationUnit, statement: Statement): statement is StatementOf<"block"> {
  const { start, end } = spanOf(unit, statement);
  const { text } = unit.source;
  return statement.kind === "block" && statement.braced && text[start] === "{" && text[end - 1] === "}";
}

export function startsLine(text: string, offset: number): boolean {
  return lineStart(text, offset) + indentationAt(text, offset).length === offset;
}

/** How a function is laid out, so that new code can follow it. */
export interface Style {
  readonly indent: string;
  readonly newline: string;
  readonly braceOnOwnLine: boolean;
}

export function styleOf(unit: TranslationUnit, { body }: FunctionDefinition): Style {
  const { text } = unit.source;
  const votes = new Map<string, number>();
  let braces = 0;
  for (const statement of statementsIn(body)) {
    const { start } = spanOf(unit, statement);
    if (statement.kind === "block" && statement.braced && statement.parent && statement.parent.kind !== "block")
      braces += startsLine(text, start) ? 1 : -1;
    const [inner] = childrenOf(statement).filter(
      (item) => item.kind !== "block" && startsLine(text, spanOf(unit, item).start),
    );
    if (!inner) continue;
    const [outerIndent, innerIndent] = [indentationAt(text, start), indentationAt(text, spanOf(unit, inner).start)];
    const step = innerIndent.startsWith(outerIndent) ? innerIndent.slice(outerIndent.length) : "";
    if (/^( {1,8}|\t)$/.test(step)) votes.set(step, (votes.get(step) ?? 0) + 1);
  }
  const [commonest] = [...votes].sort((a, b) => b[1] - a[1]);
  const indent = commonest?.[0] ?? (/^\t/m.test(text) ? "\t" : "  ");
  return { indent, newline: lineEndNear(text, spanOf(unit, body).start), braceOnOwnLine: braces > 0 };
}

/** The first after the offset, or else the first in the text. */
function lineEndNear(text: string, offset: number): string {
  const lineEnd = /\r\n?|\n/;
  return (lineEnd.exec(text.slice(offset)) ?? lineEnd.exec(text))?.[0] ?? "\n";
}
