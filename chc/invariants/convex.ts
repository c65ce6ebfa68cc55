import { convexJoin, widen } from "../../logic/convex/domain.js";
import { and, atomsOf, casesOf, FALSE, type Formula, isComparison, normalise, TRUE } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { components, traverse } from "../graph.js";
import type { Interpretation } from "../interpretation.js";
import { bodyUnder } from "../interpretation.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program } from "../program.js";

export interface ConvexSettings {
  /** Further thresholds for widening, such as the properties. */
  readonly thresholds?: ReadonlyMap<string, readonly Formula[]>;
}

/** Joins at a loop head before widening starts. */
const DELAY = 3;
/** Our solver may fail to see that a round added nothing, so the rounds are counted. */
const MAX_ROUNDS = 40;
const MAX_CASES = 16;
const MAX_THRESHOLDS = 60;

/** What a clause can derive from an interpretation, case by case. */
export function consequences(
  program: Program,
  clause: Clause,
  interpretation: Interpretation,
  solver: Solver,
): Formula[] {
  const body = normalise(bodyUnder(clause, interpretation), solver.theory);
  if (!solver.maybeSatisfiable(body)) return [];
  const cases = casesOf(body, MAX_CASES)?.map(and) ?? [body];
  return cases
    .filter((one) => cases.length === 1 || solver.maybeSatisfiable(one))
    .map((one) => project(one, isParameterOf(program, clause.head), solver))
    .filter((image) => image !== FALSE);
}

/** A convex model of the clauses: for each predicate, inequalities, equations and congruences that all its answers meet. */
export function convexAnswerInvariants(
  program: Program,
  solver: Solver,
  settings: ConvexSettings = {},
): Interpretation {
  const model = new Map<string, Formula>();
  const derived = (name: string): Formula[] =>
    clausesOf(program, name).flatMap((clause) => consequences(program, clause, model, solver));

  for (const { nodes, cyclic } of components(program.predicates.keys(), (name) => calleesOf(program, name)).reverse()) {
    if (!cyclic) {
      for (const name of nodes) model.set(name, convexJoin(derived(name), solver));
      continue;
    }
    const members = [...nodes];
    const callees = new Map(members.map((name) => [name, calleesOf(program, name).filter((next) => nodes.has(next))]));
    const users = (name: string): string[] => members.filter((other) => callees.get(other)?.includes(name));
    const bases = members.filter((name) =>
      clausesOf(program, name).some(({ calls }) => calls.every((call) => !nodes.has(call.predicate))),
    );
    const { order, backEdgeTargets } = traverse(bases, users);
    const thresholds = thresholdsOf(program, order, backEdgeTargets, settings, solver);
    const rounds = new Map<string, number>();
    const pending = new Set(order);
    while (pending.size > 0) {
      for (const name of order) {
        if (!pending.delete(name)) continue;
        const before = model.get(name) ?? FALSE;
        const fresh = derived(name).filter((image) => before === FALSE || !solver.assuming(image).entails(before));
        if (fresh.length === 0) continue;
        const round = rounds.get(name) ?? 0;
        const joined = convexJoin([before, ...fresh], solver);
        const widens = round > (backEdgeTargets.has(name) ? DELAY : MAX_ROUNDS / 2);
        let after = joined;
        if (round > MAX_ROUNDS) after = TRUE;
        else if (widens) after = widen(before, joined, thresholds.get(name) ?? [], solver);
        if (after.key === before.key) continue;
        model.set(name, after);
        rounds.set(name, round + 1);
        for (const user of users(name)) pending.add(user);
      }
    }
    // One step down from a model gives a model, as long as each predicate only gains conjuncts.
    for (const name of order) {
      const [before, lower] = [model.get(name) ?? FALSE, convexJoin(derived(name), solver)];
      const gained = lower === FALSE ? [FALSE] : halves(lower).filter((part) => !solver.assuming(before).entails(part));
      model.set(name, normalise(and([before, ...gained]), solver.theory));
    }
  }
  return model;
}

/** For each loop head: its properties, and what each clause of the loop says by itself about its own head. */
function thresholdsOf(
  program: Program,
  members: readonly string[],
  heads: ReadonlySet<string>,
  settings: ConvexSettings,
  solver: Solver,
): Map<string, Formula[]> {
  const own = members.flatMap((name) =>
    clausesOf(program, name).map((clause) => project(clause.constraint, isParameterOf(program, name), solver)),
  );
  return new Map(
    [...heads].map((name) => {
      const atoms = [...(settings.thresholds?.get(name) ?? []), ...own]
        .flatMap(atomsOf)
        .filter((atom) => isComparison(atom) && atom.variables.every(isParameterOf(program, name)))
        .flatMap(halves)
        .flatMap((atom) => [atom, solver.negate(atom)]);
      return [name, [...new Map(atoms.map((atom) => [atom.key, atom])).values()].slice(0, MAX_THRESHOLDS)];
    }),
  );
}
