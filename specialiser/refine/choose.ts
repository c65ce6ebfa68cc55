import { type Loop, loopsOf } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Clause } from "../../chc/program.js";
import { targetsOf, type Version, versionsFrom } from "../../chc/versions.js";
import { present } from "../../syntax/present.js";
import type { Properties } from "../generalise.js";
import { minimise, quotient } from "../minimise.js";
import { mergeVersions, unpeel } from "./merge.js";
import { tangleOf } from "./tangle.js";

export type Splits = "paying" | "all";

/** What some versions would cost once written out. */
export interface Appraisal {
  /** Their size as a multiple of the input's. */
  readonly growth: number;
  /** What else a reader pays, in branches. */
  readonly awkwardness: number;
}

export interface Choice {
  /** Algorithm 1 with some groups of properties. Nothing if that takes too many versions or too much work. */
  attempt(groups: readonly Properties[]): readonly Version[] | undefined;
  /** Nothing if the versions cannot be written out. */
  appraise(entries: readonly Version[]): Appraisal | undefined;
  exhausted(): boolean;
  readonly groups: readonly Properties[];
  readonly sourceLoops: readonly Loop<string>[];
  readonly splits: Splits;
  readonly maxGrowth: number;
}

/** One more copy of the code must take a quarter of a branch out of the loops. */
const COST_PER_GROWTH = 0.25;
/** A split must be better by this much; of two equals, the coarser wins. */
const MARGIN = 0.02;
/** Pairs of versions tried for a merge, per segment. */
const MAX_MERGE_TRIALS = 60;

interface Candidate {
  readonly entries: readonly Version[];
  readonly cost: number;
}

/** What some versions cost. Infinity if they cannot be written out, or are sure to cost at least `toBeat`. */
type Pricing = (entries: readonly Version[], toBeat?: number) => number;

/** The best refinement found within the budget, or nothing if none is better than the input. */
export function chooseSplits(choice: Choice): readonly Version[] | undefined {
  const { groups, sourceLoops, splits } = choice;
  const costOf = pricing(choice);
  const full = tidyAttempt(choice, groups);
  if (full && !isSplit(full)) return full;
  const finest = full && { entries: full, cost: costOf(full) };
  const isAffordable = finest !== undefined && finest.cost < Infinity;
  if (splits === "all" && isAffordable) return finest.entries;

  const start = full ?? tidyAttempt(choice, []);
  if (!start) return undefined;
  // One version per predicate: the input, less the branches shown dead.
  const unsplit = quotient(start, (version) => version.predicate);
  const plain = { entries: unsplit, cost: Math.min(costOf(unsplit), tangleOf(unsplit, sourceLoops) + COST_PER_GROWTH) };
  const grouped = isAffordable
    ? chooseGroups(choice, costOf, finest, "drop")
    : chooseGroups(choice, costOf, plain, "add");
  const best = splits === "paying" ? mergeWhileItPays(choice, costOf, grouped) : grouped;
  return best.cost < plain.cost - MARGIN ? best.entries : unsplit;
}

function tidyAttempt(choice: Choice, groups: readonly Properties[]): readonly Version[] | undefined {
  const entries = choice.attempt(groups);
  if (!entries) return undefined;
  return choice.splits === "all" ? minimise(entries) : unpeel(minimise(entries), choice.sourceLoops);
}

/** From all the groups, drops each that does not pay. Or from none, adds each that does. */
function chooseGroups(choice: Choice, costOf: Pricing, start: Candidate, way: "drop" | "add"): Candidate {
  const { groups } = choice;
  const drops = way === "drop";
  let [best, chosen] = [start, drops ? groups : []];
  for (const group of groups) {
    if (choice.exhausted()) break;
    const trial = drops ? chosen.filter((other) => other !== group) : [...chosen, group];
    const entries = trial.length > 0 && trial.length < groups.length ? tidyAttempt(choice, trial) : undefined;
    // A loop that appears only by knowing less is one that never goes round.
    if (!entries || (drops && countLoops(entries) > countLoops(best.entries))) continue;
    const toBeat = best.cost + (drops ? MARGIN : -MARGIN);
    const cost = costOf(entries, toBeat);
    if (cost < toBeat) [best, chosen] = [{ entries, cost }, trial];
  }
  return best;
}

function mergeWhileItPays(choice: Choice, costOf: Pricing, start: Candidate): Candidate {
  let trials = 0;
  const improve = (best: Candidate): Candidate => {
    for (const [first, second] of mergeablePairs(best.entries)) {
      if (trials++ >= MAX_MERGE_TRIALS || choice.exhausted()) break;
      const entries = unpeel(mergeVersions(best.entries, first, second), choice.sourceLoops);
      const cost = costOf(entries, best.cost + MARGIN);
      if (cost < best.cost + MARGIN && isSplit(entries)) return improve({ entries, cost });
    }
    return best;
  };
  return improve(start);
}

function pricing({ splits, sourceLoops, appraise, maxGrowth }: Choice): Pricing {
  // Many trials end in the same graph, and writing one out is the costliest step.
  const shapeOf = shapeNamer();
  const tangles = new Map<string, number>();
  const appraisals = new Map<string, Appraisal | undefined>();
  return (entries, toBeat = Infinity) => {
    const shape = shapeOf(entries);
    const tangle =
      tangles.get(shape) ?? (splits === "all" ? -versionsFrom(entries).length : tangleOf(entries, sourceLoops));
    tangles.set(shape, tangle);
    if (tangle >= toBeat) return Infinity;
    if (!appraisals.has(shape)) appraisals.set(shape, appraise(entries));
    const appraisal = appraisals.get(shape);
    if (!appraisal || appraisal.growth > maxGrowth) return Infinity;
    return splits === "all" ? tangle : tangle + COST_PER_GROWTH * appraisal.growth + appraisal.awkwardness;
  };
}

/** Gives the same text to versions that keep the same clauses in the same way, whatever their definitions. */
function shapeNamer(): (entries: readonly Version[]) => string {
  const numbers = new Map<Clause, number>();
  return (entries) => {
    const positions = new Map(versionsFrom(entries).map((version, position) => [version, position]));
    let shape = "";
    for (const { rules } of positions.keys()) {
      for (const { clause, targets } of rules) {
        if (!numbers.has(clause)) numbers.set(clause, numbers.size);
        shape += ` ${numbers.get(clause)}`;
        for (const target of targets) shape += `,${positions.get(target)}`;
      }
      shape += ";";
    }
    return shape;
  };
}

function countLoops(entries: readonly Version[]): number {
  return loopsOf(entries, targetsOf).length;
}

function isSplit(entries: readonly Version[]): boolean {
  const versions = versionsFrom(entries);
  return new Set(versions.map((version) => version.predicate)).size < versions.length;
}

/** Versions of one test. Merging these merges the steps around them. */
function* mergeablePairs(entries: readonly Version[]): Generator<[Version, Version]> {
  for (const versions of groupBy(versionsFrom(entries), (version) => version.predicate).values()) {
    if (new Set(versions.flatMap((version) => version.rules.map((rule) => rule.clause))).size < 2) continue;
    for (let later = 1; later < versions.length; later++) {
      for (const earlier of versions.slice(0, later)) yield [earlier, present(versions[later])];
    }
  }
}
