// The directives that can go along with the text of a loop.

import type { Span } from "../../syntax/diagnostic.js";
import { isLoopHint } from "../../syntax/pragmas.js";
import { present } from "../../syntax/present.js";
import { type Extent, isPrintable } from "../../syntax/token.js";
import type { Directive, TranslationUnit } from "../../syntax/tree.js";
import { directivesBetween, LINE_DEPENDENCE } from "../plan.js";
import { DIRECTIVE_LINE, dedented, type Edit, indentationAt, lineStart, spanOf, startsLine } from "../text.js";
import type { Place } from "./layout.js";
import { commentsBetween, restOfLine } from "./layout.js";

export function directivesBefore(unit: TranslationUnit, token: number): Directive[] {
  return directivesBetween(unit, unit.tokens[token - 1]?.end ?? 0, present(unit.tokens[token]).start);
}

function depthChangeOf({ name }: Directive): number {
  return name.startsWith("if") ? 1 : name === "endif" ? -1 : 0;
}

function isConditional({ name }: Directive): boolean {
  return /^(if|el|endif)/.test(name);
}

/** The pragmas before a loop that stay true of each of its parts, with the `#if`s around just them. */
export function hintsBefore(unit: TranslationUnit, token: number): Directive[] {
  const gap = /^(for|while|do)$/.test(unit.tokens[token]?.text ?? "") ? directivesBefore(unit, token) : [];
  const firstPragma = gap.findIndex(({ name }) => name === "pragma");
  let [start, depth] = [gap.length, 0];
  while (firstPragma >= 0 && start > 0 && depth <= 0 && (start > firstPragma || depth < 0))
    depth += depthChangeOf(present(gap[--start]));
  const hints = gap.slice(start);
  const isHint = (one: Directive, index: number): boolean =>
    (one.name === "pragma" ? isLoopHint(one.operands) : isConditional(one)) &&
    isBlank(unit, { start: one.end, end: (hints[index + 1] ?? present(unit.tokens[token])).start });
  return depth === 0 && hints.every(isHint) ? hints : [];
}

/** Where the `#if`s end that stand whole before a token, with none of their lines compiled. */
export function endOfIdleLines(unit: TranslationUnit, token: number): number | undefined {
  let [depth, end]: [number, number | undefined] = [0, undefined];
  for (const directive of directivesBefore(unit, token)) {
    const isOwn = depth > 0 || depthChangeOf(directive) > 0;
    if (!isOwn || directive.doubt || (directive.isActive && !isConditional(directive))) break;
    depth += depthChangeOf(directive);
    if (depth === 0) end = directive.end;
  }
  return end !== undefined && restOfLine(unit, end).trim() ? undefined : end;
}

/** The place of a statement, with the hints before it. */
export function withHints(unit: TranslationUnit, { first }: Extent, span: Span): Place {
  const { text } = unit.source;
  const [hint] = hintsBefore(unit, first);
  const indentation = indentationAt(text, present(unit.tokens[first]).start);
  return hint ? { start: lineStart(text, hint.start), end: span.end, indentation } : span;
}

/** The lines to put before each part of a loop. */
export function hintLinesOf(unit: TranslationUnit, { first }: Extent): string {
  const { text } = unit.source;
  const [[hint], { start }] = [hintsBefore(unit, first), present(unit.tokens[first])];
  return hint
    ? dedented(`\n${text.slice(lineStart(text, hint.start), start)}`, indentationAt(text, start)).slice(1)
    : "";
}

function isBlank(unit: TranslationUnit, { start, end }: Span): boolean {
  const comments = commentsBetween(unit, start, end);
  const starts = [start, ...comments.map((comment) => comment.end)];
  return starts.every((from, index) => !unit.source.text.slice(from, comments[index]?.start ?? end).trim());
}

/** What keeps some code from being copied or cut. A settled `#if` around whole statements does not. */
export function whyNotMovable(unit: TranslationUnit, extent: Extent): string | undefined {
  const { start, end } = spanOf(unit, extent);
  const hasDirectives = directivesBetween(unit, unit.tokens[extent.first - 1]?.end ?? 0, end).length > 0;
  const directive = hasDirectives ? directiveInTheWay(unit, extent) : undefined;
  if (directive) return directive.doubt ?? `a #${directive.name} is in the way`;
  return unit.lastLineDependence >= start ? LINE_DEPENDENCE : undefined;
}

export function isMovable(unit: TranslationUnit, extent: Extent): boolean {
  return isPrintable(unit.tokens, extent) && whyNotMovable(unit, extent) === undefined;
}

function directiveInTheWay(unit: TranslationUnit, { first, last }: Extent): Directive | undefined {
  const { tokens } = unit;
  const brackets: number[] = [];
  const open: { directive: Directive; bracket: number | undefined }[] = [];
  for (let at = first; at <= last; at++) {
    const token = present(tokens[at]);
    const hints = hintsBefore(unit, at);
    const bracket = brackets.at(-1);
    for (const directive of directivesBefore(unit, at).filter((one) => !hints.includes(one))) {
      if (at === first ? directive.name !== "pragma" : directive.name === "line") continue;
      if (at === first || (directive.isActive && !isConditional(directive)) || directive.doubt) return directive;
      if (!isConditional(directive)) continue;
      if (depthChangeOf(directive) > 0) open.push({ directive, bracket });
      const isInItsBlock = open.length > 0 && open.at(-1)?.bracket === bracket && tokens[bracket ?? -1]?.text === "{";
      if (!isInItsBlock || !followsStatement(unit, at)) return directive;
      if (depthChangeOf(directive) < 0) open.pop();
    }
    // An open `#if` has the text of a token, and so may the arguments of a macro.
    const [inside] = token.opens ? directivesBetween(unit, token.start, token.end) : [];
    if (inside) return inside;
    if (/^[([{]$/.test(token.text)) brackets.push(at);
    else if (/^[)\]}]$/.test(token.text)) brackets.pop();
  }
  return open[0]?.directive;
}

function followsStatement({ tokens }: TranslationUnit, at: number): boolean {
  const [keyword, value, previous = "", next] = [-3, -2, -1, 0].map((step) => tokens[at + step]?.text);
  const isLabel = previous === ":" && (keyword === "case" || value === "default");
  return (isLabel || /^[;{}]$/.test(previous)) && next !== "else";
}

/** An `#if` that has lost all its lines. */
const EMPTY_CONDITIONAL =
  /\n[ \t]*\0[di]#[ \t]*if(?:(?!\/\*).|\/\*.*?\*\/)*\n[ \t]*\0[di]#[ \t]*endif(?:(?!\/\*).|\/\*.*?\*\/)*(?=\n|$)/g;

/** Gives each directive in new text a line of its own. One that was in the first column goes there again. */
export function withDirectivesPlaced({ source }: TranslationUnit, edit: Edit): Edit {
  let { start } = edit;
  const text = edit.text
    .replace(EMPTY_CONDITIONAL, "")
    .replace(
      new RegExp(`([ \\t]*)${DIRECTIVE_LINE}`, "g"),
      (_, space: string, column: string, at: number, all: string) => {
        const isFirstColumn = column === "d";
        const isAtStart = at === 0 && startsLine(source.text, start);
        if (isAtStart && isFirstColumn) start = lineStart(source.text, start);
        if (isAtStart || all[at - 1] === "\n") return isFirstColumn ? "" : space;
        return `\n${isFirstColumn ? "" : indentationAt(source.text, edit.start)}`;
      },
    );
  return { ...edit, start, text };
}
