import { feltLimits, type Limits, withLimits } from "../../chc/limits.js";
import type { Program } from "../../chc/program.js";
import { lowerFunction } from "../../frontend/lower/lower.js";
import type { MemoryDetail } from "../../frontend/program/memories.js";
import { lowerProgram } from "../../frontend/program/whole-program.js";
import type { Formula } from "../../logic/formula.js";
import { asError, UsageError } from "../../syntax/diagnostic.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { assumedProgram, assumptionOf, conditionIn } from "./conditions.js";
import { orDiagnostic, readUnit, runsMore, selectOneFunction } from "./functions.js";
import type { Input, InputOptions, View } from "./input.js";
import { deadlineOf, lastMomentAfter } from "./options.js";

export function checkCOptions({ entry, theory }: InputOptions): void {
  if (entry?.length) throw new UsageError("--entry is for clauses; for C, use --function and --assume");
  if (theory === "real") throw new UsageError("the clauses of a C program are over the integers");
}

export function readCProgram(text: string, options: InputOptions, view: View, detail?: MemoryDetail): Input {
  checkCOptions(options);
  const deadline = lastMomentAfter(deadlineOf(options.timeout));
  const unit = readUnit(text, options, { builds: "one", deadline, followsCalls: view !== "steps" });
  const found = selectOneFunction(unit, options.function);
  const lowered = orDiagnostic(unit, found, deadline, (definition) => {
    const goal = view === "termination" ? view : "safety";
    const { program, names, limits, ...rest } =
      view === "steps"
        ? lowerFunction(unit, definition, { purpose: "analysis" })
        : lowerProgram(unit, definition, {
            goal,
            inline: view !== "safety",
            errors: options.errors,
            detail: view === "termination" ? detail : "most",
          });
    return {
      definition,
      names,
      ...boundedWhereFelt(unit, program, limits),
      places: "places" in rest ? rest.places : undefined,
    };
  });
  if ("severity" in lowered) throw asError(lowered);
  const { definition, names, places, limits } = lowered;
  const assumption = assumptionOf(unit, definition, names, options);
  const program = assumedProgram(lowered.program, assumption);
  const condition = (expression: string, option: string): Formula =>
    conditionIn(unit, definition, names, options, expression, option);
  const c = {
    function: found.name,
    runsMore: runsMore(unit, found),
    assumption,
    condition,
    places,
    limits,
  };
  return { format: "c", source: unit.source, program, diagnostics: unit.diagnostics, c };
}

/** The program with the limits that it can feel, and the others. Under `unbounded` they only say that an input is natural. */
export function boundedWhereFelt(
  { model }: TranslationUnit,
  program: Program,
  all: Limits,
): { program: Program; limits: Limits } {
  const felt = model.name === "unbounded" ? all : feltLimits(program, all);
  const others = [...all].map(([steps, own]) => [steps, own.filter((one) => !felt.get(steps)?.includes(one))] as const);
  return { program: withLimits(program, felt), limits: new Map(others.filter(([, own]) => own.length > 0)) };
}
