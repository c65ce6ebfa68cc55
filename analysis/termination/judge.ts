import type { Solver } from "../../logic/solver/solver.js";
import type { Judge, RankingProblem } from "../../specialiser/schedule/stretch.js";
import { cyclesAmong, type Path, pathsOf } from "./paths.js";
import type { Ranking, Targets } from "./ranking.js";
import { rankLinearly, synthesise } from "./synthesis/synthesise.js";

/** A function with more phases is seldom found, and dear to look for. */
const MAX_PHASES = 4;

/** What the search for a schedule needs to know about ranking functions. */
export function rankingJudge(solver: Solver): Judge {
  const cycles = new WeakMap<RankingProblem, Path[]>();
  const pathsThrough = (problem: RankingProblem): Path[] => {
    const paths =
      cycles.get(problem) ??
      cyclesAmong(pathsOf(problem.program, problem.invariants, solver).paths).find((cycle) =>
        cycle.some(({ from }) => from === problem.head),
      ) ??
      [];
    cycles.set(problem, paths);
    return paths;
  };
  const rounds = (problem: RankingProblem): Targets => [
    pathsThrough(problem).filter(({ from }) => from === problem.head),
  ];
  const linear = (problem: RankingProblem, targets: Targets, mayBeLarge = false): Ranking | undefined =>
    rankLinearly(problem.program, pathsThrough(problem), targets, solver, { isShort: false, mayBeLarge });
  return {
    ranks: (problem, effort) =>
      pathsThrough(problem).length === 0 || linear(problem, rounds(problem), effort === "full") !== undefined,
    firstPhase(problem) {
      for (let depth = 2; depth <= MAX_PHASES; depth++) {
        const ranking = synthesise(problem.program, pathsThrough(problem), rounds(problem), depth, solver, {
          mayBeLarge: false,
        });
        if (ranking) return ranking.phases[0]?.get(problem.head);
      }
      return undefined;
    },
    descent(problem) {
      const found = linear(
        problem,
        pathsThrough(problem).map((path) => [path]),
      );
      const others = new Set(found?.others.map(({ clause }) => clause));
      return found?.ranked.map(({ clause }) => clause).filter((clause) => !others.has(clause));
    },
  };
}
