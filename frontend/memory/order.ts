// C leaves open when in an expression a call runs. What it may change cannot then be relied on anywhere in the step.

import { covers } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  type ExpressionOf,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import type { Memory } from "./memory.js";

/** The variables and cells that have no known value during a step, nor after it. */
export function spoiledIn(memory: Memory, roots: readonly Expression[]): Set<CVariable> {
  const spoiled = roots.flatMap((root) => {
    const parts = subexpressions([root]);
    return parts.flatMap((part) => {
      if (memory.letsOthersRun(part)) return [...memory.changedBy(part)];
      return part.kind === "call" ? conflictsOf(memory, part, root, parts) : [];
    });
  });
  return new Set([...spoiled, ...memory.movedBy(spoiled)]);
}

/** What a call changes and the rest of the expression uses, or the reverse. */
function conflictsOf(
  memory: Memory,
  call: ExpressionOf<"call">,
  root: Expression,
  parts: readonly Expression[],
): CVariable[] {
  const [changed, read] = [memory.changedBy(call), memory.readBy(call)];
  if (changed.size + read.length === 0) return [];
  // Its operands come before it. A call that it is an operand of comes after it, and so does a plain store.
  const own = new Set(subexpressions([call]));
  const target = root.kind === "assignment" && !root.operator ? withoutParentheses(root.target) : undefined;
  const isLater = (part: Expression): boolean =>
    (part.kind === "call" || part.kind === "assignment") && covers(part, call.first) && covers(part, call.last);
  const others = parts.filter((part) => !own.has(part) && part !== target && !isLater(part));
  const used = others.flatMap((part) => [...memory.readBy(part), ...memory.changedBy(part)]);
  const written = new Set(others.flatMap((part) => [...memory.changedBy(part)]));
  return [...used.filter((one) => changed.has(one)), ...read.filter((one) => written.has(one))];
}
