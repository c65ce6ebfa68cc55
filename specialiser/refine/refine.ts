import { components, loopsOf } from "../../chc/graph.js";
import { callInvariants, callsUnder } from "../../chc/invariants/conjunctive.js";
import { calleesOf, clausesOf, type Fact, groupBy, type Program } from "../../chc/program.js";
import { type Version, versionsFrom } from "../../chc/versions.js";
import { Deadline, strictlyInTime } from "../../logic/deadline.js";
import { disjuncts, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import { join } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/invariant.js";
import { type Abstraction, abstractedPredicates, generaliser, type Properties } from "../generalise.js";
import { carryBackward, type Scope, testedAtoms, uniteProperties } from "../properties/backward.js";
import { type Control, type Specialisation, specialise } from "../specialise.js";
import { type UnfoldingRule, unfolder } from "../unfold.js";
import { type Appraisal, chooseSplits, type Splits } from "./choose.js";

export interface RefinementSettings {
  readonly solver: Solver;
  readonly splits: Splits;
  readonly maxGrowth: number;
  /**
   * Predicates with the same segment are refined together, and no split crosses from one segment into another.
   * Each cycle must lie within one. By default the segments are the strongly connected components.
   */
  readonly segmentOf?: (predicate: string) => unknown;
  /** By default growth counts clauses. A call that leaves the segment leads to a version without rules. */
  readonly appraise?: (entries: readonly Version[]) => Appraisal | undefined;
  /** The user's properties. They are carried backward like the generated ones. */
  readonly properties?: Properties;
  /** False leaves only the user's properties. */
  readonly generate?: boolean;
  /** By default one step, since only then is each version a point that can be printed as C. */
  readonly unfold?: UnfoldingRule;
  /** By default at joins, which keeps a row of `if`s from giving exponentially many versions. */
  readonly abstraction?: Abstraction;
  /** False keeps every version that Algorithm 1 makes, as far as the budget allows. */
  readonly minimise?: boolean;
  /** After it, the segments that remain stay as they are. */
  readonly deadline?: Deadline;
  /** Sees each run of Algorithm 1. */
  readonly observe?: (properties: Properties, run: Specialisation) => void;
}

export interface Refinement {
  /** One per entry of the program. */
  readonly entries: readonly Version[];
  /** False if time ran out. */
  readonly finished: boolean;
}

/** Versions that one run may make per predicate, before minimisation, as a multiple of the growth budget. */
const VERSIONS_PER_GROWTH = 4;
const MAX_VERSIONS = 20_000;
/** Solver questions for one segment, after which no further set of properties is tried. */
const MAX_QUESTIONS = 60_000;
/** Tests of one segment that give properties; those nearest the entry come first. */
const MAX_GROUPS = 48;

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
    const refined = deadline.hasPassed ? undefined : segment.size > 1 ? strictlyInTime(deadline, work) : work();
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

function refineSegment(
  program: Program,
  segment: ReadonlySet<string>,
  facts: readonly Fact[],
  unfold: Control["unfold"],
  settings: RefinementSettings,
): readonly Version[] | undefined {
  const { solver, splits, maxGrowth } = settings;
  const within = (predicate: string): boolean => segment.has(predicate);
  const roots = facts.map((fact) => fact.predicate);
  const sourceLoops = loopsOf(roots, (name) => calleesOf(program, name).filter(within));
  const isStraight = segment.size === 1 && sourceLoops.length === 0;
  const invariants = new Map(
    isStraight
      ? facts.map((fact) => [fact.predicate, fact.constraint])
      : [...callInvariants(program, facts, solver, within)].filter(([name]) => within(name)),
  );
  const at = abstractedPredicates(program, roots, settings.abstraction ?? "joins", within);
  const questionsBefore = solver.questions;
  const exhausted = (): boolean =>
    solver.questions - questionsBefore > MAX_QUESTIONS + 50 * segment.size || (settings.deadline?.hasPassed ?? false);
  const maxVersions = Math.min(MAX_VERSIONS, Math.max(2, maxGrowth) * VERSIONS_PER_GROWTH * (segment.size + 4));

  const attempt = (groups: readonly Properties[]): readonly Version[] | undefined => {
    const properties = uniteProperties(groups, solver);
    const generalise = generaliser(program, { at, properties, invariants }, solver);
    const run = specialise(
      facts.map(({ predicate, constraint }) => ({
        predicate,
        constraint: at.has(predicate) ? generalise(constraint, { predicate, updates: new Map() }) : constraint,
      })),
      {
        unfold: (fact) => (within(fact.predicate) && fact.constraint !== FALSE ? unfold(fact) : []),
        generalise: (body, call) => (within(call.predicate) ? generalise(body, call) : TRUE),
      },
      (versions) =>
        groups.length > 0
          ? versions > maxVersions || exhausted()
          : !isStraight && versions > maxVersions + segment.size && exhausted(),
    );
    if (run && !isStraight) settings.observe?.(properties, run);
    return run?.entries;
  };
  if (isStraight) return attempt([]);

  const size = [...segment].reduce((sum, name) => sum + clausesOf(program, name).length, 0);
  const countClauses = (entries: readonly Version[]): Appraisal => ({
    growth: versionsFrom(entries).reduce((sum, version) => sum + version.rules.length, 0) / size,
    awkwardness: 0,
  });
  const groups = propertyGroups({ program, invariants, solver }, settings);
  const unmerged = settings.minimise === false ? attempt(groups) : undefined;
  const appraise = settings.appraise ?? countClauses;
  if (unmerged && (appraise(unmerged)?.growth ?? Infinity) <= maxGrowth) return unmerged;
  return chooseSplits({
    attempt,
    appraise,
    exhausted,
    groups,
    sourceLoops,
    splits,
    maxGrowth,
  });
}

/** The properties, grouped by the variables of the test that they serve, so that a group can be dropped as one. */
function propertyGroups(scope: Scope, { properties, generate = true }: RefinementSettings): Properties[] {
  const { invariants, solver } = scope;
  const seeds = [...invariants.keys()].flatMap((predicate): [string, readonly Formula[]][] => {
    const atoms = [...(properties?.get(predicate) ?? []), ...(generate ? testedAtoms(scope, predicate) : [])];
    return atoms.length > 0 ? [[predicate, atoms]] : [];
  });
  const bySubject = groupBy(seeds, ([, atoms]) => [...new Set(atoms.flatMap((atom) => atom.variables))].sort().join());
  return [...bySubject.values()].slice(0, MAX_GROUPS).map((tests) => {
    const carried = tests.slice(0, MAX_GROUPS).map((seed) => carryBackward(scope, new Map([seed])));
    return uniteProperties(carried, solver);
  });
}

/** One version per predicate, with every clause and nothing known. */
function asWritten(program: Program, segment: ReadonlySet<string>, facts: readonly Fact[]): readonly Version[] {
  const entries = facts.map(({ predicate }) => ({ predicate, constraint: TRUE }));
  const unfold = ({ predicate }: Fact): ReturnType<typeof clausesOf> =>
    segment.has(predicate) ? clausesOf(program, predicate) : [];
  return present(specialise(entries, { unfold, generalise: () => TRUE })).entries;
}
