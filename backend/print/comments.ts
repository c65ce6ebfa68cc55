import { pointsIn, type Region } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import type { Span } from "../../syntax/diagnostic.js";
import type { Extent } from "../../syntax/token.js";
import { type Code, codeIn, type Leaf, testedPoints } from "../code.js";
import type { Subject } from "../subject.js";
import { lineStart, spanOf } from "../text.js";

/** `beside` is at the end of the statement's line. */
export interface Attached extends Span {
  readonly side: "before" | "beside" | "after";
}

/** The text of a point. */
interface Stretch extends Span {
  readonly point: Point;
}

/** How far to look, in characters, for the brace that would make a comment the last of its block. */
const MAX_GAP_TO_BRACE = 200;

function extentOf({ action, owner }: Point): Extent {
  if ("condition" in action) return action.condition;
  return action.kind === "run" && action.statement.kind !== "for"
    ? action.statement
    : { first: owner.first, last: owner.first };
}

export function pointsOfLeaf({ flow }: Subject, { kind, statement, point }: Leaf): readonly Point[] {
  return kind === "whole" ? pointsIn(flow, statement) : [point];
}

/**
 * Gives each comment of a region to the point that it is about. That of a test or jump that is no longer printed
 * goes to the next point that is, and that of a dead statement goes with it.
 */
export function attachComments(subject: Subject, region: Region, code: readonly Code[]): Map<Point, Attached[]> {
  const { unit, flow } = subject;
  const { text } = unit.source;
  const { start, end } = spanOf(unit, region);
  const comments = unit.comments.filter((comment) => comment.start > start && comment.end <= end);
  const attached = new Map<Point, Attached[]>();
  if (comments.length === 0) return attached;

  const printed = new Set(
    codeIn(code).flatMap((item) => (item.kind === "leaf" ? pointsOfLeaf(subject, item.leaf) : testedPoints(item))),
  );
  const stretches = pointsIn(flow, region).map((point) => ({ point, ...spanOf(unit, extentOf(point)) }));
  for (const comment of comments) {
    const home = homeOf(comment, text, stretches, printed);
    if (!home) continue;
    const { point, side } = home;
    attached.set(point, [...(attached.get(point) ?? []), { start: comment.start, end: comment.end, side }]);
  }
  return attached;
}

/** Nothing for a comment that is part of a point's own text, or about a dead statement. */
function homeOf(
  comment: Span,
  text: string,
  stretches: readonly Stretch[],
  printed: ReadonlySet<Point>,
): { point: Point; side: Attached["side"] } | undefined {
  const isPrinted = ({ point }: Stretch): boolean => printed.has(point);
  const around = stretches.filter(({ start, end }) => start <= comment.start && comment.end <= end);
  if (around.some((stretch) => isPrinted(stretch) || isStatement(stretch))) return undefined;

  const earlier = stretches.filter(({ end }) => end <= comment.start);
  const previous = earlier.at(-1);
  const followsStatement = previous !== undefined && isStatement(previous);
  if (followsStatement && endsLineOf(previous, comment, text)) return { point: previous.point, side: "beside" };

  const closesBlock =
    followsStatement && isPrinted(previous) && /^\s*\}/.test(text.slice(comment.end, comment.end + MAX_GAP_TO_BRACE));
  if (!closesBlock) {
    const later = stretches.filter(({ start }) => start >= comment.end);
    if (later[0] && isStatement(later[0]) && !isPrinted(later[0])) return undefined;
    const next = later.find(isPrinted);
    if (next) return { point: next.point, side: "before" };
  }
  const last = earlier.findLast(isPrinted);
  return last && { point: last.point, side: "after" };
}

function isStatement({ point: { action } }: Stretch): boolean {
  return (
    action.kind === "run" && ["expression", "declaration", "return", "macro", "empty"].includes(action.statement.kind)
  );
}

function endsLineOf({ point, end }: Stretch, comment: Span, text: string): boolean {
  return (
    point.owner.kind !== "for" && lineStart(text, comment.start) <= end && !text.slice(end, comment.start).includes("{")
  );
}
