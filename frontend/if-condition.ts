import { MAX_NESTING } from "../syntax/input.js";
import { applyOperator, isRelation, PRECEDENCE, relationHolds } from "../syntax/operators.js";
import type { BinaryOperator } from "../syntax/tree.js";
import { LONG, maximumOf } from "../syntax/types.js";
import { characterLiteral, integerLiteral } from "./literals.js";
import type { Piece } from "./macros.js";

/** The value of an `#if` whose macros are expanded, with names as 0. Nothing if we cannot be sure of it. */
export function evaluateCondition(pieces: readonly Piece[]): boolean | undefined {
  // The preprocessor computes in 64 bits, signed or not. Small natural numbers are the same in all of these.
  const mixesSigns = pieces.some((piece) => piece.kind === "number" && /u/i.test(piece.text));
  let [position, sure] = [0, pieces.length < 4 * MAX_NESTING];
  const accept = (text: string): boolean => pieces[position]?.text === text && ++position > 0;
  const checked = (value: bigint | undefined): bigint => {
    if (value !== undefined && value <= maximumOf(LONG) && value >= (mixesSigns ? 0n : -maximumOf(LONG))) return value;
    sure = false;
    return 0n;
  };

  function unary(): bigint {
    if (accept("!")) return BigInt(unary() === 0n);
    if (accept("-")) return checked(-unary());
    if (accept("~")) return checked(~unary());
    if (accept("+")) return unary();
    if (accept("(")) {
      const value = conditional();
      return checked(accept(")") ? value : undefined);
    }
    const piece = pieces[position++];
    return checked(
      piece?.kind === "name" ? 0n : piece && (integerLiteral(piece.text) ?? characterLiteral(piece.text))?.value,
    );
  }

  function binary(weakest: number): bigint {
    for (let left = unary(); ; ) {
      const operator = pieces[position]?.text ?? "";
      const precedence = PRECEDENCE.get(operator) ?? 0;
      if (precedence < weakest) return left;
      position++;
      const right = binary(precedence + 1);
      if (operator === "&&") left = BigInt(left !== 0n && right !== 0n);
      else if (operator === "||") left = BigInt(left !== 0n || right !== 0n);
      else
        left = isRelation(operator)
          ? BigInt(relationHolds(operator, left, right))
          : checked(applyOperator(operator as BinaryOperator, left, right));
    }
  }

  function conditional(): bigint {
    const condition = binary(1);
    if (!accept("?")) return condition;
    const [consequence, alternative] = [conditional(), accept(":") ? conditional() : undefined];
    return checked(condition !== 0n && alternative !== undefined ? consequence : alternative);
  }

  const value = sure && conditional() !== 0n;
  return sure && position === pieces.length ? value : undefined;
}
