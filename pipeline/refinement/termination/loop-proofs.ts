// What is said about ranking functions, in a summary or in ACSL, is found on the very text that is printed.

import { acslWords } from "../../../analysis/acsl/comment.js";
import { findVariants, type Variants } from "../../../analysis/termination/variants.js";
import { withLinearFacts } from "../../../chc/transform.js";
import type { LoweredFunction } from "../../../frontend/lower/lower.js";
import { type Deadline, strictlyInTime } from "../../../logic/deadline.js";
import { TRUE } from "../../../logic/formula.js";
import { Solver } from "../../../logic/solver/solver.js";
import { innermostLoop } from "../../../phases/knowledge/loop.js";
import { present } from "../../../syntax/present.js";
import type { FunctionDefinition, Statement, TranslationUnit } from "../../../syntax/tree.js";
import { assumedProgram, assumptionOf } from "../../input/conditions.js";
import { tryLowering } from "../../input/functions.js";
import type { RefineOptions } from "../interface.js";

export interface LoopProofs {
  readonly lowered: LoweredFunction;
  readonly variants: Variants;
  /** That of `--assume`, in ACSL. */
  readonly assumption?: string;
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
  const assumed = assumptionOf(unit, definition, lowered.names, options);
  const program = assumedProgram(lowered.program, assumed);
  const variants = strictlyInTime(deadline, () =>
    findVariants(withLinearFacts(program), new Solver("int").until(deadline)),
  );
  const assumption = assumed === TRUE ? undefined : acslWords(lowered.names).strengthened(assumed);
  const loops = variants?.loops.map(({ head, functions }) => {
    const point = present(lowered.flow.byName.get(head));
    return { statement: innermostLoop(point) ?? point.owner, isRanked: functions !== undefined };
  });
  return variants && { lowered, variants, loops: present(loops), assumption };
}
