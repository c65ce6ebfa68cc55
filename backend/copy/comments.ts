// Which part of a loop a comment is about, where that part moves or goes.

import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { LoopStatement, TranslationUnit } from "../../syntax/tree.js";
import { asComment, startsLine } from "../text.js";
import { commentsBetween, restOfLine } from "./layout.js";

/** The comment at the end of a loop's header line. It is about all its rounds. */
export function headerCommentOf(unit: TranslationUnit, { body }: LoopStatement): string | undefined {
  const { text } = unit.source;
  const headerEnd = present(unit.tokens[body.first - 1]).end;
  const line = restOfLine(unit, headerEnd);
  const [comment] = commentsBetween(unit, headerEnd, headerEnd + line.length);
  if (!comment) return undefined;
  const words = text.slice(comment.start, comment.end);
  const isAlone = /^\s*\{?\s*$/.test(text.slice(headerEnd, comment.start)) && line.trimEnd().endsWith(words.trimEnd());
  return isAlone && /^\/[*/]/.test(words) && !words.endsWith("\\") ? words.trimEnd() : undefined;
}

/** A comment between two tokens of a condition, and a token of the operand that it is about. */
export interface OperandComment extends Span {
  readonly about: number;
}

/** Those between two tokens. One is about the operand beside it, or about the one whose line it ends. */
export function operandCommentsBetween(unit: TranslationUnit, first: number, last: number): OperandComment[] {
  const { tokens, source } = unit;
  const past = (from: number, step: number, pattern: RegExp): number =>
    pattern.test(tokens[from]?.text ?? "") ? past(from + step, step, pattern) : from;
  return Array.from({ length: last - first }, (_, index) => first + index).flatMap((at) => {
    const previous = present(tokens[at]);
    const comments = commentsBetween(unit, previous.end, present(tokens[at + 1]).start);
    return comments
      .filter(({ start }) => source.text[start] === "/")
      .map((comment) => {
        const isOperator = /^(&&|\|\|)$/.test(previous.text);
        const endsLine = !startsLine(source.text, comment.start) && !restOfLine(unit, comment.end).trim();
        const looksBack = isOperator ? endsLine : !/^[(!]$/.test(previous.text);
        return { ...comment, about: looksBack ? past(at, -1, /^(&&|\|\||\))$/) : past(at + 1, 1, /^[(!]$/) };
      });
  });
}

/** In a form that code may follow on its line. */
export function inlineComment({ source }: TranslationUnit, { start, end }: Span): string {
  return asComment(source.text.slice(start, end).replace(/^\/\/|^\/\*|\*\/$/g, ""));
}
