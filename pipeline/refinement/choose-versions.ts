import { appraise } from "../../backend/appraise.js";
import { Unbuildable } from "../../backend/code.js";
import type { Subject } from "../../backend/subject.js";
import type { Program } from "../../chc/program.js";
import { loopRegions, pointsIn, type Region, regionOf } from "../../chc/regions.js";
import { writeProlog } from "../../formats/prolog/write.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import type { SpecialiserRun } from "../../report/histories.js";
import { fold } from "../../specialiser/fold.js";
import { type Refinement, refineProgram } from "../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { asError } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { statementsIn } from "../../syntax/tree.js";
import { checkAgainst } from "../algorithm/check.js";
import { conditionIn } from "../input/conditions.js";
import type { RefineJob } from "./job.js";
import { LeftAsWritten, outOfTimeIn } from "./job.js";
import type { FunctionClauses } from "./lower.js";
import { recordingIn, refinementSettings } from "./settings.js";

interface RefinedFunction extends Refinement {
  /** What stood in the way of splitting a loop, if anything did. */
  readonly obstacles: ReadonlyMap<Region, string>;
}

export interface FunctionVersions extends RefinedFunction {
  readonly settings: RefinementSettings;
  /** Empty unless the job keeps its workings. */
  readonly runs: readonly SpecialiserRun[];
}

/** Specialises the clauses of a function, and keeps the splits that pay. */
export async function chooseVersions(job: RefineJob, clauses: FunctionClauses): Promise<FunctionVersions> {
  const { unit, to, options } = job;
  const { flow, names, program } = clauses;
  const condition = (text: string, option: string): Formula =>
    conditionIn(unit, flow.definition, names, options, text, option);
  const settings = await refinementSettings(program, options, { condition }, job.deadline);
  options.trace?.(`% ${flow.definition.name}: clauses\n${writeProlog(program)}`);

  const runs: SpecialiserRun[] = [];
  const observe = options.keepsWorkings ? recordingIn(runs) : settings.observe;
  const refined = strictlyInTime(job.lastMoment, () => refineFunction(clauses, { ...settings, observe }, to === "c"));
  if (!refined) {
    const why = outOfTimeIn(job, flow.definition);
    throw to === "c" ? new LeftAsWritten(why) : asError({ ...why, message: "time ran out" });
  }

  const folded = (): Program => fold(program, refined.entries, settings.solver);
  options.trace?.(`% ${flow.definition.name}: refined clauses\n${writeProlog(folded())}`);
  if (options.check) await checkAgainst(program, folded());
  return { ...refined, settings, runs };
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
