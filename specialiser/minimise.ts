import { refinePartition } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import type { Clause } from "../chc/program.js";
import { outcomeOf, type Rule, type Version, versionsFrom } from "../chc/versions.js";
import { disjuncts, or, TRUE } from "../logic/formula.js";
import { present } from "../syntax/present.js";

/** Proposition 1: merges the versions that keep the same clauses, where these lead to merged versions. */
export function minimise(entries: readonly Version[]): Version[] {
  const numbers = new Map<Clause | string, number>();
  const numberOf = (label: Clause | string): number => {
    if (!numbers.has(label)) numbers.set(label, numbers.size);
    return present(numbers.get(label));
  };
  const versions = versionsFrom(entries);
  const classOf = refinePartition(
    versions,
    (version) => version.predicate,
    (version, current) => {
      const outcomes = [...groupBy(version.rules, (rule) => outcomeOf(rule.clause))].map(([outcome, cases]) => {
        const targets = cases.map((rule) => rule.targets.map(current).join());
        // The cases of an outcome only matter where they part ways.
        if (targets.every((target) => target === targets[0])) return `${numberOf(outcome)}:${targets[0]}`;
        return cases
          .map((rule, index) => `${numberOf(rule.clause)}:${targets[index]}`)
          .sort()
          .join(" ");
      });
      return outcomes.sort().join(" ");
    },
  );
  return quotient(entries, classOf);
}

/**
 * One version per class, with the rules of all its members, defined by the disjunction of their definitions.
 * The members' rules for one clause must lead to the same classes.
 */
export function quotient<Class>(entries: readonly Version[], classOf: (version: Version) => Class): Version[] {
  const classes = groupBy(versionsFrom(entries), classOf);
  const merged = new Map<Class, Version>();
  for (const [name, members] of classes) {
    merged.set(name, { predicate: present(members[0]).predicate, definition: anyDefinition(members), rules: [] });
  }
  const mergedOf = (version: Version): Version => present(merged.get(classOf(version)));
  for (const [name, members] of classes) {
    const rules = new Map<Clause, Rule>();
    for (const member of members) for (const rule of member.rules) rules.set(rule.clause, rule);
    for (const { clause, targets } of rules.values())
      present(merged.get(name)).rules.push({ clause, targets: targets.map(mergedOf) });
  }
  return entries.map(mergedOf);
}

export function anyDefinition(versions: readonly Version[]): Version["definition"] {
  if (versions.length === 1) return present(versions[0]).definition;
  const cases = versions.flatMap((version) => disjuncts(version.definition));
  return cases.includes(TRUE) ? TRUE : or(cases);
}
