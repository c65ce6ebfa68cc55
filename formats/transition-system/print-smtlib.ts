import type { Comparison } from "../../logic/formula.js";
import type { Term, Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { polynomialSides, summandsOf } from "./polynomial.js";

type Spell = (name: Variable) => string;

/** The words of SMT-LIB and of its theory of integers. */
export const SMT_KEYWORDS = [
  ..."_ as let exists forall match par assert echo exit pop push reset".split(" "),
  ..."BINARY DECIMAL HEXADECIMAL NUMERAL STRING Bool Int Real".split(" "),
  ..."true false not and or xor ite distinct div mod abs divisible to_int to_real is_int".split(" "),
];

/** Provers do not all read quoted symbols, so no name needs to be quoted. */
export function plainSymbol(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?![A-Za-z_])/, "_");
}

/** Each operator has at most two operands, and only a number or a variable is negated: all that some provers read. */
export function polynomialToSmt(term: Term, spell: Spell): string {
  const product = (factors: readonly string[]): string => factors.reduce((left, right) => `(* ${left} ${right})`);
  const [first, ...others] = summandsOf(term, spell);
  const { negative, factors } = present(first);
  return others.reduce(
    (sum, summand) => `(${summand.negative ? "-" : "+"} ${sum} ${product(summand.factors)})`,
    product(negative ? factors.with(0, `(- ${factors[0]})`) : factors),
  );
}

export function comparisonToSmt(atom: Comparison, spell: Spell): string {
  const [left, relation, right] = polynomialSides(atom);
  return `(${relation} ${polynomialToSmt(left, spell)} ${polynomialToSmt(right, spell)})`;
}

export function conjunctionToSmt(parts: readonly string[], hidden: readonly string[]): string {
  const body = parts.length > 1 ? `(and ${parts.join(" ")})` : (parts[0] ?? "true");
  return hidden.length > 0 ? `(exists (${hidden.map((name) => `(${name} Int)`).join(" ")}) ${body})` : body;
}
