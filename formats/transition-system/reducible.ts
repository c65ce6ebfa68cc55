import { components, predecessors, reachable, type Successors } from "../../chc/graph.js";
import { equal, isComparison } from "../../logic/formula.js";
import { constant, variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import {
  costTerms,
  guardTerms,
  locationsOf,
  outgoing,
  roomFor,
  successorsIn,
  type Transition,
  type TransitionSystem,
  updatedValues,
  variablesIn,
} from "./system.js";

/** Copying can take exponential space, so it may only add this many times the system's transitions. */
const MAX_COPIES = 2;

interface IrreducibleLoop {
  readonly nodes: ReadonlySet<string>;
  readonly entries: readonly string[];
}

/**
 * Gives every loop one entry, and drops what the start does not reach. Runs keep their steps and costs. The way from
 * the other entries to the chosen one is copied. Past the budget, the entries become one location instead, with a
 * variable that says which is meant.
 */
export function makeReducible(given: TransitionSystem): TransitionSystem {
  const reached = reachable([given.start], successorsIn(given.transitions));
  let transitions = given.transitions.filter((transition) => reached.has(transition.source));
  const invariants = new Map(given.invariants);
  const taken = new UniqueNames(locationsOf(given));
  let budget = Math.min(MAX_COPIES * transitions.length, roomFor(given.variables) - transitions.length);
  let selector: string | undefined;
  for (let loops = findIrreducibleLoops(given.start, transitions); loops.length > 0; ) {
    for (const loop of loops) {
      const { copied, size } = cheapestCopy(loop, transitions);
      if (size <= budget) {
        budget -= size;
        const copies = new Map([...copied].map((name) => [name, taken.fresh(name)]));
        for (const [name, copy] of copies) {
          const invariant = invariants.get(name);
          if (invariant) invariants.set(copy, invariant);
        }
        transitions = copyLocations(transitions, loop, copies);
      } else {
        selector ??= new UniqueNames([...given.variables, ...allVariables(transitions)]).fresh("entry");
        transitions = mergeEntries(transitions, loop, taken.fresh("loop"), selector);
      }
    }
    loops = findIrreducibleLoops(given.start, transitions);
  }
  return { ...given, variables: selector ? [...given.variables, selector] : given.variables, transitions, invariants };
}

function allVariables(transitions: readonly Transition[]): Set<string> {
  return variablesIn(transitions.flatMap((one) => [...guardTerms(one), ...updatedValues(one), ...costTerms(one)]));
}

/** The outermost loops that have several entries. */
function findIrreducibleLoops(start: string, transitions: readonly Transition[]): IrreducibleLoop[] {
  const successors = successorsIn(transitions);
  const before = predecessors(reachable([start], successors), successors);
  const loops: IrreducibleLoop[] = [];
  const pending: [string, Successors<string>][] = [[start, successors]];
  for (const [root, edges] of pending) {
    for (const { head, nodes, cyclic } of components([root], edges)) {
      if (!cyclic) continue;
      const entries = [...nodes].filter((name) => before(name).some((other) => !nodes.has(other)));
      if (entries.length > 1) loops.push({ nodes, entries });
      else pending.push([head, (name) => successors(name).filter((next) => next !== head && nodes.has(next))]);
    }
  }
  return loops;
}

function cheapestCopy(
  { nodes, entries }: IrreducibleLoop,
  transitions: readonly Transition[],
): { copied: Set<string>; size: number } {
  const [successors, leaving] = [successorsIn(transitions), outgoing(transitions)];
  const options = entries.map((head) => {
    const isOnTheWay = (name: string): boolean => name !== head && nodes.has(name);
    const copied = reachable(entries.filter(isOnTheWay), (name) => successors(name).filter(isOnTheWay));
    return { copied, size: [...copied].reduce((sum, name) => sum + leaving(name).length, 0) };
  });
  return options.reduce((best, option) => (option.size < best.size ? option : best));
}

function copyLocations(
  transitions: readonly Transition[],
  { nodes }: IrreducibleLoop,
  copies: ReadonlyMap<string, string>,
): Transition[] {
  const redirected = (transition: Transition): Transition => ({
    ...transition,
    source: copies.get(transition.source) ?? transition.source,
    targets: transition.targets.map((call) => ({ ...call, predicate: copies.get(call.predicate) ?? call.predicate })),
  });
  return [
    ...transitions.map((transition) => (nodes.has(transition.source) ? transition : redirected(transition))),
    ...transitions.filter((transition) => copies.has(transition.source)).map(redirected),
  ];
}

function mergeEntries(
  transitions: readonly Transition[],
  { entries }: IrreducibleLoop,
  merged: string,
  selector: string,
): Transition[] {
  const numbers = new Map(entries.map((name, index) => [name, constant(BigInt(index))]));
  return transitions.map((transition) => {
    const targets = transition.targets.map((call) =>
      numbers.has(call.predicate)
        ? { predicate: merged, updates: new Map([...call.updates, [selector, present(numbers.get(call.predicate))]]) }
        : call,
    );
    const number = numbers.get(transition.source);
    if (!number) return { ...transition, targets };
    const guard = [equal(variable(selector), number), ...transition.guard].filter(isComparison);
    return { ...transition, source: merged, guard, targets };
  });
}
