import { appraise } from "../backend/appraise.js";
import { Unbuildable } from "../backend/code.js";
import type { Subject } from "../backend/subject.js";
import { loopRegions, pointsIn, type Region } from "../chc/regions.js";
import { type Refinement, type RefinementSettings, refineProgram } from "../specialiser/refine.js";
import { present } from "../syntax/invariant.js";

export interface RefinedFunction extends Refinement {
  /** Why the first split that the backend turned down could not be printed, for each loop that had one. */
  readonly obstacles: ReadonlyMap<Region, string>;
}

/** Refines each outermost loop of a function on its own. For C output, the backend prices each set of splits. */
export function refineFunction(subject: Subject, settings: RefinementSettings, forC: boolean): RefinedFunction {
  const { flow, program } = subject;
  const loopOf = new Map(
    loopRegions(flow).flatMap((loop) => pointsIn(flow, loop).map((point) => [point.name, loop] as const)),
  );
  const obstacles = new Map<Region, string>();
  const appraiseAsC: RefinementSettings["appraise"] = (entries) => {
    const loop = present(loopOf.get(present(entries[0]).predicate));
    try {
      return appraise(subject, loop, entries, settings.maxGrowth);
    } catch (error) {
      if (!(error instanceof Unbuildable)) throw error;
      if (!obstacles.has(loop)) obstacles.set(loop, error.message);
      return undefined;
    }
  };
  const segmentOf = (name: string): unknown => loopOf.get(name) ?? name;
  return { ...refineProgram(program, { ...settings, segmentOf, appraise: forC ? appraiseAsC : undefined }), obstacles };
}
