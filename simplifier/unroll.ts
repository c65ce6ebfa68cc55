import { isEditable } from "../backend/plan.js";
import type { Style } from "../backend/text.js";
import { type Edit, hasOwnBraces, indentationAt, spanOf, styleOf } from "../backend/text.js";
import type { Flow, Point } from "../chc/step.js";
import type { Span } from "../syntax/diagnostic.js";
import {
  declaresStatic,
  isLoop,
  reachesOutside,
  type Statement,
  statementsIn,
  type TranslationUnit,
} from "../syntax/tree.js";
import { countRounds, type Store } from "./constants.js";
import { followsLabel, reindented, removal, textAfter } from "./edits.js";

const MAX_ROUNDS = 16;
/** Statements that one loop may become. */
const MAX_UNROLLED_STATEMENTS = 128;

// "for (i = 0; i < 2; i++) B" => "i = 0; B; i++; B; i++;"
export function unrollLoops(unit: TranslationUnit, flow: Flow, stores: ReadonlyMap<Point, Store>): Edit[] {
  const style = styleOf(unit, flow.definition);
  const edits: Edit[] = [];
  for (const loop of statementsIn(flow.definition.body)) {
    const isInEdit = spanOf(unit, loop).start < (edits.at(-1)?.end ?? 0);
    if (!isLoop(loop) || !("body" in loop) || isInEdit || !isEditable(unit, loop)) continue;
    const inner = statementsIn(loop.body);
    if (inner.some((statement) => reachesOutside(statement, loop.body) || declaresStatic(statement))) continue;
    const limit = Math.min(MAX_ROUNDS, Math.floor(MAX_UNROLLED_STATEMENTS / inner.length));
    const rounds = countRounds(unit.tokens, flow, stores, loop, limit);
    if (rounds !== undefined) edits.push(unrolled(unit, loop, rounds, style));
  }
  return edits;
}

function unrolled(
  unit: TranslationUnit,
  loop: Statement & { readonly body: Statement },
  rounds: number,
  { newline, indent }: Style,
): Edit {
  const { text } = unit.source;
  const { start, end } = spanOf(unit, loop);
  const [initialiser, update] = loop.kind === "for" ? [loop.initialiser, loop.update] : [];
  const needsBraces = initialiser?.kind === "declaration" || loop.parent?.kind !== "block" || followsLabel(unit, loop);
  const outer = indentationAt(text, start);
  const indentation = outer + (needsBraces ? indent : "");
  const textOf = (span: Span): string => reindented(text, span.start, span.end, indentation);
  const asStatement = (part: Statement | undefined): string[] =>
    part ? [`${textOf(spanOf(unit, part)).replace(/;$/, "")};`] : [];

  const round = [textOf(repeatedSpan(unit, loop.body)), ...asStatement(update)];
  const lines = [...asStatement(initialiser), ...Array.from({ length: rounds }, () => round).flat()].filter(Boolean);
  const joined = lines.join(newline + indentation);
  if (needsBraces) return { start, end, text: `{${newline}${indentation}${joined}${newline}${outer}}` };
  if (lines.length === 0) return removal(unit, loop);
  const endsInComment = lines.at(-1)?.includes("//") && !/^[ \t]*(\r|\n|$)/.test(textAfter(unit, end));
  return { start, end, text: joined + (endsInComment ? newline + outer : "") };
}

/** The body, without braces that it does not need. A comment on the loop's own line is about the loop, and goes too. */
function repeatedSpan(unit: TranslationUnit, body: Statement): Span {
  const { text } = unit.source;
  const { start, end } = spanOf(unit, body);
  if (!hasOwnBraces(unit, body) || body.items.some((item) => item.kind === "declaration")) return { start, end };
  const remark = unit.comments.find((comment) => comment.start > start);
  const endsHeader =
    remark !== undefined &&
    /^[ \t]*$/.test(text.slice(start + 1, remark.start)) &&
    /^\/[*/]/.test(text.slice(remark.start, remark.end)) &&
    /^[ \t]*[\r\n]/.test(text.slice(remark.end, end));
  return { start: endsHeader ? remark.end : start + 1, end: end - 1 };
}
