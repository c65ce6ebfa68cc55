import { type Comparison, type Congruence, comparison, type Formula, isJunction, type Junction } from "./formula.js";
import { abs } from "./integers.js";
import { leadsNegative, offset, scale, type Term, type Variable } from "./term.js";

/** How a language spells linear arithmetic. */
export interface Notation {
  readonly relations: Readonly<Record<"<" | "<=" | "=" | "!=" | ">=" | ">", string>>;
  readonly and: string;
  readonly or: string;
  readonly truth: readonly [never: string, always: string];
  readonly remainder: string;
  /** What stands on each side of `+`, `-`, `*` and a relation. */
  readonly space: string;
  /** Over the integers: "x >= y + 1" => "x > y", and "x < 3 || x > 3" => "x != 3". */
  readonly isReadable?: boolean;
}

export const C_NOTATION: Notation = {
  relations: { "<": "<", "<=": "<=", "=": "==", "!=": "!=", ">=": ">=", ">": ">" },
  and: " && ",
  or: " || ",
  truth: ["0", "1"],
  remainder: " % ",
  space: " ",
};

type NameOf = (name: Variable) => string;

export function printTerm(term: Term, { space }: Notation, nameOf: NameOf = String): string {
  const summands = term.monomials.map(({ variable, coefficient }) => {
    const factor = abs(coefficient) === 1n ? "" : `${abs(coefficient)}${space}*${space}`;
    return { negative: coefficient < 0n, text: factor + nameOf(variable) };
  });
  if (term.constant !== 0n || summands.length === 0) {
    summands.push({ negative: term.constant < 0n, text: `${abs(term.constant)}` });
  }
  // "-y + m" => "m - y"
  const firstPositive = summands.findIndex((summand) => !summand.negative);
  if (firstPositive > 0) summands.unshift(...summands.splice(firstPositive, 1));
  return summands
    .map(({ negative, text }, index) => {
      if (index === 0) return negative ? `-${text}` : text;
      return `${space}${negative ? "-" : "+"}${space}${text}`;
    })
    .join("");
}

export function printFormula(formula: Formula, notation: Notation, nameOf: NameOf = String): string {
  switch (formula.kind) {
    case "and":
    case "or":
      return printJunction(formula, notation, nameOf);
    case "multiple":
    case "nonmultiple":
      return printCongruence(formula, notation, nameOf);
    default:
      return printComparison(formula, notation, nameOf);
  }
}

function printJunction(junction: Junction, notation: Notation, nameOf: NameOf): string {
  if (junction.parts.length === 0) return notation.truth[junction.kind === "and" ? 1 : 0];
  const partsOf = ({ kind, parts }: Junction): readonly (Formula | Disequality)[] =>
    kind === "or" && notation.isReadable ? withDisequalities(parts) : parts;
  const printPart = (part: Formula | Disequality): string => {
    if ("isNot" in part) {
      const relations = { ...notation.relations, "=": notation.relations["!="] };
      return printComparison(part.isNot, { ...notation, relations }, nameOf);
    }
    const text = printFormula(part, notation, nameOf);
    return isJunction(part) && partsOf(part).length !== 1 ? `(${text})` : text;
  };
  return partsOf(junction).map(printPart).join(notation[junction.kind]);
}

function printCongruence({ kind, term, modulus }: Congruence, notation: Notation, nameOf: NameOf): string {
  const { relations, remainder, space } = notation;
  const text = printTerm(term, notation, nameOf);
  const dividend = /^\w+$/.test(text) ? text : `(${text})`;
  return `${dividend}${remainder}${modulus}${space}${relations[kind === "multiple" ? "=" : "!="]}${space}0`;
}

interface Disequality {
  readonly isNot: Comparison;
}

/** Among the parts of a disjunction over the integers: "t >= 1", "t <= -1" => "t != 0" */
function withDisequalities(parts: readonly Formula[]): (Formula | Disequality)[] {
  const paired = new Set<string>();
  return parts.flatMap((part): (Formula | Disequality)[] => {
    if (paired.has(part.key)) return [];
    if (part.kind !== ">=") return [part];
    const difference = offset(part.term, 1n);
    const equation = comparison("=", difference);
    const otherSide = comparison(">=", offset(scale(difference, -1n), -1n));
    if (equation.kind !== "=" || !parts.some(({ key }) => key === otherSide.key)) return [part];
    paired.add(otherSide.key);
    return [{ isNot: equation }];
  });
}

const MIRRORED = { ">=": "<=", ">": "<", "=": "=" } as const;

/** "y - m >= 0" => "y >= m", and "-x + 3 >= 0" => "x <= 3" */
export function sidesOf(atom: Comparison): { left: Term; relation: Comparison["kind"] | "<" | "<="; right: Term } {
  const mirror = leadsNegative(atom.term) && atom.term.monomials.every((monomial) => monomial.coefficient < 0n);
  const { monomials, constant } = mirror ? scale(atom.term, -1n) : atom.term;
  return {
    left: { monomials: monomials.filter((monomial) => monomial.coefficient > 0n), constant: 0n },
    relation: mirror ? MIRRORED[atom.kind] : atom.kind,
    right: scale({ monomials: monomials.filter((monomial) => monomial.coefficient < 0n), constant }, -1n),
  };
}

function printComparison(atom: Comparison, notation: Notation, nameOf: NameOf): string {
  const isStrict = notation.isReadable && atom.kind === ">=" && atom.term.constant === -1n;
  const shown: Comparison = isStrict ? { ...atom, kind: ">", term: offset(atom.term, 1n) } : atom;
  const { left, relation, right } = sidesOf(shown);
  const rightText = printTerm(right, notation, nameOf);
  // Prolog would read "=-" as one operator.
  const gap = notation.space || (rightText.startsWith("-") ? " " : "");
  return `${printTerm(left, notation, nameOf)}${notation.space}${notation.relations[relation]}${gap}${rightText}`;
}
