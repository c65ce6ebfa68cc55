import type { Limits } from "../../chc/limits.js";
import type { Places } from "../../chc/places.js";
import type { Program } from "../../chc/program.js";
import type { SmtLibScript } from "../../formats/smtlib/read.js";
import type { Deadline } from "../../logic/deadline.js";
import type { Formula, Theory } from "../../logic/formula.js";
import type { Diagnostic, Source } from "../../syntax/diagnostic.js";
import { diagnose } from "../../syntax/diagnostic.js";
import type { InputFormat } from "./formats.js";
import type { CInputOptions } from "./functions.js";

export interface InputOptions extends CInputOptions {
  /** By default the format follows from the file's name and content. */
  readonly from?: InputFormat;
  readonly theory?: Theory;
  /** For clauses: the entry points, such as "p(A,B) :- A > 0". */
  readonly entry?: readonly string[];
  /** For C: a constraint on the function's inputs, such as "y == 3". */
  readonly assume?: string;
}

/** What the clauses of a C program stand for: the steps of one function, whole runs, or failing runs. */
export type View = "steps" | "termination" | "safety" | "inlined safety";

export interface Input {
  readonly format: InputFormat;
  readonly source: Source;
  readonly program: Program;
  readonly diagnostics: readonly Diagnostic[];
  readonly modelSorts?: SmtLibScript["modelSorts"];
  readonly c?: CInput;
}

/** A program of a file, which is read when it is asked for. Reading may throw `NotAnalysed`. */
export interface Readable {
  /** Of a function of C. */
  readonly name?: string;
  readonly line?: number;
  read(deadline: Deadline): Input | Promise<Input>;
}

/** What ties clauses to the C that they were made from. */
export interface CInput {
  readonly function: string;
  /** Code runs before or after it, without a call. */
  readonly runsMore: boolean;
  /** That of `--assume`, which the program has already. */
  readonly assumption: Formula;
  /** A C expression from an option, as a formula over the variables of the clauses. */
  condition(text: string, option: string): Formula;
  /** Absent in the view `steps`. */
  readonly places?: Places;
  /** The ranges of inputs that the clauses do not have. */
  readonly limits: Limits;
  /** The same with each cell, each access that moves, and the elements of small arrays. Nothing if that adds nothing. */
  withAllDetail(deadline: Deadline): Input | undefined;
}

/** What a report calls the program: its function, or its entries. */
export function nameOfInput({ c, program }: Input): string {
  return c?.function ?? program.entries.map((entry) => entry.predicate).join(", ");
}

export function hasNoAssertion({ c }: Input): boolean {
  return c?.places?.hasAssertion === false && c.places.unseen.size === 0;
}

export const NO_ASSERTION = "there is no assertion that could fail";

/** A note about the whole file. */
export function noteOn({ source }: Input, message: string): Diagnostic {
  return diagnose("note", source, undefined, message);
}
