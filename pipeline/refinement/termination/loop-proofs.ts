// What is said about ranking functions, in a summary or in ACSL, is found on the very text that is printed.

import { findVariants, type Variants } from "../../../analysis/termination/variants.js";
import { type MarkedEdit, sourceOfLoop } from "../../../backend/marks.js";
import { applyEdits, spanOf } from "../../../backend/text.js";
import { withLinearFacts } from "../../../chc/transform.js";
import type { LoweredFunction } from "../../../frontend/lower/lower.js";
import { type Deadline, strictlyInTime } from "../../../logic/deadline.js";
import { Solver } from "../../../logic/solver/solver.js";
import { innermostLoop } from "../../../phases/knowledge/loop.js";
import { present } from "../../../syntax/present.js";
import type { FunctionDefinition, Statement, TranslationUnit } from "../../../syntax/tree.js";
import { assumedProgram, assumptionOf } from "../../input/conditions.js";
import { readUnit, tryLowering } from "../../input/functions.js";
import type { RefineOptions } from "../interface.js";
import type { RefineJob } from "../job.js";

export interface LoopProofs {
  readonly lowered: LoweredFunction;
  readonly variants: Variants;
  /** The statement of each loop. For one of `goto`s, that at its head. */
  readonly loops: readonly { readonly statement: Statement; readonly isRanked: boolean }[];
}

/** Nothing if the function cannot be analysed in time. */
export function proveLoops(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  options: RefineOptions,
  deadline: Deadline,
): LoopProofs | undefined {
  const lowered = tryLowering(unit, definition, { purpose: "analysis" }, deadline);
  if ("severity" in lowered) return undefined;
  const program = assumedProgram(lowered.program, assumptionOf(unit, definition, lowered.names, options));
  const variants = strictlyInTime(deadline, () =>
    findVariants(withLinearFacts(program), new Solver("int").until(deadline)),
  );
  const loops = variants?.loops.map(({ head, functions }) => {
    const point = present(lowered.flow.byName.get(head));
    return { statement: innermostLoop(point) ?? point.owner, isRanked: functions !== undefined };
  });
  return variants && { lowered, variants, loops: present(loops) };
}

/** Those of some split loops whose text still has a loop without a function. C can blur what the clauses had shown. */
export function splitInVain(
  { unit, options, lastMoment }: RefineJob,
  { name }: FunctionDefinition,
  edits: readonly MarkedEdit[],
  split: readonly Statement[],
): Statement[] {
  const printed = readUnit(applyEdits(unit.source.text, edits), options, { builds: "one", only: new Set([name]) });
  const definition = printed.functions.find((one) => one.name === name);
  const proofs = definition && "body" in definition ? proveLoops(printed, definition, options, lastMoment) : undefined;
  const open = (proofs?.loops ?? []).filter(({ isRanked }) => !isRanked);
  const sources = open.map(({ statement }) => sourceOfLoop(edits, spanOf(printed, statement).start));
  return split.filter((loop) => sources.includes(spanOf(unit, loop).start));
}
