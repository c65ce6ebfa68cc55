import { hasOwnEffect, isPure } from "../../syntax/effects.js";
import { OPPOSITE, PRECEDENCE } from "../../syntax/operators.js";
import { type Extent, isPrintable, type Token } from "../../syntax/token.js";
import { type Expression, operandsOf, type Relation, withoutParentheses } from "../../syntax/tree.js";
import { type Condition, type Leaf, operandOf, type Test } from "../code.js";

/** The source text of some tokens, with renamed variables. */
export interface Speller {
  readonly tokens: readonly Token[];
  textOf(extent: Extent): string;
  helperFor?(leaf: Leaf): string;
}

/** Above that of each binary operator. */
const UNARY = 11;

function precedenceOf(expression: Expression): number {
  if (expression.kind === "binary" || expression.kind === "comparison" || expression.kind === "logical")
    return PRECEDENCE.get(expression.operator) ?? 0;
  if (expression.kind === "assignment") {
    const { value, postfix, first } = expression;
    const isIncrement = value.first === value.last && (postfix || value.first === first);
    return isIncrement ? UNARY : 0;
  }
  return expression.kind === "conditional" || expression.kind === "comma" ? 0 : UNARY;
}

/** Whether no operator around it could take it apart. */
export function isPrimary({ kind }: Expression): boolean {
  return kind === "variable" || kind === "constant" || kind === "parentheses" || kind === "call";
}

/** In parentheses unless it binds at least as tightly as `operator`, or with `strictly`, more tightly. */
function operand(speller: Speller, expression: Expression, operator: string, strictly = false): string {
  const needed = (PRECEDENCE.get(operator) ?? UNARY) + (strictly ? 1 : 0);
  return precedenceOf(expression) >= needed ? speller.textOf(expression) : `(${speller.textOf(expression)})`;
}

export function printCondition(
  speller: Speller,
  condition: Condition,
  decorate: (text: string, test: Test) => string = (text) => text,
  context = "",
): string {
  if (condition.kind === "test")
    return decorate(printOutcome(speller, operandOf(condition.point), condition, context), condition);
  const operator = condition.kind === "and" ? "&&" : "||";
  const text = condition.parts.map((part) => printCondition(speller, part, decorate, operator)).join(` ${operator} `);
  return context ? `(${text})` : text;
}

/** A way to ask about an expression. */
export type Asking = Pick<Test, "negated" | "equals" | "remembered"> & { readonly relation?: Relation };

/** `context` is the operator that it stands under, if any. */
export function printOutcome(speller: Speller, expression: Expression, asking: Asking, context = ""): string {
  const { negated, relation, equals, remembered } = asking;
  const compare = (left: string, operator: Relation, right: string): string =>
    `${left} ${negated ? OPPOSITE[operator] : operator} ${right}`;
  const side = (part: Expression): string => operand(speller, part, "<", true);
  if (equals) return compare((remembered && speller.helperFor?.(remembered)) ?? side(expression), "==", side(equals));
  if (relation)
    return expression.kind === "comparison"
      ? compare(side(expression.left), relation, side(expression.right))
      : compare(side(expression), relation, "0");
  if (!negated) {
    // As a condition of its own, an assignment keeps the parentheses that tell compilers it is meant.
    return context || precedenceOf(expression) === 0
      ? operand(speller, expression, "&&", true)
      : speller.textOf(expression);
  }
  if (
    expression.kind === "comparison" &&
    [expression.left, expression.right].every((part) => isPrintable(speller.tokens, part))
  ) {
    const { left, operator, right } = expression;
    // With a NaN, both `a < b` and `a >= b` are false.
    const isOrdered = [left, right].every(({ type }) => type.kind === "integer" || "target" in type);
    if (isOrdered || operator === "==" || operator === "!=")
      return compare(speller.textOf(left), operator, speller.textOf(right));
  }
  return `!${operand(speller, expression, "!")}`;
}

/** "x-- > 0" => "x--": the part of a decided test that has its effects. */
export function printEffects(speller: Speller, test: Expression): string {
  let expression = test;
  while (
    !hasOwnEffect(expression) &&
    expression.kind !== "logical" &&
    expression.kind !== "conditional" &&
    expression.kind !== "address"
  ) {
    const [only, other] = operandsOf(expression).filter((part) => !isPure(part));
    if (!only || other || !isPrintable(speller.tokens, only) || only.type.kind === "record") break;
    expression = only;
  }
  const bare = withoutParentheses(expression);
  // Compilers warn if the result of a call such as `strcmp` is dropped without a cast.
  if (bare.kind === "assignment") return speller.textOf(bare);
  return `(void)${bare.kind === "call" && bare.needsResult ? "!" : ""}${operand(speller, expression, "!")}`;
}
