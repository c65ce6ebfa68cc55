import type { Program } from "../chc/program.js";
import type { Deadline } from "../logic/deadline.js";
import { normalise } from "../logic/formula.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";
import { type Abstraction, abstractedPredicates, generaliser, type Properties } from "./generalise.js";
import { type Specialisation, specialise } from "./specialise.js";
import { type UnfoldingRule, unfolder } from "./unfold.js";

/** The size of a refined loop, as a multiple of its own. */
export const DEFAULT_MAX_GROWTH = 8;

interface Settings {
  readonly properties: Properties;
  readonly unfold: UnfoldingRule;
  readonly abstraction: Abstraction;
  /** False leaves out the negations of the properties. */
  readonly negations?: boolean;
  /** Predicates that are never unfolded. */
  readonly kept?: ReadonlySet<string>;
  /** Solver questions that one run may ask. */
  readonly effort?: number;
  readonly deadline?: Deadline;
}

interface BudgetedRun extends Specialisation {
  readonly properties: Properties;
  /** How the parameters were weakened, if they made too many versions. */
  readonly retreat?: string;
}

const DEFAULT_EFFORT = 40_000;
/** Carrying a constraint past a predicate costs about as much as so many questions. */
const EFFORT_PER_VERSION = 20;

/** Algorithm 1 on a whole program. Where it passes its budget, it runs again with coarser parameters. */
export function specialiseWithinBudget(program: Program, settings: Settings, solver: Solver): BudgetedRun {
  const { properties, abstraction, effort = DEFAULT_EFFORT } = settings;
  const unfold = unfolder(program, settings.unfold, solver, settings.kept);
  const roots = program.entries.map((entry) => entry.predicate);
  const entries = program.entries.map((entry) => ({
    ...entry,
    constraint: normalise(entry.constraint, solver.theory),
  }));
  const attempt = (where: Abstraction, most: number, retreat?: string): BudgetedRun | undefined => {
    const fewer = new Map([...properties].map(([name, formulas]) => [name, formulas.slice(0, most)]));
    const at = abstractedPredicates(program, roots, where);
    const before = solver.questions;
    const exhausted = (versions: number): boolean =>
      solver.questions - before + EFFORT_PER_VERSION * versions > effort + 10 * program.clauses.length ||
      (settings.deadline?.hasPassed ?? false);
    const generalise = generaliser(program, { at, properties: fewer, negations: settings.negations }, solver);
    const run = specialise(entries, { unfold, generalise }, most > 0 ? exhausted : undefined);
    return run && { ...run, properties: fewer, retreat };
  };
  const coarser = abstraction === "recursive" ? "joins" : abstraction;
  return present(
    attempt(abstraction, Infinity) ??
      (coarser === abstraction ? undefined : attempt(coarser, Infinity, "generalised at joins too")) ??
      attempt(coarser, 2, `generalised at ${coarser === "all" ? "all" : "joins"}, with two properties a predicate`) ??
      attempt("all", 0, "generalised everywhere, with no property"),
  );
}
