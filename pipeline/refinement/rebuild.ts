import type { checkPrinted } from "../../analysis/check/printed-c.js";
import { editsFor, type FunctionEdits } from "../../backend/edits.js";
import type { MarkedEdit } from "../../backend/marks.js";
import { asComment, indentationAt, spanOf, styleOf } from "../../backend/text.js";
import { type Region, regionOf } from "../../chc/regions.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Smt } from "../../logic/z3/smt.js";
import type { PlanVersions } from "../../phases/versions.js";
import { type Diagnostic, diagnose } from "../../syntax/diagnostic.js";
import { effectsOf } from "../../syntax/effects.js";
import type { Statement } from "../../syntax/tree.js";
import { type FunctionDefinition, statementsIn, type TranslationUnit } from "../../syntax/tree.js";
import { lastMomentAfter } from "../input/options.js";
import type { FunctionPhases } from "./choose-phases.js";
import { LeftAsWritten, noteAt, outOfTimeIn, type RefineJob } from "./job.js";
import type { FunctionClauses } from "./lower.js";
import type { FunctionOutcome } from "./outcomes.js";
import { reportOn } from "./summary.js";

/** The edits that turn a function into its phases, and what to tell the user about them. */
export async function rebuildC(
  job: RefineJob,
  clauses: FunctionClauses,
  phases: FunctionPhases,
): Promise<FunctionOutcome> {
  const { unit, options } = job;
  const { definition } = clauses.flow;
  const { copy, kept, finished, solver, versions } = phases;
  const made = strictlyInTime(lastMomentAfter(job.deadline), () => editsFor(clauses, copy, solver));
  if (!made) throw new LeftAsWritten(outOfTimeIn(job, definition));

  const late = finished ? [] : [outOfTimeIn(job, definition)];
  const notes = obstacleNotes(job, [...loopsInMacros(clauses), ...phases.obstacles], made);
  const whyNoGain = notes.length > 0 ? "see the note" : "nothing to gain";
  const remarks = options.assume === undefined ? undefined : assumptionRemarks(unit, definition, options.assume);
  const edits = versions ? made.edits.map((edit) => withVersions(edit, versions)) : made.edits;
  const checker = options.check && edits.length > 0 ? await loadChecker() : undefined;
  return {
    unit,
    found: definition,
    report: reportOn(
      unit,
      definition.name,
      made,
      kept,
      finished ? whyNoGain : "out of time",
      phases.scheduled.length > 0,
    ),
    diagnostics: [...late, ...notes, ...(remarks?.diagnostics ?? [])],
    edits: [...(remarks?.edits ?? []), ...edits],
    workings: options.keepsWorkings && versions ? { ...clauses, ...versions, solver } : undefined,
    checkPrinted:
      checker &&
      versions &&
      ((printed) => checker.checkPrinted(clauses, versions, printed, new checker.Smt("int", options.checkBy))),
  };
}

async function loadChecker(): Promise<{ checkPrinted: typeof checkPrinted; Smt: typeof Smt }> {
  return { ...(await import("../../analysis/check/printed-c.js")), ...(await import("../../logic/z3/smt.js")) };
}

function withVersions(edit: MarkedEdit, { standIns }: PlanVersions): MarkedEdit {
  const marks = edit.marks.map((mark) =>
    mark.kind === "copy" && standIns.size > 0
      ? { ...mark, versions: mark.versions.flatMap((version) => standIns.get(version) ?? []) }
      : mark,
  );
  return { ...edit, marks };
}

function loopsInMacros({ flow }: FunctionClauses): [Region, string][] {
  const mayBePhaseTest = (inner: Statement): boolean => {
    const asked = inner.kind === "if" || inner.kind === "switch" ? effectsOf([inner.condition]) : undefined;
    return (
      asked?.pure === true && !asked.readsMemory && [...asked.mentions].some(({ type }) => type.kind === "integer")
    );
  };
  const hidesLoop = (macro: Statement): boolean =>
    statementsIn(macro).some((loop) => /^(while|for)$/.test(loop.kind) && statementsIn(loop).some(mayBePhaseTest));
  return flow.points
    .filter(({ owner }) => owner.kind === "macro" && hidesLoop(owner))
    .map(({ owner }) => [regionOf(owner), "a macro builds it"]);
}

function obstacleNotes(
  job: RefineJob,
  obstacles: readonly (readonly [Region, string])[],
  { edits }: FunctionEdits,
): Diagnostic[] {
  return obstacles.flatMap(([loop, reason]) => {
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
  const comment = asComment(`Assumes ${assumption}`);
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
