import { type Program, parametersOf } from "../../../chc/program.js";
import { equal, type Formula } from "../../../logic/formula.js";
import type { Solver } from "../../../logic/solver/solver.js";
import { variable, ZERO } from "../../../logic/term.js";
import type { Model } from "../../../logic/z3/model.js";
import { isLarge } from "../../../syntax/types.js";
import { headsOf, type Path } from "../paths.js";
import { classify, type Ranking, rankByGuard, type Targets } from "../ranking.js";
import { type Solution, solveByCorners } from "./corners.js";
import { solveByFarkas } from "./farkas.js";
import { functionsIn, type Shape, unknown } from "./templates.js";

interface Effort {
  /** False takes the first solution, with whatever variables it has. */
  readonly isShort?: boolean;
  /** False gives up where it would take Z3. */
  readonly mayBeLarge?: boolean;
  /** False also takes a function with a coefficient near the limits of `int`, or beyond. */
  readonly isModest?: boolean;
}

/** One function: a test of the loop if that will do. */
export function rankLinearly(
  program: Program,
  paths: readonly Path[],
  targets: Targets,
  solver: Solver,
  effort?: Effort,
): Ranking | undefined {
  return rankByGuard(program, paths, targets, solver) ?? synthesise(program, paths, targets, 1, solver, effort);
}

/** Ranking functions with some number of phases, by solving for their coefficients. */
export function synthesise(
  program: Program,
  paths: readonly Path[],
  targets: Targets,
  depth: number,
  solver: Solver,
  { isShort = true, mayBeLarge = true, isModest = true }: Effort = {},
): Ranking | undefined {
  const shape = { program, locations: headsOf(paths), phases: Array.from({ length: depth }, (_, phase) => phase) };
  const quick = solveByCorners(shape, paths, targets, solver);
  const solution = quick !== "for Z3" ? quick : mayBeLarge && solveByFarkas(shape, paths, targets, solver);
  if (!solution) return undefined;
  const { ranked } = solution;
  const phases = functionsIn(shape, isShort ? withFewerVariables(shape, solution) : solution.model);
  const coefficients = phases.flatMap((phase) => [...phase.values()]).flatMap(({ monomials }) => monomials);
  if (isModest && coefficients.some(({ coefficient }) => isLarge(coefficient))) return undefined;
  const found = classify(phases, paths, solver);
  return found && ranked.every((path) => found.ranked.includes(path))
    ? found
    : { phases, ranked, others: paths.filter((path) => !ranked.includes(path)) };
}

/** Leaves out each variable that the functions can do without. */
function withFewerVariables(shape: Shape, { model: first, solveWith }: Solution): Model {
  const { program, locations, phases } = shape;
  const absences: Formula[] = [];
  let model = first;
  for (const name of new Set(locations.flatMap((location) => parametersOf(program, location)))) {
    const unknowns = phases.flatMap((phase) => locations.map((location) => unknown(shape, phase, location, name)));
    const absent = unknowns.map((one) => equal(variable(one), ZERO));
    const isAbsent = unknowns.every((one) => !model.get(one)?.numerator);
    const simpler = isAbsent ? model : solveWith([...absences, ...absent]);
    if (!simpler) continue;
    model = simpler;
    absences.push(...absent);
  }
  return model;
}
