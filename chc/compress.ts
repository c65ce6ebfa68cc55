import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";
import { eliminateLocals, resolveCall } from "./clause.js";
import type { Derivation } from "./derivation.js";
import { traverse } from "./graph.js";
import { groupBy } from "./group-by.js";
import { type Clause, calleesOf, type Program } from "./program.js";
import { pruned } from "./transform.js";

export interface Compression {
  readonly program: Program;
  /** The same tree in the clauses that were given. */
  expand(derivation: Derivation): Derivation;
  /** The given clauses that were unfolded into one, in order. */
  partsOf(clause: Clause): Clause[];
}

/** Clauses that unfolding one predicate may add. */
const MAX_GROWTH = 24;
const MAX_CALLS = 6;

/**
 * Unfolds the predicates between loop heads, so that a clause is a whole way from one head to the next. A join stays
 * where the ways through it are too many. It keeps the answers of any program, and the endless runs of a linear one.
 */
export function compress(given: Program, solver: Solver, keep: Iterable<string> = []): Compression {
  const program = pruned(given);
  const roots = program.entries.map((entry) => entry.predicate);
  const { order, backEdgeTargets } = traverse(roots, (name) => calleesOf(program, name));
  const kept = new Set([...roots, ...backEdgeTargets, ...keep]);
  const origins = new Map<Clause, Origin>();
  const byHead = groupBy(program.clauses, (clause) => clause.head);
  const callers = new Map(order.map((name) => [name, new Set<string>()]));
  const noteCalls = ({ head, calls }: Clause): void => {
    for (const call of calls) callers.get(call.predicate)?.add(head);
  };
  for (const clause of program.clauses) noteCalls(clause);

  const unfold = (caller: Clause, name: string): Clause[] => {
    const index = caller.calls.findIndex((call) => call.predicate === name);
    if (index < 0) return [caller];
    return (byHead.get(name) ?? []).flatMap((definition) => {
      const resolvent = eliminateLocals(program, resolveCall(program, caller, index, definition));
      if (!solver.maybeSatisfiable(resolvent.constraint)) return [];
      origins.set(resolvent, { caller, index, definition });
      noteCalls(resolvent);
      return unfold(resolvent, name);
    });
  };
  // Straight steps go first, so that a join is judged by the ways that really meet there.
  for (const allowance of [0, MAX_GROWTH]) {
    for (const name of order) {
      const definitions = byHead.get(name) ?? [];
      if (kept.has(name) || !callers.has(name)) continue;
      const heads = [...present(callers.get(name))].filter((head) => callers.has(head));
      const counts = heads
        .flatMap((head) => byHead.get(head) ?? [])
        .map(({ calls }) => ({ uses: calls.filter((call) => call.predicate === name).length, all: calls.length }))
        .filter(({ uses }) => uses > 0);
      const widest = Math.max(0, ...definitions.map(({ calls }) => calls.length));
      const growth = counts.reduce((sum, { uses }) => sum + definitions.length ** uses - 1, -definitions.length);
      const isTooWide = widest > 1 && counts.some(({ uses, all }) => all + uses * (widest - 1) > MAX_CALLS);
      const isCrowded =
        allowance > 0 && growth > 0 && heads.some((head) => (byHead.get(head)?.length ?? 0) > 2 * allowance);
      if (growth > allowance || isTooWide || isCrowded) continue;
      for (const head of heads)
        byHead.set(
          head,
          (byHead.get(head) ?? []).flatMap((clause) => unfold(clause, name)),
        );
      byHead.delete(name);
      callers.delete(name);
    }
  }

  const compressed = pruned({ ...program, clauses: [...byHead.values()].flat() });
  const partsOf = (whole: Clause): Clause[] => {
    const [parts, pending]: [Clause[], Clause[]] = [[], [whole]];
    for (let clause = pending.pop(); clause; clause = pending.pop()) {
      const origin = origins.get(clause);
      if (origin) pending.push(origin.definition, origin.caller);
      else parts.push(clause);
    }
    return parts;
  };
  return { program: compressed, expand: (derivation) => expand(derivation, origins), partsOf };
}

/** A clause was made by replacing the call at `index` of `caller`. */
interface Origin {
  readonly caller: Clause;
  readonly index: number;
  readonly definition: Clause;
}

/** From the leaves up, as a derivation can be too deep to recurse over. */
function expand(root: Derivation, origins: ReadonlyMap<Clause, Origin>): Derivation {
  const expandOne = (clause: Clause, children: readonly Derivation[]): Derivation => {
    let [current, below] = [clause, children];
    for (let origin = origins.get(current); origin; origin = origins.get(current)) {
      const { caller, index, definition } = origin;
      const count = definition.calls.length;
      below = below.toSpliced(index, count, expandOne(definition, below.slice(index, index + count)));
      current = caller;
    }
    return { clause: current, children: below };
  };
  const expanded = new Map<Derivation, Derivation>();
  for (const tree of traverse([root], (node) => node.children).order.reverse()) {
    const children = tree.children.map((child) => present(expanded.get(child)));
    expanded.set(tree, expandOne(tree.clause, children));
  }
  return present(expanded.get(root));
}
