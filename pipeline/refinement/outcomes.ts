import type { Provenance } from "../../analysis/check/provenance.js";
import type { MarkedEdit } from "../../backend/marks.js";
import type { Subject } from "../../backend/subject.js";
import { applyEdits, spanOf } from "../../backend/text.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Z3Error } from "../../logic/z3/error.js";
import type { ObservedRefinement } from "../../report/study.js";
import { asError, bugWarning, CheckError, type Diagnostic, isBug, isBugWarning } from "../../syntax/diagnostic.js";
import type { CFunction } from "../input/functions.js";
import type { FunctionReport, RefineResult } from "./interface.js";
import type { RefineJob } from "./job.js";
import { LeftAsWritten } from "./job.js";
import type { Rewrite } from "./net.js";
import { reread } from "./net.js";
import { finishRewrites } from "./unread-variables.js";

/** What became of one function. */
export interface FunctionOutcome {
  readonly found: CFunction;
  readonly report: FunctionReport;
  readonly diagnostics: readonly Diagnostic[];
  readonly edits: readonly MarkedEdit[];
  /** What the edits were made from, if the job keeps that. */
  readonly workings?: Subject & ObservedRefinement & { readonly solver: Solver };
  /** Has Z3 check the function in the whole output against its refined clauses. */
  readonly checkPrinted?: (printed: Provenance) => void;
}

/** Rewrites each function. One on which a stage gives up or throws, or that the net catches, stays as written. */
export async function underNet(
  job: RefineJob,
  rewrite: (found: CFunction) => Promise<FunctionOutcome>,
): Promise<FunctionOutcome[]> {
  const { unit, options } = job;
  const outcomes: FunctionOutcome[] = [];
  for (const found of job.functions) {
    try {
      outcomes.push(await rewrite(found));
    } catch (error) {
      if (!isBug(error) || error instanceof Z3Error) throw error;
      const why =
        error instanceof LeftAsWritten ? error.why : bugWarning(unit.source, spanOf(unit, found).start, error);
      outcomes.push(asWritten(found, why));
    }
  }
  const { edits, faults } = finishRewrites(unit, rewritesIn(outcomes), options);
  return outcomes.map((outcome) => {
    const fault = faults.get(outcome.found);
    return fault ? asWritten(outcome.found, fault) : { ...outcome, edits: edits.get(outcome.found) ?? outcome.edits };
  });
}

/** The new text of the whole file. */
export function assemble(job: RefineJob, outcomes: readonly FunctionOutcome[]): RefineResult {
  const { unit, options } = job;
  const result = summarise(job, outcomes);
  const checks = outcomes.flatMap((outcome) => outcome.checkPrinted ?? []);
  if (checks.length > 0) {
    const printed = reread(unit, rewritesIn(outcomes), options);
    for (const check of checks) check(printed);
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

function asWritten(found: CFunction, why: Diagnostic): FunctionOutcome {
  const report = { name: found.name, status: "skipped", summary: `left as written: ${why.message}` } as const;
  return { found, report, diagnostics: [why], edits: [] };
}
