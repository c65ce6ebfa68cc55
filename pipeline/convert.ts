import { withEntryGuards } from "../chc/transform.js";
import { TRUE } from "../logic/formula.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import { formatOf } from "./input/formats.js";
import type { InputOptions } from "./input/input.js";
import { noteOn } from "./input/input.js";
import { checkChoice, checkChoices, deadlineOf } from "./input/options.js";
import { readProgram } from "./input/read.js";
import {
  checkOutputOptions,
  clauseFormat,
  isProverFormat,
  OUTPUT_FORMATS,
  type OutputFormat,
  type OutputOptions,
  WRITERS,
  writeProgram,
} from "./output/write.js";

export interface ConvertOptions extends InputOptions, OutputOptions {
  readonly to: OutputFormat;
}

export interface ConvertResult {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** The same program, unrefined, in another format. */
export async function convert(text: string, options: ConvertOptions): Promise<ConvertResult> {
  checkChoice("to", String(options.to), OUTPUT_FORMATS);
  checkChoices(options);
  checkOutputOptions(options.to, options);
  if (options.to === "c" && formatOf(text, options) === "c") {
    const { readUnit, selectFunctions } = await import("./input/functions.js");
    const unit = readUnit(text, options);
    const names = selectFunctions(unit, options.function).map(({ name }) => name);
    if (!options.annotate) return { output: text, diagnostics: unit.diagnostics };
    const { annotateAsItIs } = await import("./refinement/termination/printed.js");
    return annotateAsItIs(unit, names, options, deadlineOf(options.timeout));
  }
  if (options.to === "c-integer" && formatOf(text, options) === "c") {
    const written = (await import("./refinement/transcribe.js")).transcribe(text, options);
    if (written) return { output: written.output, diagnostics: written.diagnostics };
  }
  const to = clauseFormat(options.to);
  const input = await readProgram(text, options, WRITERS[to].view);
  if (isProverFormat(to) || (to === "smt2" && input.program.asksForEntries))
    return writeProgram(to, input.program, input, options.steps);
  const program = withEntryGuards(input.program);
  const { output, diagnostics } = await writeProgram(to, program, input);
  if (program.entries.every((entry) => entry.constraint === TRUE)) return { output, diagnostics };
  const note =
    "the entry's constraint is in no clause, so other tools do not see it; specialise or refine puts it there";
  return { output, diagnostics: [...diagnostics, noteOn(input, note)] };
}
