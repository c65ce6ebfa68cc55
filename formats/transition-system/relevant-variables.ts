import { predecessors, traverse } from "../../chc/graph.js";
import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/invariant.js";
import {
  costTerms,
  guardTerms,
  outgoing,
  successorsIn,
  type TransitionSystem,
  valueAt,
  variablesIn,
} from "./system.js";

/** The variables whose values at a location can still affect a guard or a cost. */
export function relevantVariables(system: TransitionSystem): (location: string) => ReadonlySet<Variable> {
  const [successors, leaving] = [successorsIn(system.transitions), outgoing(system.transitions)];
  const { order } = traverse([system.start], successors);
  const before = predecessors(order, successors);
  const variables = new Set(system.variables);
  const table = new Map(order.map((location) => [location, new Set<Variable>()]));
  const relevantAt = (location: string): Set<Variable> => present(table.get(location));
  const pending = new Set(order.toReversed());
  for (const location of pending) {
    pending.delete(location);
    const relevant = relevantAt(location);
    const known = relevant.size;
    const needed = leaving(location).flatMap((transition) => [
      ...guardTerms(transition),
      ...costTerms(transition),
      ...transition.targets.flatMap((target) => [...relevantAt(target.predicate)].map((name) => valueAt(target, name))),
    ]);
    for (const name of variablesIn(needed)) if (variables.has(name)) relevant.add(name);
    if (relevant.size > known) for (const caller of before(location)) pending.add(caller);
  }
  return relevantAt;
}
