import { type Comparison, comparison, type Formula } from "../formula.js";
import type { Variable } from "../term.js";
import { combine, dot, primitive, termFrom, unitVectors, type Vector, vectorOf } from "./vectors.js";

/** A cone by its generators, or equally by its equations (`lines`) and inequalities (`rays`). */
interface Cone {
  readonly lines: readonly Vector[];
  readonly rays: readonly Vector[];
}

/** A box in n dimensions has 2^n corners, so the conversion must be able to give up. */
const MAX_RAYS = 160;

/** The first coordinate scales the constant. A ray is a point where it is positive, and else a direction. */
export interface Generators extends Cone {
  /** Those of the other coordinates. */
  readonly names: readonly Variable[];
}

/** Those of the closure of a conjunction, unless they are too many. */
export function generatorsOf(atoms: readonly Comparison[], names = namesIn(atoms)): Generators | undefined {
  const size = names.length + 1;
  const scaleIsNotNegative = unitVectors(size).slice(0, 1);
  const vectors = (isEquation: boolean): Vector[] =>
    atoms.filter((atom) => (atom.kind === "=") === isEquation).map((atom) => vectorOf(atom.term, names));
  const cone = dual({ lines: vectors(true), rays: [...scaleIsNotNegative, ...vectors(false)] }, size);
  return cone && { ...cone, names };
}

function namesIn(atoms: readonly Comparison[]): Variable[] {
  return [...new Set(atoms.flatMap((atom) => atom.variables))].sort();
}

/** The closed convex hull of some conjunctions, unless it is too costly. */
export function convexHull(polyhedra: readonly (readonly Comparison[])[]): Formula[] | undefined {
  const names = namesIn(polyhedra.flat());
  const generators: Cone[] = [];
  for (const atoms of polyhedra) {
    const cone = generatorsOf(atoms, names);
    if (!cone) return undefined;
    const hasPoint = cone.rays.some(([scale = 0n]) => scale > 0n);
    if (hasPoint) generators.push(cone);
  }
  const hull = dual(
    { lines: generators.flatMap((cone) => cone.lines), rays: generators.flatMap((cone) => cone.rays) },
    names.length + 1,
  );
  return (
    hull && [
      ...hull.lines.map((line) => comparison("=", termFrom(line, names))),
      ...hull.rays.map((ray) => comparison(">=", termFrom(ray, names))),
    ]
  );
}

/** The double description method: from constraints to generators, and by duality back. */
function dual(given: Cone, size: number): Cone | undefined {
  let lines = unitVectors(size);
  // `tight` has a bit for each constraint so far that the ray meets with equality.
  let rays: { vector: Vector; tight: bigint }[] = [];
  for (const [index, constraint] of [...given.lines, ...given.rays].entries()) {
    const [bit, isEquation] = [1n << BigInt(index), index < given.lines.length];
    const crossing = lines.find((line) => dot(constraint, line) !== 0n);
    if (crossing) {
      const pivot = dot(constraint, crossing) > 0n ? crossing : crossing.map((value) => -value);
      const height = dot(constraint, pivot);
      const flatten = (vector: Vector): Vector => primitive(combine(height, vector, -dot(constraint, vector), pivot));
      lines = lines.filter((line) => line !== crossing).map(flatten);
      rays = rays.map(({ vector, tight }) => ({ vector: flatten(vector), tight: tight | bit }));
      if (!isEquation) rays.push({ vector: pivot, tight: bit - 1n });
      continue;
    }
    const measured = rays.map((ray) => ({ ...ray, height: dot(constraint, ray.vector) }));
    rays = measured
      .filter(({ height }) => height === 0n || (height > 0n && !isEquation))
      .map(({ vector, tight, height }) => ({ vector, tight: height === 0n ? tight | bit : tight }));
    const below = measured.filter(({ height }) => height < 0n);
    for (const upper of measured.filter(({ height }) => height > 0n)) {
      for (const lower of below) {
        const shared = upper.tight & lower.tight;
        if (measured.some((other) => other !== upper && other !== lower && (other.tight & shared) === shared)) continue;
        const vector = primitive(combine(upper.height, lower.vector, -lower.height, upper.vector));
        rays.push({ vector, tight: shared | bit });
        if (rays.length > MAX_RAYS) return undefined;
      }
    }
  }
  return { lines, rays: rays.map((ray) => ray.vector) };
}
