import { loopsOf } from "../chc/graph.js";
import { loopRegions, pointsIn, type Region } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import { successorsOf } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import type { Solver } from "../logic/solver/solver.js";
import { covers, type Extent } from "../syntax/token.js";
import type { Change } from "./changes.js";
import { findChanges } from "./changes.js";
import { codeIn, isLoopCode, Unbuildable } from "./code.js";
import { type MarkedEdit, Marker } from "./marks.js";
import { type Plan, planChange, sizeOfSource } from "./plan.js";
import { printPlan } from "./print/print.js";
import { spliceIn } from "./print/splice.js";
import { Names } from "./structure/names.js";
import type { Subject } from "./subject.js";
import { styleOf } from "./text.js";

export interface Rebuilt {
  readonly edits: readonly MarkedEdit[];
  readonly loopsBefore: number;
  readonly loopsAfter: number;
  /** Whether any edit is in or around a loop. */
  readonly touchesLoops: boolean;
}

/** The edits that turn a function into its refined versions. A region that cannot be rebuilt keeps its text. */
export function rebuild(subject: Subject, entries: readonly Version[], maxGrowth: number, solver: Solver): Rebuilt {
  const { unit, flow } = subject;
  const loopsBefore = countLoops(subject, flow.definition.body);
  const changes = findChanges(subject, entries);
  const result = { edits: [] as MarkedEdit[], loopsBefore, loopsAfter: loopsBefore, touchesLoops: false };
  if (changes.length === 0) return result;

  const [style, names, loops] = [styleOf(unit, flow.definition), new Names(subject), loopRegions(flow)];
  const loopAround = (at: number): Region | undefined => loops.find((loop) => covers(loop, at));
  const apply = (change: Change): boolean => {
    const { region, splits } = change;
    const around = loopAround(region.first);
    const size = sizeOfSource(subject, region);
    // Dropping a dead branch is no gain if other code has to be copied for it.
    const maxSize = splits ? maxGrowth * Math.max(size, sizeOfSource(subject, around ?? region)) : size;
    try {
      const plan = planChange(subject, change, maxSize);
      const marker = new Marker();
      const lines = printPlan(subject, plan, style, names, marker, solver);
      result.edits.push(marker.extract(spliceIn(subject, plan, lines, style, names)));
      const replaced = countLoops(subject, region);
      result.loopsAfter += countNewLoops(subject, plan) - replaced;
      result.touchesLoops ||= around !== undefined || replaced > 0;
      return true;
    } catch (error) {
      if (error instanceof Unbuildable) return false;
      throw error;
    }
  };
  const failed = changes.filter((change) => !apply(change) && !loopAround(change.region.first));
  // The loops inside a region that failed may still be rebuilt on their own.
  const isInFailedLoop = ({ at }: Point): boolean =>
    loopAround(at) !== undefined && failed.some(({ region }) => covers(region, at));
  if (failed.length > 0) for (const change of findChanges(subject, entries, isInFailedLoop)) apply(change);
  return result;
}

function countLoops({ flow }: Subject, extent: Extent): number {
  return loopsOf(pointsIn(flow, extent), (point) => successorsOf(point).filter((next) => covers(extent, next.at)))
    .length;
}

function countNewLoops(subject: Subject, { code }: Plan): number {
  const all = codeIn(code);
  const wholes = all.flatMap((item) =>
    item.kind === "leaf" && item.leaf.kind === "whole" ? [item.leaf.statement] : [],
  );
  return wholes.reduce((sum, whole) => sum + countLoops(subject, whole), all.filter(isLoopCode).length);
}
