import { commentsBetween } from "../../backend/copy/layout.js";
import { type Edit, indentationAt, startsLine } from "../../backend/text.js";
import { present } from "../../syntax/present.js";
import type { TranslationUnit } from "../../syntax/tree.js";

/** Whether the user has written ACSL before a token. A second annotation there would be an error. */
export function isAnnotated(unit: TranslationUnit, token: number): boolean {
  const comments = commentsBetween(unit, unit.tokens[token - 1]?.end ?? 0, present(unit.tokens[token]).start);
  return comments.some(({ start }) => unit.source.text[start + 2] === "@");
}

/** Some clauses before a token, each on a line of its own if the token starts one and lines may move. */
export function annotation(unit: TranslationUnit, token: number, clauses: readonly string[]): Edit {
  const { text } = unit.source;
  const { start } = present(unit.tokens[token]);
  const hasRoom = startsLine(text, start) && unit.lastLineDependence < start;
  const newline = hasRoom ? `${/\r\n?|\n/.exec(text)?.[0] ?? "\n"}${indentationAt(text, start)}` : " ";
  const lines = clauses.map((clause) => `${clause};`).join(hasRoom ? `${newline}    ` : " ");
  return { start, end: start, text: `/*@ ${lines} */${newline}` };
}
