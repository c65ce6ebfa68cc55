import type { Splits } from "../../specialiser/refine/choose.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import type { AlgorithmOptions } from "../algorithm/options.js";
import type { InputOptions } from "../input/input.js";
import type { OutputFormat, OutputOptions } from "../output/write.js";

export interface RefineOptions extends InputOptions, AlgorithmOptions, OutputOptions {
  /** By default the format of the input. */
  readonly to?: OutputFormat;
  /** Code that a person would write, which is the default, or a linear ranking function for each loop. */
  readonly for?: "reading" | "termination";
  readonly splits?: Splits;
  /** The size budget, as a multiple of the input's size. */
  readonly maxGrowth?: number;
  /** Refuse a file with a parse error, instead of leaving that function as written. */
  readonly strict?: boolean;
  /** For C output: also fold constants, unroll loops with a small known count, and drop dead assignments. */
  readonly simplify?: boolean;
}

/** A summary is one line. The JSON and the report have them all. */
export const MAX_TESTS_IN_A_SUMMARY = 2;

export interface FunctionReport {
  /** For clauses, the entry. */
  readonly name: string;
  /** `skipped` is for want of support, and `unchanged` for want of gain. */
  readonly status: "refined" | "unchanged" | "skipped";
  /** Such as "1 loop became 2". */
  readonly summary: string;
  /** For C output, unless the function was skipped. */
  readonly loops?: { readonly before: number; readonly after: number };
  /** For C output: the phase tests that stay in their loops, if any do. */
  readonly unsplit?: readonly UnsplitTest[];
  /** With the aim of termination, or with annotations: the loops for which no linear ranking function was found. */
  readonly open?: readonly OpenLoop[];
}

/** A loop of C has its line in the input, unless `--simplify` has rewritten it. One of clauses has its head. */
export interface OpenLoop {
  readonly line?: number;
  readonly predicate?: string;
}

export interface UnsplitTest {
  /** As the source has it. */
  readonly test: string;
  readonly line: number;
  readonly column: number;
  /** Why it is a phase test: it is `constant` in its loop, flips `one-way`, or is on a `mode` or on a `counter`. */
  readonly kind: "constant" | "one-way" | "mode" | "counter";
  readonly reason: string;
}

export interface RefineResult {
  readonly output: string;
  readonly functions: readonly FunctionReport[];
  readonly diagnostics: readonly Diagnostic[];
}
