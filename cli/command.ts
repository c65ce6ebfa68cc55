import type { Option } from "commander";
import type { InputFormat } from "../pipeline/input/formats.js";
import type { Diagnostic, Source } from "../syntax/diagnostic.js";

/** The flags that every command has. */
export interface CommonFlags {
  readonly output?: string;
  readonly json?: boolean;
  readonly outDir?: string;
  readonly jobs?: number;
  readonly skipExisting?: boolean;
  readonly maxMemory?: number;
  readonly timeout?: number;
  readonly include?: readonly string[];
  readonly props?: string;
  readonly trace?: boolean;
  readonly from?: InputFormat;
  readonly to?: string;
  readonly diff?: boolean;
}

/** What a command made of one input. */
export interface Outcome {
  readonly output: string;
  /** True if the output is the input edited, and so keeps its encoding. Other output is UTF-8. */
  readonly keepsEncoding?: boolean;
  readonly diagnostics?: readonly Diagnostic[];
  /** Lines for standard error. */
  readonly summary?: readonly string[];
  /** What the summary of a batch counts it as, such as "refined" or "YES". */
  readonly tally?: string;
  /** Further fields for `--json`. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** A command is data, so that a worker of a batch can find it by name. */
export interface CommandSpec {
  readonly name: string;
  readonly alias?: string;
  readonly description: string;
  readonly examples: readonly string[];
  /** Besides the common ones. */
  options(): readonly Option[];
  /** Of its files under `--out-dir`, unless `--to` decides. Nothing keeps the input's. */
  readonly extension?: string;
  /** Its first line of output is an answer, which a batch can list without `--out-dir`. */
  readonly answers?: boolean;
  /** Imports its part of the library when it runs, which keeps the start quick. */
  work(source: Source, flags: CommonFlags): Promise<Outcome>;
}
