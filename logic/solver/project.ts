import { Bounds } from "../bounds.js";
import {
  and,
  type Comparison,
  casesOf,
  congruence,
  conjuncts,
  FALSE,
  type Formula,
  isComparison,
  normalise,
  or,
  type Theory,
} from "../formula.js";
import { abs } from "../integers.js";
import { addScaled, type Variable, variable } from "../term.js";
import { cheapest, combineBounds, eliminateByEquation, growthOf, occurrencesIn } from "./eliminate.js";
import { join } from "./join.js";
import type { Solver } from "./solver.js";

/** Cases that are projected one by one; past this, the choices that would add more are forgotten. */
const MAX_CASES = 32;
/** Cases that the result keeps apart; past this, it keeps what they share. */
const MAX_KEPT_CASES = 4;
/** New inequalities that one elimination may add; past this, the variable's inequalities are forgotten. */
const MAX_GROWTH = 64;

/**
 * A formula over the kept variables that the given one entails. It is the exact projection of a conjunction over
 * the reals, within the limits above. Over the integers it may admit more.
 */
export function project(formula: Formula, keep: (name: Variable) => boolean, solver: Solver): Formula {
  const { theory } = solver;
  solver.deadline.check();
  const isKept = (part: Formula): boolean => part.variables.every(keep);
  const parts = solveEquations(conjuncts(normalise(formula, theory)), keep, theory);
  const [kept, open] = [parts.filter(isKept), parts.filter((part) => !isKept(part))];
  if (!open.some((part) => part.kind === "or")) return and(projectAtoms(parts, keep, theory));

  let count = 1;
  const affordable = open.filter((part) => {
    const more = count * (casesOf(part, MAX_CASES)?.length ?? Infinity);
    if (more <= MAX_CASES) count = more;
    return more <= MAX_CASES;
  });
  const context = solver.assuming(and(kept));
  const cases = (casesOf(and(affordable), MAX_CASES) ?? [[]])
    .filter((atoms) => context.allows(and(atoms)))
    .map((atoms) => and(projectAtoms(solveEquations(atoms, keep, theory), keep, theory)));
  const shared = join(cases, solver);
  const known = new Bounds([...kept, shared]);
  const choice = cases.length <= MAX_KEPT_CASES ? [known.reduce(or(cases))] : [];
  return and(new Bounds([...kept, shared, ...choice]).parts());
}

/** Eliminates each unwanted variable that an equation defines. This step is exact. */
export function solveEquations(
  given: readonly Formula[],
  keep: (name: Variable) => boolean,
  theory: Theory,
): Formula[] {
  for (let parts = new Bounds(given).parts(); ; ) {
    let best: { equation: Comparison; name: Variable; coefficient: bigint } | undefined;
    for (const equation of parts) {
      if (equation.kind !== "=") continue;
      for (const { variable: name, coefficient } of equation.term.monomials) {
        if (!keep(name) && (!best || abs(coefficient) < abs(best.coefficient))) best = { equation, name, coefficient };
      }
    }
    if (!best) return parts;
    const { equation, name, coefficient } = best;
    const rest = parts.map((part) => eliminateByEquation(part, name, equation, theory));
    if (theory === "int" && abs(coefficient) > 1n) {
      rest.push(congruence("multiple", addScaled(equation.term, -coefficient, variable(name)), abs(coefficient)));
    }
    parts = new Bounds(rest).parts();
  }
}

function projectAtoms(
  given: readonly Formula[],
  keep: (name: Variable) => boolean,
  theory: Theory,
): readonly Formula[] {
  for (let parts = given; ; ) {
    if (parts.includes(FALSE)) return [FALSE];
    const open = parts.filter((part) => !part.variables.every(keep));
    const next = cheapest(occurrencesIn(open.filter(isComparison)).filter((entry) => !keep(entry.name)));
    if (!next) return parts.filter((part) => !open.includes(part));
    const combined = growthOf(next) <= MAX_GROWTH ? combineBounds(next, theory) : [];
    parts = solveEquations([...parts.filter((part) => !part.variables.includes(next.name)), ...combined], keep, theory);
  }
}
