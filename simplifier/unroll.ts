import { type Edit, indentationAt, spanOf, styleOf } from "../backend/text.js";
import type { Flow, Point } from "../chc/step.js";
import {
  declaresStatic,
  isLoop,
  reachesOutside,
  type Statement,
  statementsIn,
  type TranslationUnit,
} from "../syntax/tree.js";
import { countRounds, type Store } from "./constants.js";
import { hasOwnBraces, isEditable, reindented, removal } from "./edits.js";

const MAX_ROUNDS = 16;
/** Statements that one loop may become. */
const MAX_UNROLLED_STATEMENTS = 128;

// "for (i = 0; i < 2; i++) B" => "i = 0; B; i++; B; i++;"
export function unrollLoops(unit: TranslationUnit, flow: Flow, stores: ReadonlyMap<Point, Store>): Edit[] {
  const { text } = unit.source;
  const { newline, indent } = styleOf(unit, flow.definition);
  const edits: Edit[] = [];
  for (const loop of statementsIn(flow.definition.body)) {
    const { start, end } = spanOf(unit, loop);
    if (!isLoop(loop) || !("body" in loop) || start < (edits.at(-1)?.end ?? 0) || !isEditable(unit, loop)) continue;
    const inner = statementsIn(loop.body);
    if (inner.some((statement) => reachesOutside(statement, loop.body) || declaresStatic(statement))) continue;
    const limit = Math.min(MAX_ROUNDS, Math.floor(MAX_UNROLLED_STATEMENTS / inner.length));
    const rounds = countRounds(unit.tokens, flow, stores, loop, limit);
    if (rounds === undefined) continue;

    const [initialiser, update] = loop.kind === "for" ? [loop.initialiser, loop.update] : [];
    const declares = (statement: Statement | undefined): boolean => statement?.kind === "declaration";
    const needsBraces =
      declares(initialiser) || loop.parent?.kind !== "block" || unit.tokens[loop.first - 1]?.text === ":";
    const indentation = indentationAt(text, start) + (needsBraces ? indent : "");
    const textOf = (from: number, to: number): string => reindented(text, from, to, indentation);
    const clause = (part: Statement | undefined): string[] =>
      part ? [`${textOf(spanOf(unit, part).start, spanOf(unit, part).end).replace(/;$/, "")};`] : [];
    const { body } = loop;
    const span = spanOf(unit, body);
    const isOpened = hasOwnBraces(unit, body) && !body.items.some(declares);
    // The comment on the loop's own line is about the loop.
    const remark = unit.comments.find((comment) => comment.start > span.start);
    const endsHeader =
      remark !== undefined &&
      /^[ \t]*$/.test(text.slice(span.start + 1, remark.start)) &&
      /^\/[*/]/.test(text.slice(remark.start, remark.end)) &&
      /^[ \t]*[\r\n]/.test(text.slice(remark.end, span.end));
    const round = [
      isOpened ? textOf(endsHeader ? remark.end : span.start + 1, span.end - 1) : textOf(span.start, span.end),
      ...clause(update),
    ];
    const lines = [...clause(initialiser), ...Array.from({ length: rounds }, () => round).flat()].filter(Boolean);
    const joined = lines.join(newline + indentation);
    const outer = indentationAt(text, start);
    const endsLine = lines.at(-1)?.includes("//") && !/^[ \t]*(\r|\n|$)/.test(text.slice(end, end + 200));
    if (needsBraces) edits.push({ start, end, text: `{${newline}${indentation}${joined}${newline}${outer}}` });
    else
      edits.push(
        lines.length > 0 ? { start, end, text: joined + (endsLine ? newline + outer : "") } : removal(unit, loop),
      );
  }
  return edits;
}
