import { type Compression, compress } from "../../chc/compress.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { linearised } from "../../chc/interpretation.js";
import { convexAnswerInvariants } from "../../chc/invariants/convex.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Program } from "../../chc/program.js";
import { isLinear, pruned, withLinearFacts } from "../../chc/transform.js";
import { strictlyInTime } from "../../logic/deadline.js";
import { TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { awaitZ3 } from "../../logic/z3/z3.js";
import { isModel } from "../certify.js";
import { type Attempt, attemptProof, type LoopProof, type RankingKind, type Strategy } from "./prove.js";
import { findRepeatingCycle, findTrap, type Recurrence } from "./recurrence.js";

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

interface TerminationSettings {
  readonly refine: boolean;
  readonly ranking: RankingKind;
  /** False looks for a proof of termination only. */
  readonly refute?: boolean;
  /** False looks for an endless run only. */
  readonly prove?: boolean;
}

/** Whether every run from the entries ends, where the calls of a clause happen from left to right or independently. */
export function decideTermination(given: Program, settings: TerminationSettings, solver: Solver): Termination {
  const { refine, ranking, refute = true } = settings;
  const steps = strictlyInTime(solver.deadline, () => asLinear(pruned(withLinearFacts(given)), solver));
  const compression = steps && strictlyInTime(solver.deadline, () => compress(steps, solver));
  if (!steps || !compression) return { verdict: "MAYBE", loops: [] };
  const { program } = compression;
  let first: Attempt | undefined;
  let invariants: Interpretation | undefined;

  type Step = (within: Solver) => Termination | undefined;
  const prove =
    (levels: Strategy["levels"], maxPhases: number): Step =>
    (within) => {
      if (settings.prove === false) return undefined;
      const attempt = attemptProof(program, { ranking, levels, maxPhases, isThorough: !first }, within);
      first ??= attempt;
      return attempt.isComplete && attempt.certify() ? { verdict: "YES", loops: attempt.loops } : undefined;
    };
  const refuteBy =
    (search: (known: Interpretation, within: Solver) => Recurrence | undefined): Step =>
    (within) => {
      if (!refute) return undefined;
      invariants ??= convexCallInvariants(program, within);
      const recurrence = search(invariants, within);
      return recurrence && { verdict: "NO", recurrence, compression, steps };
    };
  const repeat = (length: number): Step =>
    refuteBy((known, within) => findRepeatingCycle(program, known, length, within));
  const trap = (rounds: number): Step =>
    refuteBy((known, within) =>
      findTrap(program, known, rounds, refine ? ["none", "tests", "directions"] : ["none"], within),
    );

  // Cheap steps first. Each has a share of the time that is left, so that none can starve the rest.
  const plan: Step[] = refine
    ? [
        prove(["tests"], 2),
        repeat(1),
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
    : [prove(["none"], 2), repeat(1), trap(8), repeat(2), prove(["none"], 5), repeat(3), trap(30), repeat(4)];
  for (const [index, step] of plan.entries()) {
    const share = Math.max(0.3, 1 / (plan.length - index));
    if (solver.deadline.hasPassed || !awaitZ3(solver.deadline.secondsLeft)) break;
    const within = solver.withTimeShare(share);
    const result = strictlyInTime(within.deadline, () => step(within));
    if (result) return result;
  }
  return { verdict: "MAYBE", loops: first?.loops ?? [] };
}

/** After a call returns, the caller goes on with what is known of the callee's answers. */
function asLinear(program: Program, solver: Solver): Program {
  if (isLinear(program)) return program;
  if (program.hasIndependentCalls) return linearised(program, new Map());
  const callees = program.clauses.flatMap(({ calls }) => calls.slice(0, -1).map((call) => call.predicate));
  const called = compress(
    { ...program, entries: callees.map((predicate) => ({ predicate, constraint: TRUE })) },
    solver,
  ).program;
  const answers = convexAnswerInvariants(called, solver);
  return linearised(program, isModel(called, answers, new Smt(program.theory, solver.deadline)) ? answers : new Map());
}
