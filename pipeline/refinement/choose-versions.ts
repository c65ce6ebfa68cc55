import { Unbuildable } from "../../backend/code.js";
import { growthOf } from "../../backend/rebuild.js";
import type { Subject } from "../../backend/subject.js";
import { loopRegions, pointsIn, type Region } from "../../chc/regions.js";
import { writeProlog } from "../../formats/prolog/write.js";
import type { Formula } from "../../logic/formula.js";
import { type Refinement, refineProgram } from "../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { present } from "../../syntax/present.js";
import { conditionIn } from "../input/conditions.js";
import type { RefineJob } from "./job.js";
import type { FunctionClauses } from "./lower.js";
import { refinementSettings } from "./settings.js";

/** What the options mean for one function. */
export async function settingsFor(
  job: RefineJob,
  { flow, names, program }: FunctionClauses,
): Promise<RefinementSettings> {
  const { unit, options } = job;
  const condition = (text: string, option: string): Formula =>
    conditionIn(unit, flow.definition, names, options, text, option);
  const settings = await refinementSettings(program, options, { condition }, job.deadline);
  options.trace?.(`% ${flow.definition.name}: clauses\n${writeProlog(program)}`);
  return settings;
}

/** Specialises each outermost loop of a function on its own. */
export function refineFunction({ flow, program }: Subject, settings: RefinementSettings): Refinement {
  const loops = loopsByPredicate({ flow });
  return refineProgram(program, { ...settings, segmentOf: (name) => loops.get(name) ?? name });
}

/** The same with each split that the backend can print, and for each loop the first obstacle to one that it cannot. */
export function refinePrintably(
  subject: Subject,
  settings: RefinementSettings,
): Refinement & { readonly obstacles: ReadonlyMap<Region, string> } {
  const loops = loopsByPredicate(subject);
  const obstacles = new Map<Region, string>();
  const appraise: RefinementSettings["appraise"] = (entries) => {
    const loop = present(loops.get(present(entries[0]).predicate));
    try {
      return { growth: growthOf(subject, loop, entries, settings.maxGrowth), awkwardness: 0 };
    } catch (error) {
      if (!(error instanceof Unbuildable)) throw error;
      if (!obstacles.has(loop)) obstacles.set(loop, error.message);
      return undefined;
    }
  };
  return { ...refineFunction(subject, { ...settings, appraise }), obstacles };
}

function loopsByPredicate({ flow }: Pick<Subject, "flow">): Map<string, Region> {
  return new Map(loopRegions(flow).flatMap((loop) => pointsIn(flow, loop).map((point) => [point.name, loop] as const)));
}
