// What in a C program stands in the way of a verdict.

import type { Derivation } from "../chc/derivation.js";
import { chainOf } from "../chc/derivation.js";
import { loopsOf, traverse } from "../chc/graph.js";
import type { Obstacle, Places } from "../chc/places.js";
import { type Clause, calleesOf, clausesOf, type Program } from "../chc/program.js";
import { termVariables, type Variable } from "../logic/term.js";

const NON_LINEAR = {
  reason: "this multiplies or divides two variables, of which only linear bounds are known",
  remedy: "give one of them a constant value, as by --assume",
};
const WRAPS = {
  reason: "this value may wrap around",
  remedy: "bound it by --assume, or give --data-model unbounded if it is not meant to",
};

/** The doubts along a run, and the unknown values that its tests ask about. Those nearest to its end come first. */
export function obstaclesAlong(run: Derivation, places: Places): Obstacle[] {
  const found: Obstacle[] = [];
  const hidden = new Map<Variable, Obstacle>();
  for (const { clause } of traverse([run], ({ children }) => children.toReversed()).order) {
    const fidelity = places.fidelities.get(clause.steps);
    if (!fidelity) continue;
    const behind = (names: Iterable<Variable>): Obstacle[] =>
      [...fidelity.sourcesOf(names)].flatMap(
        (name) => fidelity.unknowns.get(name)?.obstacle() ?? hidden.get(name) ?? nonLinearAt(clause, name, places),
      );
    found.push(...behind(fidelity.tested), ...[places.unseen.get(clause.steps) ?? fidelity.doubt?.() ?? []].flat());
    const updates = [...(clause.calls[0]?.updates ?? [])].map(
      ([name, term]) => [name, behind(termVariables(term))[0]] as const,
    );
    for (const [name, obstacle] of updates)
      if (obstacle) hidden.set(name, obstacle);
      else hidden.delete(name);
  }
  return found.reverse();
}

function nonLinearAt({ head, nonLinear }: Clause, name: Variable, places: Places): Obstacle[] {
  const place = places.predicates.get(head);
  return place && nonLinear.some(({ result }) => result === name) ? [{ ...place, ...NON_LINEAR }] : [];
}

/** The clauses of the innermost loop around a predicate, and those of them that decide whether it goes on. */
function loopAround(program: Program, predicate: string): { clauses: Clause[]; exits: Clause[] } {
  const roots = program.entries.map((entry) => entry.predicate);
  const nodes =
    loopsOf(roots, (name) => calleesOf(program, name)).findLast((loop) => loop.nodes.has(predicate))?.nodes ??
    new Set();
  const { order } = traverse(roots, (name) => calleesOf(program, name));
  const clauses = order.filter((name) => nodes.has(name)).flatMap((name) => clausesOf(program, name));
  return { clauses, exits: clauses.filter(({ calls }) => !calls.some((call) => nodes.has(call.predicate))) };
}

/** What the exits of a loop depend on that is not exact or not linear, and then what keeps a run from passing through it or getting there. */
export function obstaclesInLoop(
  program: Program,
  predicate: string,
  places: Places,
): { ofProof: Obstacle[]; ofRun: Obstacle[] } {
  const { clauses, exits } = loopAround(program, predicate);
  // The first exit is mostly the loop's condition. What the others ask about need not stand in the way.
  const asked = exits.filter(({ head }) => head === exits[0]?.head);
  const queue = asked.map((clause): [Clause, Iterable<Variable>] => [
    clause,
    places.fidelities.get(clause.steps)?.tested ?? [],
  ]);
  const [seen, unknown, other]: [Set<Variable>, Obstacle[], Obstacle[]] = [new Set(), [], []];
  for (const [clause, names] of queue) {
    const [fidelity, place] = [places.fidelities.get(clause.steps), places.predicates.get(clause.head)];
    for (const name of fidelity?.sourcesOf(names) ?? []) {
      unknown.push(...[fidelity?.unknowns.get(name)?.obstacle() ?? []].flat());
      other.push(
        ...nonLinearAt(clause, name, places),
        ...(place && name.startsWith("wrapped.") ? [{ ...place, ...WRAPS }] : []),
      );
      if (seen.has(name)) continue;
      seen.add(name);
      for (const one of clauses) {
        const term = one.calls[0]?.updates.get(name);
        if (term) queue.push([one, termVariables(term)]);
      }
    }
  }
  const ofRun = clauses.flatMap(({ steps }) =>
    places.unseen.has(steps) ? [] : (places.fidelities.get(steps)?.doubt?.() ?? []),
  );
  const way = chainOf(plainestWayTo(program, predicate));
  return { ofProof: [...unknown, ...other], ofRun: [...ofRun, ...(way ? obstaclesAlong(way, places) : [])] };
}

/** A short way from an entry, which only takes an inexact clause where the exact ones lead no further. */
function plainestWayTo(program: Program, predicate: string): Clause[] {
  const arrivals = new Map<string, Clause | undefined>(program.entries.map((entry) => [entry.predicate, undefined]));
  const [exact, inexact]: [Clause[], Clause[]] = [[], []];
  const leave = (name: string): void => {
    for (const clause of clausesOf(program, name)) (clause.exact ? exact : inexact).push(clause);
  };
  for (const name of arrivals.keys()) leave(name);
  for (let clause = exact.shift() ?? inexact.shift(); clause; clause = exact.shift() ?? inexact.shift()) {
    for (const call of clause.calls.filter((one) => !arrivals.has(one.predicate))) {
      arrivals.set(call.predicate, clause);
      leave(call.predicate);
    }
  }
  const way: Clause[] = [];
  for (let clause = arrivals.get(predicate); clause; clause = arrivals.get(clause.head)) way.push(clause);
  return way.reverse();
}

/** The products and quotients of a program, where a search has found nothing. */
export function nonLinearSteps(program: Program, places: Places): Obstacle[] {
  return program.clauses.flatMap((clause) =>
    clause.nonLinear.flatMap(({ result }) => nonLinearAt(clause, result, places)),
  );
}
