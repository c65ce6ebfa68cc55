// "a -> b -> c" => "a -> c", for each `b` that heads no loop and has one way in or one way out

import { traverse } from "../../chc/graph.js";
import { Bounds } from "../../logic/bounds.js";
import type { Formula } from "../../logic/formula.js";
import { and, comparison, isComparison, normalise, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { add, asVariable, type Term, termVariables, type Variable, variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { factorsOf, isProduct, substitutePolynomial } from "./polynomial.js";
import { solveLocals } from "./solve-locals.js";
import { stuckCases } from "./stuck.js";
import {
  costTerms,
  guardTerms,
  successorsIn,
  type Transition,
  type TransitionSystem,
  updatedValues,
  variablesIn,
} from "./system.js";

/** Squaring again and again would take exponential space. */
const MAX_DEGREE = 6;
const MAX_PRODUCTS = 24;

/** A transition for each straight run. With `keepsLastStep`, none goes past a place where a run may get stuck. */
export function inBlocks(system: TransitionSystem, keepsLastStep: boolean, solver: Solver): TransitionSystem {
  const { order, backEdgeTargets } = traverse([system.start], successorsIn(system.transitions));
  const state = new Set(system.variables);
  const leaving = new Map(order.map((location) => [location, new Set<Transition>()]));
  const entering = new Map(order.map((location) => [location, new Set<Transition>()]));
  const setsOf = ({ source, targets }: Transition): Set<Transition>[] => [
    present(leaving.get(source)),
    ...targets.map(({ predicate }) => present(entering.get(predicate))),
  ];
  for (const transition of system.transitions) for (const set of setsOf(transition)) set.add(transition);

  for (const location of order) {
    const [before, after] = [[...present(entering.get(location))], [...present(leaving.get(location))]];
    const isStraight = Math.min(before.length, after.length) === 1 && !backEdgeTargets.has(location);
    if (!isStraight || before.some(({ targets }) => targets.length > 1)) continue;
    const known = system.invariants.get(location) ?? TRUE;
    if (keepsLastStep && mayGetStuck(after, known, state, solver)) continue;
    const joined = before.flatMap((first) => after.flatMap((second) => composed(first, second, state, solver) ?? []));
    if (!joined.every(isModest)) continue;
    for (const transition of [...before, ...after]) for (const set of setsOf(transition)) set.delete(transition);
    for (const transition of joined) for (const set of setsOf(transition)) set.add(transition);
  }
  return { ...system, transitions: [...leaving.values()].flatMap((set) => [...set]) };
}

/** A product is no local variable that could be chosen to fit. */
function mayGetStuck(
  leaving: readonly Transition[],
  known: Formula,
  state: ReadonlySet<Variable>,
  solver: Solver,
): boolean {
  const isState = (name: Variable): boolean => factorsOf(name).every((factor) => state.has(factor));
  const products = leaving.flatMap(guardTerms).flatMap(termVariables).filter(isProduct);
  return !products.every(isState) || stuckCases(leaving, known, isState, solver).length > 0;
}

function termsOf(transition: Transition): Term[] {
  return [...guardTerms(transition), ...updatedValues(transition), ...costTerms(transition)];
}

/** Nothing if the second cannot follow the first. */
function composed(
  first: Transition,
  second: Transition,
  state: ReadonlySet<Variable>,
  solver: Solver,
): Transition | undefined {
  const { updates } = present(first.targets[0]);
  const names = new UniqueNames([...state, ...variablesIn(termsOf(first))]);
  const locals = [...variablesIn(termsOf(second))].filter((name) => !state.has(name));
  const values = new Map([...updates, ...locals.map((name) => [name, variable(names.fresh(name))] as const)]);
  const later = (term: Term): Term => substitutePolynomial(term, values);
  const bounds = new Bounds([
    ...first.guard,
    ...second.guard.map(({ kind, term }) => normalise(comparison(kind, later(term)), "int")),
  ]);
  if (bounds.contradictory || !solver.maybeSatisfiable(and(bounds.parts()))) return undefined;
  const targets = second.targets.map(({ predicate, updates: own }) => {
    const all = new Map([...updates, ...[...own].map(([name, value]) => [name, later(value)] as const)]);
    return { predicate, updates: new Map([...all].filter(([name, value]) => asVariable(value) !== name)) };
  });
  const firstCost =
    (first.firstCost ?? second.firstCost) && add(first.firstCost ?? first.cost, later(second.firstCost ?? second.cost));
  const [guard, cost] = [bounds.parts().filter(isComparison), add(first.cost, later(second.cost))];
  return solveLocals({ source: first.source, guard, targets, cost, firstCost }, (name) => state.has(name));
}

function isModest(transition: Transition): boolean {
  const degrees = termsOf(transition).flatMap((term) => termVariables(term).map((name) => factorsOf(name).length));
  return degrees.every((degree) => degree <= MAX_DEGREE) && degrees.filter((one) => one > 1).length <= MAX_PRODUCTS;
}
