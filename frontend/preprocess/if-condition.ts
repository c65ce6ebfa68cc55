import type { DataModel } from "../../syntax/data-model.js";
import { MAX_NESTING } from "../../syntax/input.js";
import { applyOperator, isRelation, isShift, PRECEDENCE, relationHolds } from "../../syntax/operators.js";
import type { OpenBranch } from "../../syntax/token.js";
import type { BinaryOperator } from "../../syntax/tree.js";
import { convertConstant, integer, maximumOf } from "../../syntax/types.js";
import { characterValue, integerParts } from "../literals.js";
import type { RawToken } from "./lex.js";
import type { MacroStates } from "./macro-states.js";
import { expandAll, type Macro, type MacroTable, type Piece } from "./macros.js";

/** The preprocessor computes in this width, signed or not. */
const BITS = 64;
/** The parser below recurses, at worst once for each piece. */
const MAX_PIECES = 4 * MAX_NESTING;

interface Operand {
  /** Absent if we cannot be sure of it. */
  readonly value: bigint | undefined;
  readonly signed: boolean;
}

const UNSURE: Operand = { value: undefined, signed: true };

function operandOf(value: bigint | undefined, signed: boolean): Operand {
  const converted = value === undefined ? undefined : convertConstant(value, integer(BITS, signed));
  return { value: signed && converted !== value ? undefined : converted, signed };
}

function truthOf(holds: boolean): Operand {
  return { value: BigInt(holds), signed: true };
}

function combine(operator: string, left: Operand, right: Operand): Operand {
  if (operator === "&&" || operator === "||") {
    const settling = operator === "||";
    const truths = [left, right].map(({ value }) => (value === undefined ? undefined : value !== 0n));
    if (truths.includes(settling)) return truthOf(settling);
    return truths.includes(undefined) ? UNSURE : truthOf(!settling);
  }
  if (left.value === undefined || right.value === undefined) return UNSURE;
  if (isShift(operator)) return operandOf(applyOperator(operator, left.value, right.value), left.signed);
  const type = integer(BITS, left.signed && right.signed);
  const [first, second] = [convertConstant(left.value, type), convertConstant(right.value, type)];
  return isRelation(operator)
    ? truthOf(relationHolds(operator, first, second))
    : operandOf(applyOperator(operator as BinaryOperator, first, second), type.signed);
}

/** Whether a branch is taken with the given flags, and whether other flags could change that. */
export interface BranchChoice {
  readonly value: boolean;
  readonly open: boolean;
  /** The macros that would settle it. */
  readonly flags?: readonly string[];
}

/** For a directive such as `#if`, `#ifndef` or `#elif` that stands in a branch. */
export function decideCondition(
  directive: string,
  operands: readonly RawToken[],
  states: MacroStates,
  branch: OpenBranch | undefined,
  spend: MacroTable["spend"],
): BranchChoice {
  let open = false;
  const flags: string[] = [];
  const isDefined = (name: string): boolean => {
    const isOpen = !states.isCertain(name, branch);
    if (isOpen) flags.push(...states.flagsFor(name));
    open ||= isOpen;
    return states.get(name)?.macro !== undefined;
  };
  if (directive.endsWith("def")) {
    const value = isDefined(operands[0]?.text ?? "") !== directive.endsWith("ndef");
    return { value, open, flags };
  }
  const resolve = (piece: Piece): Macro | Piece => (isDefined(piece.text) && states.get(piece.text)?.macro) || piece;
  const value = evaluateCondition(expandAll(withoutDefined(operands, isDefined), { resolve, spend }), states.model);
  return { value: value ?? false, open: open || value === undefined, flags };
}

/** "defined(A) || defined B" => "1 || 0" */
function withoutDefined(operands: readonly RawToken[], isDefined: (name: string) => boolean): Piece[] {
  const pieces: Piece[] = [];
  for (let index = 0; index < operands.length; index++) {
    const token = operands[index] as RawToken;
    if (token.text !== "defined") {
      pieces.push({ ...token, spelling: undefined });
      continue;
    }
    const bracketed = operands[index + 1]?.text === "(";
    const name = operands[index + (bracketed ? 2 : 1)]?.text ?? "";
    pieces.push({ kind: "number", text: isDefined(name) ? "1" : "0", followsSpace: true, spelling: undefined });
    index += bracketed ? 3 : 1;
  }
  return pieces;
}

/** The value of an `#if` whose macros are expanded, with names as 0. Nothing if we cannot be sure of it. */
function evaluateCondition(pieces: readonly Piece[], model: DataModel): boolean | undefined {
  if (pieces.length >= MAX_PIECES) return undefined;
  let [position, isWellFormed] = [0, true];
  const accept = (text: string): boolean => {
    if (pieces[position]?.text !== text) return false;
    position++;
    return true;
  };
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
    if (piece?.kind === "character") return operandOf(characterValue(piece.text, model), true);
    const parts = piece && integerParts(piece.text);
    if (!parts) {
      isWellFormed = false;
      return UNSURE;
    }
    const isSigned = !parts.suffix.includes("u") && parts.value <= maximumOf(integer(BITS, true));
    return operandOf(parts.value, isSigned);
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
