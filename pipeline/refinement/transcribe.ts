import { fromFunction } from "../../formats/c-integer/from-function.js";
import { JUMP_HELPER } from "../../formats/c-integer/remove-jumps.js";
import { writeCInteger } from "../../formats/c-integer/write.js";
import { readUnit, runsMore, selectOneFunction } from "../input/functions.js";
import type { InputOptions } from "../input/input.js";
import { checkCOptions } from "../input/read-c.js";
import type { Written } from "../output/written.js";
import type { RefineOptions, RefineResult } from "./interface.js";
import type { JobOptions } from "./job.js";

/** C to `c-integer` statement by statement. Nothing where it takes the clauses to say what a statement does. */
export function transcribe(text: string, options: InputOptions): (Written & { function: string }) | undefined {
  checkCOptions(options);
  if (options.assume !== undefined) return undefined;
  const unit = readUnit(text, options, { builds: "one" });
  const found = selectOneFunction(unit, options.function);
  const program = "body" in found && !runsMore(unit, found) ? fromFunction(found) : undefined;
  return program && { output: writeCInteger(program), diagnostics: unit.diagnostics, function: found.name };
}

/** Has the function refined as C, and transcribes the result. */
export async function refineAndTranscribe(
  text: string,
  options: RefineOptions,
  refineC: (options: JobOptions) => Promise<RefineResult>,
): Promise<RefineResult | undefined> {
  const plain = transcribe(text, options);
  if (!plain) return undefined;
  const attempt = async (avoidsJumps: boolean): Promise<RefineResult | undefined> => {
    const refined = await refineC({ ...options, function: plain.function, avoidsJumps, builds: "one" });
    const written = transcribe(refined.output, options);
    return written && { ...refined, output: written.output };
  };
  // A flag hides from a prover what the split was to show, so no split may be the cause of one.
  const first = await attempt(false);
  return first?.output.includes(JUMP_HELPER) && !plain.output.includes(JUMP_HELPER) ? attempt(true) : first;
}
