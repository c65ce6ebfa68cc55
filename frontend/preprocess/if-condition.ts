import { MAX_NESTING } from "../../syntax/input.js";
import { applyOperator, isRelation, PRECEDENCE, relationHolds } from "../../syntax/operators.js";
import type { BinaryOperator } from "../../syntax/tree.js";
import { convertConstant, integer } from "../../syntax/types.js";
import { characterValue, integerParts } from "../literals.js";
import type { Piece } from "./macros.js";

/** The preprocessor computes in 64 bits, signed or not. */
interface Operand {
  /** Absent if we cannot be sure of it. */
  readonly value: bigint | undefined;
  readonly signed: boolean;
}

const UNSURE: Operand = { value: undefined, signed: true };

function operandOf(value: bigint | undefined, signed: boolean): Operand {
  const converted = value === undefined ? undefined : convertConstant(value, integer(64, signed));
  return { value: signed && converted !== value ? undefined : converted, signed };
}

function truthOf(holds: boolean): Operand {
  return { value: BigInt(holds), signed: true };
}

function combine(operator: string, left: Operand, right: Operand): Operand {
  if (operator === "&&" || operator === "||") {
    const settling = operator === "||";
    const truths = [left, right].map(({ value }) => (value === undefined ? undefined : value !== 0n));
    return truths.includes(settling) ? truthOf(settling) : truths.includes(undefined) ? UNSURE : truthOf(!settling);
  }
  if (left.value === undefined || right.value === undefined) return UNSURE;
  if (operator === "<<" || operator === ">>")
    return operandOf(applyOperator(operator, left.value, right.value), left.signed);
  const type = integer(64, left.signed && right.signed);
  const [first, second] = [convertConstant(left.value, type), convertConstant(right.value, type)];
  return isRelation(operator)
    ? truthOf(relationHolds(operator, first, second))
    : operandOf(applyOperator(operator as BinaryOperator, first, second), type.signed);
}

/** The value of an `#if` whose macros are expanded, with names as 0. Nothing if we cannot be sure of it. */
export function evaluateCondition(pieces: readonly Piece[]): boolean | undefined {
  if (pieces.length >= 4 * MAX_NESTING) return undefined;
  let [position, isWellFormed] = [0, true];
  const accept = (text: string): boolean => pieces[position]?.text === text && ++position > 0;
  const expect = (text: string): void => {
    if (!accept(text)) isWellFormed = false;
  };

  function unary(): Operand {
    if (accept("!")) return combine("==", unary(), truthOf(false));
    if (accept("-")) return combine("-", truthOf(false), unary());
    if (accept("~")) return combine("^", { value: -1n, signed: true }, unary());
    if (accept("+")) return unary();
    if (accept("(")) {
      const inner = conditional();
      expect(")");
      return inner;
    }
    const piece = pieces[position++];
    if (piece?.kind === "name") return truthOf(false);
    if (piece?.kind === "character") return operandOf(characterValue(piece.text), true);
    const parts = piece && integerParts(piece.text);
    if (!parts) isWellFormed = false;
    return parts ? operandOf(parts.value, !parts.suffix.includes("u") && parts.value < 1n << 63n) : UNSURE;
  }

  function binary(weakest: number): Operand {
    for (let left = unary(); ; ) {
      const operator = pieces[position]?.text ?? "";
      const precedence = PRECEDENCE.get(operator) ?? 0;
      if (precedence < weakest) return left;
      position++;
      left = combine(operator, left, binary(precedence + 1));
    }
  }

  function conditional(): Operand {
    const condition = binary(1);
    if (!accept("?")) return condition;
    const consequence = conditional();
    expect(":");
    const alternative = conditional();
    // The operand that is not chosen still has a say in the type.
    if ([condition, consequence, alternative].some(({ value }) => value === undefined)) return UNSURE;
    const chosen = condition.value !== 0n ? consequence : alternative;
    return operandOf(chosen.value, consequence.signed && alternative.signed);
  }

  const { value } = conditional();
  return isWellFormed && position === pieces.length && value !== undefined ? value !== 0n : undefined;
}
