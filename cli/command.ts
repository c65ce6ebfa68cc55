import type { Option } from "commander";
import type { PreprocessorOptions } from "../frontend/preprocess/options.js";
import type { InputFormat } from "../pipeline/input/formats.js";
import type { FunctionReport } from "../pipeline/refinement/interface.js";
import type { IndexedPage } from "../report/page/index-page.js";
import type { Diagnostic, Source } from "../syntax/diagnostic.js";

/** How one C file is built. */
export interface BuildFlags extends Omit<PreprocessorOptions, "readHeader"> {
  readonly include?: readonly string[];
  /** Folders that are searched only for `#include "a.h"`. */
  readonly quoteInclude?: readonly string[];
  /** Why the file cannot be read as it is built. */
  readonly refusal?: string;
}

/** The flags that every command has. With `-p`, each file has its own. */
export interface CommonFlags extends BuildFlags {
  readonly project?: string;
  /** The project builds the file with these flags too. */
  readonly otherBuilds?: readonly BuildFlags[];
  /** Another file of the project includes it. */
  readonly isIncluded?: boolean;
  readonly inPlace?: boolean;
  /** The result is a patch for a file of this name. */
  readonly patchName?: string;
  readonly verbose?: boolean;
  readonly output?: string;
  readonly json?: boolean;
  readonly outDir?: string;
  readonly jobs?: number;
  readonly skipExisting?: boolean;
  readonly maxMemory?: number;
  readonly timeout?: number;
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
  /** For C, in the place of those. */
  readonly functions?: readonly FunctionReport[];
  /** The one build that the result is for, in words. */
  readonly build?: string;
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
  /** It holds its result against each build of a file. Other commands take the first. */
  readonly comparesBuilds?: boolean;
  /** A page that leads to its files under `--out-dir`. */
  index?(pages: readonly IndexedPage[]): Promise<string>;
  /** Imports its part of the library when it runs, which keeps the start quick. */
  work(source: Source, flags: CommonFlags): Promise<Outcome>;
}
