import { isParameterOf, type Program } from "../../chc/program.js";
import { and, atLeast, type Formula, isComparison, not } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { add, ONE, substituteTerm, subtract, type Term, type Variable, ZERO } from "../../logic/term.js";
import type { Question } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { headsOf, type Path } from "./paths.js";

/**
 * One function per phase and location. No path raises any of them. A `ranked` path lowers the first, lowers
 * each other once the one before is negative, and needs the last to be at least zero; so it is taken finitely often.
 */
export interface Ranking {
  readonly phases: readonly ReadonlyMap<string, Term>[];
  readonly ranked: readonly Path[];
  readonly others: readonly Path[];
}

/** The sets of paths of which a ranking must rank at least one whole. */
export type Targets = readonly (readonly Path[])[];

const MAX_CANDIDATES = 40;

/** What the functions must meet on a path. */
function conditions(phases: Ranking["phases"], { from, call }: Path, isRanked: boolean): Formula[] {
  const before = phases.map((phase) => present(phase.get(from)));
  const falls = phases.map((phase, index) =>
    subtract(present(before[index]), substituteTerm(present(phase.get(call.predicate)), call.updates)),
  );
  if (!isRanked) return falls.map((fall) => atLeast(fall, ZERO));
  return [
    ...falls.map((fall, index) => atLeast(add(fall, before[index - 1] ?? ZERO), ONE)),
    atLeast(present(before.at(-1)), ZERO),
  ];
}

/** The questions that must all be unsatisfiable for the ranking to be right. */
export function counterexamplesTo({ phases, ranked, others }: Ranking): Question[] {
  const against = (path: Path, isRanked: boolean): Question => ({
    formulas: [path.constraint, not(and(conditions(phases, path, isRanked)))],
  });
  return [...ranked.map((path) => against(path, true)), ...others.map((path) => against(path, false))];
}

/** Nothing if some path raises one of the functions. */
export function classify(phases: Ranking["phases"], paths: readonly Path[], solver: Solver): Ranking | undefined {
  const [ranked, others]: [Path[], Path[]] = [[], []];
  for (const path of paths) {
    const { entails } = solver.assuming(path.constraint);
    if (conditions(phases, path, true).every(entails)) ranked.push(path);
    else if (conditions(phases, path, false).every(entails)) others.push(path);
    else return undefined;
  }
  return { phases, ranked, others };
}

/** A test of the loop that is a ranking function as it stands, which is the one that a person would name. */
export function rankByGuard(
  program: Program,
  paths: readonly Path[],
  targets: Targets,
  solver: Solver,
): Ranking | undefined {
  const locations = headsOf(paths);
  const isShared = (name: Variable): boolean => locations.every((location) => isParameterOf(program, location)(name));
  const guards = paths.flatMap(({ constraint }) => halves(constraint)).filter(isComparison);
  const candidates = [...new Map(guards.map((guard) => [guard.key, guard.term])).values()]
    .filter((term) => term.monomials.every((monomial) => isShared(monomial.variable)))
    .sort((first, second) => first.monomials.length - second.monomials.length)
    .slice(0, MAX_CANDIDATES);
  let best: Ranking | undefined;
  for (const term of candidates) {
    const ranking = classify([new Map(locations.map((location) => [location, term]))], paths, solver);
    const isEnough = targets.some((target) => target.every((path) => ranking?.ranked.includes(path)));
    if (ranking && isEnough && ranking.ranked.length > (best?.ranked.length ?? 0)) best = ranking;
  }
  return best;
}
