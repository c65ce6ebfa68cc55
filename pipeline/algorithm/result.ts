import type { Program } from "../../chc/program.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { formatOf } from "../input/formats.js";
import type { Input, InputOptions } from "../input/input.js";
import { checkChoice } from "../input/options.js";
import { CLAUSE_FORMATS, type ClauseFormat, writeProgram } from "../output/write.js";

// What `specialise` and `dimension` both give.

export interface Size {
  readonly predicates: number;
  readonly clauses: number;
}

export interface SpecialiseResult {
  readonly output: string;
  readonly before: Size;
  readonly after: Size;
  readonly diagnostics: readonly Diagnostic[];
}

export function targetOf(text: string, options: InputOptions & { readonly to?: ClauseFormat }): ClauseFormat {
  checkChoice("to", options.to, CLAUSE_FORMATS);
  const from = formatOf(text, options);
  return options.to ?? (from === "smt2" ? from : "chc");
}

export async function writeSpecialised(to: ClauseFormat, result: Program, input: Input): Promise<SpecialiseResult> {
  // These commands take an entry as what to specialise for, and leave it to the user what to ask of the result.
  const { output, diagnostics } = await writeProgram(to, { ...result, asksForEntries: false }, input);
  return { output, before: sizeOf(input.program), after: sizeOf(result), diagnostics };
}

function sizeOf({ predicates, clauses }: Program): Size {
  return { predicates: predicates.size, clauses: clauses.length };
}
