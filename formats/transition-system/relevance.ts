import { traverse } from "../../chc/graph.js";
import type { Way } from "../../chc/liveness.js";
import { liveness } from "../../chc/liveness.js";
import type { Call } from "../../chc/program.js";
import type { Term, Variable } from "../../logic/term.js";
import { costTerms, guardTerms, outgoing, successorsIn, type TransitionSystem, variablesIn } from "./system.js";

export type IsRelevant = (location: string, name: Variable) => boolean;

/** Whether the value of a variable at a location can still affect a guard or a cost. */
export function relevance(system: TransitionSystem): IsRelevant {
  const leaving = outgoing(system.transitions);
  const variables = new Set(system.variables);
  const stateIn = (terms: readonly Term[]): Variable[] => [...variablesIn(terms)].filter((name) => variables.has(name));
  const wayOf = ({ predicate, updates }: Call): Way<string, Variable> => ({
    next: [predicate],
    assigns: [...updates].map(([name, term]) => [name, stateIn([term])]),
  });
  const { order } = traverse([system.start], successorsIn(system.transitions));
  return liveness(order, (location) => ({
    reads: stateIn(leaving(location).flatMap((transition) => [...guardTerms(transition), ...costTerms(transition)])),
    ways: leaving(location).flatMap(({ targets }) => targets.map(wayOf)),
  })).has;
}
