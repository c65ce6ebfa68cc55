import { loopsOf } from "../../chc/graph.js";
import type { Variable } from "../../logic/term.js";
import type { IsRelevant } from "../transition-system/relevance.js";
import { guardTerms, outgoing, successorsIn, type TransitionSystem, variablesIn } from "../transition-system/system.js";

/** A loop seen as a procedure, which returns how it was left and the values that it changed. */
export interface CalledLoop {
  readonly head: string;
  readonly nodes: ReadonlySet<string>;
  readonly outer: CalledLoop | undefined;
  /** The locations outside that it leads to. */
  readonly exits: readonly string[];
  /** The variables that it reads or changes. The others stay with its caller. */
  readonly touched: ReadonlySet<Variable>;
  /** The variables that it changes and that matter afterwards. */
  readonly outputs: readonly Variable[];
}

/** The loops of a reducible system, each before its inner ones. A cycle through a step with several targets is none. */
export function calledLoopsOf(system: TransitionSystem, isRelevant: IsRelevant): CalledLoop[] {
  const [successors, leaving] = [successorsIn(system.transitions), outgoing(system.transitions)];
  const loops: CalledLoop[] = [];
  for (const { head, nodes } of loopsOf([system.start], successors)) {
    const transitions = [...nodes].flatMap(leaving);
    if (transitions.some(({ targets }) => targets.length > 1)) continue;
    const updates = transitions
      .flatMap(({ targets }) => targets)
      .flatMap((target) => [...target.updates].filter(([name]) => isRelevant(target.predicate, name)));
    const changed = new Set(updates.map(([name]) => name));
    const read = variablesIn([
      ...transitions.flatMap((transition) => [...guardTerms(transition), transition.cost]),
      ...updates.map(([, value]) => value),
    ]);
    const exits = [...new Set([...nodes].flatMap(successors))].filter((location) => !nodes.has(location));
    loops.push({
      head,
      nodes,
      outer: loops.findLast((other) => other.nodes.has(head)),
      exits,
      touched: new Set([...read, ...changed]),
      outputs: system.variables.filter((name) => changed.has(name) && exits.some((exit) => isRelevant(exit, name))),
    });
  }
  return loops;
}
