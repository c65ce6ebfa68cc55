import { and, atLeast } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Transition, TransitionSystem } from "./system.js";

/**
 * For a format with one cost to a step. Either of two costs may be the upper one, so the greater stays. Where that
 * varies, the step becomes a choice of two, and the worst run takes the dearer.
 */
export function withOneCost(system: TransitionSystem, solver: Solver): TransitionSystem {
  const transitions = system.transitions.flatMap(({ firstCost, ...transition }): Transition[] => {
    const { guard, cost } = transition;
    if (!firstCost || solver.entails(and(guard), atLeast(cost, firstCost))) return [transition];
    const first = { ...transition, cost: firstCost };
    return solver.entails(and(guard), atLeast(firstCost, cost)) ? [first] : [first, transition];
  });
  return { ...system, transitions };
}
