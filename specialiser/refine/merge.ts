import { type Loop, loopsOf, reachable } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Clause } from "../../chc/program.js";
import { targetsOf, type Version, versionsFrom } from "../../chc/versions.js";
import { present } from "../../syntax/present.js";
import { anyDefinition, minimise, quotient } from "../minimise.js";

/** Undoes one split: merges two versions of a predicate, and with them the targets of the clauses that they share. */
export function mergeVersions(entries: readonly Version[], first: Version, second: Version): Version[] {
  const parents = new Map<Version, Version>();
  const targets = new Map<Version, Map<Clause, readonly Version[]>>();
  const rootOf = (version: Version): Version => {
    let root = version;
    for (let parent = parents.get(root); parent; parent = parents.get(root)) root = parent;
    return root;
  };
  const targetsAt = (root: Version): Map<Clause, readonly Version[]> => {
    if (!targets.has(root)) targets.set(root, new Map(root.rules.map((rule) => [rule.clause, rule.targets])));
    return present(targets.get(root));
  };
  const pairs: [Version, Version][] = [[first, second]];
  for (const pair of pairs) {
    const [kept, absorbed] = [rootOf(pair[0]), rootOf(pair[1])];
    if (kept === absorbed) continue;
    parents.set(absorbed, kept);
    for (const [clause, theirs] of targetsAt(absorbed)) {
      const ours = targetsAt(kept).get(clause);
      if (!ours) targetsAt(kept).set(clause, theirs);
      for (const [index, target] of (ours ?? []).entries()) pairs.push([target, present(theirs[index])]);
    }
  }
  return minimise(quotient(entries, rootOf));
}

/**
 * Undoes mere peeling: a version of a loop's head that is on no cycle of that loop gives way to one that is, and
 * that can take all its steps. `sourceLoops` are the loops of the input's predicates.
 */
export function unpeel(entries: readonly Version[], sourceLoops: readonly Loop<string>[]): readonly Version[] {
  const versions = groupBy(versionsFrom(entries), (version) => version.predicate);
  const replacements = new Map<Version, Version>();
  for (const loop of sourceLoops) {
    const heads = versions.get(loop.head) ?? [];
    if (heads.length < 2) continue;
    const inLoop = (version: Version): Version[] => targetsOf(version).filter((next) => loop.nodes.has(next.predicate));
    const cyclic = new Set(loopsOf(heads, inLoop).flatMap((cycle) => [...cycle.nodes]));
    for (const head of heads.filter((version) => !cyclic.has(version))) {
      const later = [...reachable([head], inLoop)].filter((version) => version.predicate === loop.head);
      const general = [...later, ...heads].find((other) => cyclic.has(other) && simulation(head, other));
      if (general) replacements.set(head, general);
    }
  }
  return replacements.size === 0 ? entries : minimise(redirect(entries, replacements));
}

/** The pairs of versions that the same paths lead to from two versions, if the second has every path of the first. */
function simulation(
  special: Version,
  general: Version,
  replace: (version: Version) => Version = (version) => version,
): Map<Version, Set<Version>> | undefined {
  const covered = new Map<Version, Set<Version>>();
  const pairs: [Version, Version][] = [[special, general]];
  for (const [narrow, unreplaced] of pairs) {
    const wide = replace(unreplaced);
    const known = covered.get(wide) ?? new Set();
    if (known.has(narrow)) continue;
    covered.set(wide, known.add(narrow));
    for (const { clause, targets } of narrow.rules) {
      const match = wide.rules.find((rule) => rule.clause === clause);
      if (!match) return undefined;
      for (const [index, target] of targets.entries()) pairs.push([target, present(match.targets[index])]);
    }
  }
  return covered;
}

/** Each version that remains is defined by all the versions that it now stands in for, which keeps Lemma 1 true. */
function redirect(entries: readonly Version[], replacements: ReadonlyMap<Version, Version>): Version[] {
  const replace = (version: Version): Version => replacements.get(version) ?? version;
  const remaining = [...reachable(entries.map(replace), (version) => targetsOf(version).map(replace))];
  const coverings = entries.map((entry) => present(simulation(entry, entry, replace), "a simulation"));
  const copies = new Map<Version, Version>();
  for (const version of remaining) {
    const covered = coverings.flatMap((covering) => [...(covering.get(version) ?? [])]);
    copies.set(version, { predicate: version.predicate, definition: anyDefinition(covered), rules: [] });
  }
  const copyOf = (version: Version): Version => present(copies.get(replace(version)));
  for (const version of remaining) {
    for (const { clause, targets } of version.rules)
      copyOf(version).rules.push({ clause, targets: targets.map(copyOf) });
  }
  return entries.map(copyOf);
}
