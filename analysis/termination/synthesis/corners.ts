// A goal is at least zero on a path if it is so at each corner of the path's polyhedron, and falls along none of its
// rays. For small loops that is a linear program with few unknowns, which takes less time than a question to Z3.

import { type Generators, generatorsOf } from "../../../logic/convex/polyhedra.js";
import type { Vector } from "../../../logic/convex/vectors.js";
import { and, atLeast, conjuncts, equal, FALSE, type Formula, isComparison } from "../../../logic/formula.js";
import { halves } from "../../../logic/solver/join.js";
import { solveInequalities } from "../../../logic/solver/simplex.js";
import type { Solver } from "../../../logic/solver/solver.js";
import { addScaled, type Term, ZERO } from "../../../logic/term.js";
import type { Model } from "../../../logic/z3/model.js";
import { present } from "../../../syntax/present.js";
import type { Path } from "../paths.js";
import type { Targets } from "../ranking.js";
import { goalsOn, premisesOf, type Shape, type Template } from "./templates.js";

/** Values of the unknowns. */
export interface Solution {
  readonly model: Model;
  /** The paths that they are sure to rank. */
  readonly ranked: readonly Path[];
  /** Others that rank those, and meet some more conditions. */
  solveWith(more: readonly Formula[]): Model | undefined;
}

/** Past these, Z3 is quicker. */
const MAX_PATHS = 40;
const MAX_CELLS = 20_000;

const known = new WeakMap<Path, Generators | undefined>();

export function solveByCorners(
  shape: Shape,
  paths: readonly Path[],
  targets: Targets,
  solver: Solver,
): Solution | "for Z3" | undefined {
  if (paths.length > MAX_PATHS) return "for Z3";
  const conditions = new Map<Path, { weak: Formula; strict: Formula }>();
  for (const path of paths) {
    if (!known.has(path)) known.set(path, generatorsOf(premisesOf(shape.program, path, solver)));
    const generators = known.get(path);
    if (!generators) return "for Z3";
    const hold = (goals: readonly Template[]): Formula => and(goals.flatMap((goal) => holdsOn(generators, goal)));
    const { weak, strict } = goalsOn(shape, path);
    conditions.set(path, { weak: hold(weak), strict: hold(strict) });
  }
  for (const ranked of targets) {
    const all = and(paths.map((path) => present(conditions.get(path))[ranked.includes(path) ? "strict" : "weak"]));
    if (conjuncts(all).length * all.variables.length > MAX_CELLS) return "for Z3";
    const solveWith = (more: readonly Formula[]): Model | undefined => {
      solver.deadline.check();
      const whole = and([...more, all]);
      return whole === FALSE ? undefined : solveInequalities(halves(whole).filter(isComparison));
    };
    const model = solveWith([]);
    if (model) return { model, ranked, solveWith };
  }
  // A path may raise a later phase if it is ranked, so several paths may have a function where none alone has one.
  const hasChoice = shape.phases.length > 1 && targets.some((ranked) => ranked.length < paths.length);
  return hasChoice ? "for Z3" : undefined;
}

function holdsOn({ names, lines, rays }: Generators, goal: Template): Formula[] {
  const coefficients = ["", ...names].map((name) => goal.get(name) ?? ZERO);
  const along = (vector: Vector): Term =>
    coefficients.reduce((sum, coefficient, index) => addScaled(sum, vector[index] ?? 0n, coefficient), ZERO);
  const free = [...goal].filter(([name]) => name !== "" && !names.includes(name));
  return [
    ...[...free.map(([, coefficient]) => coefficient), ...lines.map(along)].map((term) => equal(term, ZERO)),
    ...rays.map((ray) => atLeast(along(ray), ZERO)),
  ];
}
