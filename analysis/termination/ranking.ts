import { isParameterOf, type Program } from "../../chc/program.js";
import { and, atLeast, type Formula, isComparison, not } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import {
  add,
  content,
  mapNumbers,
  ONE,
  offset,
  substituteTerm,
  subtract,
  type Term,
  type Variable,
  ZERO,
} from "../../logic/term.js";
import type { Question } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { isLarge } from "../../syntax/types.js";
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
export function conditionsOn(
  phases: Ranking["phases"],
  { from, call }: Pick<Path, "from" | "call">,
  isRanked: boolean,
): Formula[] {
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
    formulas: [path.constraint, not(and(conditionsOn(phases, path, isRanked)))],
  });
  return [...ranked.map((path) => against(path, true)), ...others.map((path) => against(path, false))];
}

/** Nothing if some path raises one of the functions. */
export function classify(phases: Ranking["phases"], paths: readonly Path[], solver: Solver): Ranking | undefined {
  const [ranked, others]: [Path[], Path[]] = [[], []];
  for (const path of paths) {
    const { entails } = solver.assuming(path.constraint);
    if (conditionsOn(phases, path, true).every(entails)) ranked.push(path);
    else if (conditionsOn(phases, path, false).every(entails)) others.push(path);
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
    .sort((first, second) => clumsiness(first) - clumsiness(second))
    .slice(0, MAX_CANDIDATES);
  let best: Ranking | undefined;
  // An outer loop may step its counter only after the inner one. Then that step counts as taken on the way in.
  for (const lead of locations.length > 1 ? [0n, 1n] : [0n]) {
    for (const term of best ? [] : candidates) {
      const functions = new Map(locations.map((location, index) => [location, index > 0 ? offset(term, -lead) : term]));
      const ranking = classify([functions], paths, solver);
      const isEnough = targets.some((target) => target.every((path) => ranking?.ranked.includes(path)));
      if (ranking && isEnough && ranking.ranked.length > (best?.ranked.length ?? 0)) best = ranking;
    }
  }
  return best;
}

/** The limit of a type is no bound that a reader has in mind. */
function clumsiness({ monomials, constant }: Term): number {
  return monomials.length + (isLarge(constant) ? 2 : 0);
}

/** "2 * x - 2" => "x", and "99 - i" => "100 - i". It falls as the given one does, and is not negative where that is not. */
export function shortest(term: Term): Term {
  const divisor = content(term);
  if (divisor === 0n) return ZERO;
  const countsUp = term.monomials.every(({ coefficient }) => coefficient < 0n);
  const constant = countsUp && term.constant !== 0n ? term.constant + divisor : term.constant;
  return mapNumbers({ ...term, constant: constant > 0n ? constant : 0n }, (value) => value / divisor);
}
