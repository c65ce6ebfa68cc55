import type { Successors } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Call, Clause } from "../../chc/program.js";
import type { Comparison, Formula } from "../../logic/formula.js";
import { type Term, termVariables, type Variable, variable } from "../../logic/term.js";
import type { UniqueNames } from "../../syntax/unique-names.js";
import { factorsOf } from "./polynomial.js";

/** Provers gain nothing from a larger file, so copies may not add to one whose variables alone take this much. */
const MAX_CHARACTERS_FOR_VARIABLES = 6 * 1024 * 1024;

/** Its terms are polynomials. A variable that is not one of the system's is local, and may have any value. */
export interface Transition {
  readonly source: string;
  readonly guard: readonly Comparison[];
  /** At least one. Several run independently. */
  readonly targets: readonly Call[];
  readonly cost: Term;
  /** As in a clause. */
  readonly firstCost?: Term;
}

/** What the formats of termination provers have in common: all locations have the same integer variables. */
export interface TransitionSystem {
  /** At least one. */
  readonly variables: readonly Variable[];
  /** No transition leads here, and the variables may start with any values. */
  readonly start: string;
  readonly transitions: readonly Transition[];
  /** What holds whenever a run reaches a location. */
  readonly invariants: ReadonlyMap<string, Formula>;
}

/** Told where the written system can do more than the program, and why. */
export type Approximated = (reason: string, clause?: Clause) => void;

/** A construct that the format cannot hold, not even by allowing more runs. */
export class Unwritable extends Error {}

export function outgoing(transitions: readonly Transition[]): (location: string) => readonly Transition[] {
  const bySource = groupBy(transitions, (transition) => transition.source);
  return (location) => bySource.get(location) ?? [];
}

export function successorsIn(transitions: readonly Transition[]): Successors<string> {
  const table = new Map<string, string[]>();
  for (const [source, leaving] of groupBy(transitions, (transition) => transition.source)) {
    table.set(source, [...new Set(leaving.flatMap(({ targets }) => targets.map((target) => target.predicate)))]);
  }
  return (location) => table.get(location) ?? [];
}

export function locationsOf({ start, transitions }: TransitionSystem): string[] {
  const named = transitions.flatMap(({ source, targets }) => [source, ...targets.map((target) => target.predicate)]);
  return [...new Set([start, ...named])];
}

export function valueAt(target: Call, name: Variable): Term {
  return target.updates.get(name) ?? variable(name);
}

export function variablesIn(terms: readonly Term[]): Set<Variable> {
  return new Set(terms.flatMap(termVariables).flatMap(factorsOf));
}

export function updatedValues({ targets }: Transition): Term[] {
  return targets.flatMap((target) => [...target.updates.values()]);
}

export function guardTerms({ guard }: Transition): Term[] {
  return guard.map((atom) => atom.term);
}

/** A run with several targets is infinite only if one path through it is, so a choice between them keeps termination. */
export function withOneTarget(system: TransitionSystem): TransitionSystem {
  const transitions = system.transitions.flatMap((one) => one.targets.map((target) => ({ ...one, targets: [target] })));
  return { ...system, transitions };
}

/** How many transitions a file has room for. Each names every variable twice. */
export function roomFor(variables: Iterable<Variable>): number {
  const width = [...variables].reduce((sum, name) => sum + 2 * name.length + "(= ^post ^0) ".length, 0);
  return MAX_CHARACTERS_FOR_VARIABLES / Math.max(1, width);
}

export function costTerms({ cost, firstCost }: Transition): Term[] {
  return firstCost ? [firstCost, cost] : [cost];
}

/** Gives each name a distinct legal spelling. The `preferred` ones that are legal as they stand keep theirs. */
export function distinctSpellings(
  legalise: (name: string) => string,
  names: UniqueNames,
  preferred: readonly string[],
): (name: string) => string {
  const spell = names.namer(legalise);
  for (const name of preferred) if (legalise(name) === name) spell(name);
  for (const name of preferred) spell(name);
  return spell;
}
