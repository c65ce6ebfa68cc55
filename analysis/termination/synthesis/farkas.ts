// A goal is at least zero on a path if it is a non-negative combination of the premises, plus something non-negative.
// That has many unknowns, but no limit on the size of a path.

import { and, atLeast, type Comparison, equal, type Formula, not, or } from "../../../logic/formula.js";
import type { Solver } from "../../../logic/solver/solver.js";
import { type Term, type Variable, variable, ZERO } from "../../../logic/term.js";
import { flag, isSet } from "../../../logic/z3/model.js";
import { Smt } from "../../../logic/z3/smt.js";
import type { Path } from "../paths.js";
import type { Targets } from "../ranking.js";
import type { Solution } from "./corners.js";
import { addTemplates, goalsOn, premisesOf, type Shape, type Template, times } from "./templates.js";

/** Past this size, a question to make the functions shorter costs too much. */
const MAX_MULTIPLIERS_TO_TIDY = 600;

/** Z3 solves for the coefficients by Farkas' lemma. */
export function solveByFarkas(
  shape: Shape,
  paths: readonly Path[],
  targets: Targets,
  solver: Solver,
): Solution | undefined {
  const flagOf = (path: Path): Variable => `%ranked${paths.indexOf(path)}`;
  const isRanked = (path: Path): Formula => flag(flagOf(path));
  const multipliers: Term[] = [];
  const conditions = paths.flatMap((path) => {
    const premises = premisesOf(shape.program, path, solver);
    const hold = (goals: readonly Template[]): Formula => and(goals.map((one) => follows(premises, one, multipliers)));
    const goals = goalsOn(shape, path);
    const [weak, strict] = [hold(goals.weak), hold(goals.strict)];
    return [or([not(isRanked(path)), strict]), shape.phases.length === 1 ? weak : or([isRanked(path), weak])];
  });
  const smt = new Smt("real", solver.deadline);
  const formulas = [...conditions, or(targets.map((target) => and(target.map(isRanked))))];
  const model = smt.solve({ formulas });
  if (typeof model === "string") return undefined;
  const ranked = paths.filter((path) => isSet(model, flagOf(path)));
  return {
    model,
    ranked,
    solveWith(more) {
      if (multipliers.length > MAX_MULTIPLIERS_TO_TIDY) return undefined;
      const other = smt.solve({ formulas: [...formulas, ...ranked.map(isRanked), ...more] });
      return typeof other === "string" ? undefined : other;
    },
  };
}

function follows(premises: readonly Comparison[], goal: Template, multipliers: Term[]): Formula {
  const signs: Formula[] = [];
  const used = premises.map((atom) => {
    const multiplier = variable(`%multiplier${multipliers.length}`);
    multipliers.push(multiplier);
    if (atom.kind !== "=") signs.push(atLeast(multiplier, ZERO));
    return [-1n, times(atom.term, multiplier)] as const;
  });
  const rest = [...addTemplates([1n, goal], ...used)];
  return and([...signs, ...rest.map(([name, term]) => (name === "" ? atLeast(term, ZERO) : equal(term, ZERO)))]);
}
