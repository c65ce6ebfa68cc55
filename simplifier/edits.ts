import { removalOf } from "../backend/copy/layout.js";
import { isEditable } from "../backend/plan.js";
import { type Edit, indentationAt, spanOf } from "../backend/text.js";
import type { Statement, TranslationUnit } from "../syntax/tree.js";

/** A stretch of text without the space around it, whose further lines are moved as its first is moved to `indentation`. */
export function reindented(text: string, from: number, to: number, indentation: string): string {
  const stretch = text.slice(from, to);
  const own = indentationAt(text, from + stretch.search(/\S|$/));
  return stretch.trim().replace(new RegExp(`(?<!\\\\\\r?)\\n${own}`, "g"), `\n${indentation}`);
}

/** Takes the statement's line with it, if nothing else is on that. */
export function removal(unit: TranslationUnit, statement: Statement): Edit {
  return removalOf(unit, spanOf(unit, statement));
}

/** The removals of two statements on one line both take the space between them. */
export function withoutOverlaps(edits: readonly Edit[]): Edit[] {
  let reached = 0;
  return edits
    .toSorted((a, b) => a.start - b.start)
    .map((edit) => {
      const start = edit.text ? edit.start : Math.max(edit.start, reached);
      reached = edit.end;
      return { ...edit, start };
    });
}

/** Whether it could go without leaving an `if`, a loop or a label with no statement. */
export function canGo(unit: TranslationUnit, statement: Statement): boolean {
  const { parent } = statement;
  return parent?.kind === "block" && parent.braced && !followsLabel(unit, statement) && isEditable(unit, statement);
}

export function followsLabel({ tokens }: TranslationUnit, { first }: Statement): boolean {
  return tokens[first - 1]?.text === ":";
}

/** Enough to see whether the line ends. All the rest would take quadratic time. */
const LOOKAHEAD = 200;

export function textAfter({ source }: TranslationUnit, offset: number): string {
  return source.text.slice(offset, offset + LOOKAHEAD);
}
