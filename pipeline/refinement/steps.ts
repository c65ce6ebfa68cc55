import { writeProlog } from "../../formats/prolog/write.js";
import { strictlyInTime } from "../../logic/deadline.js";
import { fold } from "../../specialiser/fold.js";
import { asError } from "../../syntax/diagnostic.js";
import { checkAgainst } from "../algorithm/check.js";
import { runsMore } from "../input/functions.js";
import { lossesInProlog } from "../output/horn-clauses.js";
import { refineFunction, settingsFor } from "./choose-versions.js";
import { clauseReport, refineToAim } from "./clauses.js";
import type { RefineResult } from "./interface.js";
import type { RefineJob } from "./job.js";
import { noteAt, outOfTimeIn } from "./job.js";
import { lower } from "./lower.js";
import { summarise } from "./outcomes.js";
import { withOpenLoops } from "./termination/open-loops.js";

/** `--to chc` from C: the refined steps of each function, one after the other. */
export async function refineSteps(job: RefineJob): Promise<RefineResult> {
  const outcomes = [];
  for (const found of job.functions) {
    const clauses = await lower(job, found);
    const settings = await settingsFor(job, clauses);
    const { entries, finished, open } = await refineToAim(clauses.program, settings, job.options, (program, own) => {
      const chosen = strictlyInTime(job.lastMoment, () => refineFunction({ ...clauses, program }, own));
      if (!chosen) throw asError(noteAt(job, found, "time ran out"));
      return chosen;
    });
    const refined = fold(clauses.program, entries, settings.solver);
    job.options.trace?.(`% ${found.name}: refined clauses\n${writeProlog(refined)}`);
    if (job.options.check) await checkAgainst(clauses.program, refined);
    const losses = lossesInProlog(clauses.program, { function: found.name, runsMore: runsMore(job.unit, found) });
    const late = finished ? [] : [outOfTimeIn(job, clauses.flow.definition)];
    const report = clauseReport(found.name, clauses.program, refined);
    const loops = open?.map((predicate) => ({ predicate }));
    outcomes.push({
      text: writeProlog(refined),
      report: loops ? withOpenLoops(report, loops, job.options) : report,
      diagnostics: [...losses.map((loss) => noteAt(job, found, loss)), ...late],
    });
  }
  return { output: outcomes.map(({ text }) => text).join("\n"), ...summarise(job, outcomes) };
}
