import { pointsIn, type Region } from "../chc/regions.js";
import type { Version } from "../chc/versions.js";
import { covers } from "../syntax/token.js";
import { isLoop } from "../syntax/tree.js";
import { findChanges } from "./changes.js";
import { type Code, codeIn, hasJump, isLoopCode, ownTests, Unbuildable } from "./code.js";
import { planChange, sizeOfSource } from "./plan.js";
import type { Subject } from "./subject.js";

// What each costs a reader, where a branch inside a loop costs 1.
const JUMP_COST = 0.35;
const HEADLESS_LOOP_COST = 0.4;
/** Half of an `==` that was no loop's condition: a test that the author never asked. */
const HALF_TEST_COST = 0.3;
const HELPER_COST = 0.4;

/** What the versions of one loop would cost as C. It may throw `Unbuildable`. */
export function appraise(
  subject: Subject,
  loop: Region,
  entries: readonly Version[],
  maxGrowth: number,
): { growth: number; awkwardness: number } {
  const sourceSize = sizeOfSource(subject, loop);
  let [size, awkwardness] = [sourceSize, 0];
  for (const change of findChanges(subject, entries, (point) => covers(loop, point.at))) {
    if (change.region.first < loop.first || change.region.last > loop.last)
      throw new Unbuildable("the change would reach outside its loop");
    const plan = planChange(subject, change, maxGrowth * sourceSize);
    const sourceJumps = pointsIn(subject.flow, change.region).filter(({ owner }) =>
      ["break", "continue", "goto", "return"].includes(owner.kind),
    ).length;
    const code = codeIn(plan.code);
    if (subject.avoidsJumps && code.filter(isJump).length > sourceJumps)
      throw new Unbuildable("its exits would need a helper variable");
    size += plan.size - plan.sourceSize;
    const cost = code.reduce((sum, item) => sum + costOf(item), 0);
    awkwardness += Math.max(0, cost - JUMP_COST * sourceJumps);
  }
  return { growth: size / sourceSize, awkwardness };
}

function isJump(code: Code): boolean {
  return code.kind === "leaf" ? code.leaf.jumps : ["break", "continue", "return"].includes(code.kind);
}

function costOf(code: Code): number {
  if (isJump(code)) return JUMP_COST;
  if (code.kind === "leaf") return code.leaf.kind === "remember" ? HELPER_COST : 0;
  if (isLoopCode(code) && !code.condition) return hasJump(code.body, "break") ? HEADLESS_LOOP_COST : 0;
  return HALF_TEST_COST * ownTests(code).filter((test) => test.relation && !isLoop(test.point.owner)).length;
}
