// Where the text of a statement begins and ends for a reader, and how to take it out or put other text in its place.
import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { countBefore } from "../../syntax/search.js";
import { type Extent, isPrintable } from "../../syntax/token.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { applyEdits, dedented, type Edit, indentationAt, lineStart, type Style, spanOf, startsLine } from "../text.js";

const LINE_END = /[\r\n]/;
/** How far to look, in characters, for the end of a line. All the rest would take quadratic time. */
const LOOKAHEAD = 1000;

export function commentsBetween({ comments }: TranslationUnit, start: number, end: number): Span[] {
  const upTo = (offset: number): number => countBefore(comments, (comment) => comment.start < offset);
  return comments.slice(upTo(start), upTo(end));
}

/** With the comments at the end of its last line, and the `;` after a macro that needs none. */
export function reachOf(unit: TranslationUnit, { first, last }: Extent): Span {
  const { tokens, source } = unit;
  const isSpareSemicolon = tokens[last + 1]?.text === ";" && !tokens[last]?.spelling;
  const final = isSpareSemicolon && isPrintable(tokens, { first: last + 1, last: last + 1 }) ? last + 1 : last;
  const span = spanOf(unit, { first, last: final });
  const next = tokens[final + 1];
  const limit = next?.start ?? source.text.length;
  if (!LINE_END.test(source.text.slice(span.end, limit)) && next && !/^(else|\})$/.test(next.text)) return span;
  let { end } = span;
  for (const comment of commentsBetween(unit, end, limit)) {
    if (LINE_END.test(source.text.slice(end, comment.start))) break;
    end = comment.end;
  }
  return { start: span.start, end };
}

/** Where the comments start that stand right above it. */
export function leadOf(unit: TranslationUnit, { first }: Extent): number {
  const { text } = unit.source;
  let { start } = present(unit.tokens[first]);
  for (const comment of commentsBetween(unit, unit.tokens[first - 1]?.end ?? start, start).toReversed()) {
    if (!startsLine(text, comment.start) || /\S|\n\s*\n/.test(text.slice(comment.end, start))) break;
    start = comment.start;
  }
  return start;
}

export function restOfLine({ source }: TranslationUnit, offset: number): string {
  return /^[^\r\n]*/.exec(source.text.slice(offset, offset + LOOKAHEAD))?.[0] ?? "";
}

/** Takes its lines with it if nothing else is on them, and leaves no blank line that parts nothing. */
export function removalOf(unit: TranslationUnit, { start, end }: Span): Edit {
  const { text } = unit.source;
  const before = text.slice(Math.max(0, start - LOOKAHEAD), start);
  const after = text.slice(end, end + LOOKAHEAD);
  const lengthOf = (pattern: RegExp, within: string): number => pattern.exec(within)?.[0].length ?? 0;
  if (restOfLine(unit, end).trim()) return { start, end: end + lengthOf(/^[ \t]*/, after), text: "" };
  if (!startsLine(text, start)) return { start: start - lengthOf(/[ \t]*$/, before), end, text: "" };
  const isBlankAbove = /\n[ \t\r]*\n[ \t]*$/.test(before);
  if (isBlankAbove && /^\s*\}/.test(after)) return { start: start - lengthOf(/\s*$/, before), end, text: "" };
  const below = isBlankAbove || /\{\s*$/.test(before) ? /^\s*[\r\n]/ : /^[ \t]*(\r\n?|\n)?/;
  return { start: lineStart(text, start), end: end + lengthOf(below, after), text: "" };
}

/** A stretch with its edits, whose further lines are indented as if the first were not. */
export function textIn({ source }: TranslationUnit, span: Span, edits: readonly Edit[] = []): string {
  if (edits.some(({ start, end }) => start < span.start || end > span.end)) throw new Error("an edit is out of bounds");
  return dedented(applyEdits(source.text, edits, span), indentationAt(source.text, span.start));
}

/** The lines between two braces, indented from zero. */
export function interiorOf(unit: TranslationUnit, block: Extent, edits: readonly Edit[]): string {
  const { start, end } = spanOf(unit, block);
  const lines = dedented(applyEdits(unit.source.text, edits, { start: start + 1, end: end - 1 }), "");
  return dedented(lines, /\n([ \t]*)(?!\0d)\S/.exec(lines)?.[1] ?? "").trim();
}

export function indented(text: string, indentation: string): string {
  return text.replace(/\n(?=[^\n])/g, `\n${indentation}`);
}

/** One that starts at the beginning of a line says how far its new text is indented. */
export type Place = Span & { readonly indentation?: string };

/** Puts text whose lines are indented from zero in the place of a span. */
export function editOf(unit: TranslationUnit, { start, end, indentation: own }: Place, text: string): Edit {
  const mayHideRest = /(\/\/|\0[di])[^\n]*$/.test(text) && restOfLine(unit, end).trim();
  const indentation = own ?? indentationAt(unit.source.text, start);
  return { start, end, text: (own ?? "") + indented(text, indentation) + (mayHideRest ? `\n${indentation}` : "") };
}

export function braced(text: string, { indent }: Style): string {
  return `{${indented(text && `\n${text}`, indent)}\n}`;
}

/** "if (a) {", the text, and "}". */
export function under(header: string, text: string, style: Style): string {
  return `${header}${style.braceOnOwnLine ? "\n" : " "}${braced(text, style)}`;
}
