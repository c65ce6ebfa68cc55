// How much of GNU's `({ … })` the provers follow.

import { effectsOf } from "../../syntax/effects.js";
import {
  childrenOf,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  runsOnce,
  type Statement,
  statementsIn,
  withoutCasts,
} from "../../syntax/tree.js";

/** Whether it has no loop and no jump, so that it can be evaluated within one step. */
export function isStraight({ body }: ExpressionOf<"statements">): boolean {
  return statementsIn(body).every((one) => /^(block|empty|expression|declaration|if)$/.test(one.kind) || runsOnce(one));
}

/** The expression that gives it its value. */
export function lastValueOf({ body }: ExpressionOf<"statements">): Expression | undefined {
  const last = childrenOf(body).at(-1);
  return last?.kind === "expression" ? last.expression : undefined;
}

/**
 * Any other that is all that a statement evaluates, as in "x = ({ … });". Its `leading` statements then get points of their
 * own before that statement.
 */
export function hoistedFrom(statement: Statement): { block: Expression; leading: readonly Statement[] } | undefined {
  const [root, other] = /^(expression|declaration|return)$/.test(statement.kind) ? expressionsOf(statement) : [];
  if (!root || other || (statement.kind === "declaration" && statement.declarators.length > 1)) return undefined;
  const isStored = root.kind === "assignment" && root.target.kind === "variable" && !root.operator;
  const block = withoutCasts(isStored ? root.value : root);
  if (block.kind !== "statements" || isStraight(block)) return undefined;
  // A declaration gives its variable a new life, so it must come before any use.
  const declared = statement.kind === "declaration" ? statement.declarators[0]?.variable : undefined;
  if (declared && effectsOf([block]).mentions.has(declared)) return undefined;
  const items = childrenOf(block.body);
  return { block, leading: lastValueOf(block) ? items.slice(0, -1) : items };
}
