import type { Abstraction } from "../../specialiser/generalise.js";
import type { UnfoldingRule } from "../../specialiser/unfold.js";
import type { PropertyOptions } from "./properties.js";

/** The parameters of Algorithm 1, and what to do with its result. */
export interface AlgorithmOptions extends PropertyOptions {
  readonly unfold?: UnfoldingRule;
  readonly abstract?: Abstraction;
  /** Merge equivalent versions (Proposition 1). */
  readonly minimise?: boolean;
  /** Have Z3 check the result against the input. If it cannot confirm it, `CheckError` is thrown. */
  readonly check?: boolean;
  /** In seconds. What is unfinished by then stays as written. */
  readonly timeout?: number;
  /** Receives each stage's result, and each iteration of Algorithm 1. */
  readonly trace?: (text: string) => void;
}
