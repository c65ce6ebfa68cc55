import { type Rebuilt, rebuild } from "../../backend/rebuild.js";
import { indentationAt, spanOf, styleOf } from "../../backend/text.js";
import { strictlyInTime } from "../../logic/deadline.js";
import { type Diagnostic, diagnose } from "../../syntax/diagnostic.js";
import type { FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { lastMomentAfter } from "../input/options.js";
import type { FunctionVersions } from "./choose-versions.js";
import type { FunctionReport } from "./interface.js";
import type { RefineJob } from "./job.js";
import { LeftAsWritten, noteAt, outOfTimeIn } from "./job.js";
import type { FunctionClauses } from "./lower.js";
import type { FunctionOutcome } from "./outcomes.js";

/** The edits that turn a function into its versions, and what to tell the user about them. */
export async function rebuildC(
  job: RefineJob,
  clauses: FunctionClauses,
  versions: FunctionVersions,
): Promise<FunctionOutcome> {
  const { unit, options } = job;
  const { flow, names } = clauses;
  const { entries, finished, settings, runs } = versions;
  const { definition } = flow;
  const rebuilt = strictlyInTime(lastMomentAfter(job.deadline), () =>
    rebuild(clauses, entries, settings.maxGrowth, settings.solver),
  );
  if (!rebuilt) throw new LeftAsWritten(outOfTimeIn(job, definition));

  const late = finished ? [] : [outOfTimeIn(job, definition)];
  const notes = obstacleNotes(job, versions, rebuilt);
  const whyNoGain = notes.length > 0 ? "see the note" : "nothing to gain";
  const remarks = options.assume === undefined ? undefined : assumptionRemarks(unit, definition, options.assume);
  const checker =
    options.check && rebuilt.edits.length > 0 ? await import("../../analysis/check/printed-c.js") : undefined;
  return {
    found: definition,
    report: reportOf(definition.name, rebuilt, finished ? whyNoGain : "out of time"),
    diagnostics: [...late, ...notes, ...(remarks?.diagnostics ?? [])],
    edits: [...(remarks?.edits ?? []), ...rebuilt.edits],
    workings: options.keepsWorkings ? { ...clauses, entries, runs, solver: settings.solver } : undefined,
    checkPrinted: checker && ((printed) => checker.checkPrinted({ flow, names }, entries, printed)),
  };
}

function obstacleNotes(job: RefineJob, { obstacles }: FunctionVersions, { edits }: Rebuilt): Diagnostic[] {
  return [...obstacles].flatMap(([loop, reason]) => {
    const { start, end } = spanOf(job.unit, loop);
    const isChanged = edits.some((edit) => edit.start < end && start < edit.end);
    return isChanged ? [] : [noteAt(job, loop, `this loop is not split: ${reason}`)];
  });
}

/** A comment before the function says what its new text rests on. */
function assumptionRemarks(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  assumption: string,
): Pick<FunctionOutcome, "edits" | "diagnostics"> {
  const { start } = spanOf(unit, definition);
  const comment = `/* Assumes ${assumption.replace(/\s+/g, " ").replaceAll("*/", "* /").replaceAll("/*", "/ *").trim()} */`;
  const text = comment + styleOf(unit, definition).newline + indentationAt(unit.source.text, start);
  const uses = unit.tokens.filter((token, index) => token.text === definition.name && index > definition.body.first);
  const message = `the new ${definition.name} is only right for calls that meet the assumption`;
  if (unit.source.text.slice(0, start).trimEnd().endsWith(comment)) return { edits: [], diagnostics: [] };
  return {
    // `__LINE__` after it must keep its value.
    edits: [{ start, end: start, text: unit.lastLineDependence >= start ? `${comment} ` : text, marks: [] }],
    diagnostics: uses.slice(0, 1).map((use) => diagnose("note", unit.source, use.start, message)),
  };
}

function reportOf(name: string, rebuilt: Rebuilt, whyUnchanged: string): FunctionReport {
  const loops = { before: rebuilt.loopsBefore, after: rebuilt.loopsAfter };
  if (rebuilt.edits.length === 0) return { name, status: "unchanged", summary: `unchanged, ${whyUnchanged}`, loops };
  const count = `${loops.before} loop${loops.before === 1 ? "" : "s"}`;
  const kept = rebuilt.touchesLoops ? `${count} kept, with fewer tests` : "tests with a known outcome removed";
  return {
    name,
    status: "refined",
    summary: loops.before === loops.after ? kept : `${count} became ${loops.after}`,
    loops,
  };
}
