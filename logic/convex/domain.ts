import { mergeBounds } from "../bounds.js";
import { type Atom, and, conjuncts, FALSE, type Formula, isComparison, isJunction, normalise } from "../formula.js";
import { abs } from "../integers.js";
import { halves, join, withoutRedundancy } from "../solver/join.js";
import type { Solver } from "../solver/solver.js";
import { latticeHull } from "./lattice.js";
import { convexHull } from "./polyhedra.js";

/** Steep faces come from the first few rounds of a loop, and cost more than they tell. */
const MAX_COEFFICIENT = 1024n;
const MAX_MODULUS = 1n << 16n;
/** Solvers are slow on congruences that relate variables, unless the modulus is small. */
const MAX_RELATING_MODULUS = 16n;

/** The join of the convex domain: inequalities, equations and congruences that all the satisfiable formulas entail. */
export function convexJoin(formulas: readonly Formula[], solver: Solver): Formula {
  return formulas.reduce((left, right) => joinTwo(left, right, solver), FALSE);
}

function joinTwo(left: Formula, right: Formula, solver: Solver): Formula {
  const sides = [left, right].map((side) => conjuncts(side).filter((part): part is Atom => !isJunction(part)));
  const [first = [], second = []] = sides;
  if (left === FALSE && right === FALSE) return FALSE;
  if (left === FALSE || right === FALSE) return and([...first, ...second]);
  if (solver.assuming(right).entails(and(first))) return and(first);

  // What the two agree on, and shares no variable with the rest, stays out of the costly part.
  const isOpen = touchesDifference(sides);
  const parts = sides.map((atoms) => atoms.filter(isOpen));
  const comparisons = parts.map((atoms) => atoms.filter(isComparison));
  const hull =
    convexHull(comparisons) ?? convexHull(comparisons.map((atoms) => atoms.filter(({ kind }) => kind === "=")));
  const congruences = solver.theory === "int" ? latticeHull(parts).filter(({ kind }) => kind === "multiple") : [];
  const found = [...(hull ?? []), ...congruences].filter(isModest);
  // The hull is closed, and may have been cut short, so the atoms that both entail are kept too.
  const shared = join(parts.map(and), solver);
  const joined = mergeBounds(normalise(and([shared, ...found]), solver.theory));
  return and([...first.filter((atom) => !isOpen(atom)), withoutRedundantInequalities(joined, solver)]);
}

/** A test for the atoms that not all sides have, and for those that are tied to them by shared variables. */
function touchesDifference(sides: readonly (readonly Atom[])[]): (atom: Atom) => boolean {
  const keys = sides.map((atoms) => new Set(atoms.map((atom) => atom.key)));
  const all = sides.flat();
  const open = new Set(all.flatMap((atom) => (keys.every((set) => set.has(atom.key)) ? [] : atom.variables)));
  const isOpen = (atom: Atom): boolean => atom.variables.some((name) => open.has(name));
  for (let before = -1; before !== open.size; ) {
    before = open.size;
    for (const atom of all.filter(isOpen)) for (const name of atom.variables) open.add(name);
  }
  return isOpen;
}

function isModest(formula: Formula): boolean {
  if (isJunction(formula) || formula.kind === "=") return true;
  if ("modulus" in formula)
    return formula.modulus <= (formula.variables.length > 1 ? MAX_RELATING_MODULUS : MAX_MODULUS);
  return formula.term.monomials.every(({ coefficient }) => abs(coefficient) <= MAX_COEFFICIENT);
}

/** Bounds on one variable stay even if they are implied, as they may outlive the rest under widening. */
function withoutRedundantInequalities(formula: Formula, solver: Solver): Formula {
  const parts = conjuncts(formula);
  const needed = conjuncts(withoutRedundancy(and(parts.filter(isComparison)), solver));
  return and(parts.filter((part) => part.kind !== ">=" || part.variables.length === 1 || needed.includes(part)));
}

/** Widening up to some thresholds. Equations and congruences need none, as they can only get weaker so often. */
export function widen(before: Formula, after: Formula, thresholds: readonly Formula[], solver: Solver): Formula {
  const stable = [...halves(before).filter(isComparison), ...thresholds].filter(solver.assuming(after).entails);
  return mergeBounds(and([...conjuncts(after).filter(({ kind }) => kind === "=" || kind === "multiple"), ...stable]));
}
