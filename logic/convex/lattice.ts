import { type Atom, comparison, congruence, type Formula } from "../formula.js";
import { abs, gcd } from "../integers.js";
import type { Variable } from "../term.js";
import { combine, dot, termFrom, unitVectors, type Vector, vectorOf } from "./vectors.js";

/**
 * The strongest equations and congruences that hold in each of some conjunctions over the integers, going by their
 * own equations and congruences. Each is a lattice of points (1, x), and the answer describes the lattice they span.
 */
export function latticeHull(conjunctions: readonly (readonly Atom[])[]): Formula[] {
  const relevant = conjunctions.map((atoms) => atoms.filter(({ kind }) => kind === "=" || kind === "multiple"));
  if (relevant.some((atoms) => atoms.length === 0)) return [];
  const names = [...new Set(relevant.flat().flatMap((atom) => atom.variables))].sort();
  const size = names.length + 1;
  const points = relevant.flatMap((atoms) => {
    let basis = unitVectors(size);
    for (const atom of atoms)
      basis = restrict(basis, vectorOf(atom.term, names), "modulus" in atom ? atom.modulus : 0n);
    return basis;
  });
  return constraintsOf(points, names);
}

/** Brings the points to diagonal form by changing them and the coordinates, which `forms` keeps track of. */
function constraintsOf(points: readonly Vector[], names: readonly Variable[]): Formula[] {
  const constraints: Formula[] = [];
  let [basis, forms] = [points, unitVectors(names.length + 1)];
  for (let form = forms.shift(); form; form = forms.shift()) {
    let pivot: Vector | undefined;
    for (let before: Vector | undefined; before !== form; ) {
      const current: Vector = form;
      before = current;
      ({ pivot, rest: basis } = isolate(pivot ? [pivot, ...basis] : basis, current));
      if (!pivot) break;
      const point = pivot;
      const height = dot(current, point);
      forms = forms.map((other) => combine(1n, other, -(dot(other, point) / height), current));
      const smaller = forms.findIndex((other) => dot(other, point) !== 0n);
      if (smaller >= 0) [form, forms] = [forms[smaller] as Vector, forms.with(smaller, current)];
    }
    const term = termFrom(form, names);
    constraints.push(pivot ? congruence("multiple", term, abs(dot(form, pivot))) : comparison("=", term));
  }
  return constraints;
}

/** The part of a lattice on which a form is a multiple of the modulus, or with modulus 0, is zero. */
function restrict(basis: readonly Vector[], form: Vector, modulus: bigint): Vector[] {
  const { pivot, rest } = isolate(basis, form);
  if (!pivot || modulus === 0n) return rest;
  const factor = modulus / gcd(dot(form, pivot), modulus);
  return [...rest, pivot.map((value) => value * factor)];
}

/** Euclid's algorithm: the same lattice, from vectors on all but one of which the form is zero. */
function isolate(basis: readonly Vector[], form: Vector): { pivot: Vector | undefined; rest: Vector[] } {
  const rest: Vector[] = [];
  let pivot: Vector | undefined;
  for (let vector of basis) {
    while (pivot && dot(form, vector) !== 0n)
      [pivot, vector] = [vector, combine(1n, pivot, -(dot(form, pivot) / dot(form, vector)), vector)];
    if (dot(form, vector) !== 0n) pivot = vector;
    else if (vector.some((value) => value !== 0n)) rest.push(vector);
  }
  return { pivot, rest };
}
