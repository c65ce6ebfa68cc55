import { type Loop, loopsOf } from "../../chc/graph.js";
import { type Clause, groupBy } from "../../chc/program.js";
import { targetsOf, type Version, versionsFrom } from "../../chc/versions.js";
import { present } from "../../syntax/invariant.js";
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

/** The best refinement found within the budget, or nothing if none is better than the input. */
export function chooseSplits(choice: Choice): readonly Version[] | undefined {
  const { groups, sourceLoops, splits } = choice;
  // Many trials end in the same graph, and writing one out is the costliest step.
  const shapeOf = shapeNamer();
  const known = new Map<string, { tangle: number; appraisal?: { of: Appraisal | undefined } }>();
  const costOf = (entries: readonly Version[], toBeat = Infinity): number => {
    const shape = shapeOf(entries);
    const facts = known.get(shape) ?? {
      tangle: splits === "all" ? -versionsFrom(entries).length : tangleOf(entries, sourceLoops),
    };
    known.set(shape, facts);
    const { tangle } = facts;
    if (tangle >= toBeat) return Infinity;
    facts.appraisal ??= { of: choice.appraise(entries) };
    const appraisal = facts.appraisal.of;
    if (!appraisal || appraisal.growth > choice.maxGrowth) return Infinity;
    return splits === "all" ? tangle : tangle + COST_PER_GROWTH * appraisal.growth + appraisal.awkwardness;
  };
  const tidied = (entries: readonly Version[]): readonly Version[] =>
    splits === "all" ? entries : unpeel(entries, sourceLoops);
  const attempt = (chosen: readonly Properties[]): readonly Version[] | undefined => {
    const entries = choice.attempt(chosen);
    return entries && tidied(minimise(entries));
  };

  const full = attempt(groups);
  if (full && !isSplit(full)) return full;
  const finest = full && { entries: full, cost: costOf(full) };
  if (splits === "all" && finest && finest.cost < Infinity) return finest.entries;
  const start = full ?? attempt([]);
  if (!start) return undefined;
  // One version per predicate: the input, less the branches shown dead.
  const unsplit = quotient(start, (version) => version.predicate);
  const plain = { entries: unsplit, cost: Math.min(costOf(unsplit), tangleOf(unsplit, sourceLoops) + COST_PER_GROWTH) };

  // From all the groups, drop each that does not pay. Where all are too many, start from none and add each that does.
  const dropping = finest !== undefined && finest.cost < Infinity;
  let best: Candidate = dropping ? finest : plain;
  let chosen = dropping ? groups : [];
  for (const group of groups) {
    if (choice.exhausted()) break;
    const trial = dropping ? chosen.filter((other) => other !== group) : [...chosen, group];
    const entries = trial.length > 0 && trial.length < groups.length ? attempt(trial) : undefined;
    const toBeat = best.cost + (dropping ? MARGIN : -MARGIN);
    // A loop that appears only by knowing less is one that never goes round.
    const isSpurious = entries && dropping && countLoops(entries) > countLoops(best.entries);
    const cost = entries && !isSpurious ? costOf(entries, toBeat) : Infinity;
    if (entries && cost < toBeat) [best, chosen] = [{ entries, cost }, trial];
  }

  for (let trials = 0, improved = splits === "paying"; improved; ) {
    improved = false;
    for (const [first, second] of mergeablePairs(best.entries)) {
      if (trials++ >= MAX_MERGE_TRIALS || choice.exhausted()) break;
      const entries = tidied(mergeVersions(best.entries, first, second));
      const cost = costOf(entries, best.cost + MARGIN);
      improved = cost < best.cost + MARGIN && isSplit(entries);
      if (!improved) continue;
      best = { entries, cost };
      break;
    }
  }
  return best.cost < plain.cost - MARGIN ? best.entries : unsplit;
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
