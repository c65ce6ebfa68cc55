import type { Subject } from "../../backend/subject.js";
import type { Truths } from "../../frontend/lower/remember-tests.js";
import type { Memory } from "../../frontend/memory/memory.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import { asError, isBugWarning, refusal } from "../../syntax/diagnostic.js";
import type { CVariable, FunctionDefinition } from "../../syntax/tree.js";
import { assumedProgram, assumptionOf } from "../input/conditions.js";
import { type CFunction, tryLowering } from "../input/functions.js";
import { boundedWhereFelt } from "../input/read-c.js";
import type { RefineJob } from "./job.js";
import { LeftAsWritten } from "./job.js";

/** The steps of one function as clauses, which start where `--assume` holds. */
export interface FunctionClauses extends Subject {
  readonly truths: Truths;
  readonly memory: Memory;
}

export async function lower(job: RefineJob, found: CFunction): Promise<FunctionClauses> {
  const { unit, to, options } = job;
  // The predicates of several functions must be kept apart in one file of clauses.
  const prefix = to === "chc" && job.functions.length > 1 ? `${found.name}__` : "";
  const lowered = tryLowering(unit, found, { purpose: to === "c" ? "rebuilding" : "analysis", prefix }, job.lastMoment);
  if ("severity" in lowered) {
    const isParseError = lowered.severity === "warning" && !isBugWarning(lowered);
    throw to === "chc" || (isParseError && !job.isWhole) ? asError(lowered) : new LeftAsWritten(lowered);
  }
  const { flow, names, truths, memory, limits } = lowered;
  const steps = to === "chc" ? boundedWhereFelt(unit, lowered.program, limits).program : lowered.program;
  const assumption = assumptionOf(unit, flow.definition, names, options);
  if (to === "c" && options.assume !== undefined) await checkRecursion(job, flow.definition, assumption, names);
  return {
    unit,
    flow,
    names,
    truths,
    memory,
    program: assumedProgram(steps, assumption),
    avoidsJumps: options.avoidsJumps,
  };
}

/** The new text serves the function's own calls too, so they must meet the assumption. */
async function checkRecursion(
  { unit, options, lastMoment }: RefineJob,
  definition: FunctionDefinition,
  assumption: Formula,
  names: ReadonlyMap<CVariable, Variable>,
): Promise<void> {
  const { callThatMayBreak } = await import("../../frontend/program/recursive-calls.js");
  const found = strictlyInTime(lastMoment, () => ({ call: callThatMayBreak(unit, definition, assumption, names) }));
  const cause = found
    ? `this may call ${definition.name} again`
    : `time ran out, so ${definition.name} may call itself`;
  if (!found || found.call)
    throw refusal(unit.source, found?.call?.offset, `${cause} with inputs that break --assume '${options.assume}'`);
}
