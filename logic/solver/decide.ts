import { Bounds } from "../bounds.js";
import {
  atLeast,
  type Comparison,
  type Congruence,
  equal,
  type Formula,
  isComparison,
  isJunction,
  type Junction,
  normalise,
  substitute,
  type Theory,
} from "../formula.js";
import { abs, floorDivide } from "../integers.js";
import { add, addScaled, constant, mapNumbers, ONE, scale, type Term, variable } from "../term.js";
import {
  cheapest,
  combineBounds,
  eliminateByEquation,
  growthOf,
  isExactOverIntegers,
  occurrencesIn,
} from "./eliminate.js";
import { solveInequalities } from "./simplex.js";

export type Answer = "sat" | "unsat" | "unknown";

/** Conjunctions tried for one question, over all its case splits and branches, before the answer is "unknown". */
const MAX_CONJUNCTIONS = 400;
/** Branching on unbounded integers need not end. */
const MAX_BRANCH_DEPTH = 16;
/** Past this many new inequalities from one elimination, simplex is cheaper. */
const MAX_ELIMINATION_GROWTH = 4;

interface Search {
  readonly theory: Theory;
  remaining: number;
}

/** Our own decision procedure for a conjunction of normalised formulas. It answers "unknown" rather than guess. */
export function decide(parts: readonly Formula[], theory: Theory): Answer {
  return splitCases(parts, { theory, remaining: MAX_CONJUNCTIONS });
}

function splitCases(given: readonly Formula[], search: Search): Answer {
  const bounds = new Bounds(given);
  const parts = bounds.parts();
  if (bounds.contradictory) return "unsat";
  if (search.remaining-- <= 0) return "unknown";
  const atoms = parts.flatMap((part, index) => {
    if (isJunction(part)) return [];
    return isComparison(part) ? [part] : linearise(part, index);
  });
  const answer = decideComparisons(atoms, search, 0);
  // The last choice is the goal's, if it has one, and so the likeliest to be in conflict.
  const choice = parts.findLast((part): part is Junction => part.kind === "or");
  if (!choice || answer === "unsat") return answer;
  const rest = parts.filter((part) => part !== choice);
  return anyOf(choice.parts, (option) => splitCases([...rest, option], search));
}

function anyOf(options: readonly Formula[], decideOption: (option: Formula) => Answer): Answer {
  let result: Answer = "unsat";
  for (const option of options) {
    const answer = decideOption(option);
    if (answer === "sat") return answer;
    if (answer === "unknown") result = answer;
  }
  return result;
}

/** "t is a multiple of k" => "t = k q" */
function linearise({ kind, term, modulus }: Congruence, index: number): Formula[] {
  const multiple = scale(variable(`%quotient${index}`), modulus);
  if (kind === "multiple") return [equal(term, multiple)];
  const rest = variable(`%rest${index}`);
  return [equal(term, add(multiple, rest)), atLeast(rest, ONE), atLeast(constant(modulus - 1n), rest)];
}

function decideComparisons(given: readonly Formula[], search: Search, depth: number): Answer {
  const { theory } = search;
  for (let current = given; ; ) {
    const bounds = new Bounds(current);
    const atoms = bounds.parts().filter(isComparison);
    if (bounds.contradictory) return "unsat";
    if (atoms.length <= 1) return "sat";
    const equation = atoms.find((atom) => atom.kind === "=");
    if (equation) {
      current = solveEquation(equation, atoms, theory);
      continue;
    }
    const next = cheapest(occurrencesIn(atoms).filter((entry) => theory === "real" || isExactOverIntegers(entry)));
    if (!next || growthOf(next) > MAX_ELIMINATION_GROWTH) return branchAndBound(atoms, search, depth);
    current = [...atoms.filter((atom) => !atom.variables.includes(next.name)), ...combineBounds(next, theory)];
  }
}

/** Eliminates a variable. Over the integers, Euclid's steps first bring its coefficient down to one. */
function solveEquation(equation: Comparison, atoms: readonly Formula[], theory: Theory): readonly Formula[] {
  const { variable: name, coefficient } = equation.term.monomials.reduce((best, monomial) =>
    abs(monomial.coefficient) < abs(best.coefficient) ? monomial : best,
  );
  if (theory === "real" || abs(coefficient) === 1n) {
    return atoms.map((atom) => eliminateByEquation(atom, name, equation, theory));
  }
  const quotients = mapNumbers(equation.term, (value) => floorDivide(value, coefficient));
  const shifted: Term = addScaled(scale(variable(name), 2n), -1n, quotients);
  const substitution = new Map([[name, shifted]]);
  const changed = normalise(substitute(equation, substitution), theory);
  const others = atoms
    .filter((atom) => atom !== equation)
    .map((atom) => normalise(substitute(atom, substitution), theory));
  return changed.kind === "=" ? solveEquation(changed, [changed, ...others], theory) : [changed, ...others];
}

function branchAndBound(atoms: readonly Comparison[], search: Search, depth: number): Answer {
  const solution = solveInequalities(atoms);
  if (!solution) return "unsat";
  const fractional = [...solution].filter(([, { numerator, denominator }]) => numerator % denominator !== 0n);
  // Taking the variables in turn keeps the search from sliding along one unbounded edge.
  const chosen = fractional[depth % fractional.length];
  if (search.theory === "real" || !chosen) return "sat";
  if (depth >= MAX_BRANCH_DEPTH || search.remaining-- <= 0) return "unknown";
  const [name, { numerator, denominator }] = chosen;
  const below = floorDivide(numerator, denominator);
  const branches = [atLeast(constant(below), variable(name)), atLeast(variable(name), constant(below + 1n))];
  return anyOf(branches, (branch) => decideComparisons([...atoms, branch], search, depth + 1));
}
