import { gcd } from "./integers.js";

/** A name without white space. Names that start with `%` are the logic's own. */
export type Variable = string;

interface Monomial {
  readonly variable: Variable;
  readonly coefficient: bigint;
}

/** A linear term. Its monomials are sorted by variable, and no coefficient is zero. */
export interface Term {
  readonly monomials: readonly Monomial[];
  readonly constant: bigint;
}

/** `result = left operator right`, where `/` and `%` truncate toward zero. The linear solver takes `result` as unknown. */
export interface NonLinear {
  readonly result: Variable;
  readonly operator: "*" | "/" | "%";
  readonly left: Term;
  readonly right: Term;
}

/** The same for an operator that only a run with numbers can compute. Nothing where it is undefined. */
export interface Operation extends Omit<NonLinear, "operator"> {
  apply(left: bigint, right: bigint): bigint | undefined;
}

export type Substitution = ReadonlyMap<Variable, Term>;

export const ZERO: Term = constant(0n);
export const ONE: Term = constant(1n);

export function constant(value: bigint): Term {
  return { monomials: [], constant: value };
}

export function variable(name: Variable): Term {
  return { monomials: [{ variable: name, coefficient: 1n }], constant: 0n };
}

export function isConstant(term: Term): boolean {
  return term.monomials.length === 0;
}

/** The variable that the term is, if it is nothing more. */
export function asVariable(term: Term): Variable | undefined {
  const [only] = term.monomials;
  return term.monomials.length === 1 && only?.coefficient === 1n && term.constant === 0n ? only.variable : undefined;
}

export function termVariables(term: Term): Variable[] {
  return term.monomials.map((monomial) => monomial.variable);
}

export function coefficientOf(term: Term, name: Variable): bigint {
  for (const monomial of term.monomials) if (monomial.variable === name) return monomial.coefficient;
  return 0n;
}

/** left + factor * right */
export function addScaled(left: Term, factor: bigint, right: Term): Term {
  if (factor === 0n) return left;
  const monomials: Monomial[] = [];
  let index = 0;
  for (const { variable: name, coefficient } of right.monomials) {
    let next = left.monomials[index];
    for (; next && next.variable < name; next = left.monomials[++index]) monomials.push(next);
    let sum = factor * coefficient;
    if (next?.variable === name) {
      sum += next.coefficient;
      index++;
    }
    if (sum !== 0n) monomials.push({ variable: name, coefficient: sum });
  }
  for (let next = left.monomials[index]; next; next = left.monomials[++index]) monomials.push(next);
  return { monomials, constant: left.constant + factor * right.constant };
}

export function add(left: Term, right: Term): Term {
  return addScaled(left, 1n, right);
}

export function subtract(left: Term, right: Term): Term {
  return addScaled(left, -1n, right);
}

export function scale(term: Term, factor: bigint): Term {
  return factor === 1n ? term : addScaled(ZERO, factor, term);
}

export function offset(term: Term, amount: bigint): Term {
  return { monomials: term.monomials, constant: term.constant + amount };
}

/** Applies `change` to each coefficient and to the constant. */
export function mapNumbers(term: Term, change: (value: bigint) => bigint): Term {
  const monomials = term.monomials
    .map((monomial) => ({ variable: monomial.variable, coefficient: change(monomial.coefficient) }))
    .filter((monomial) => monomial.coefficient !== 0n);
  return { monomials, constant: change(term.constant) };
}

/** The greatest common divisor of the coefficients; 0 for a constant. */
export function content(term: Term): bigint {
  let divisor = 0n;
  for (const { coefficient } of term.monomials) {
    if (coefficient === 1n || coefficient === -1n) return 1n;
    divisor = gcd(divisor, coefficient);
  }
  return divisor;
}

/** Replaces all variables at once. */
export function substituteTerm(term: Term, substitution: Substitution): Term {
  const kept = term.monomials.filter((monomial) => !substitution.has(monomial.variable));
  if (kept.length === term.monomials.length) return term;
  let result: Term = { monomials: kept, constant: term.constant };
  for (const { variable: name, coefficient } of term.monomials) {
    const replacement = substitution.get(name);
    if (replacement) result = addScaled(result, coefficient, replacement);
  }
  return result;
}

/** Equal for terms that differ only in their constant and overall sign. */
export function directionKey(term: Term): string {
  const flip = leadsNegative(term);
  let key = "";
  for (const { variable: name, coefficient } of term.monomials) {
    const value = flip ? -coefficient : coefficient;
    key += value === 1n ? `+ ${name} ` : value === -1n ? `- ${name} ` : `${value} ${name} `;
  }
  return key;
}

export function leadsNegative(term: Term): boolean {
  return (term.monomials[0]?.coefficient ?? 0n) < 0n;
}
