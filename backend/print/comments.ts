import { pointsIn, type Region } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import type { Span } from "../../syntax/diagnostic.js";
import type { Extent } from "../../syntax/token.js";
import { type Code, codeIn, type Leaf, ownTests } from "../code.js";
import type { Subject } from "../subject.js";
import { lineStart, spanOf } from "../text.js";

/** `beside` is at the end of the statement's line. */
export interface Attached extends Span {
  readonly side: "before" | "beside" | "after";
}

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
    codeIn(code).flatMap((item) =>
      item.kind === "leaf"
        ? pointsOfLeaf(subject, item.leaf)
        : item.kind === "switch"
          ? [item.point]
          : ownTests(item).map((test) => test.point),
    ),
  );
  const places = pointsIn(flow, region).map((point) => ({ point, ...spanOf(unit, extentOf(point)) }));
  const isStatement = ({ action }: Point): boolean =>
    action.kind === "run" && ["expression", "declaration", "return", "macro", "empty"].includes(action.statement.kind);
  const attach = (point: Point | undefined, comment: Span, side: Attached["side"]): void => {
    if (point) attached.set(point, [...(attached.get(point) ?? []), { start: comment.start, end: comment.end, side }]);
  };
  for (const comment of comments) {
    const around = places.filter((place) => place.start <= comment.start && comment.end <= place.end);
    if (around.some(({ point }) => printed.has(point) || isStatement(point))) continue;
    const previous = places.findLast((place) => place.end <= comment.start);
    if (
      previous &&
      isStatement(previous.point) &&
      previous.point.owner.kind !== "for" &&
      lineStart(text, comment.start) <= previous.end &&
      !/[{]/.test(text.slice(previous.end, comment.start))
    ) {
      attach(previous.point, comment, "beside");
      continue;
    }
    const later = places.filter((place) => place.start >= comment.end);
    const closesBlock =
      /^\s*\}/.test(text.slice(comment.end, comment.end + 200)) &&
      previous !== undefined &&
      printed.has(previous.point) &&
      isStatement(previous.point);
    if (!closesBlock && later[0] && isStatement(later[0].point) && !printed.has(later[0].point)) continue;
    const next = closesBlock ? undefined : later.find(({ point }) => printed.has(point));
    if (next) attach(next.point, comment, "before");
    else
      attach(
        places.findLast(({ point, end: stop }) => stop <= comment.start && printed.has(point))?.point,
        comment,
        "after",
      );
  }
  return attached;
}
