// C leaves open when in an expression a call runs. What it may change cannot then be relied on anywhere in the step.

import { covers, type Extent } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  expressionsOf,
  operandsOf,
  statementsIn,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import type { Memory } from "./memory.js";

/** The variables and cells that have no known value during a step, nor after it. */
export function spoiledIn(memory: Memory, roots: readonly Expression[]): Set<CVariable> {
  const spoiled = roots.flatMap((root) => {
    return subexpressions([root]).flatMap((part) => {
      if (memory.letsOthersRun(part)) return [...memory.changedBy(part)];
      return part.kind === "call" || part.kind === "statements" ? conflictsOf(memory, part, root) : [];
    });
  });
  return new Set([...spoiled, ...memory.movedBy(spoiled)]);
}

/** The parts of an expression that may run before one of its calls as well as after it. */
export function unorderedWith(call: Extent, root: Expression): Expression[] {
  const others: Expression[] = [];
  for (let outer: Expression | undefined = root; outer && outer !== call; ) {
    const operands: readonly Expression[] =
      outer.kind === "statements" ? statementsIn(outer.body).flatMap(expressionsOf) : operandsOf(outer);
    const inner: Expression | undefined = operands.find((one) => covers(one, call.first) && covers(one, call.last));
    if (!/^(logical|comma|conditional|statements)$/.test(outer.kind))
      others.push(...subexpressions(operands.filter((one) => one !== inner)));
    if (outer.kind === "memory") others.push(outer);
    outer = inner;
  }
  return others;
}

/** What a call or a `({ … })` changes and the rest of the expression uses, or the reverse. */
function conflictsOf(memory: Memory, call: Expression, root: Expression): CVariable[] {
  const own = call.kind === "call" ? [call] : subexpressions([call]);
  const changed = call.kind === "call" ? memory.changedBy(call) : memory.changedIn([call]);
  const read = own.flatMap((part) => memory.readBy(part));
  if (changed.size + read.length === 0) return [];
  // A plain store comes after it.
  const target = root.kind === "assignment" && !root.operator ? withoutParentheses(root.target) : undefined;
  const others = unorderedWith(call, root).filter((part) => part !== target);
  const used = others.flatMap((part) => [...memory.readBy(part), ...memory.changedBy(part)]);
  const written = new Set(others.flatMap((part) => [...memory.changedBy(part)]));
  return [...used.filter((one) => changed.has(one)), ...read.filter((one) => written.has(one))];
}
