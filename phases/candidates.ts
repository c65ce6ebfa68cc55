// Most loops of real code ask only about data. Their text shows that, so they need no analysis.

import { leavesOf } from "../syntax/conditions.js";
import { effectsOf } from "../syntax/effects.js";
import type { Token } from "../syntax/token.js";
import type { Expression, FunctionDefinition, LoopStatement } from "../syntax/tree.js";
import { expressionsIn, isLoop, statementsIn } from "../syntax/tree.js";

/** Whether a loop has a test that could be a phase test, or is a `while` that might never go round twice. */
export function mayGain(tokens: readonly Token[], loop: LoopStatement): boolean {
  const isOnVariables = (test: Expression): boolean => {
    const { mentions, readsMemory } = effectsOf([test]);
    return mentions.size > 0 && !readsMemory;
  };
  const branches = statementsIn(loop).flatMap((one) =>
    one.kind === "if" || one.kind === "switch" ? [one.condition] : [],
  );
  const choices = expressionsIn(loop).flatMap((one) => (one.kind === "conditional" ? [one.condition] : []));
  const inner = statementsIn(loop.body).flatMap((one) => (isLoop(one) && "condition" in one && one.condition) || []);
  const own = loop.condition ? leavesOf(tokens, loop.condition) : [];
  const asked = [...branches, ...choices, ...inner].flatMap((condition) => leavesOf(tokens, condition));
  return [...asked, ...(loop.kind === "for" && own.length === 1 ? [] : own)].some(isOnVariables);
}

/** The same for any loop of a function. One that is made of `goto`s always may. */
export function hasCandidate(tokens: readonly Token[], { body }: FunctionDefinition): boolean {
  return statementsIn(body).some(
    (one) => one.kind === "goto" || (isLoop(one) && "body" in one && mayGain(tokens, one)),
  );
}
