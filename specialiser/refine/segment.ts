import { loopsOf } from "../../chc/graph.js";
import { conjunctiveCallInvariants } from "../../chc/invariants/conjunctive.js";
import { calleesOf, clausesOf, type Fact, type Program } from "../../chc/program.js";
import { type Version, versionsFrom } from "../../chc/versions.js";
import type { Deadline } from "../../logic/deadline.js";
import { FALSE, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Abstraction, abstractedPredicates, generaliser, type Properties } from "../generalise.js";
import { backwardGroups } from "../properties/backward.js";
import { uniteProperties } from "../properties/properties.js";
import { type Control, type Specialisation, specialise } from "../specialise.js";
import type { UnfoldingRule } from "../unfold.js";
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
  /** By default the tests of every predicate do. */
  readonly givesProperties?: (predicate: string) => boolean;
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

/** Versions that one run may make per predicate, before minimisation, as a multiple of the growth budget. */
const VERSIONS_PER_GROWTH = 4;
const MAX_VERSIONS = 20_000;
/** Solver questions for one segment, after which no further set of properties is tried. */
const MAX_QUESTIONS = 60_000;
const QUESTIONS_PER_PREDICATE = 50;

/** The best versions of one segment for the facts that enter it. Nothing if it is best left as it is. */
export function refineSegment(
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
      : [...conjunctiveCallInvariants(program, facts, solver, within)].filter(([name]) => within(name)),
  );
  const at = abstractedPredicates(program, roots, settings.abstraction ?? "joins", within);
  const questionsBefore = solver.questions;
  const exhausted = (): boolean =>
    solver.questions - questionsBefore > MAX_QUESTIONS + QUESTIONS_PER_PREDICATE * segment.size ||
    (settings.deadline?.hasPassed ?? false);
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
  const usesTest = (name: string): boolean => (settings.generate ?? true) && (settings.givesProperties?.(name) ?? true);
  const groups = backwardGroups({ program, invariants, solver }, settings.properties, usesTest);
  const unmerged = settings.minimise === false ? attempt(groups) : undefined;
  const appraise = settings.appraise ?? countClauses;
  if (unmerged && (appraise(unmerged)?.growth ?? Infinity) <= maxGrowth) return unmerged;
  return chooseSplits({ attempt, appraise, exhausted, groups, sourceLoops, splits, maxGrowth });
}
