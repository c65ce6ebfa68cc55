import type { Provenance } from "../../analysis/check/provenance.js";
import type { MarkedEdit } from "../../backend/marks.js";
import type { Subject } from "../../backend/subject.js";
import { applyEdits, spanOf } from "../../backend/text.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Z3Error } from "../../logic/z3/error.js";
import type { ObservedRefinement } from "../../report/study.js";
import { asError, bugWarning, CheckError, type Diagnostic, isBug, isBugWarning } from "../../syntax/diagnostic.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { isLoop, runsOnce, statementsIn } from "../../syntax/tree.js";
import type { CFunction } from "../input/functions.js";
import type { Rewrite } from "./finish/net.js";
import { reread } from "./finish/net.js";
import { finishRewrites } from "./finish/unread-variables.js";
import type { FunctionReport, RefineResult } from "./interface.js";
import type { RefineJob } from "./job.js";
import { LeftAsWritten } from "./job.js";

/** What became of one function. */
export interface FunctionOutcome {
  readonly unit: TranslationUnit;
  readonly found: CFunction;
  readonly report: FunctionReport;
  readonly diagnostics: readonly Diagnostic[];
  readonly edits: readonly MarkedEdit[];
  /** What the edits were made from, if the job keeps that. */
  readonly workings?: Subject & ObservedRefinement & { readonly solver: Solver };
  /** Has Z3 check the function in the whole output against its refined clauses. */
  readonly checkPrinted?: (printed: Provenance) => void;
}

export type Rewriter = (job: RefineJob, found: CFunction) => Promise<FunctionOutcome>;

/** Rewrites each function. One on which a stage gives up or throws stays as written. */
export async function rewriteEach(job: RefineJob, rewrite: Rewriter): Promise<FunctionOutcome[]> {
  const { unit } = job;
  const outcomes: FunctionOutcome[] = [];
  for (const found of job.functions) {
    try {
      outcomes.push("isLoopFree" in found ? withNothingToGain(unit, found) : await rewrite(job, found));
    } catch (error) {
      if (!isBug(error) || error instanceof Z3Error) throw error;
      const why =
        error instanceof LeftAsWritten ? error.why : bugWarning(unit.source, spanOf(unit, found).start, error);
      outcomes.push(asWritten(unit, found, why));
    }
  }
  return outcomes;
}

/** The same, and so does one that the net catches. */
export async function underNet(job: RefineJob, rewrite: Rewriter): Promise<FunctionOutcome[]> {
  const { unit, options } = job;
  const outcomes = await rewriteEach(job, rewrite);
  const { edits, faults } = finishRewrites(unit, rewritesIn(outcomes), options);
  return outcomes.map((outcome) => {
    const fault = faults.get(outcome.found);
    return fault
      ? asWritten(unit, outcome.found, fault)
      : { ...outcome, edits: edits.get(outcome.found) ?? outcome.edits };
  });
}

/** The new text of the whole file. */
export function assemble(job: RefineJob, outcomes: readonly FunctionOutcome[]): RefineResult {
  const { unit, options } = job;
  const result = summarise(job, outcomes);
  const checked = outcomes.find(({ checkPrinted }) => checkPrinted);
  if (checked) {
    const printed = reread(checked.unit, rewritesIn(outcomes), options);
    for (const { checkPrinted } of outcomes) checkPrinted?.(printed);
  }
  return {
    output: applyEdits(
      unit.source.text,
      outcomes.flatMap((outcome) => outcome.edits),
    ),
    ...result,
  };
}

/** The reports and messages of all functions. `--check` makes an error of a bug, and `--strict` of a warning. */
export function summarise(
  { unit, options }: RefineJob,
  outcomes: readonly Pick<FunctionOutcome, "report" | "diagnostics">[],
): Omit<RefineResult, "output"> {
  const diagnostics = [...unit.diagnostics, ...outcomes.flatMap((outcome) => outcome.diagnostics)];
  const bug = diagnostics.find(isBugWarning);
  if (options.check && bug) throw new CheckError(bug.message);
  const warning = diagnostics.find((diagnostic) => diagnostic.severity === "warning" && !isBugWarning(diagnostic));
  if (options.strict && warning) throw asError(warning);
  return { functions: outcomes.map((outcome) => outcome.report), diagnostics };
}

function rewritesIn(outcomes: readonly FunctionOutcome[]): Rewrite[] {
  return outcomes.flatMap(({ found, edits }) =>
    "body" in found && edits.length > 0 ? [{ definition: found, edits }] : [],
  );
}

/** For a function whose text shows that. */
export function withNothingToGain(unit: TranslationUnit, found: CFunction): FunctionOutcome {
  const count = "body" in found ? statementsIn(found.body).filter((one) => isLoop(one) && !runsOnce(one)).length : 0;
  const loops = { before: count, after: count };
  const report = { name: found.name, status: "unchanged", summary: "unchanged, nothing to gain", loops } as const;
  return { unit, found, report, diagnostics: [], edits: [] };
}

export function asWritten(unit: TranslationUnit, found: CFunction, why: Diagnostic): FunctionOutcome {
  const report = { name: found.name, status: "skipped", summary: `left as written: ${why.message}` } as const;
  return { unit, found, report, diagnostics: [why], edits: [] };
}
