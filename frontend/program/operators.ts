// Operators whose operands are both variable: exact in a few cases, and otherwise within their usual bounds.

import { and, atLeast, between, equal, type Formula, greater, not, or, TRUE } from "../../logic/formula.js";
import {
  add,
  addScaled,
  constant,
  isConstant,
  ONE,
  offset,
  scale,
  type Term,
  termVariables,
  ZERO,
} from "../../logic/term.js";
import { isShift } from "../../syntax/operators.js";
import { present } from "../../syntax/present.js";
import type { BinaryOperator } from "../../syntax/tree.js";
import { fits, type IntegerType, isUnbounded } from "../../syntax/types.js";
import { foldOperator } from "../constants.js";
import { Arithmetic, boundsOf, constantOf, type Value } from "../lower/values/arithmetic.js";

/** Each case of an operand multiplies the paths through its step. */
const MAX_CASES = 8;

/** A case of an operand, and the result there. */
type Case = readonly [holds: Formula, result: Value];

export class ProverArithmetic extends Arithmetic {
  override apply(operator: BinaryOperator, left: Value, right: Value, type: IntegerType): Value {
    if (isShift(operator) && !type.mathematical) this.provided(between(right.term, 0n, BigInt(type.bits - 1)));
    const cases = this.casesOf(operator, left, right, type);
    const known = new Set(this.unknowns.keys());
    const general = super.apply(operator, left, right, type);
    if (cases.length === 0) return general;
    const isCovered = or(cases.map(([holds]) => holds));
    for (const [name, unknown] of this.unknowns)
      if (!known.has(name)) this.unknowns.set(name, { ...unknown, unless: isCovered });
    const term = this.fresh("value", (result) =>
      or([
        ...cases.map(([holds, value]) => and([holds, equal(result, value.term)])),
        and([not(isCovered), equal(result, general.term)]),
      ]),
    );
    return { term, ...boundsOf(type) };
  }

  /** For the operand with the fewest likely values, those that make the operation linear. */
  private casesOf(operator: BinaryOperator, left: Value, right: Value, type: IntegerType): Case[] {
    const isCommutative = /[*&|^]/.test(operator);
    if (/[-+]/.test(operator) || isConstant(right.term) || (isCommutative && isConstant(left.term))) return [];
    const counts = isShift(operator) && isConstant(left.term) ? rangeFrom(0n, BigInt(type.bits - 1)) : undefined;
    const [ofLeft, ofRight] = [isCommutative ? fewValuesOf(left) : undefined, fewValuesOf(right) ?? counts];
    const isLeft = ofLeft !== undefined && ofLeft.length < (ofRight?.length ?? Infinity);
    const [operand, other, values = []] = isLeft ? [left, right, ofLeft] : [right, left, ofRight];
    return values.flatMap((value): Case[] => {
      const trial = new Arithmetic();
      trial.apply(operator, other, constantOf(value), type);
      return trial.exact
        ? [[equal(operand.term, constant(value)), super.apply(operator, other, constantOf(value), type)]]
        : [];
    });
  }

  protected override approximate(operator: BinaryOperator, left: Value, right: Value, type: IntegerType): Value {
    if (/[/%]/.test(operator)) return super.approximate(operator, left, right, type);
    if (isShift(operator)) {
      const isInRange = between(right.term, 0n, BigInt(type.bits - 1));
      const bounds = (result: Term): Formula =>
        or([not(isInRange), shiftBounds(operator, left, right.term, result, type)]);
      return { term: this.bounded(operator, left, right, type, bounds), ...boundsOf(type) };
    }
    // x | y = x + y - (x & y), and x ^ y = x + y - 2 (x & y)
    const sum = add(left.term, right.term);
    const common = this.bounded("&", left, right, type, (result) =>
      and([
        commonBitsBounds(left, right, result),
        operator === "&" ? TRUE : isInType(addScaled(sum, -1n, result), type),
        operator === "^" ? or([not(equal(left.term, right.term)), equal(result, left.term)]) : TRUE,
      ]),
    );
    if (operator !== "&") return { term: addScaled(sum, operator === "|" ? -1n : -2n, common), ...boundsOf(type) };
    const natural = [left, right].find(({ low }) => low >= 0n);
    return { term: common, ...(natural ? { low: 0n, high: natural.high } : boundsOf(type)) };
  }

  private bounded(
    operator: BinaryOperator,
    left: Value,
    right: Value,
    type: IntegerType,
    bounds: (result: Term) => Formula,
  ): Term {
    const term = this.fresh("bits", (result) => and([bounds(result), isInType(result, type)]));
    const apply = (first: bigint, second: bigint): bigint | undefined => {
      const isSigned = operator === "<<" && isUnbounded(type) && !isConstant(left.term);
      const result = foldOperator(operator, first, second, type);
      // The clauses let a signed variable grow without limit, and a compiler does not.
      return result !== undefined && isSigned && result !== first << second ? undefined : (result ?? 0n);
    };
    const result = present(termVariables(term)[0]);
    this.noteUnknown(term, { operation: { result, left: left.term, right: right.term, apply } });
    return term;
  }
}

function isInType(term: Term, type: IntegerType): Formula {
  return isUnbounded(type) ? TRUE : fits(term, type);
}

function rangeFrom(low: bigint, high: bigint): bigint[] {
  return Array.from({ length: Number(high - low) + 1 }, (_, index) => low + BigInt(index));
}

function fewValuesOf({ likely, low, high }: Value): readonly bigint[] | undefined {
  const values = likely?.() ?? (high - low < MAX_CASES ? rangeFrom(low, high) : undefined);
  return values && values.length <= MAX_CASES ? [...new Set(values)] : undefined;
}

/** One formula where a value is natural, and another where it is negative. */
function bySign({ term, low, high }: Value, natural: Formula, negative: Formula): Formula {
  if (low >= 0n || high < 0n) return low >= 0n ? natural : negative;
  return or([and([atLeast(term, ZERO), natural]), and([greater(ZERO, term), negative])]);
}

/** Of `x & y`, in two's complement. It is negative only if both are, and `x | y` is negative if one is. */
function commonBitsBounds(left: Value, right: Value, result: Term): Formula {
  const [belowLeft, belowRight] = [atLeast(left.term, result), atLeast(right.term, result)];
  const [isNatural, aboveSum] = [atLeast(result, ZERO), atLeast(result, offset(add(left.term, right.term), 1n))];
  return bySign(
    left,
    bySign(right, and([isNatural, belowLeft, belowRight]), and([isNatural, belowLeft, aboveSum])),
    bySign(right, and([isNatural, belowRight, aboveSum]), and([belowLeft, belowRight, aboveSum])),
  );
}

function shiftBounds(operator: "<<" | ">>", left: Value, count: Term, result: Term, type: IntegerType): Formula {
  const [twice, double] = [scale(left.term, 2n), scale(result, 2n)];
  const towardZero = bySign(
    left,
    and([atLeast(result, ZERO), atLeast(left.term, double)]),
    and([greater(ZERO, result), atLeast(offset(double, 1n), left.term)]),
  );
  const isZero = and([equal(left.term, ZERO), equal(result, ZERO)]);
  const away = or([isZero, and([atLeast(left.term, ONE), atLeast(result, twice)]), greater(ZERO, left.term)]);
  const mayWrap = !isUnbounded(type) || isConstant(left.term);
  const moved = operator === ">>" ? towardZero : mayWrap ? or([isZero, not(equal(left.term, ZERO))]) : away;
  return or([and([equal(count, ZERO), equal(result, left.term)]), and([atLeast(count, ONE), moved])]);
}
