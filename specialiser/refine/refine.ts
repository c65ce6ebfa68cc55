import { components } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { callsUnder } from "../../chc/invariants/conjunctive.js";
import type { Clause } from "../../chc/program.js";
import { calleesOf, clausesOf, type Fact, type Program } from "../../chc/program.js";
import { type Version, versionsFrom } from "../../chc/versions.js";
import { Deadline, strictlyInTime } from "../../logic/deadline.js";
import { disjuncts, FALSE, TRUE } from "../../logic/formula.js";
import { join } from "../../logic/solver/join.js";
import { present } from "../../syntax/present.js";
import { specialise } from "../specialise.js";
import { unfolder } from "../unfold.js";
import type { RefinementSettings } from "./segment.js";
import { refineSegment } from "./segment.js";

export interface Refinement {
  /** One per entry of the program. */
  readonly entries: readonly Version[];
  /** False if time ran out. */
  readonly finished: boolean;
}

/** Control-flow refinement: specialises each segment under what is known on entering it, and keeps the splits that pay. */
export function refineProgram(program: Program, settings: RefinementSettings): Refinement {
  const { solver, deadline = new Deadline() } = settings;
  const arrivals = groupBy(program.entries, (entry) => entry.predicate);
  const entryVersions = new Map<string, Version>();
  const leaving: { version: Version; segment: ReadonlySet<string> }[] = [];
  let finished = true;
  const unfold = unfolder(program, settings.unfold ?? "step", solver);
  for (const segment of segmentsOf(program, settings.segmentOf)) {
    const facts = [...segment].flatMap((predicate) => {
      const constraints = arrivals.get(predicate)?.map((fact) => fact.constraint);
      return constraints ? [{ predicate, constraint: join(constraints, solver) }] : [];
    });
    if (facts.length === 0) continue;
    const work = (): readonly Version[] | undefined => refineSegment(program, segment, facts, unfold, settings);
    // Being ready to interrupt costs more than a single predicate does.
    const guarded = segment.size > 1 ? () => strictlyInTime(deadline, work) : work;
    const refined = deadline.hasPassed ? undefined : guarded();
    if (deadline.hasPassed) finished = false;
    const entries = refined ?? asWritten(program, segment, facts);
    for (const entry of entries) entryVersions.set(entry.predicate, entry);
    for (const version of versionsFrom(entries)) {
      const exits = version.rules.filter((rule) => rule.targets.some((target) => !segment.has(target.predicate)));
      if (exits.length === 0) continue;
      leaving.push({ version, segment });
      const clauses = exits.map((rule) => rule.clause);
      const known = disjuncts(version.definition).flatMap((premise) => callsUnder(program, clauses, premise, solver));
      const called = clauses.flatMap((clause) =>
        clause.calls.map(({ predicate }) => ({ predicate, constraint: FALSE })),
      );
      for (const fact of [...known, ...called]) {
        if (!segment.has(fact.predicate)) arrivals.set(fact.predicate, [...(arrivals.get(fact.predicate) ?? []), fact]);
      }
    }
  }
  for (const { version, segment } of leaving) {
    const link = (target: Version): Version =>
      segment.has(target.predicate) ? target : present(entryVersions.get(target.predicate));
    for (const [index, { clause, targets }] of version.rules.entries())
      version.rules[index] = { clause, targets: targets.map(link) };
  }
  return { entries: program.entries.map((entry) => present(entryVersions.get(entry.predicate))), finished };
}

/** Each segment before those that it calls. */
function segmentsOf(program: Program, segmentOf: RefinementSettings["segmentOf"]): ReadonlySet<string>[] {
  const roots = program.entries.map((entry) => entry.predicate);
  const found = components(roots, (name) => calleesOf(program, name)).map((component) => component.nodes);
  if (!segmentOf) return found;
  const members = groupBy(
    found.flatMap((nodes) => [...nodes]),
    segmentOf,
  );
  const called = (segment: unknown): unknown[] =>
    (members.get(segment) ?? []).flatMap((name) => calleesOf(program, name).map(segmentOf));
  return components(roots.map(segmentOf), called).map(
    ({ nodes }) => new Set([...nodes].flatMap((segment) => members.get(segment) ?? [])),
  );
}

/** One version per predicate, with every clause and nothing known. */
function asWritten(program: Program, segment: ReadonlySet<string>, facts: readonly Fact[]): readonly Version[] {
  const entries = facts.map(({ predicate }) => ({ predicate, constraint: TRUE }));
  const unfold = ({ predicate }: Fact): readonly Clause[] =>
    segment.has(predicate) ? clausesOf(program, predicate) : [];
  return present(specialise(entries, { unfold, generalise: () => TRUE })).entries;
}
