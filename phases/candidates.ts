// Most loops of real code ask only about data. Their text shows that, so they need no analysis.

import { leavesOf } from "../syntax/conditions.js";
import { effectsOf } from "../syntax/effects.js";
import type { Token } from "../syntax/token.js";
import type { CVariable, Expression, FunctionDefinition, LoopStatement } from "../syntax/tree.js";
import { expressionsIn, isLoop, statementsIn, subexpressions, withoutParentheses } from "../syntax/tree.js";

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

/**
 * Tells the tests on what a loop reads from memory or gets from a call, also by way of its variables. One that the loop's
 * own condition asks too is none, as in a merge of two lists.
 */
export function dataTestsOf(tokens: readonly Token[], loop: LoopStatement): (test: Expression) => boolean {
  const stores = [
    ...expressionsIn(loop).flatMap((one) => {
      const target = one.kind === "assignment" ? withoutParentheses(one.target) : undefined;
      return one.kind === "assignment" && target?.kind === "variable"
        ? [{ variable: target.variable, initialiser: one.value }]
        : [];
    }),
    ...statementsIn(loop.body).flatMap((one) => (one.kind === "declaration" ? one.declarators : [])),
  ];
  const data = new Set<CVariable>();
  const isData = (value: Expression): boolean =>
    subexpressions([value]).some((part) =>
      part.kind === "variable" ? data.has(part.variable) : /^(memory|call)$/.test(part.kind),
    );
  for (let before = -1; before !== data.size; ) {
    before = data.size;
    for (const { variable, initialiser } of stores) if (initialiser && isData(initialiser)) data.add(variable);
  }
  const asked = effectsOf(loop.condition ? [loop.condition] : []).mentions;
  const hasSeveralEnds = loop.condition !== undefined && leavesOf(tokens, loop.condition).length > 1;
  return (test) => {
    const { mentions, readsMemory, pure } = effectsOf([test]);
    return isData(test) && !(hasSeveralEnds && pure && !readsMemory && [...mentions].every((one) => asked.has(one)));
  };
}
