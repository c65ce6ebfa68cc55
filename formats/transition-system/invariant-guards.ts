import { components } from "../../chc/graph.js";
import { Bounds } from "../../logic/bounds.js";
import { and, conjuncts, isComparison, TRUE } from "../../logic/formula.js";
import { withoutRedundancy } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { relevance } from "./relevance.js";
import { successorsIn, type TransitionSystem } from "./system.js";

/**
 * Adds what is known at a location to its guards, where a ranking function could rest on it: on a cycle, and about
 * variables that can still affect a guard or a cost. The runs from the start stay the same.
 */
export function withInvariantGuards(system: TransitionSystem, solver: Solver): TransitionSystem {
  if (system.invariants.size === 0) return system;
  const isRelevant = relevance(system);
  const cyclic = components([system.start], successorsIn(system.transitions)).filter((component) => component.cyclic);
  const useful = new Map(
    cyclic
      .flatMap(({ nodes }) => [...nodes])
      .map((location) => {
        const atoms = conjuncts(system.invariants.get(location) ?? TRUE).filter(
          (part) => isComparison(part) && part.variables.every((name) => isRelevant(location, name)),
        );
        return [location, withoutRedundancy(and(atoms), solver)];
      }),
  );
  const transitions = system.transitions.map((transition) => {
    const bounds = new Bounds([...transition.guard, useful.get(transition.source) ?? TRUE]);
    return bounds.contradictory ? transition : { ...transition, guard: bounds.parts().filter(isComparison) };
  });
  return { ...system, transitions };
}
