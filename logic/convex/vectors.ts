import { gcd } from "../integers.js";
import { coefficientOf, type Term, type Variable } from "../term.js";

/** A term's constant, and then its coefficients in the order of some variables. */
export type Vector = readonly bigint[];

export function vectorOf(term: Term, names: readonly Variable[]): Vector {
  return [term.constant, ...names.map((name) => coefficientOf(term, name))];
}

/** The names must be sorted. */
export function termFrom(vector: Vector, names: readonly Variable[]): Term {
  const monomials = names.map((variable, index) => ({ variable, coefficient: vector[index + 1] ?? 0n }));
  return { monomials: monomials.filter(({ coefficient }) => coefficient !== 0n), constant: vector[0] ?? 0n };
}

export function unitVectors(size: number): Vector[] {
  return Array.from({ length: size }, (_, row) =>
    Array.from({ length: size }, (_, column) => (row === column ? 1n : 0n)),
  );
}

export function dot(left: Vector, right: Vector): bigint {
  let sum = 0n;
  for (const [index, value] of left.entries()) if (value !== 0n) sum += value * (right[index] ?? 0n);
  return sum;
}

/** a * left + b * right */
export function combine(a: bigint, left: Vector, b: bigint, right: Vector): Vector {
  return left.map((value, index) => a * value + b * (right[index] ?? 0n));
}

/** The shortest whole vector in the same direction. */
export function primitive(vector: Vector): Vector {
  const divisor = vector.reduce(gcd, 0n);
  return divisor <= 1n ? vector : vector.map((value) => value / divisor);
}
