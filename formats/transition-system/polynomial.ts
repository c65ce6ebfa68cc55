import type { Comparison } from "../../logic/formula.js";
import { abs } from "../../logic/integers.js";
import { addScaled, constant, type Substitution, scale, type Term, type Variable, variable } from "../../logic/term.js";

/**
 * A polynomial is a linear term in which a variable may stand for a product, and is then named by its factors.
 * The linear solver takes such a variable as unknown, which errs on the safe side.
 */
const TIMES = "\t";

export function factorsOf(name: Variable): Variable[] {
  return name.split(TIMES);
}

export function isProduct(name: Variable): boolean {
  return name.includes(TIMES);
}

export function multiply(left: Term, right: Term): Term {
  let product = scale(right, left.constant);
  for (const first of left.monomials) {
    product = addScaled(product, first.coefficient * right.constant, variable(first.variable));
    for (const second of right.monomials) {
      const name = [...factorsOf(first.variable), ...factorsOf(second.variable)].sort().join(TIMES);
      product = addScaled(product, first.coefficient * second.coefficient, variable(name));
    }
  }
  return product;
}

/** Replaces all variables at once, also those in products. */
export function substitutePolynomial(term: Term, values: Substitution): Term {
  return term.monomials.reduce((sum, { variable: name, coefficient }) => {
    const factors = factorsOf(name).map((factor) => values.get(factor) ?? variable(factor));
    return addScaled(sum, coefficient, factors.reduce(multiply));
  }, constant(term.constant));
}

/** A coefficient's size, unless it is 1, and the variables that it multiplies. */
interface Summand {
  readonly negative: boolean;
  readonly factors: readonly string[];
}

/** The positive ones come first: the competition's `koat` grammar reads `a - b + c` as `a - (b + c)`. */
export function summandsOf(term: Term, spell: (name: Variable) => string): Summand[] {
  const summands = term.monomials.map(({ variable: name, coefficient }) => ({
    negative: coefficient < 0n,
    factors: [...(abs(coefficient) === 1n ? [] : [`${abs(coefficient)}`]), ...factorsOf(name).map(spell)],
  }));
  if (term.constant !== 0n || summands.length === 0)
    summands.push({ negative: term.constant < 0n, factors: [`${abs(term.constant)}`] });
  return summands.sort((first, second) => Number(first.negative) - Number(second.negative));
}

export function printPolynomial(term: Term, spell: (name: Variable) => string): string {
  return summandsOf(term, spell)
    .map(({ negative, factors }, index) => {
      const product = factors.join(" * ");
      if (index === 0) return negative ? `-${product}` : product;
      return ` ${negative ? "-" : "+"} ${product}`;
    })
    .join("");
}

/** "y - m >= 0" => y, >=, m and "3 - x >= 0" => x, <=, 3 */
export function polynomialSides({ kind, term }: Comparison): [Term, "<" | "<=" | "=" | ">=" | ">", Term] {
  const mirrored = term.monomials.every(({ coefficient }) => coefficient < 0n);
  const upright = mirrored ? scale(term, -1n) : term;
  const left = { ...constant(0n), monomials: upright.monomials.filter(({ coefficient }) => coefficient > 0n) };
  const relation = mirrored ? ({ ">=": "<=", ">": "<", "=": "=" } as const)[kind] : kind;
  return [left, relation, addScaled(left, -1n, upright)];
}
