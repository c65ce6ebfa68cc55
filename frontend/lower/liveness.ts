import { type Point, successorsOf } from "../../chc/step.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { present } from "../../syntax/invariant.js";
import type { CVariable } from "../../syntax/tree.js";
import type { EvaluatedPoint } from "./evaluate-point.js";

/** The variables, and those in their definitions. */
export function dependencies(
  { arithmetic }: Pick<EvaluatedPoint, "arithmetic">,
  roots: Iterable<Variable>,
): Set<Variable> {
  const needed = new Set(roots);
  for (const name of needed) {
    const operation = arithmetic.nonLinear.find(({ result }) => result === name);
    const inner = operation
      ? [operation.left, operation.right].flatMap(termVariables)
      : (arithmetic.definitions.get(name)?.variables ?? []);
    for (const other of inner) needed.add(other);
  }
  return needed;
}

export interface Liveness {
  has(point: Point, name: Variable): boolean;
  /** Points with the same variables share the array. */
  list(point: Point): readonly Variable[];
}

/** A variable is live if a guard or one of `reads` depends on it. Sets are bit masks, as functions can have thousands of points. */
export function liveVariables(
  evaluatedPoints: ReadonlyMap<Point, EvaluatedPoint>,
  reads: ReadonlyMap<Point, readonly Variable[]>,
  names: ReadonlyMap<CVariable, Variable>,
  exposed: readonly CVariable[],
): Liveness {
  const bits = new Map<Variable, bigint>();
  const bitOf = (name: Variable): bigint => {
    // A dot marks a variable that is local to its clause.
    if (name.includes(".")) return 0n;
    if (!bits.has(name)) bits.set(name, 1n << BigInt(bits.size));
    return present(bits.get(name));
  };
  const maskOf = (variables: Iterable<Variable>): bigint =>
    [...variables].reduce((mask, name) => mask | bitOf(name), 0n);
  maskOf(names.values());
  const exposedMask = maskOf(exposed.map((variable) => present(names.get(variable))));
  const summaries = [...evaluatedPoints].reverse().map(([point, evaluated]) => {
    const usedBy = (term: Term): bigint => maskOf(dependencies(evaluated, termVariables(term)));
    const guarded = maskOf(
      dependencies(evaluated, [
        ...evaluated.guards.flatMap(({ guard }) => guard.variables),
        ...(evaluated.observed ?? []),
      ]),
    );
    const flows = [...evaluated.updates].map(([name, term]) => ({ into: bitOf(name), from: usedBy(term) }));
    const killed = maskOf(evaluated.updates.keys()) | (evaluated.effects.clobbers ? exposedMask : 0n);
    const readOnly = maskOf((reads.get(point) ?? []).filter((name) => !evaluated.updates.has(name)));
    return { point, used: guarded | readOnly, flows, kept: ~killed, successors: successorsOf(point) };
  });
  const live = new Map<Point, bigint>();
  for (let changed = true; changed; ) {
    changed = false;
    for (const { point, used, flows, kept, successors } of summaries) {
      const after = successors.reduce((mask, next) => mask | (live.get(next) ?? 0n), 0n);
      const before = flows.reduce((mask, { into, from }) => (after & into ? mask | from : mask), used | (after & kept));
      changed ||= before !== (live.get(point) ?? 0n);
      live.set(point, before);
    }
  }
  const all = [...bits.keys()];
  const lists = new Map<string, Variable[]>();
  return {
    has: (point, name) => ((live.get(point) ?? 0n) & bitOf(name)) !== 0n,
    list(point) {
      const digits = (live.get(point) ?? 0n).toString(2);
      if (!lists.has(digits))
        lists.set(
          digits,
          all.filter((_, index) => digits[digits.length - 1 - index] === "1"),
        );
      return present(lists.get(digits));
    },
  };
}
