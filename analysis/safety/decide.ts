import type { Derivation } from "../../chc/derivation.js";
import { components } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { calleesOf, clausesOf, FAILURE, type Program } from "../../chc/program.js";
import { isLinear } from "../../chc/transform.js";
import { strictlyInTime } from "../../logic/deadline.js";
import { FALSE, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { awaitZ3 } from "../../logic/z3/z3.js";
import { findRun } from "../bounded-runs.js";
import { isModel } from "../certify.js";
import { derivationThrough } from "./replay.js";
import { runSpacer, type SpacerSettings } from "./spacer.js";
import {
  analysed,
  analysedInContext,
  firstStage,
  type Stage,
  specialised,
  specialisedFromFacts,
  turned,
} from "./stages.js";

export type Safety =
  /** Z3 has confirmed the model. */
  | { readonly verdict: "safe"; readonly model: Interpretation }
  /** The derivation has exact clauses only. */
  | { readonly verdict: "unsafe"; readonly derivation: Derivation }
  /** `isInexact`: `false` has a derivation, such as the `candidate`, but only through clauses that allow more than their steps. */
  | { readonly verdict: "unknown"; readonly isInexact: boolean; readonly candidate?: Derivation };

export interface SafetySettings {
  readonly refine: boolean;
  /** Control flows from a clause's head to its calls, as in the clauses of C, and not toward the head. */
  readonly isTopDown: boolean;
  /** Only ask Spacer, on the program as it is. */
  readonly isHasty?: boolean;
  /** Give up at the first derivation through inexact clauses. */
  readonly stopsAtCandidate?: boolean;
  /** Other searches, for when the quick attempts have failed, and for when most have. True ends this one. */
  readonly interludes?: readonly [early: () => boolean, late: () => boolean];
}

/** Whether `false` has a derivation. The program should be compressed, and have `false` as its entry. */
export function decideSafety(
  program: Program,
  { refine, isTopDown, isHasty = false, stopsAtCandidate = false, interludes }: SafetySettings,
  solver: Solver,
): Safety {
  const smtFor = (within: Solver): Smt => new Smt(program.theory, within.deadline);
  const linear = isLinear(program);
  const isRecursive = !linear && hasRecursiveCalls(program);
  const first = firstStage(program);
  // The analysis and Spacer both do best where answers are the states that a run reaches.
  let current = linear && isTopDown ? turned(first) : first;
  let plain = current;
  let isInexact = false;
  let candidate: Derivation | undefined;

  type Step = (within: Solver) => Safety | undefined;
  const safe = (stage: Stage, found: Interpretation): Safety | undefined => {
    const model = stage.toFirst(found);
    return isModel(program, model, smtFor(solver)) ? { verdict: "safe", model } : undefined;
  };
  const transform =
    (change: (stage: Stage, within: Solver) => Stage, isPlain = false): Step =>
    (within) => {
      if (isInexact) return undefined;
      current = change(current, within);
      if (isPlain) plain = current;
      if (clausesOf(current.program, FAILURE).length > 0) return undefined;
      return safe(
        current,
        new Map([...current.program.predicates.keys()].map((name) => [name, name === FAILURE ? FALSE : TRUE])),
      );
    };
  const spacer =
    (stageOf: () => Stage, settings: SpacerSettings = {}): Step =>
    (within) => {
      const exact = (): Stage => firstStage({ ...program, clauses: program.clauses.filter((clause) => clause.exact) });
      const stage = isInexact ? exact() : stageOf();
      const answer = runSpacer(stage.program, within.deadline, settings);
      if (!answer) return undefined;
      if ("model" in answer)
        return isInexact ? { verdict: "unknown", isInexact, candidate } : safe(stage, answer.model);
      const atoms = answer.atoms.map((atom) => ({ ...atom, predicate: stage.originOf(atom.predicate) }));
      if (stage.isReversed) atoms.reverse();
      const derivation = derivationThrough(program, atoms, smtFor(solver));
      if (derivation) return { verdict: "unsafe", derivation };
      isInexact = program.clauses.some((clause) => !clause.exact || clause.nonLinear.length > 0);
      if (!isInexact || !stopsAtCandidate) return undefined;
      candidate = derivationThrough(program, atoms, smtFor(solver), { isExact: false });
      return { verdict: "unknown", isInexact, candidate };
    };
  const unroll =
    (depth: number): Step =>
    (within) => {
      if (!linear) return undefined;
      const derivation = findRun(program, undefined, [1, program.predicates.size + depth], smtFor(within))?.derivation;
      return derivation && { verdict: "unsafe", derivation };
    };

  const pause =
    (other: (() => boolean) | undefined): Step =>
    () =>
      other?.() ? { verdict: "unknown", isInexact } : undefined;

  const forward = (stage: Stage, within: Solver): Stage =>
    analysed(specialisedFromFacts(stage, "tests", within), within);
  const backward = (stage: Stage, within: Solver): Stage =>
    analysedInContext(specialised(stage, "tests", within), within);
  const deeper = (_: Stage, within: Solver): Stage =>
    analysedInContext(analysed(specialisedFromFacts(plain, "directions", within), within), within);
  // Each step has a share of the time that is left. The convex analysis is slow on recursion, so there Spacer starts.
  const plan: [step: Step, share: number, isWanted?: boolean][] = [
    [spacer(() => plain), isHasty ? 1 : 0.15, isHasty || isRecursive],
    [transform(analysed, true), 0.2],
    [unroll(3), 0.1],
    [transform(analysedInContext), 0.2, refine],
    [pause(interludes?.[0]), 1],
    [transform(forward), 0.2, refine],
    [transform(backward), 0.2, refine],
    [spacer(() => plain, { globalGuidance: true }), 0.25],
    [spacer(() => current, { globalGuidance: true }), 0.35, refine],
    [pause(interludes?.[1]), 1],
    [transform(deeper), 0.3, refine],
    [unroll(24), 0.2],
    [spacer(() => current), 0.5, refine],
    [spacer(() => plain, { isLast: true }), 1],
  ];
  for (const [step, share, isWanted = true] of isHasty ? plan.slice(0, 1) : plan) {
    if (!isWanted) continue;
    if (solver.deadline.hasPassed || !awaitZ3(solver.deadline.secondsLeft)) break;
    const result = strictlyInTime(solver.deadline, () => step(solver.withTimeShare(share)));
    if (result) return result;
  }
  return { verdict: "unknown", isInexact, candidate };
}

/** Whether a clause with several calls can lead back to its head. */
function hasRecursiveCalls(program: Program): boolean {
  return components(program.predicates.keys(), (name) => calleesOf(program, name)).some(({ nodes }) =>
    [...nodes].some((name) =>
      clausesOf(program, name).some(({ calls }) => calls.length > 1 && calls.some((call) => nodes.has(call.predicate))),
    ),
  );
}
