import type { Solver } from "../../logic/solver/solver.js";
import type { Approximated, TransitionSystem } from "./system.js";

/** What a prover's format can say, and how to write a system in it. */
export interface Dialect {
  /** Otherwise a step with several calls becomes a choice of one. */
  readonly holdsCalls: boolean;
  readonly costsPerStep: 0 | 1 | 2;
  /** Nothing shows whether a run took one more step before it got stuck: neither a cost, nor a last state. */
  readonly hidesLastStep?: boolean;
  /** The answer of a prover that still holds if steps were over-approximated. */
  readonly soundAnswer: "a YES" | "an upper bound";
  write(system: TransitionSystem, writing: Writing): string;
}

export interface Writing {
  readonly solver: Solver;
  readonly approximated: Approximated;
  /** Tells the user of anything else that is lost. */
  note(message: string): void;
  hasAssertions(): boolean;
}
