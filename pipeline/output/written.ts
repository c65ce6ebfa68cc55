import type { Diagnostic } from "../../syntax/diagnostic.js";

export interface Written {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** What one transition of a prover's format stands for: a statement, or a straight run of them. */
export type Steps = "statements" | "blocks";
