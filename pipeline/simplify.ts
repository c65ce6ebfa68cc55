import type { Store } from "../analysis/simplify/constants.js";
import { simplificationsOf } from "../analysis/simplify/passes.js";
import { applyEdits, spanOf } from "../backend/text.js";
import { loopsOf } from "../chc/graph.js";
import { successorsOf } from "../chc/step.js";
import type { LoweredFunction } from "../frontend/lower.js";
import { mergeBounds } from "../logic/bounds.js";
import { type Deadline, strictlyInTime } from "../logic/deadline.js";
import { conjuncts } from "../logic/formula.js";
import { bugWarning, type Diagnostic, diagnose, isBug } from "../syntax/diagnostic.js";
import type { TranslationUnit } from "../syntax/tree.js";
import { assumptionOf } from "./c-input.js";
import { readUnit, tryLowering } from "./functions.js";
import { faultsOf, type Rewrite } from "./net.js";
import type { RefineOptions, RefineResult } from "./refine.js";

/** Each pass can open the way for another, as unrolling an outer loop does for an inner one. */
const MAX_PASSES = 24;

/** Simplifies the refined text in passes, each of which reads the text afresh. `again` refines it once more. */
export async function simplify(
  refined: RefineResult,
  options: RefineOptions,
  deadline: Deadline,
  again: (text: string) => Promise<string>,
): Promise<RefineResult> {
  const wanted = new Set(
    refined.functions.filter((report) => report.status !== "skipped").map((report) => report.name),
  );
  const simplified = new Set<string>();
  const bugs: Diagnostic[] = [];
  /** A place in the text of some pass would mean nothing to the user. */
  const giveUp = (name: string, { place: _, ...warning }: Diagnostic): void => {
    wanted.delete(name);
    bugs.push(warning);
  };
  const rewriteOf = (unit: TranslationUnit, lowered: LoweredFunction): Rewrite[] => {
    const { definition } = lowered.flow;
    try {
      const assumed = assumedValues(unit, lowered, options);
      const edits = strictlyInTime(deadline, () => simplificationsOf(unit, lowered.flow, assumed)) ?? [];
      return edits.length > 0 ? [{ definition, edits: edits.map((edit) => ({ ...edit, marks: [] })) }] : [];
    } catch (error) {
      if (!isBug(error)) throw error;
      giveUp(definition.name, bugWarning(unit.source, spanOf(unit, definition).start, error));
      return [];
    }
  };
  const lowerAll = (unit: TranslationUnit): LoweredFunction[] =>
    unit.functions.flatMap((found) => {
      const lowered = wanted.has(found.name) ? tryLowering(unit, found, { purpose: "rebuilding" }) : undefined;
      return lowered && "flow" in lowered ? [lowered] : [];
    });
  let { output } = refined;
  for (let passes = 0, isRefined = true; passes < MAX_PASSES && !deadline.hasPassed; passes++) {
    const unit = readUnit(output, options);
    const rewrites = lowerAll(unit).flatMap((lowered) => rewriteOf(unit, lowered));
    for (const [{ name }, fault] of faultsOf(unit, rewrites, options)) giveUp(name, fault);
    const kept = rewrites.filter(({ definition }) => wanted.has(definition.name));
    for (const { definition } of kept) simplified.add(definition.name);
    if (kept.length === 0 && isRefined) break;
    isRefined = kept.length === 0;
    output = isRefined
      ? await again(output)
      : applyEdits(
          output,
          kept.flatMap(({ edits }) => edits),
        );
  }

  const unit = readUnit(output, options);
  const flows = new Map(lowerAll(unit).map(({ flow }) => [flow.definition.name, flow]));
  const functions = refined.functions.map((report) => {
    const flow = flows.get(report.name);
    // A snippet that has only declarations left is no longer read as one.
    const isGone = !unit.functions.some(({ name }) => name === report.name);
    if (!(flow || isGone) || !report.loops || !simplified.has(report.name)) return report;
    const loops = { before: report.loops.before, after: flow ? loopsOf([flow.start], successorsOf).length : 0 };
    const summary = `simplified; ${loops.before} loop${loops.before === 1 ? "" : "s"} became ${loops.after}`;
    return { ...report, status: "refined" as const, summary, loops };
  });
  const unchecked = diagnose(
    "note",
    unit.source,
    undefined,
    "--check covers the refinement, not what --simplify did after it",
  );
  const notes = options.check && simplified.size > 0 ? [unchecked] : [];
  return { output, functions, diagnostics: [...refined.diagnostics, ...bugs, ...notes] };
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
