import {
  type Comparison,
  comparison,
  congruence,
  type Formula,
  isComparison,
  mapAtoms,
  normalise,
  type Theory,
} from "../formula.js";
import { abs } from "../integers.js";
import { addScaled, coefficientOf, scale, type Variable } from "../term.js";

/** Removes a variable from a formula by an equation that holds it. Over the integers, divisibility is left to the caller. */
export function eliminateByEquation(formula: Formula, name: Variable, equation: Comparison, theory: Theory): Formula {
  if (!formula.variables.includes(name)) return formula;
  const pivot = coefficientOf(equation.term, name);
  return mapAtoms(formula, (atom) => {
    const coefficient = coefficientOf(atom.term, name);
    if (coefficient === 0n) return atom;
    const term = addScaled(scale(atom.term, abs(pivot)), pivot > 0n ? -coefficient : coefficient, equation.term);
    if (isComparison(atom)) return normalise(comparison(atom.kind, term), theory);
    return congruence(atom.kind, term, atom.modulus * abs(pivot));
  });
}

/** A variable's inequalities, split by the side from which they bound it. */
export interface Occurrences {
  readonly name: Variable;
  readonly lower: Comparison[];
  readonly upper: Comparison[];
}

export function occurrencesIn(inequalities: readonly Comparison[]): Occurrences[] {
  const table = new Map<Variable, Occurrences>();
  for (const atom of inequalities) {
    for (const { variable: name, coefficient } of atom.term.monomials) {
      let entry = table.get(name);
      if (!entry) {
        entry = { name, lower: [], upper: [] };
        table.set(name, entry);
      }
      (coefficient > 0n ? entry.lower : entry.upper).push(atom);
    }
  }
  return [...table.values()];
}

/** How many more inequalities there are after the variable is eliminated. */
export function growthOf({ lower, upper }: Occurrences): number {
  return lower.length * upper.length - lower.length - upper.length;
}

export function cheapest(candidates: readonly Occurrences[]): Occurrences | undefined {
  let best: Occurrences | undefined;
  for (const candidate of candidates) if (!best || growthOf(candidate) < growthOf(best)) best = candidate;
  return best;
}

/** Fourier-Motzkin elimination: every lower bound is at most every upper bound. */
export function combineBounds({ name, lower, upper }: Occurrences, theory: Theory): Formula[] {
  return lower.flatMap((below) =>
    upper.map((above) => {
      const scaled = scale(below.term, -coefficientOf(above.term, name));
      const term = addScaled(scaled, coefficientOf(below.term, name), above.term);
      return normalise(comparison(below.kind === ">" || above.kind === ">" ? ">" : ">=", term), theory);
    }),
  );
}

/** Elimination adds no integer solutions if one side has only unit coefficients (Pugh's exact shadow). */
export function isExactOverIntegers({ name, lower, upper }: Occurrences): boolean {
  const unit = (atom: Comparison): boolean => abs(coefficientOf(atom.term, name)) === 1n;
  return lower.every(unit) || upper.every(unit);
}
