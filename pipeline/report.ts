import type { PropertyOptions } from "./algorithm/properties.js";
import { formatOf } from "./input/formats.js";
import type { InputOptions } from "./input/input.js";
import { checkChoices, deadlineOf } from "./input/options.js";
import type { RefineOptions, RefineResult } from "./refinement/interface.js";
import { checkAim } from "./refinement/settings.js";

export interface ReportOptions
  extends InputOptions,
    PropertyOptions,
    Pick<RefineOptions, "for" | "splits" | "maxGrowth" | "timeout"> {
  /** False leaves out the proofs of termination, which take most of the time. */
  readonly termination?: boolean;
}

/** One self-contained HTML page that shows what `refine` does with the same options, and why. */
export async function report(text: string, options: ReportOptions = {}): Promise<RefineResult> {
  checkChoices(options);
  checkAim(options);
  const deadline = deadlineOf(options.timeout);
  const { studyC, studyClauses } = await import("./study/studies.js");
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
