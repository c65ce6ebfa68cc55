import { writeProlog } from "../../formats/prolog/write.js";
import { fold } from "../../specialiser/fold.js";
import { runsMore } from "../input/functions.js";
import { lossesInProlog } from "../output/horn-clauses.js";
import { chooseVersions } from "./choose-versions.js";
import { clauseReport } from "./clauses.js";
import type { RefineResult } from "./interface.js";
import type { RefineJob } from "./job.js";
import { noteAt, outOfTimeIn } from "./job.js";
import { lower } from "./lower.js";
import { summarise } from "./outcomes.js";

/** `--to chc` from C: the refined steps of each function, one after the other. */
export async function refineSteps(job: RefineJob): Promise<RefineResult> {
  const outcomes = [];
  for (const found of job.functions) {
    const clauses = await lower(job, found);
    const { entries, settings, finished } = await chooseVersions(job, clauses);
    const refined = fold(clauses.program, entries, settings.solver);
    const losses = lossesInProlog(clauses.program, { function: found.name, runsMore: runsMore(job.unit, found) });
    const late = finished ? [] : [outOfTimeIn(job, clauses.flow.definition)];
    outcomes.push({
      text: writeProlog(refined),
      report: clauseReport(found.name, clauses.program, refined),
      diagnostics: [...losses.map((loss) => noteAt(job, found, loss)), ...late],
    });
  }
  return { output: outcomes.map(({ text }) => text).join("\n"), ...summarise(job, outcomes) };
}
