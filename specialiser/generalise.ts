import { traverse } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import { imageOf } from "../chc/image.js";
import { type Call, calleesOf, clausesOf, type Program } from "../chc/program.js";
import { mergeBounds } from "../logic/bounds.js";
import { and, type Formula, normalise, substitute, TRUE } from "../logic/formula.js";
import type { Solver } from "../logic/solver/solver.js";

/** The paper's set of properties, by predicate. */
export type Properties = ReadonlyMap<string, readonly Formula[]>;

/** Where generalisation applies. The recursive predicates are enough for termination. */
export type Abstraction = "recursive" | "joins" | "all";

export interface Generalisation {
  /** Calls to other predicates keep all that is known of their arguments. */
  readonly at: ReadonlySet<string>;
  readonly properties: Properties;
  /** Facts known to hold at every call, which every version therefore keeps. */
  readonly invariants?: ReadonlyMap<string, Formula>;
  /** False leaves out the negations of the properties. */
  readonly negations?: boolean;
}

/** The predicates to generalise, among those that the roots reach without going on from one that `within` rejects. */
export function abstractedPredicates(
  program: Program,
  roots: readonly string[],
  abstraction: Abstraction,
  within: (predicate: string) => boolean = () => true,
): Set<string> {
  const callees = (name: string): string[] => (within(name) ? calleesOf(program, name) : []);
  const { order, backEdgeTargets } = traverse(roots, callees);
  if (abstraction !== "joins") return abstraction === "all" ? new Set(order) : backEdgeTargets;
  // The clauses of one C step are cases of one path. Other clauses with the same callee are paths that join there.
  const paths = (name: string): string[] =>
    clausesOf(program, name)[0]?.steps.length ? [...new Set(callees(name))] : callees(name);
  const calls = groupBy([...roots, ...order.flatMap(paths)], (name) => name);
  return new Set(order.filter((name) => backEdgeTargets.has(name) || (calls.get(name)?.length ?? 0) > 1));
}

/** Property-based abstraction: the conjunction of the properties, and of the negated properties, that a call entails. */
export function generaliser(
  program: Program,
  { at, properties, invariants, negations = true }: Generalisation,
  solver: Solver,
): (body: Formula, call: Call) => Formula {
  return (body, call) => {
    if (!at.has(call.predicate)) return imageOf(program, body, call, solver);
    const assumption = solver.assuming(body);
    const holding = (properties.get(call.predicate) ?? []).flatMap((property) => {
      const onArguments = substitute(property, call.updates);
      if (assumption.entails(onArguments)) return [normalise(property, solver.theory)];
      return !negations || assumption.allows(onArguments) ? [] : [solver.negate(property)];
    });
    return mergeBounds(and([invariants?.get(call.predicate) ?? TRUE, ...holding]));
  };
}
