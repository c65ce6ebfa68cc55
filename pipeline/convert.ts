import { writeProlog } from "../formats/write-prolog.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import { asError, type CInputOptions, readUnit, selectFunctions, selectOneFunction, tryLowering } from "./functions.js";
import { checkChoice } from "./options.js";

export interface ConvertOptions extends CInputOptions {
  readonly to: "c" | "chc";
}

export interface ConvertResult {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** The same program, unrefined, in another format. */
export async function convert(text: string, options: ConvertOptions): Promise<ConvertResult> {
  checkChoice("to", options.to, ["c", "chc"]);
  const unit = readUnit(text, options);
  if (options.to === "c") {
    selectFunctions(unit, options.function);
    return { output: text, diagnostics: unit.diagnostics };
  }
  const lowered = tryLowering(unit, selectOneFunction(unit, options.function), { purpose: "analysis" });
  if ("severity" in lowered) throw asError(lowered);
  return { output: writeProlog(lowered.program), diagnostics: unit.diagnostics };
}
