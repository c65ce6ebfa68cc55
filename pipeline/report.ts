import type { Deadline } from "../logic/deadline.js";
import type { SpecialiserRun } from "../report/histories.js";
import { listOriginal } from "../report/listings.js";
import type { Study } from "../report/study.js";
import { type Diagnostic, diagnose } from "../syntax/diagnostic.js";
import { formatOf, type InputOptions } from "./input/read.js";
import { clauseFormat } from "./output/write.js";
import type { PropertyOptions } from "./properties.js";
import { type FunctionReport, type RefineOptions, type RefineResult, refineClauses } from "./refine.js";
import type { Witness } from "./refinement/c-file.js";
import { clauseReport } from "./refinement/settings.js";
import { checkChoices, deadlineOf } from "./shared/options.js";

export interface ReportOptions
  extends InputOptions,
    PropertyOptions,
    Pick<RefineOptions, "splits" | "maxGrowth" | "timeout"> {
  /** False leaves out the proofs of termination, which take most of the time. */
  readonly termination?: boolean;
}

interface Studied {
  readonly studies: readonly Study[];
  readonly refinedC?: string;
  readonly functions: readonly FunctionReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** One self-contained HTML page that shows what `refine` does with the same options, and why. */
export async function report(text: string, options: ReportOptions = {}): Promise<RefineResult> {
  checkChoices(options);
  const deadline = deadlineOf(options.timeout);
  const study = formatOf(text, options) === "c" ? studyC : studyClauses;
  const { studies: found, refinedC, functions, diagnostics } = await study(text, options, deadline);
  const studies =
    options.termination === false
      ? found
      : await (await import("./study/termination.js")).withTermination(found, text, refinedC, options, deadline);
  const placed = new Set(studies.flatMap(({ notes }) => notes));
  const notes = diagnostics.filter((diagnostic) => !placed.has(diagnostic));
  const { renderReport } = await import("../report/page/report-page.js");
  return { output: await renderReport(options.file ?? "<input>", studies, notes), functions, diagnostics };
}

export async function studyC(text: string, options: ReportOptions, deadline: Deadline): Promise<Studied> {
  const [{ refineC }, { studyFunction }] = await Promise.all([
    import("./refinement/c-file.js"),
    import("../report/study-function.js"),
  ]);
  const runs = new Map<unknown, SpecialiserRun[]>();
  const seen: (Parameters<Witness["finish"]>[0] & { runs: SpecialiserRun[] })[] = [];
  const { output, functions, diagnostics } = await refineC(text, "c", { ...options, simplify: false }, deadline, {
    observe: (found) => (properties, run) => runs.set(found, [...(runs.get(found) ?? []), { ...run, properties }]),
    finish: (outcome) => seen.push({ ...outcome, runs: runs.get(outcome.found) ?? [] }),
  });
  const edited = { file: options.file ?? "<input>", text: output, edits: seen.flatMap(({ edits }) => edits) };
  const assuming = options.assume === undefined ? "" : `, assuming ${options.assume}`;
  const studies = seen.map(
    ({ unit, found, report: { name, status, summary }, diagnostics: notes, made, runs: own }) => ({
      name,
      status,
      summary: summary + assuming,
      notes,
      ...(made
        ? studyFunction({ ...made, runs: own }, status === "refined" ? edited : undefined, made.solver)
        : { code: { before: listOriginal(unit, found, undefined) } }),
    }),
  );
  return { studies, refinedC: output, functions, diagnostics };
}

async function studyClauses(text: string, options: ReportOptions, deadline: Deadline): Promise<Studied> {
  const { analyse } = await import("../report/study.js");
  const runs: SpecialiserRun[] = [];
  const format = clauseFormat(formatOf(text, options));
  const { input, entries, finished, solver } = await refineClauses(text, format, options, deadline, (properties, run) =>
    runs.push({ ...run, properties }),
  );
  const { program, source, diagnostics } = input;
  const analysis = analyse({ program, entries, runs }, solver);
  const outline = clauseReport(program.entries.map((entry) => entry.predicate).join(", "), program, analysis.refined);
  const notes = finished ? [] : [diagnose("note", source, undefined, "time ran out, so some clauses stay as written")];
  return { studies: [{ ...outline, notes, analysis }], functions: [outline], diagnostics: [...diagnostics, ...notes] };
}
