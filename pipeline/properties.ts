import { writeFact } from "../formats/prolog/write.js";
import { loadSolver } from "../logic/solver/solver.js";
import { factsIn } from "../specialiser/properties/properties.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import type { PropertyOptions } from "./algorithm/properties.js";
import { givenProperties, withGenerated } from "./algorithm/properties.js";
import type { InputOptions } from "./input/input.js";
import { readProgram } from "./input/read.js";

export interface PropertiesOptions extends InputOptions, PropertyOptions {}

export interface PropertiesResult {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** The properties that `specialise` would use, as a text that its `props` reads. */
export async function properties(text: string, options: PropertiesOptions = {}): Promise<PropertiesResult> {
  const input = await readProgram(text, options, "steps");
  const solver = await loadSolver(options.solver ?? "builtin", input.program.theory);
  const all = withGenerated(input.program, await givenProperties(input.program, options, input.c), options, solver);
  const output = factsIn(all).map((fact) => `${writeFact(input.program, fact)}\n`);
  return { output: output.join(""), diagnostics: input.diagnostics };
}
