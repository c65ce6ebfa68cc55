import { rebuild } from "../../backend/rebuild.js";
import type { Copy } from "../../backend/shape.js";
import type { Region } from "../../chc/regions.js";
import { writeProlog } from "../../formats/prolog/write.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { planFunction } from "../../phases/plan.js";
import type { Setting } from "../../phases/setting.js";
import type { KeptTest } from "../../phases/shape-loop.js";
import { type PlanVersions, runsBehind, versionsOf } from "../../phases/versions.js";
import type { SpecialiserRun } from "../../report/histories.js";
import { fold } from "../../specialiser/fold.js";
import { splitBefore } from "../../specialiser/refine/case-split.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import type { Statement } from "../../syntax/tree.js";
import { checkAgainst } from "../algorithm/check.js";
import { describeIterations } from "../algorithm/trace.js";
import { refinePrintably, settingsFor } from "./choose-versions.js";
import { dropsDeadTests, LeftAsWritten, outOfTimeIn, type RefineJob, splitsAll } from "./job.js";
import type { FunctionClauses } from "./lower.js";
import { recordingIn } from "./settings.js";

/** What a function is to become. */
export interface FunctionPhases {
  readonly copy: Copy;
  readonly kept: readonly KeptTest[];
  /** What stood in the way of splitting a loop, if anything did. */
  readonly obstacles: ReadonlyMap<Region, string>;
  /** The loops that were split for termination. */
  readonly scheduled: readonly Statement[];
  /** False if time ran out. */
  readonly finished: boolean;
  readonly solver: Solver;
  /** As specialised clauses, if anything asks for those. */
  readonly versions?: PlanVersions & { readonly runs: readonly SpecialiserRun[] };
}

/** Splits the loops of a function on their phase tests, or with `--splits all`, wherever Algorithm 1 does. */
export async function choosePhases(
  job: RefineJob,
  clauses: FunctionClauses,
  givenUp: readonly Statement[] = [],
): Promise<FunctionPhases> {
  const { options } = job;
  const { definition } = clauses.flow;
  const settings = await settingsFor(job, clauses);
  const aim = options.for === "termination" ? { ...(await terminationAim(job, settings.solver)), givenUp } : {};
  const chosen = strictlyInTime(job.lastMoment, () =>
    splitsAll(options) ? everySplit(clauses, settings) : phaseSplits(job, clauses, settings, aim),
  );
  if (!chosen) throw new LeftAsWritten(outOfTimeIn(job, definition));
  if (!chosen.versions || !(options.trace || options.check)) return chosen;
  const { split, entries, runs } = chosen.versions;
  const refined = fold(split.program, entries, settings.solver);
  for (const run of runs) options.trace?.(describeIterations(split.program, run.properties, run));
  options.trace?.(`% ${definition.name}: refined clauses\n${writeProlog(refined)}`);
  if (options.check) await checkAgainst(split.program, refined, options.checkBy);
  return chosen;
}

/** What the planner needs to aim at ranking functions. C89 has no `long long`. */
async function terminationAim({ options }: RefineJob, solver: Solver): Promise<Aim> {
  const { rankingJudge } = await import("../../analysis/termination/judge.js");
  const isC89 = /89|90|ansi|199409/.test(options.std ?? "");
  const wideType = !isC89 ? "long long" : options.dataModel === "ilp32" ? undefined : "long";
  return { judge: rankingJudge(solver), wideType };
}

type Aim = Pick<Setting, "judge" | "wideType" | "givenUp">;

function phaseSplits(
  { options }: RefineJob,
  clauses: FunctionClauses,
  settings: RefinementSettings,
  aim: Aim,
): FunctionPhases {
  const tried: SpecialiserRun[] = [];
  const isShown = options.check || options.trace !== undefined || options.keepsWorkings;
  const setting = {
    ...clauses,
    ...settings,
    dropsDeadTests: dropsDeadTests(options),
    ...aim,
    observe: isShown ? recordingIn(tried) : undefined,
  };
  const plan = planFunction(setting);
  if (!isShown && plan.scheduled.length === 0) return { ...plan, solver: settings.solver };
  const versions = versionsOf(setting, plan.copy);
  return {
    ...plan,
    solver: settings.solver,
    versions: { ...versions, runs: runsBehind(plan.copy, versions, tried, clauses) },
  };
}

function everySplit(clauses: FunctionClauses, settings: RefinementSettings): FunctionPhases {
  const { solver, maxGrowth } = settings;
  const runs: SpecialiserRun[] = [];
  const { entries, finished, obstacles } = refinePrintably(clauses, { ...settings, observe: recordingIn(runs) });
  const split = splitBefore(clauses.program, new Map(), solver);
  const versions = { split, entries, runs, standIns: new Map(), copyOf: new Map() };
  return { copy: rebuild(clauses, entries, maxGrowth), kept: [], scheduled: [], obstacles, finished, solver, versions };
}
