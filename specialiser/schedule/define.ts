// Finds what holds in each copy, and so which of its clauses can go.

import { traverse } from "../../chc/graph.js";
import { imageOf } from "../../chc/image.js";
import type { Program } from "../../chc/program.js";
import { type Rule, targetsOf, type Version } from "../../chc/versions.js";
import { and, disjuncts, FALSE, type Formula, or, TRUE } from "../../logic/formula.js";
import { simplest } from "../../logic/solver/cases.js";
import { entailedAmong, halves, join } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";

/** Between two loop heads, more cases than this are joined. */
const MAX_CASES = 8;

/**
 * The same versions with definitions, and without the rules that those refute. A loop head keeps those of its
 * `candidates` that hold at every call, so they may be guesses.
 */
export function withDefinitions(
  program: Program,
  entries: readonly Version[],
  candidates: (version: Version) => Formula,
  solver: Solver,
): Version[] {
  const { order, backEdgeTargets } = traverse(entries, targetsOf);
  const atHeads = new Map<Version, Formula>();
  let known: Map<Version, Formula>;
  for (let isStable = false; ; ) {
    const arrivals = new Map<Version, Formula[]>();
    const arrive = (version: Version, fact: Formula): void => {
      arrivals.set(version, [...(arrivals.get(version) ?? []), fact]);
      const before = atHeads.get(version);
      if (!backEdgeTargets.has(version) || (before && solver.entails(fact, before))) return;
      atHeads.set(version, entailedAmong(halves(before ?? candidates(version)), [fact], solver));
      isStable &&= !known.has(version);
    };
    [known, isStable] = [new Map(), true];
    for (const [index, entry] of entries.entries()) arrive(entry, present(program.entries[index]).constraint);
    for (const version of order) {
      const definition = atHeads.get(version) ?? withFewCases(arrivals.get(version) ?? [], solver);
      known.set(version, definition);
      for (const rule of version.rules)
        for (const body of bodiesOf(definition, rule, solver))
          for (const [index, call] of rule.clause.calls.entries())
            arrive(present(rule.targets[index]), imageOf(program, body, call, solver));
    }
    if (isStable) break;
  }

  const defined = new Map(
    order.map((one): [Version, Version] => [one, { ...one, definition: known.get(one) ?? FALSE, rules: [] }]),
  );
  for (const [version, { definition, rules }] of defined) {
    for (const rule of version.rules.filter((one) => bodiesOf(definition, one, solver).length > 0)) {
      const when = rule.when && simplest(rule.when, and([definition, rule.clause.constraint]), solver);
      rules.push({ ...rule, when, targets: rule.targets.map((target) => present(defined.get(target))) });
    }
  }
  return entries.map((entry) => present(defined.get(entry)));
}

function bodiesOf(definition: Formula, { clause, when = TRUE }: Rule, solver: Solver): Formula[] {
  return disjuncts(definition)
    .map((one) => and([one, clause.constraint, when]))
    .filter((body) => solver.maybeSatisfiable(body));
}

function withFewCases(facts: readonly Formula[], solver: Solver): Formula {
  const cases = disjuncts(or(facts));
  return cases.length > MAX_CASES ? join(cases, solver) : or(cases);
}
