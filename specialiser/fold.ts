import { type Clause, clausesOf, type Predicate, type Program, parametersOf } from "../chc/program.js";
import { type Version, versionsFrom } from "../chc/versions.js";
import { mergeBounds } from "../logic/bounds.js";
import { and, disjuncts, TRUE } from "../logic/formula.js";
import { join, withoutRedundancy } from "../logic/solver/join.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";

/**
 * Unfold-fold renaming: one new predicate `p_N` per version, whose clauses carry what is known in it as a guard.
 * An entry keeps its predicate's name.
 */
export function fold(program: Program, entries: readonly Version[], solver: Solver): Program {
  const versions = versionsFrom(entries);
  const names = nameVersions(program, entries, versions);
  const nameOf = (version: Version): string => present(names.get(version));
  const predicates = new Map<string, Predicate>();
  const clauses: Clause[] = [];
  for (const version of versions) {
    const { predicate, definition } = version;
    const head = nameOf(version);
    predicates.set(head, {
      name: head,
      parameters: parametersOf(program, predicate),
      version: { predicate, constraint: definition },
    });
    const guard = withoutRedundancy(join(disjuncts(definition), solver), solver);
    const sources = new Set(clausesOf(program, predicate));
    for (const { clause, targets, when = TRUE } of version.rules) {
      clauses.push({
        ...clause,
        head,
        constraint: mergeBounds(and([guard, clause.constraint, when])),
        ...(when !== TRUE && { when }),
        calls: clause.calls.map((call, index) => ({
          predicate: nameOf(present(targets[index])),
          updates: call.updates,
        })),
        unfolded: sources.has(clause) ? [clause] : present(clause.unfolded),
        unfoldedAt: sources.has(clause) ? [] : present(clause.unfoldedAt),
      });
    }
  }
  const facts = entries.map((entry, index) => ({
    predicate: nameOf(entry),
    constraint: program.entries[index]?.constraint ?? entry.definition,
  }));
  return { ...program, predicates, clauses, entries: facts };
}

/** The predicate that each version became. */
export function namesIn(folded: Program, entries: readonly Version[]): Map<Version, string> {
  const names = [...folded.predicates.keys()];
  return new Map(versionsFrom(entries).map((version, index) => [version, present(names[index])]));
}

function nameVersions(
  program: Program,
  entries: readonly Version[],
  versions: readonly Version[],
): Map<Version, string> {
  const names = new Map<Version, string>();
  const taken = new Set<string>();
  const counts = new Map<string, number>();
  for (const version of versions) {
    let name = version.predicate;
    const keepsName = entries.includes(version) && !taken.has(name);
    while (!keepsName && (program.predicates.has(name) || taken.has(name))) {
      const count = (counts.get(version.predicate) ?? 0) + 1;
      counts.set(version.predicate, count);
      name = `${version.predicate}_${count}`;
    }
    names.set(version, name);
    taken.add(name);
  }
  return names;
}
