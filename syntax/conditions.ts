import { isPrintable, type Token } from "./token.js";
import { type Expression, operandsOf } from "./tree.js";

/** The operands that `&&`, `||`, `!` or brackets take a condition apart into, if each has a text of its own. */
export function partsOf(tokens: readonly Token[], condition: Expression): readonly Expression[] {
  const { kind } = condition;
  const isConnective = kind === "logical" || kind === "parentheses" || (kind === "unary" && condition.operator === "!");
  const parts = isConnective ? operandsOf(condition) : [];
  return parts.every((part) => isPrintable(tokens, part)) ? parts : [];
}

/** The parts of a condition that have no parts, in order. */
export function leavesOf(tokens: readonly Token[], condition: Expression): Expression[] {
  const parts = partsOf(tokens, condition);
  return parts.length === 0 ? [condition] : parts.flatMap((part) => leavesOf(tokens, part));
}

/** "a && (b || c) && d" => a, (b || c), d */
export function conjunctsOf(tokens: readonly Token[], condition: Expression): Expression[] {
  const parts = condition.kind === "logical" && condition.operator === "&&" ? partsOf(tokens, condition) : [];
  return parts.length === 0 ? [condition] : parts.flatMap((part) => conjunctsOf(tokens, part));
}
