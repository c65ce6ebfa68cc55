import { pointsIn, type Region } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import { covers } from "../../syntax/token.js";
import { reachesOutside, type Statement } from "../../syntax/tree.js";
import { isMovable } from "../structure/declarations.js";
import { losesBranch, pointOf, type Subject } from "../subject.js";

/** A statement that can keep its text, and the version that it leads to, if any. */
export interface Intact {
  readonly statement: Statement;
  readonly next: Version | undefined;
}

/** The largest statement that starts at the version, keeps all its branches once, and ends in one version. */
export function intactStatement(subject: Subject, region: Region, version: Version): Intact | undefined {
  for (const statement of statementsStartingAt(subject, region, pointOf(subject, version))) {
    const intact = asIntact(subject, statement, version);
    if (intact && !hasOpenJump(subject, statement)) return intact;
  }
  return undefined;
}

/** Those of the region that are worth keeping whole, the largest first. */
function statementsStartingAt({ flow }: Subject, region: Region, point: Point): Statement[] {
  const found: Statement[] = [];
  for (let outer: Statement | undefined = point.owner; outer; outer = outer.parent) {
    if (!covers(region, outer.first) || !covers(region, outer.last) || flow.entryOf.get(outer) !== point) break;
    const isCompound = "condition" in outer || (outer.kind === "expression" && point.action.kind === "test");
    if (isCompound || needsItsBraces(outer)) found.unshift(outer);
  }
  return found;
}

/** Other blocks only group, and their statements can do without the braces. */
function needsItsBraces(statement: Statement): boolean {
  if (statement.kind !== "block" || !statement.braced) return false;
  return statement.items.some((item) => item.kind === "declaration" && !isMovable(item));
}

function asIntact(subject: Subject, statement: Statement, entry: Version): Intact | undefined {
  const copies = new Map([[pointOf(subject, entry), entry]]);
  let next: Version | undefined;
  for (const copy of copies.values()) {
    if (copy.rules.length === 0 || losesBranch(subject, copy)) return undefined;
    for (const target of copy.rules.flatMap((rule) => rule.targets)) {
      const point = pointOf(subject, target);
      const isInside = covers(statement, point.at);
      const known = isInside ? copies.get(point) : next;
      if (known && known !== target) return undefined;
      if (isInside) copies.set(point, target);
      else next = target;
    }
  }
  return { statement, next };
}

/** Whether the statement has a label, or a jump that depends on the code around it, even in dead code. */
function hasOpenJump({ flow }: Subject, statement: Statement): boolean {
  return pointsIn(flow, statement).some(({ owner }) => reachesOutside(owner, statement));
}
