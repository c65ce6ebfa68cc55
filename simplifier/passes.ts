import type { Edit } from "../backend/text.js";
import type { Flow } from "../chc/step.js";
import type { TranslationUnit } from "../syntax/tree.js";
import { propagate, type Store } from "./constants.js";
import { dropDeadAssignments, dropLeftovers } from "./dead-code.js";
import { foldConstants } from "./fold-constants.js";
import { unrollLoops } from "./unroll.js";

/** The edits of the first pass that finds any: unrolling, folding constants, dropping dead assignments, tidying. */
export function simplificationsOf(unit: TranslationUnit, flow: Flow, assumed: Store): Edit[] {
  const stores = propagate(unit.tokens, flow.start, assumed);
  const unrolled = unrollLoops(unit, flow, stores);
  if (unrolled.length > 0) return unrolled;
  const folded = [...stores].flatMap(([point, store]) => foldConstants(unit, point, store));
  if (folded.length > 0) return folded;
  const dead = dropDeadAssignments(unit, flow);
  return dead.length > 0 ? dead : dropLeftovers(unit, flow);
}
