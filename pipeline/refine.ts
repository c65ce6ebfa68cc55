import type { Deadline } from "../logic/deadline.js";
import { candidatesIn } from "../phases/candidates.js";
import { fold } from "../specialiser/fold.js";
import { UsageError } from "../syntax/diagnostic.js";
import type { FunctionDefinition } from "../syntax/tree.js";
import { checkAgainst } from "./algorithm/check.js";
import { formatOf } from "./input/formats.js";
import { checkChoice, checkChoices, deadlineOf, lastMomentAfter } from "./input/options.js";
import { readProgram } from "./input/read.js";
import {
  checkOutputOptions,
  clauseFormat,
  isProverFormat,
  OUTPUT_FORMATS,
  type OutputFormat,
  WRITERS,
  writeProgram,
} from "./output/write.js";
import { choosePhases } from "./refinement/choose-phases.js";
import { refineInput } from "./refinement/clauses.js";
import { forEveryBuild } from "./refinement/every-build.js";
import type { RefineOptions, RefineResult } from "./refinement/interface.js";
import type { JobOptions, RefineJob } from "./refinement/job.js";
import { parseJob } from "./refinement/job.js";
import { lower } from "./refinement/lower.js";
import type { FunctionOutcome } from "./refinement/outcomes.js";
import { assemble, withNothingToGain } from "./refinement/outcomes.js";
import { rebuildC } from "./refinement/rebuild.js";
import { checkAim } from "./refinement/settings.js";
import { refineSteps } from "./refinement/steps.js";

/** The refined program, in the format that it came in unless `to` names another. */
export async function refine(text: string, options: RefineOptions = {}): Promise<RefineResult> {
  checkChoice("to", options.to, OUTPUT_FORMATS);
  checkChoices(options);
  const deadline = deadlineOf(options.timeout);
  const from = formatOf(text, options);
  const to = options.to ?? from;
  checkOutputOptions(to, options);
  checkAim(options);
  if (options.simplify && to !== "c") throw new UsageError("--simplify is for C output");
  // The other rules drop the steps of a run that later gets stuck, and with them their costs.
  if (isProverFormat(to) && (options.unfold ?? "step") !== "step")
    throw new UsageError(`${to} can only be written with --unfold step`);

  if (from === "c" && to === "c") return refineC(text, options, deadline);
  if (from === "c" && to === "chc") return refineSteps(parseJob(text, to, options, deadline));
  if (from === "c" && to === "c-integer") {
    const { refineAndTranscribe } = await import("./refinement/transcribe.js");
    const result = await refineAndTranscribe(text, options, (changed) => refineC(text, changed, deadline));
    if (result) return result;
  }
  return refineClauses(text, clauseFormat(to), options, deadline);
}

async function refineC(text: string, options: JobOptions, deadline: Deadline): Promise<RefineResult> {
  const job = parseJob(text, "c", options, deadline);
  const outcomes = await restructure(job);
  const refined = assemble(job, outcomes);
  const result = options.simplify
    ? await (await import("./refinement/simplify.js")).simplify(job, refined, refineC)
    : refined;
  return ranked(job, result, result.output === refined.output ? outcomes : undefined);
}

/** With the ranking functions of the printed loops, if the options ask for those. */
export async function ranked(
  { unit: { source }, options, deadline }: RefineJob,
  result: RefineResult,
  outcomes: readonly FunctionOutcome[] | undefined,
): Promise<RefineResult> {
  if (options.for !== "termination" && !options.annotate) return result;
  const { withRankings } = await import("./refinement/termination/printed.js");
  const edits = outcomes?.flatMap((outcome) => outcome.edits);
  return withRankings({ ...result, source, edits }, options, lastMomentAfter(deadline));
}

/** C to clauses, clauses to phases, and those to structured C, for each function on its own. */
export function restructure(job: RefineJob): Promise<FunctionOutcome[]> {
  return forEveryBuild(job, async (job, found) => {
    if (job.onlySplitsLoops && "body" in found && !mayGainIn(job, found)) return withNothingToGain(job.unit, found);
    const clauses = await lower(job, found);
    const phases = await choosePhases(job, clauses);
    const outcome = await rebuildC(job, clauses, phases);
    if (phases.scheduled.length === 0) return outcome;
    const { schedulesToDrop } = await import("./refinement/termination/second-look.js");
    const vain = schedulesToDrop(job, clauses, phases, outcome.edits);
    return vain.length === 0 ? outcome : rebuildC(job, clauses, await choosePhases(job, clauses, vain));
  });
}

function mayGainIn({ unit, options }: RefineJob, definition: FunctionDefinition): boolean {
  return options.for === "termination" || options.keepsWorkings === true || candidatesIn(unit, definition).length > 0;
}

/** A whole program to clauses, those to specialised clauses, and those to text. */
async function refineClauses(
  text: string,
  to: Exclude<OutputFormat, "c">,
  options: RefineOptions,
  deadline: Deadline,
): Promise<RefineResult> {
  const input = await readProgram(text, options, WRITERS[to].view);
  const { entries, solver, notes, reportOn } = await refineInput(input, to, options, deadline);
  const refined = fold(input.program, entries, solver);
  if (options.check) await checkAgainst(input.program, refined);
  const { output, diagnostics } = await writeProgram(to, refined, input, options.steps);
  return {
    output,
    functions: [reportOn(refined)],
    diagnostics: [...diagnostics, ...notes],
  };
}
