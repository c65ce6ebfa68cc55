import { type LoweredFunction, type LoweringOptions, lowerFunction } from "../../frontend/lower/lower.js";
import { type ParseSettings, parseC } from "../../frontend/parse/parse.js";
import type { PreprocessorOptions } from "../../frontend/preprocess/options.js";
import { SNIPPET_NAME } from "../../frontend/snippet.js";
import { Unsupported } from "../../frontend/unsupported.js";
import { Deadline, strictlyInTime } from "../../logic/deadline.js";
import { type Diagnostic, diagnose, refusal } from "../../syntax/diagnostic.js";
import type { FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";

export interface CInputOptions extends PreprocessorOptions {
  /** The name that messages give the input. */
  readonly file?: string;
  /** The function to work on. */
  readonly function?: string;
  /** What counts as a failure. By default `all`. */
  readonly errors?: "all" | "reach_error";
  /** In seconds. */
  readonly timeout?: number;
}

export type CFunction = TranslationUnit["functions"][number];

export function readUnit(
  text: string,
  options: CInputOptions,
  settings: ParseSettings = { builds: "any" },
): TranslationUnit {
  return parseC({ file: options.file ?? "<input>", text }, options, settings);
}

/** The function with that name, or all of them. */
export function selectFunctions(
  { source, functions }: TranslationUnit,
  name: string | undefined,
): readonly CFunction[] {
  const selected = functions.filter((found) => name === undefined || found.name === name);
  if (name === undefined || selected.length > 0) return selected;
  throw refusal(
    source,
    undefined,
    `there is no function ${name}; the file has ${functions.map((found) => found.name).join(", ") || "none"}`,
  );
}

export function isStart(found: CFunction): boolean {
  return found.name === "main" || ("body" in found ? found.isSnippet : found.name === SNIPPET_NAME);
}

/** The function with that name, or else the snippet or `main`, or else the only one. */
export function selectOneFunction(unit: TranslationUnit, name: string | undefined): CFunction {
  const functions = selectFunctions(unit, name);
  const chosen = functions.length === 1 || name !== undefined ? functions[0] : functions.findLast(isStart);
  if (chosen) return chosen;
  const names = functions.map((found) => found.name).join(", ");
  throw refusal(
    unit.source,
    undefined,
    names ? `choose one of ${names} with --function` : "the file defines no function",
  );
}

/** Whether code runs before or after the function, without a call. */
export function runsMore({ unseen }: TranslationUnit, { name }: CFunction): boolean {
  return name === "main" && (unseen.beforeMain ?? unseen.afterMain) !== undefined;
}

/** The function's clauses, or why it has none. */
export function tryLowering(
  unit: TranslationUnit,
  found: CFunction,
  options: LoweringOptions,
  deadline = new Deadline(),
): LoweredFunction | Diagnostic {
  return orDiagnostic(unit, found, deadline, (definition) => lowerFunction(unit, definition, options));
}

export function orDiagnostic<Result>(
  unit: TranslationUnit,
  found: CFunction,
  deadline: Deadline,
  lower: (definition: FunctionDefinition) => Result,
): Result | Diagnostic {
  if ("diagnostic" in found) return found.diagnostic;
  const note = (token: number, message: string): Diagnostic =>
    diagnose("note", unit.source, unit.tokens[token]?.start, message);
  try {
    const result = deadline.hasPassed ? undefined : strictlyInTime(deadline, () => lower(found));
    return result ?? note(found.first, "time ran out before it was read");
  } catch (error) {
    if (error instanceof Unsupported) return note(error.token, error.message);
    throw error;
  }
}
