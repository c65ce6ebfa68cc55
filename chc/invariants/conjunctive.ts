import { and, conjuncts, type Formula, isJunction, or } from "../../logic/formula.js";
import { entailedAmong, halves, join } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import { components, traverse } from "../graph.js";
import { groupBy } from "../group-by.js";
import { imageOf } from "../image.js";
import { type Clause, calleesOf, clausesOf, type Fact, type Program } from "../program.js";
import { outcomeOf } from "../versions.js";

/** Rounds in which a loop head may still gain conjuncts: one finds `0 <= flag <= 1`. After them it only loses some. */
const ROUNDS_BEFORE_WIDENING = 1;
/** Facts pile up along straight code; the oldest go first. */
const MAX_CONJUNCTS = 40;

/**
 * What holds at every call of each predicate that the entries reach, by a forward pass that keeps the conjuncts
 * common to all paths. That is far cheaper than convex hulls, and finds less.
 * It does not go on from a predicate that `within` rejects.
 */
export function conjunctiveCallInvariants(
  program: Program,
  entries: readonly Fact[],
  solver: Solver,
  within: (predicate: string) => boolean = () => true,
): Map<string, Formula> {
  const roots = entries.map((entry) => entry.predicate);
  const { order, backEdgeTargets } = traverse(roots, (name) => (within(name) ? calleesOf(program, name) : []));
  const invariants = new Map<string, Formula>();
  const rounds = new Map<string, number>();
  const arrivals = groupBy(entries, (entry) => entry.predicate);
  while (arrivals.size > 0) {
    for (const predicate of order) {
      const incoming = arrivals.get(predicate)?.map((fact) => fact.constraint);
      if (!incoming) continue;
      arrivals.delete(predicate);
      const known = invariants.get(predicate);
      const round = rounds.get(predicate) ?? 0;
      if (known && incoming.every((constraint) => solver.assuming(constraint).entails(known))) continue;
      const invariant =
        known && round > ROUNDS_BEFORE_WIDENING && backEdgeTargets.has(predicate)
          ? entailedAmong(halves(known), incoming, solver)
          : withFewConjuncts(join(known ? [known, ...incoming] : incoming, solver));
      invariants.set(predicate, invariant);
      rounds.set(predicate, round + 1);
      if (!within(predicate)) continue;
      for (const fact of callsUnder(program, clausesOf(program, predicate), invariant, solver)) {
        arrivals.set(fact.predicate, [...(arrivals.get(fact.predicate) ?? []), fact]);
      }
    }
  }
  return invariants;
}

/** The same for one component after the other, so that no loop is widened before all that reaches it is known. */
export function invariantsInOrder(
  program: Program,
  entries: readonly Fact[],
  solver: Solver,
  within: (predicate: string) => boolean = () => true,
): Map<string, Formula> {
  const callees = (name: string): string[] => (within(name) ? calleesOf(program, name) : []);
  const invariants = new Map<string, Formula>();
  const arrivals = groupBy(entries, (entry) => entry.predicate);
  for (const { nodes, cyclic, head } of components([...arrivals.keys()], callees)) {
    const facts = [...nodes].flatMap((name) => arrivals.get(name) ?? []);
    if (facts.length === 0 || !within(head)) continue;
    const constraints = facts.map((fact) => fact.constraint);
    const found = cyclic
      ? conjunctiveCallInvariants(program, facts, solver, (name) => nodes.has(name))
      : new Map([[head, withFewConjuncts(join(constraints, solver))]]);
    for (const [name, invariant] of found) {
      if (!nodes.has(name)) continue;
      invariants.set(name, invariant);
      const exits = clausesOf(program, name).filter(({ calls }) => calls.some((call) => !nodes.has(call.predicate)));
      for (const fact of callsUnder(program, exits, invariant, solver))
        arrivals.set(fact.predicate, [...(arrivals.get(fact.predicate) ?? []), fact]);
    }
  }
  return invariants;
}

/** The facts at the calls that some clauses can make. The cases of one outcome count as one clause. */
export function callsUnder(program: Program, clauses: readonly Clause[], premise: Formula, solver: Solver): Fact[] {
  const assumption = solver.assuming(premise);
  return [...groupBy(clauses, outcomeOf).values()].flatMap((cases) => {
    const feasible = cases.filter((clause) => assumption.allows(clause.constraint));
    if (feasible.length === 0) return [];
    const constraint = and([premise, or(feasible.map((clause) => clause.constraint))]);
    return present(cases[0]).calls.map((call) => ({
      predicate: call.predicate,
      constraint: imageOf(program, constraint, call, solver),
    }));
  });
}

function withFewConjuncts(formula: Formula): Formula {
  const parts = conjuncts(formula);
  if (parts.length <= MAX_CONJUNCTS) return formula;
  return and([...parts.filter(isJunction), ...parts.filter((part) => !isJunction(part))].slice(-MAX_CONJUNCTS));
}
