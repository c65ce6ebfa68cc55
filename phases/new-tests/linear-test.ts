import { typeKey } from "../../frontend/memory/locations/location.js";
import { measureOf } from "../../frontend/memory/measure.js";
import { and, type Comparison, type Formula, TRUE } from "../../logic/formula.js";
import { abs } from "../../logic/integers.js";
import { C_NOTATION, printTerm, sidesOf } from "../../logic/print.js";
import {
  add,
  constant,
  offset,
  scale,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../../logic/term.js";
import { MIRRORED, OPPOSITE } from "../../syntax/operators.js";
import { present } from "../../syntax/present.js";
import type { Relation } from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";
import {
  commonType,
  fits,
  INT,
  type IntegerType,
  integer,
  isUnbounded,
  maximumOf,
  promote,
} from "../../syntax/types.js";

/** A comparison as C, with what it takes not to overflow. */
export interface LinearTest {
  readonly text: string;
  readonly opposite: string;
  readonly needs: Formula;
}

/** A variable or a cell, and how the loop writes it. */
export interface Operand {
  readonly type: Type;
  readonly text: string;
}

const WIDE = integer(64, true);

/** The ways to write a comparison that no test of the source has: "y - 1 >= 0" => "y > 0". `leading` goes on the left. */
export function linearTests(
  atom: Comparison,
  variables: ReadonlyMap<Variable, Operand>,
  leading: Variable | undefined,
  wideType?: string,
): LinearTest[] {
  const typeOf = (name: Variable): IntegerType => promote(present(variables.get(name)).type) as IntegerType;
  const isStrict =
    atom.kind === ">=" && atom.term.constant < 0n && (atom.term.constant === -1n || atom.variables.length > 1);
  const sides = sidesOf(isStrict ? { ...atom, kind: ">", term: offset(atom.term, 1n) } : atom);
  const isMirrored =
    leading !== undefined && termVariables(sides.right).includes(leading) && sides.left.monomials.length > 0;
  const written: Relation = sides.relation === "=" ? "==" : sides.relation;
  const relation = isMirrored ? MIRRORED[written] : written;
  const [left, right] = isMirrored ? [sides.right, sides.left] : [sides.left, sides.right];
  const shift = left.constant + right.constant;
  const moved = [offset(left, -shift), offset(right, -shift)] as const;
  const forms = [[left, right] as const, ...(right.monomials.length > 0 && shift !== 0n ? [moved] : [])];
  // With an unsigned operand, C would compare other numbers than these.
  const unsigned = atom.variables.filter((name) => !isUnbounded(typeOf(name)));
  const isPlain = ({ monomials: [only, other], constant: value }: Term): boolean =>
    only ? !other && only.coefficient === 1n && value === 0n : value >= 0n;
  const numbers = [atom.term.constant, ...atom.term.monomials.map(({ coefficient }) => coefficient)];
  if (numbers.some((number) => abs(number) >= maximumOf(INT))) return [];
  const spell = (sides: readonly [Term, Term], widened: readonly Variable[]): LinearTest => {
    const nameOf = (name: Variable): string =>
      `${widened.includes(name) ? `(${wideType})` : ""}${present(variables.get(name)).text}`;
    const [first, second] = sides.map((side) => printTerm(side, C_NOTATION, nameOf));
    const wideTypeOf = (name: Variable): IntegerType => (widened.includes(name) ? WIDE : typeOf(name));
    return {
      text: `${first} ${relation} ${second}`,
      opposite: `${first} ${OPPOSITE[relation]} ${second}`,
      needs: and(sides.filter((side) => !isPlain(side)).map((side) => computes(side, wideTypeOf))),
    };
  };
  const isFaithful =
    unsigned.length === 0 || (unsigned.length === atom.variables.length && [left, right].every(isPlain));
  const asWritten = isFaithful ? forms.map((sides) => spell(sides, [])) : [];
  if (!wideType || unsigned.some((name) => typeOf(name).bits >= WIDE.bits)) return asWritten;
  // The first summand of a sum makes all of it wide, but for its products.
  const computing = [left, right].flatMap((side) =>
    side.monomials.filter(({ coefficient }, index) => coefficient !== 1n || (index === 0 && !isPlain(side))),
  );
  const widened = [...unsigned, ...computing.map((one) => one.variable)].filter(
    (name) => typeOf(name).bits < WIDE.bits,
  );
  return widened.length > 0 ? [...asWritten, spell([left, right], widened)] : asWritten;
}

/** The same where it has pointers: "p != NULL", "p < end", and "end - p > 4", which unlike "p + 4 < end" forms no new one. */
export function pointerTests(
  atom: Comparison,
  operands: ReadonlyMap<Variable, Operand>,
  leading: Variable | undefined,
): LinearTest[] {
  const [first, second, third] = atom.term.monomials.toSorted((a, b) => Number(b.coefficient - a.coefficient));
  const [one, other] = [first, second].map((monomial) => monomial && operands.get(monomial.variable));
  const { constant: value } = atom.term;
  if (!first || !one || third) return [];
  if (!second || !other) {
    const [text, opposite] = [one.text, `!${one.text}`];
    if (atom.kind !== ">=" || value !== (first.coefficient > 0n ? -1n : 0n)) return [];
    return [first.coefficient > 0n ? { text, opposite, needs: TRUE } : { text: opposite, opposite: text, needs: TRUE }];
  }
  if (
    one.type.kind !== "pointer" ||
    other.type.kind !== "pointer" ||
    first.coefficient !== 1n ||
    second.coefficient !== -1n
  )
    return [];
  const { stride } = measureOf(one.type.target);
  if (typeKey(one.type.target) !== typeKey(other.type.target) || one.type.target.kind === "void") return [];
  const spell = (left: string, relation: Relation, right: string): LinearTest[] => [
    { text: `${left} ${relation} ${right}`, opposite: `${left} ${OPPOSITE[relation]} ${right}`, needs: TRUE },
  ];
  const relation = atom.kind === "=" ? "==" : value < 0n ? ">" : ">=";
  if (value === 0n || (value === -1n && relation === ">"))
    return leading === second.variable
      ? spell(other.text, MIRRORED[relation], one.text)
      : spell(one.text, relation, other.text);
  if (stride !== 1n || abs(value) >= maximumOf(INT)) return [];
  if (value < 0n) return spell(`${one.text} - ${other.text}`, relation, `${relation === ">" ? -value - 1n : -value}`);
  return spell(`${other.text} - ${one.text}`, MIRRORED[relation], `${value}`);
}

/** That each product and each sum so far fits its type. All coefficients of a side are positive. */
function computes({ monomials, constant: last }: Term, typeOf: (name: Variable) => IntegerType): Formula {
  const summands = [...monomials.map((one) => scale(variable(one.variable), one.coefficient)), constant(last)];
  const fitsOwnType = (term: Term): Formula => {
    const types = termVariables(term).map(typeOf);
    return fits(
      term,
      types.reduce((first, second) => commonType(first, second) as IntegerType, INT),
    );
  };
  const sums = summands.map((_, index) => summands.slice(0, index + 1).reduce(add, ZERO));
  return and([...summands, ...sums].map(fitsOwnType));
}
