import { appraise } from "../../backend/appraise.js";
import { Unbuildable } from "../../backend/code.js";
import type { Subject } from "../../backend/subject.js";
import { loopRegions, pointsIn, type Region, regionOf } from "../../chc/regions.js";
import { type Refinement, refineProgram } from "../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { present } from "../../syntax/invariant.js";
import { statementsIn } from "../../syntax/tree.js";

export interface RefinedFunction extends Refinement {
  /** What stood in the way of splitting a loop, if anything did. */
  readonly obstacles: ReadonlyMap<Region, string>;
}

/** Refines each outermost loop of a function on its own. For C output, the backend prices each set of splits. */
export function refineFunction(subject: Subject, settings: RefinementSettings, forC: boolean): RefinedFunction {
  const { flow, program } = subject;
  const loopOf = new Map(
    loopRegions(flow).flatMap((loop) => pointsIn(flow, loop).map((point) => [point.name, loop] as const)),
  );
  const obstacles = new Map<Region, string>();
  for (const { owner } of flow.points) {
    const hidesLoop =
      owner.kind === "macro" && statementsIn(owner).some((inner) => inner.kind === "while" || inner.kind === "for");
    if (hidesLoop) obstacles.set(regionOf(owner), "a macro builds it");
  }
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
