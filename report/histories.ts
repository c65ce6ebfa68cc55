import { groupBy } from "../chc/group-by.js";
import { type Version, versionsFrom } from "../chc/versions.js";
import { disjuncts } from "../logic/formula.js";
import type { Properties } from "../specialiser/generalise.js";
import { minimise } from "../specialiser/minimise.js";
import type { Specialisation } from "../specialiser/specialise.js";
import { present } from "../syntax/present.js";

/** One run of Algorithm 1. */
export interface SpecialiserRun extends Specialisation {
  readonly properties: Properties;
}

/** How the versions of one loop came about. */
export interface History extends SpecialiserRun {
  /** The entries after minimisation. */
  readonly minimised: readonly Version[];
  /** The versions of the run that each minimised version stands for. */
  readonly members: ReadonlyMap<Version, readonly Version[]>;
  /** How many versions of these predicates the result has, once the splits that do not pay are undone. */
  readonly kept: number;
}

/** The specialiser tries several sets of properties on each loop. This finds the run that the result was made from. */
export function findHistories(runs: readonly SpecialiserRun[], result: readonly Version[]): History[] {
  // Merging only puts definitions side by side, so the result's cases are those of the run that it came from.
  const wanted = casesOf(result);
  return [...groupBy(runs, (run) => run.entries[0]?.predicate).values()].map((trials) => {
    const scored = trials.map((run) => {
      const cases = [...casesOf(run.iterations.flat())];
      const shared = cases.filter((key) => wanted.has(key)).length;
      return { run, shared, spare: cases.length - shared };
    });
    const { run } = present(scored.sort((a, b) => b.shared - a.shared || a.spare - b.spare)[0]);
    const minimised = minimise(run.entries);
    const predicates = new Set(versionsFrom(run.entries).map((version) => version.predicate));
    const unfolded = new Set(run.iterations.flat().flatMap(({ predicate, rules }) => (rules[0] ? [predicate] : [])));
    // Where the loop is left, the run has one version, however many the next loop makes of it.
    const kept = result.filter(({ predicate }) => unfolded.has(predicate)).length + predicates.size - unfolded.size;
    return { ...run, minimised, members: membersOf(run.entries, minimised), kept };
  });
}

function casesOf(versions: readonly Version[]): Set<string> {
  return new Set(
    versions.flatMap(({ predicate, definition }) => disjuncts(definition).map((part) => `${predicate} ${part.key}`)),
  );
}

/** The same clauses lead to a version and to the one that it was merged into. */
function membersOf(entries: readonly Version[], minimised: readonly Version[]): Map<Version, Version[]> {
  const merged = new Map(entries.map((entry, index) => [entry, present(minimised[index])]));
  for (const [version, image] of merged) {
    for (const { clause, targets } of version.rules) {
      const images = present(image.rules.find((rule) => rule.clause === clause)).targets;
      for (const [index, target] of targets.entries()) merged.set(target, present(images[index]));
    }
  }
  return groupBy(merged.keys(), (version) => present(merged.get(version)));
}
