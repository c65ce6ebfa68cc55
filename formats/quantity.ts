import { type Comparison, comparison, congruence, FALSE, type Formula, not, or, TRUE } from "../logic/formula.js";
import { abs, gcd } from "../logic/integers.js";
import { addScaled, constant, content, isConstant, mapNumbers, offset, scale, type Term } from "../logic/term.js";
import { BadTerm } from "./bad-term.js";

/** A linear term over a positive denominator. */
export interface Quantity {
  readonly term: Term;
  readonly denominator: bigint;
  /** Set if it is `of mod modulus`, so that comparing it with a number can be a congruence. */
  readonly remainder?: Remainder;
}

interface Remainder {
  readonly of: Term;
  readonly modulus: bigint;
}

/** Repeated squaring of a constant would otherwise fill the memory. */
const MAX_NUMBER = 1n << 4096n;
const MAX_DIGITS = 1000;
/** Up to this modulus, "x mod k < c" is a choice of congruences, and needs no variable for the quotient. */
const MAX_LISTED_REMAINDERS = 64n;

export function whole(term: Term): Quantity {
  return { term, denominator: 1n };
}

/** "12", "-3", "0.25" or "1e3" */
export function numberFrom(text: string): Quantity {
  const [, digits = "0", decimals = "", exponent = "0"] = /^(-?\d+)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text) ?? [];
  const shift = Number(exponent) - decimals.length;
  if (Math.abs(shift) + digits.length > MAX_DIGITS) throw new BadTerm("this number is too large");
  const power = 10n ** BigInt(Math.abs(shift));
  const value = BigInt(digits + decimals);
  return shift >= 0 ? whole(constant(value * power)) : reduced(constant(value), power);
}

/** In lowest terms. */
export function reduced(term: Term, denominator: bigint): Quantity {
  if (abs(denominator) > MAX_NUMBER || abs(term.constant) > MAX_NUMBER || content(term) > MAX_NUMBER)
    throw new BadTerm("this number is too large");
  if (denominator === 1n) return whole(term);
  const divisor = gcd(gcd(content(term), term.constant), denominator) * (denominator < 0n ? -1n : 1n);
  return { term: mapNumbers(term, (value) => value / divisor), denominator: denominator / divisor };
}

/** left + factor * right */
export function sum(left: Quantity, factor: bigint, right: Quantity): Quantity {
  const term = addScaled(scale(left.term, right.denominator), factor * left.denominator, right.term);
  return reduced(term, left.denominator * right.denominator);
}

export function negative(value: Quantity): Quantity {
  return { term: scale(value.term, -1n), denominator: value.denominator };
}

export type QuantityRelation = Comparison["kind"] | "<" | "<=" | "!=";

export function relate(relation: QuantityRelation, left: Quantity, right: Quantity): Formula {
  if (relation === "!=") return not(relate("=", left, right));
  if (relation === "<" || relation === "<=") return relate(relation === "<" ? ">" : ">=", right, left);
  const [{ remainder }, other] = left.remainder ? [left, right] : [right, left];
  if (relation === "=" && remainder && isConstant(other.term) && other.denominator === 1n) {
    const { constant: rest } = other.term;
    return rest >= 0n && rest < remainder.modulus ? remainderIs(remainder, rest) : FALSE;
  }
  if (remainder && remainder.modulus <= MAX_LISTED_REMAINDERS && isConstant(other.term)) {
    const holdsOf = (rest: Quantity): Formula =>
      other === right ? relate(relation, rest, other) : relate(relation, other, rest);
    return remainderAmong(remainder, (rest) => holdsOf(whole(constant(rest))) === TRUE);
  }
  return comparison(relation, sum(left, -1n, right).term);
}

function remainderIs({ of, modulus }: Remainder, rest: bigint): Formula {
  return congruence("multiple", offset(of, -rest), modulus);
}

/** By the values that it may have or by those that it may not, whichever are fewer. */
function remainderAmong(remainder: Remainder, isAllowed: (rest: bigint) => boolean): Formula {
  const rests = Array.from({ length: Number(remainder.modulus) }, (_, rest) => BigInt(rest));
  const [allowed, others] = [rests.filter(isAllowed), rests.filter((rest) => !isAllowed(rest))];
  const anyOf = (some: readonly bigint[]): Formula => or(some.map((rest) => remainderIs(remainder, rest)));
  return allowed.length <= others.length ? anyOf(allowed) : not(anyOf(others));
}
