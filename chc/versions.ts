import type { Formula } from "../logic/formula.js";
import { reachable } from "./graph.js";
import type { Clause } from "./program.js";

/** A predicate under a constraint. Versions and their rules form a top-down tree automaton. */
export interface Version {
  readonly predicate: string;
  /** Holds at every call that leads here. */
  readonly definition: Formula;
  readonly rules: Rule[];
}

/** A clause that a version keeps, and the version that each of its calls leads to. */
export interface Rule {
  /** The same object in every version that keeps it. Its calls name predicates of the input. */
  readonly clause: Clause;
  readonly targets: readonly Version[];
  /** The case of the clause that it stands for, where several rules share the clause. */
  readonly when?: Formula;
}

export function targetsOf(version: Version): Version[] {
  // `flatMap` is several times slower, and every walk of the versions comes through here.
  const targets: Version[] = [];
  for (const rule of version.rules) for (const target of rule.targets) targets.push(target);
  return targets;
}

export function versionsFrom(entries: readonly Version[]): Version[] {
  return [...reachable(entries, targetsOf)];
}

/** Equal for the clauses that are cases of one outcome. */
export function outcomeOf(clause: Clause): Clause | string {
  return clause.outcome ?? clause;
}

export function countOutcomes(clauses: readonly Clause[]): number {
  return new Set(clauses.map(outcomeOf)).size;
}
