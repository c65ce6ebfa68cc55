import { type Compression, compress } from "../../chc/compress.js";
import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Fact, Program } from "../../chc/program.js";
import { inTime, strictlyInTime } from "../../logic/deadline.js";
import { or } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { awaitZ3 } from "../../logic/z3/z3.js";
import type { Level } from "../../specialiser/refine/for-proof.js";
import { withMergedWays } from "../merge-ways.js";
import { isWorthSlicing } from "../slices.js";
import { type Conditions, findConditions } from "./conditions.js";
import type { EndlessExecution, EndlessSearch } from "./endless.js";
import { asLinear } from "./linear.js";
import { type Attempt, attemptProof, type LoopProof, type RankingKind, type Strategy } from "./prove.js";
import { findRepeatingCycle, findTrap, findTrapAround, type Recurrence } from "./recurrence.js";
import { attemptBySchedules } from "./scheduled.js";
import { slicesForLoops } from "./sliced.js";

export type Endless = { readonly verdict: "NO" } & (
  | { readonly recurrence: Recurrence; readonly compression: Compression; readonly steps: Program }
  | EndlessExecution
);

export type Termination = { readonly verdict: "YES"; readonly loops: readonly LoopProof[] } | Endless;

type Step<Found extends Termination = Termination> = (prepared: Prepared, within: Solver) => Found | undefined;

interface Prepared {
  readonly steps: Program;
  readonly compression: Compression;
}

/** Each step has this share of the time that is left, so that none can starve the rest. The last ones have more. */
const SHARE_OF_A_STEP = 0.3;
/** A schedule is mostly found at once or not at all, and Algorithm 1 needs the time where there is none. */
export const SHARE_OF_SCHEDULES = 0.12;
const GLANCE: Strategy = { ranking: "linear", levels: ["none"], maxPhases: 1, isModest: true };

/**
 * Whether every run from the entries ends, where the calls of a clause happen from left to right or independently.
 * Its methods are the stages of the search, the cheap ones first. Each takes the time of the solver that it is given.
 */
export class TerminationSearch {
  /** The fullest attempt at a proof, as far as it got. */
  report: readonly LoopProof[] = [];
  /** Some attempt ran out of time. */
  wasCutShort = false;
  private linear: Program | undefined;
  private compression: Compression | undefined;
  private invariants: Interpretation | undefined;
  /** Recurrent sets that no short run reaches. */
  private readonly unreached: Fact[] = [];

  /** All stages need the program prepared, which may take the time of `solver`. `runs` are those of the same program. */
  constructor(
    private readonly given: Program,
    private readonly ranking: RankingKind,
    private readonly solver: Solver,
    private readonly runs?: EndlessSearch,
  ) {}

  /** A linear function for each loop, or an endless run that is plain to see. */
  atAGlance(solver: Solver): Termination | undefined {
    return this.run<Termination>([this.byMerging(), this.prove(GLANCE), this.repeat(1)], solver, SHARE_OF_A_STEP);
  }

  byRepeating(solver: Solver): Endless | undefined {
    return this.run([this.repeat(1)], solver);
  }

  /** Proofs with only some of the variables. */
  bySlices(level: Level, solver: Solver): Termination | undefined {
    const { ranking } = this;
    const steps = isWorthSlicing(this.given) ? this.steps : undefined;
    const strategy = { ranking, levels: [level], maxPhases: 2, isThorough: true };
    for (const slice of steps ? slicesForLoops(steps) : []) {
      const within = solver.withTimeShare(0.5);
      const search = new TerminationSearch(slice, ranking, within);
      const quick = level === "none" ? [search.byMerging(), search.prove(GLANCE)] : [];
      const found = search.run([...quick, search.prove(strategy)], within, 0.6);
      if (found || solver.deadline.hasPassed) return found;
      if (search.report.length > 0 && level === "none") this.report = search.report;
    }
    return undefined;
  }

  /** The refinement of `refine --for termination`, for clauses. */
  bySchedules(solver: Solver): Termination | undefined {
    return this.run([({ steps }, within) => certified(attemptBySchedules(steps, within))], solver, SHARE_OF_SCHEDULES);
  }

  asItStands(solver: Solver): Termination | undefined {
    const kinds = [...new Set<RankingKind>(["linear", this.ranking])];
    return this.run(
      kinds.map((ranking) => this.prove({ ranking, levels: ["none"], maxPhases: 2 })),
      solver,
    );
  }

  /** With `refine`, it keeps every split of Algorithm 1, which no reader would want. */
  byAllMeans(refine: boolean, solver: Solver): Termination | undefined {
    const prove = (levels: Strategy["levels"], maxPhases: number, isThorough = false): Step =>
      this.prove({ ranking: this.ranking, levels, maxPhases, isThorough });
    const [repeat, trap] = [(length: number) => this.repeat(length), (rounds: number) => this.trap(rounds, refine)];
    const deep = this.deep(refine);
    const plan = refine
      ? [
          prove(["tests"], 2, true),
          prove(["none"], 4),
          trap(8),
          repeat(2),
          prove(["none", "directions"], 2),
          deep,
          prove(["directions"], 3),
          repeat(3),
          trap(30),
          prove(["tests", "later tests"], 3),
          repeat(4),
          prove(["later tests", "directions"], 5),
        ]
      : [prove(["none"], 2, true), trap(8), repeat(2), deep, prove(["none"], 5), repeat(3), trap(30), repeat(4)];
    return this.run(plan, solver);
  }

  /** Looks for an endless run only. */
  refute(refine: boolean, solver: Solver): Endless | undefined {
    const [short, long] = [this.trap(8, refine), this.trap(30, refine)];
    return this.run(
      [this.repeat(1), short, this.repeat(2), this.deep(refine), this.repeat(3), long, this.repeat(4)],
      solver,
    );
  }

  conditionsFor(heads: readonly string[], solver: Solver): Conditions | undefined {
    const program = this.compression?.program;
    const isReady = program && awaitZ3(solver.deadline.secondsLeft);
    return isReady ? strictlyInTime(solver.deadline, () => findConditions(program, heads, solver)) : undefined;
  }

  private get steps(): Program | undefined {
    const { given, solver } = this;
    this.linear ??= strictlyInTime(solver.deadline, () => asLinear(given, solver));
    return this.linear;
  }

  private run<Found extends Termination>(
    plan: readonly Step<Found>[],
    solver: Solver,
    share?: number,
  ): Found | undefined {
    const { steps } = this;
    this.compression ??= steps && strictlyInTime(this.solver.deadline, () => compress(steps, this.solver));
    const { compression } = this;
    for (const [index, step] of plan.entries()) {
      const isTooLate = !steps || !compression || solver.deadline.hasPassed || !awaitZ3(solver.deadline.secondsLeft);
      this.wasCutShort ||= isTooLate;
      if (isTooLate) break;
      const within = solver.withTimeShare(share ?? Math.max(SHARE_OF_A_STEP, 1 / (plan.length - index)));
      const result = strictlyInTime(within.deadline, () => step({ steps, compression }, within));
      if (result) return result;
      this.wasCutShort ||= within.deadline.hasPassed;
    }
    return undefined;
  }

  private prove(strategy: Strategy): Step {
    return ({ compression }, within) => {
      const attempt = attemptProof(compression.program, strategy, within);
      if (strategy.isThorough || this.report.length === 0) this.report = attempt.loops;
      return certified(attempt);
    };
  }

  private byMerging(): Step {
    return ({ compression }, within) => {
      const merged = withMergedWays(compression.program, within);
      return merged && certified(attemptProof(merged, { ...GLANCE, ranking: this.ranking, maxPhases: 2 }, within));
    };
  }

  private repeat(length: number): Step<Endless> {
    return this.refuteBy((program, known, within) =>
      findRepeatingCycle(program, known, length, within, (states) => this.unreached.push(states)),
    );
  }

  private trap(rounds: number, refine: boolean): Step<Endless> {
    return this.refuteBy((program, known, within) => findTrap(program, known, rounds, levelsFor(refine), within));
  }

  private refuteBy(
    search: (program: Program, known: Interpretation, within: Solver) => Recurrence | undefined,
  ): Step<Endless> {
    return (prepared, within) => {
      const { program } = prepared.compression;
      this.invariants ??= convexCallInvariants(program, within);
      const recurrence = search(program, this.invariants, within);
      return recurrence && { verdict: "NO", recurrence, ...prepared };
    };
  }

  /** An endless loop behind a long run: one that a run with numbers is in, or one that is known to be endless. */
  private deep(refine: boolean): Step<Endless> {
    return ({ compression: { program } }, within) => {
      const { runs, invariants, unreached } = this;
      const execution = runs?.unfinished.findLast(({ machine }) => machine.depth === 0);
      const { predicate, state = [] } = execution?.machine ?? {};
      const values = state.map((value) => value ?? 0n);
      const around =
        invariants && predicate !== undefined && program.predicates.has(predicate)
          ? inTime(() =>
              findTrapAround(program, invariants, { predicate, values }, levelsFor(refine), within.withTimeShare(0.5)),
            )
          : undefined;
      if (execution && around) return { verdict: "NO", execution, states: around };
      const byHead = [...groupBy(unreached, (fact) => fact.predicate)];
      const states = new Map(byHead.map(([head, facts]) => [head, or(facts.map(({ constraint }) => constraint))]));
      const found = (states.size > 0 ? runs?.into(states, within) : undefined) ?? runs?.byRunningOn(within.deadline);
      return found && { verdict: "NO", ...found };
    };
  }
}

function levelsFor(refine: boolean): readonly Level[] {
  return refine ? ["none", "tests", "directions"] : ["none"];
}

function certified(attempt: Attempt | undefined): Termination | undefined {
  return attempt?.isComplete && attempt.certify() ? { verdict: "YES", loops: attempt.loops } : undefined;
}
