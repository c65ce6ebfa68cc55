import { trackedType } from "../../frontend/lower/evaluate.js";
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
import type { CVariable, Relation } from "../../syntax/tree.js";
import { commonType, fits, INT, type IntegerType, isUnbounded, maximumOf, promote } from "../../syntax/types.js";

/** A comparison as C, with what it takes not to overflow. */
export interface LinearTest {
  readonly text: string;
  readonly opposite: string;
  readonly needs: Formula;
}

/** The ways to write a comparison that no test of the source has: "y - 1 >= 0" => "y > 0". `leading` goes on the left. */
export function linearTests(
  atom: Comparison,
  variables: ReadonlyMap<Variable, CVariable>,
  leading: Variable | undefined,
): LinearTest[] {
  const typeOf = (name: Variable): IntegerType =>
    promote(present(trackedType(present(variables.get(name))))) as IntegerType;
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
  if (unsigned.length > 0 && (unsigned.length < atom.variables.length || ![left, right].every(isPlain))) return [];
  const print = (term: Term): string => printTerm(term, C_NOTATION, (name) => present(variables.get(name)).name);
  return forms.map(([first, second]) => ({
    text: `${print(first)} ${relation} ${print(second)}`,
    opposite: `${print(first)} ${OPPOSITE[relation]} ${print(second)}`,
    needs: unsigned.length > 0 ? TRUE : and([first, second].map((side) => computes(side, typeOf))),
  }));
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
