import type { Comparison } from "../formula.js";
import { gcd } from "../integers.js";
import {
  addScaled,
  coefficientOf,
  content,
  mapNumbers,
  scale,
  subtract,
  type Term,
  type Variable,
  variable,
} from "../term.js";

export interface Fraction {
  readonly numerator: bigint;
  /** Positive. */
  readonly denominator: bigint;
}

/** `denominator * basic = term`, where the term's variables are not basic and stand at zero. */
interface Row {
  readonly basic: Variable;
  readonly denominator: bigint;
  readonly term: Term;
}

/** An infinitely small positive number, which turns `t > 0` into `t - EPSILON >= 0`. */
const EPSILON = "%epsilon";
const SLACK = "%slack";

/**
 * A rational solution of some inequalities, or nothing if they have none. A variable that it omits is zero.
 * Strict inequalities are decided exactly, but their solution may lie on the boundary.
 */
export function solveInequalities(inequalities: readonly Comparison[]): Map<Variable, Fraction> | undefined {
  let rows: Row[] = inequalities.map((atom, index) => ({
    basic: `${SLACK}${index}`,
    denominator: 1n,
    term: atom.kind === ">" ? subtract(atom.term, variable(EPSILON)) : atom.term,
  }));
  // A variable of the problem has no bound, so once it is basic its row is never violated.
  for (const name of new Set(inequalities.flatMap((atom) => atom.variables))) {
    const row = rows.find((candidate) => isSlack(candidate.basic) && coefficientOf(candidate.term, name) !== 0n);
    if (row) rows = pivot(rows, row, name);
  }
  for (;;) {
    // Bland's rule, the first name on both sides, cannot cycle.
    let violated: Row | undefined;
    for (const row of rows) if (isViolated(row) && (!violated || row.basic < violated.basic)) violated = row;
    if (!violated) break;
    const entering = violated.term.monomials.find(
      (monomial) => isSlack(monomial.variable) && monomial.coefficient > 0n,
    );
    if (!entering) return undefined;
    rows = pivot(rows, violated, entering.variable);
  }
  const solved = rows.filter((row) => !isSlack(row.basic));
  return new Map(solved.map((row) => [row.basic, { numerator: row.term.constant, denominator: row.denominator }]));
}

function isSlack(name: Variable): boolean {
  return name.startsWith(SLACK);
}

function isViolated({ basic, term }: Row): boolean {
  return isSlack(basic) && (term.constant < 0n || (term.constant === 0n && coefficientOf(term, EPSILON) < 0n));
}

function pivot(rows: readonly Row[], leaving: Row, entering: Variable): Row[] {
  const coefficient = coefficientOf(leaving.term, entering);
  const sign = coefficient > 0n ? 1n : -1n;
  const equation = scale(addScaled(leaving.term, -leaving.denominator, variable(leaving.basic)), sign);
  const denominator = sign * coefficient;
  return rows.map((row) => {
    if (row === leaving) {
      return { basic: entering, denominator, term: subtract(scale(variable(entering), denominator), equation) };
    }
    const factor = coefficientOf(row.term, entering);
    if (factor === 0n) return row;
    const term = addScaled(scale(row.term, denominator), -factor, equation);
    const divisor = gcd(gcd(content(term), term.constant), row.denominator * denominator);
    return {
      basic: row.basic,
      denominator: (row.denominator * denominator) / divisor,
      term: divisor === 1n ? term : mapNumbers(term, (value) => value / divisor),
    };
  });
}
