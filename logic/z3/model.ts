import type { Formula } from "../formula.js";
import { atLeast } from "../formula.js";
import { gcd } from "../integers.js";
import type { Fraction } from "../solver/simplex.js";
import type { Variable } from "../term.js";
import { ONE, type Term, variable } from "../term.js";

/** The values that Z3 found. */
export type Model = ReadonlyMap<Variable, Fraction>;

/** A question has only numbers, so a choice is a variable that is at least 1 where it is taken. */
export function flag(name: Variable): Formula {
  return atLeast(variable(name), ONE);
}

export function isSet(model: Model, flagName: Variable): boolean {
  const value = model.get(flagName);
  return value !== undefined && value.numerator >= value.denominator;
}

/** Of a term over the integers. A variable that the model leaves open is zero. */
export function valueIn(model: Model, { monomials, constant: start }: Term): bigint {
  return monomials.reduce(
    (sum, { variable: name, coefficient }) => sum + coefficient * (model.get(name)?.numerator ?? 0n),
    start,
  );
}

/** "3" or "-1/2" */
export function spellValueIn(model: Model, { monomials, constant: start }: Term): string {
  let [numerator, denominator] = [start, 1n];
  for (const { variable: name, coefficient } of monomials) {
    const value = model.get(name) ?? { numerator: 0n, denominator: 1n };
    [numerator, denominator] = [
      numerator * value.denominator + coefficient * value.numerator * denominator,
      denominator * value.denominator,
    ];
  }
  const divisor = gcd(numerator, denominator);
  return denominator === divisor ? String(numerator / divisor) : `${numerator / divisor}/${denominator / divisor}`;
}
