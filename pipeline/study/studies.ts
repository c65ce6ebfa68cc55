import type { Deadline } from "../../logic/deadline.js";
import type { SpecialiserRun } from "../../report/histories.js";
import { listOriginal } from "../../report/listings.js";
import type { Study } from "../../report/study.js";
import { analyse } from "../../report/study.js";
import { studyFunction } from "../../report/study-function.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { formatOf } from "../input/formats.js";
import { readProgram } from "../input/read.js";
import { clauseFormat, WRITERS } from "../output/write.js";
import { ranked, restructure } from "../refine.js";
import { refineInput } from "../refinement/clauses.js";
import type { FunctionReport, RefineOptions } from "../refinement/interface.js";
import type { RefineJob } from "../refinement/job.js";
import { parseJob } from "../refinement/job.js";
import { assemble } from "../refinement/outcomes.js";
import { recordingIn } from "../refinement/settings.js";

interface Studied {
  readonly studies: readonly Study[];
  readonly refinedC?: string;
  readonly functions: readonly FunctionReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Refines a C file, and keeps what each function went through. */
export async function studyC(text: string, options: RefineOptions, deadline: Deadline): Promise<Studied> {
  const jobFor = (takesAll: boolean): RefineJob =>
    parseJob(text, "c", { ...options, keepsWorkings: true, takesAll }, deadline);
  const withLoops = jobFor(false);
  // A lone function is shown whatever it has.
  const job =
    withLoops.functions.length === 1 && "isLoopFree" in present(withLoops.functions[0]) ? jobFor(true) : withLoops;
  const outcomes = await restructure(job);
  const { output, functions, diagnostics } = await ranked(job, assemble(job, outcomes), outcomes);
  const edited = { file: job.unit.source.file, text: output, edits: outcomes.flatMap(({ edits }) => edits) };
  const assuming = options.assume === undefined ? "" : `, assuming ${options.assume}`;
  const studies = outcomes.map(({ unit, found, diagnostics: notes, workings }, index) => {
    const { name, status, summary, unsplit } = present(functions[index]);
    const shown = workings
      ? studyFunction(workings, status === "refined" ? edited : undefined, workings.solver)
      : { code: { before: listOriginal(unit, found, undefined) } };
    return { name, status, summary: summary + assuming, unsplit, notes, ...shown };
  });
  return { studies, refinedC: output, functions, diagnostics };
}

export async function studyClauses(text: string, options: RefineOptions, deadline: Deadline): Promise<Studied> {
  const format = clauseFormat(formatOf(text, options));
  const input = await readProgram(text, options, WRITERS[format].view);
  const runs: SpecialiserRun[] = [];
  const { entries, solver, notes, reportOn } = await refineInput(input, format, options, deadline, recordingIn(runs));
  const analysis = analyse({ program: input.program, entries, runs }, solver);
  const outline = reportOn(analysis.refined);
  return {
    studies: [{ ...outline, notes, analysis }],
    functions: [outline],
    diagnostics: [...input.diagnostics, ...notes],
  };
}
