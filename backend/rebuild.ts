// With `--splits all`, every region that the versions change is structured anew.
import { loopRegions, type Region } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import { present } from "../syntax/present.js";
import { covers } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { type Change, findChanges } from "./changes.js";
import { Unbuildable } from "./code.js";
import { planChange, sizeOfSource } from "./plan.js";
import type { Copy, Shape } from "./shape.js";
import type { Subject } from "./subject.js";

/** The size that the versions of one loop would have as C, as a multiple of its own. It may throw `Unbuildable`. */
export function growthOf(subject: Subject, loop: Region, entries: readonly Version[], maxGrowth: number): number {
  const sourceSize = sizeOfSource(subject, loop);
  let size = sourceSize;
  for (const change of findChanges(subject, entries, (point) => covers(loop, point.at))) {
    if (change.region.first < loop.first || change.region.last > loop.last)
      throw new Unbuildable("the change would reach outside its loop");
    const plan = planChange(subject, change, maxGrowth * sourceSize);
    size += plan.size - plan.sourceSize;
  }
  return size / sourceSize;
}

/** The copy of a function that has its refined versions. A region that cannot be rebuilt keeps its text. */
export function rebuild(subject: Subject, entries: readonly Version[], maxGrowth: number): Copy {
  const loops = loopRegions(subject.flow);
  const loopAround = (at: number): Region | undefined => loops.find((loop) => covers(loop, at));
  const inner = new Map<Statement, Shape>();
  const apply = (change: Change): boolean => {
    const { region, entry, splits } = change;
    const size = sizeOfSource(subject, region);
    // Dropping a dead branch is no gain if other code has to be copied for it.
    const maxSize = splits
      ? maxGrowth * Math.max(size, sizeOfSource(subject, loopAround(region.first) ?? region))
      : size;
    try {
      inner.set(present(region.statements[0]), {
        kind: "rebuilt",
        region,
        entry,
        plan: planChange(subject, change, maxSize),
      });
      return true;
    } catch (error) {
      if (error instanceof Unbuildable) return false;
      throw error;
    }
  };
  const failed = findChanges(subject, entries).filter((change) => !apply(change) && !loopAround(change.region.first));
  // The loops inside a region that failed may still be rebuilt on their own.
  const isInFailedLoop = ({ at }: Point): boolean =>
    loopAround(at) !== undefined && failed.some(({ region }) => covers(region, at));
  if (failed.length > 0) for (const change of findChanges(subject, entries, isInFailedLoop)) apply(change);
  return { versions: new Map(), outcomes: new Map(), labels: new Map(), chosen: new Map(), inner };
}
