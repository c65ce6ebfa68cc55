// Proves the assertions of a program with many variables one by one, each with the few that matter to it.

import { compress } from "../../chc/compress.js";
import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import type { Clause, Program } from "../../chc/program.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { withMergedWays } from "../merge-ways.js";
import { Slicer } from "../slices.js";
import { decideSafety, type SafetySettings } from "./decide.js";

/** Z3 has confirmed that the model is one of the program. */
export interface SafetyProof {
  readonly program: Program;
  readonly model: Interpretation;
}

/** Of the time that is left, for one slice, and of all of it, for those that have no proof. */
const SHARE_OF_A_SLICE = 0.15;
const SHARE_IN_VAIN = 0.35;

/** `failures` are the clauses by which a run fails. Those that are still `open` need the whole program. */
export function proveBySlices(
  program: Program,
  failures: readonly Clause[],
  settings: SafetySettings,
  solver: Solver,
): { proofs: SafetyProof[]; open: Clause[] } {
  const { deadline } = solver;
  const slicer = new Slicer(program);
  const [all, proofs, open]: [Set<Clause>, SafetyProof[], Clause[]] = [new Set(failures), [], []];
  const returns = program.clauses
    .filter((clause) => clause.calls.length === 0 && !all.has(clause))
    .map(({ head }) => head);
  let patience = SHARE_IN_VAIN * deadline.secondsLeft;
  const prove = (slice: Program): SafetyProof | undefined => {
    const [before, within] = [deadline.secondsLeft, solver.withTimeShare(SHARE_OF_A_SLICE)];
    const compressed = strictlyInTime(within.deadline, () => compress(slice, within).program);
    const merged = compressed && strictlyInTime(within.deadline, () => withMergedWays(compressed, within));
    for (const one of [merged, compressed].filter((one) => one !== undefined)) {
      const safety = decideSafety(one, settings, within);
      if (safety.verdict === "safe") return { program: one, model: safety.model };
    }
    patience -= before - deadline.secondsLeft;
    return undefined;
  };
  const seedsOf = ({ head }: Clause): string[] => [...slicer.closure(slicer.testedBefore(head))].sort();
  for (const [seeds, group] of groupBy(failures, (clause) => seedsOf(clause).join(" "))) {
    const ends = (clause: Clause): boolean => !all.has(clause) || group.includes(clause);
    const slices = slicer.slices(seeds.split(" ").filter(Boolean), {
      ends,
      goals: [...returns, ...group.map(({ head }) => head)],
    });
    let proof: SafetyProof | undefined;
    for (const slice of patience > 0 && !deadline.hasPassed ? slices : []) {
      proof = prove(slice);
      if (proof || patience <= 0) break;
    }
    if (proof) proofs.push(proof);
    else open.push(...group);
  }
  return { proofs, open };
}
