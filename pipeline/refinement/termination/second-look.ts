// Loops that are split for termination get new jumps and flags, so their text is read again before it is taken.

import { checkClauses } from "../../../analysis/check/clauses.js";
import { checkPrinted } from "../../../analysis/check/printed-c.js";
import type { Provenance } from "../../../analysis/check/provenance.js";
import { type MarkedEdit, sourceOfLoop } from "../../../backend/marks.js";
import { spanOf } from "../../../backend/text.js";
import { strictlyInTime } from "../../../logic/deadline.js";
import { and } from "../../../logic/formula.js";
import type { Checker } from "../../../logic/z3/smt.js";
import { fold } from "../../../specialiser/fold.js";
import { CheckError } from "../../../syntax/diagnostic.js";
import { present } from "../../../syntax/present.js";
import type { Statement } from "../../../syntax/tree.js";
import type { FunctionPhases } from "../choose-phases.js";
import { reread } from "../finish/net.js";
import type { RefineJob } from "../job.js";
import type { FunctionClauses } from "../lower.js";
import { proveLoops } from "./loop-proofs.js";

/** Those whose text still has a loop without a function, as C can blur what the clauses had shown. All, if it fails the check. */
export function schedulesToDrop(
  job: RefineJob,
  clauses: FunctionClauses,
  phases: FunctionPhases,
  edits: readonly MarkedEdit[],
): readonly Statement[] {
  const { unit, options, lastMoment } = job;
  const { definition } = clauses.flow;
  const provenance = reread(unit, [{ definition, edits }], options);
  // With `--check`, Z3 is about to look, and a failure must not go unseen.
  if (!options.check && !strictlyInTime(lastMoment, () => goesInStep(clauses, phases, provenance)))
    return phases.scheduled;
  const printed = provenance.after;
  const found = printed.functions.find(({ name }) => name === definition.name);
  const proofs = found && "body" in found ? proveLoops(printed, found, options, lastMoment) : undefined;
  const open = (proofs?.loops ?? []).filter(({ isRanked }) => !isRanked);
  const sources = open.map(({ statement }) => sourceOfLoop(edits, spanOf(printed, statement).start));
  return phases.scheduled.filter((loop) => sources.includes(spanOf(unit, loop).start));
}

/** The check of `--check`, with our own solver. */
function goesInStep(clauses: FunctionClauses, { versions, solver }: FunctionPhases, printed: Provenance): boolean {
  const { split, entries } = present(versions);
  const checker: Checker = { checkEach: (questions) => questions.map(({ formulas }) => solver.check(and(formulas))) };
  try {
    checkClauses(split.program, fold(split.program, entries, solver), checker);
    checkPrinted(clauses, present(versions), printed, checker);
    return true;
  } catch (error) {
    if (error instanceof CheckError) return false;
    throw error;
  }
}
