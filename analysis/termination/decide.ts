import { type Compression, compress } from "../../chc/compress.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Program } from "../../chc/program.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { awaitZ3 } from "../../logic/z3/z3.js";
import { asLinear } from "./linear.js";
import { type Attempt, attemptProof, type LoopProof, type RankingKind, type Strategy } from "./prove.js";
import { findRepeatingCycle, findTrap, type Recurrence } from "./recurrence.js";
import { attemptBySchedules } from "./scheduled.js";

export type Termination =
  | { readonly verdict: "YES"; readonly loops: readonly LoopProof[] }
  | {
      readonly verdict: "NO";
      readonly recurrence: Recurrence;
      readonly compression: Compression;
      readonly steps: Program;
    }
  /** `loops` is the first attempt, as far as it got. */
  | { readonly verdict: "MAYBE"; readonly loops: readonly LoopProof[] };

type Step = (within: Solver) => Termination | undefined;

/** Each step has this share of the time that is left, so that none can starve the rest. The last ones have more. */
const SHARE_OF_A_STEP = 0.3;
/** A schedule is mostly found at once or not at all, and Algorithm 1 needs the time where there is none. */
export const SHARE_OF_SCHEDULES = 0.12;

/**
 * Whether every run from the entries ends, where the calls of a clause happen from left to right or independently.
 * Its methods are the stages of the search, the cheap ones first.
 */
export class TerminationSearch {
  private readonly prepared: { readonly steps: Program; readonly compression: Compression } | undefined;
  private report: Attempt | undefined;
  private invariants: Interpretation | undefined;

  constructor(
    given: Program,
    private readonly ranking: RankingKind,
    private solver: Solver,
  ) {
    this.prepared = strictlyInTime(solver.deadline, () => {
      const steps = asLinear(given, solver);
      return { steps, compression: compress(steps, solver) };
    });
  }

  /** Goes on with a solver that has another deadline. */
  with(solver: Solver): this {
    this.solver = solver;
    return this;
  }

  /** A linear function for each loop, or an endless run that is plain to see. */
  atAGlance(): Termination | undefined {
    return this.run(
      [this.prove({ ranking: "linear", levels: ["none"], maxPhases: 1, isModest: true }), this.repeat(1)],
      SHARE_OF_A_STEP,
    );
  }

  /** The refinement of `refine --for termination`, for clauses. */
  bySchedules(): Termination | undefined {
    const step: Step = (within) => this.prepared && certified(attemptBySchedules(this.prepared.steps, within));
    return this.run([step], SHARE_OF_SCHEDULES);
  }

  asItStands(): Termination | undefined {
    const kinds = [...new Set<RankingKind>(["linear", this.ranking])];
    return this.run(kinds.map((ranking) => this.prove({ ranking, levels: ["none"], maxPhases: 2 })));
  }

  /** With `refine`, it keeps every split of Algorithm 1, which no reader would want. */
  byAllMeans(refine: boolean): Termination {
    const prove = (levels: Strategy["levels"], maxPhases: number, isThorough = false): Step =>
      this.prove({ ranking: this.ranking, levels, maxPhases, isThorough });
    const [repeat, trap] = [(length: number) => this.repeat(length), (rounds: number) => this.trap(rounds, refine)];
    const plan = refine
      ? [
          prove(["tests"], 2, true),
          prove(["none"], 4),
          trap(8),
          repeat(2),
          prove(["none", "directions"], 2),
          prove(["directions"], 3),
          repeat(3),
          trap(30),
          prove(["tests", "later tests"], 3),
          repeat(4),
          prove(["later tests", "directions"], 5),
        ]
      : [prove(["none"], 2, true), trap(8), repeat(2), prove(["none"], 5), repeat(3), trap(30), repeat(4)];
    return this.run(plan) ?? { verdict: "MAYBE", loops: this.report?.loops ?? [] };
  }

  /** Looks for an endless run only. */
  refute(refine: boolean): Termination | undefined {
    const [short, long] = [this.trap(8, refine), this.trap(30, refine)];
    return this.run([this.repeat(1), short, this.repeat(2), this.repeat(3), long, this.repeat(4)]);
  }

  private run(plan: readonly Step[], share?: number): Termination | undefined {
    const { solver } = this;
    for (const [index, step] of plan.entries()) {
      if (!this.prepared || solver.deadline.hasPassed || !awaitZ3(solver.deadline.secondsLeft)) break;
      const within = solver.withTimeShare(share ?? Math.max(SHARE_OF_A_STEP, 1 / (plan.length - index)));
      const result = strictlyInTime(within.deadline, () => step(within));
      if (result) return result;
    }
    return undefined;
  }

  private prove(strategy: Strategy): Step {
    return (within) => {
      const attempt = this.prepared && attemptProof(this.prepared.compression.program, strategy, within);
      if (strategy.isThorough) this.report = attempt;
      return certified(attempt);
    };
  }

  private repeat(length: number): Step {
    return this.refuteBy((program, known, within) => findRepeatingCycle(program, known, length, within));
  }

  private trap(rounds: number, refine: boolean): Step {
    const levels = refine ? (["none", "tests", "directions"] as const) : (["none"] as const);
    return this.refuteBy((program, known, within) => findTrap(program, known, rounds, levels, within));
  }

  private refuteBy(search: (program: Program, known: Interpretation, within: Solver) => Recurrence | undefined): Step {
    return (within) => {
      if (!this.prepared) return undefined;
      const { program } = this.prepared.compression;
      this.invariants ??= convexCallInvariants(program, within);
      const recurrence = search(program, this.invariants, within);
      return recurrence && { verdict: "NO", recurrence, ...this.prepared };
    };
  }
}

function certified(attempt: Attempt | undefined): Termination | undefined {
  return attempt?.isComplete && attempt.certify() ? { verdict: "YES", loops: attempt.loops } : undefined;
}
