import { applyEdits, spanOf } from "../../backend/text.js";
import { loopsOf } from "../../chc/graph.js";
import { successorsOf } from "../../chc/step.js";
import type { LoweredFunction } from "../../frontend/lower/lower.js";
import { mergeBounds } from "../../logic/bounds.js";
import { type Deadline, strictlyInTime } from "../../logic/deadline.js";
import { conjuncts } from "../../logic/formula.js";
import type { Store } from "../../simplifier/constants.js";
import { simplificationsOf } from "../../simplifier/passes.js";
import { bugWarning, CheckError, type Diagnostic, diagnose, isBug } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { assumptionOf } from "../input/conditions.js";
import type { CFunction } from "../input/functions.js";
import { readUnit, tryLowering } from "../input/functions.js";
import type { Rewrite } from "./finish/net.js";
import { finishRewrites } from "./finish/unread-variables.js";
import type { FunctionReport, RefineOptions, RefineResult } from "./interface.js";
import type { JobOptions, RefineJob } from "./job.js";

/** Each pass can open the way for another, as unrolling an outer loop does for an inner one. */
const MAX_PASSES = 24;

type RefineC = (text: string, options: JobOptions, deadline: Deadline) => Promise<RefineResult>;

/** Simplifies the refined text in passes, each of which reads it afresh. When they find no more, it is refined again. */
export async function simplify(job: RefineJob, refined: RefineResult, refineC: RefineC): Promise<RefineResult> {
  const { options, deadline } = job;
  const onlyRefining = {
    ...options,
    simplify: false,
    for: undefined,
    annotate: undefined,
    dropsDeadTests: true,
    props: undefined,
    property: undefined,
    trace: undefined,
  };
  const again = { ...onlyRefining, function: job.isWhole ? undefined : job.functions[0]?.name };
  const wanted = new Set(refined.functions.filter(({ status }) => status !== "skipped").map(({ name }) => name));
  const simplified = new Set<string>();
  const bugs: Diagnostic[] = [];

  let { output } = refined;
  for (let passes = 0, isRefined = true; passes < MAX_PASSES && !deadline.hasPassed; passes++) {
    const { rewrites, faults } = onePass(readUnit(output, options), wanted, job);
    // A place in the text of some pass would mean nothing to the user.
    for (const [{ name }, { place: _, ...warning }] of faults) {
      if (options.check) throw new CheckError(warning.message);
      wanted.delete(name);
      bugs.push(warning);
    }
    for (const { definition } of rewrites) simplified.add(definition.name);
    const edits = rewrites.flatMap((rewrite) => rewrite.edits);
    if (edits.length === 0 && isRefined) break;
    isRefined = edits.length === 0;
    output = isRefined ? (await refineC(output, again, deadline)).output : applyEdits(output, edits);
  }

  const unit = readUnit(output, options);
  const flows = new Map(lowerEach(unit, simplified).map(({ flow }) => [flow.definition.name, flow]));
  const functions = refined.functions.map((report) => {
    const flow = flows.get(report.name);
    // A snippet that has only declarations left is no longer read as one.
    const isGone = !unit.functions.some(({ name }) => name === report.name);
    if (!simplified.has(report.name) || !(flow || isGone)) return report;
    return recounted(report, flow ? loopsOf([flow.start], successorsOf).length : 0);
  });
  const unchecked = "--check covers the refinement, not what --simplify did after it";
  const notes = options.check && simplified.size > 0 ? [diagnose("note", unit.source, undefined, unchecked)] : [];
  return { output, functions, diagnostics: [...refined.diagnostics, ...bugs, ...notes] };
}

/** The rewrites that get through the net, and a warning for each function on which the pass went wrong. */
function onePass(
  unit: TranslationUnit,
  wanted: ReadonlySet<string>,
  { options, deadline }: RefineJob,
): { rewrites: Rewrite[]; faults: Map<CFunction, Diagnostic> } {
  const rewrites: Rewrite[] = [];
  const faults = new Map<FunctionDefinition, Diagnostic>();
  for (const lowered of lowerEach(unit, wanted)) {
    const { definition } = lowered.flow;
    try {
      const assumed = assumedValues(unit, lowered, options);
      const edits = strictlyInTime(deadline, () => simplificationsOf(unit, lowered.flow, assumed)) ?? [];
      if (edits.length > 0) rewrites.push({ definition, edits: edits.map((edit) => ({ ...edit, marks: [] })) });
    } catch (error) {
      if (!isBug(error)) throw error;
      faults.set(definition, bugWarning(unit.source, spanOf(unit, definition).start, error));
    }
  }
  // The next pass removes a local that is marked as unread. A parameter's mark would only keep what sets it.
  const parameters = new Set(rewrites.flatMap(({ definition }) => definition.parameters));
  const finished = finishRewrites(unit, rewrites, options, (variable) => !parameters.has(variable));
  const sound = rewrites.filter(({ definition }) => !finished.faults.has(definition));
  return {
    rewrites: sound.map(({ definition }) => ({ definition, edits: present(finished.edits.get(definition)) })),
    faults: new Map([...faults, ...finished.faults]),
  };
}

function lowerEach(unit: TranslationUnit, wanted: ReadonlySet<string>): LoweredFunction[] {
  return unit.functions
    .filter(({ name }) => wanted.has(name))
    .map((found) => tryLowering(unit, found, { purpose: "rebuilding" }))
    .filter((lowered) => "flow" in lowered);
}

function recounted(report: FunctionReport, after: number): FunctionReport {
  if (!report.loops) return report;
  const loops = { before: report.loops.before, after };
  const summary = `simplified; ${loops.before} loop${loops.before === 1 ? "" : "s"} became ${loops.after}`;
  return { ...report, status: "refined", summary, loops };
}

/** The inputs that `--assume` gives one value. */
function assumedValues(unit: TranslationUnit, { flow, names }: LoweredFunction, options: RefineOptions): Store {
  const equations = conjuncts(mergeBounds(assumptionOf(unit, flow.definition, names, options)));
  return new Map(
    [...names].flatMap(([variable, name]) =>
      equations.flatMap((part) =>
        part.kind === "=" && part.variables.join() === name ? [[variable, -part.term.constant] as const] : [],
      ),
    ),
  );
}
