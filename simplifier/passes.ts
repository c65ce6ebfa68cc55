import type { Edit } from "../backend/text.js";
import type { Flow, Point } from "../chc/step.js";
import type { TranslationUnit } from "../syntax/tree.js";
import { propagate, type Store } from "./constants.js";
import { dropDeadAssignments } from "./dead-code.js";
import { withoutOverlaps } from "./edits.js";
import { foldConstants } from "./fold-constants.js";
import { dropBareBraces, dropUnusedDeclarations } from "./leftovers.js";
import { dropUnreadFlag } from "./unread-flags.js";
import { unrollLoops } from "./unroll.js";

/** A rewrite of one function. `stores` has the constants that are known on arriving at each point. */
type Pass = (unit: TranslationUnit, flow: Flow, stores: ReadonlyMap<Point, Store>) => Edit[];

const PASSES: readonly Pass[] = [
  unrollLoops,
  dropUnreadFlag,
  foldConstants,
  dropDeadAssignments,
  dropUnusedDeclarations,
  dropBareBraces,
];

/** The edits of the first pass that finds any. */
export function simplificationsOf(unit: TranslationUnit, flow: Flow, assumed: Store): Edit[] {
  const stores = propagate(unit.tokens, flow.start, assumed);
  for (const pass of PASSES) {
    const edits = pass(unit, flow, stores);
    if (edits.length > 0) return withoutOverlaps(edits);
  }
  return [];
}
