import { feltLimits, type Limits, withLimits } from "../../chc/limits.js";
import type { Program } from "../../chc/program.js";
import { lowerFunction } from "../../frontend/lower/lower.js";
import type { MemoryDetail } from "../../frontend/program/memories.js";
import { lowerProgram } from "../../frontend/program/whole-program.js";
import type { Deadline } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import { asError, locate, NotAnalysed, UsageError } from "../../syntax/diagnostic.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import { assumedProgram, assumptionOf, conditionIn } from "./conditions.js";
import type { CFunction } from "./functions.js";
import { isStart, orDiagnostic, readUnit, runsMore, selectOneFunction } from "./functions.js";
import type { Input, InputOptions, Readable, View } from "./input.js";
import { deadlineOf, lastMomentAfter } from "./options.js";

export function checkCOptions({ entry, theory }: InputOptions): void {
  if (entry?.length) throw new UsageError("--entry is for clauses; for C, use --function and --assume");
  if (theory === "real") throw new UsageError("the clauses of a C program are over the integers");
}

export function readCProgram(text: string, options: InputOptions, view: View, detail?: MemoryDetail): Input {
  const deadline = lastMomentAfter(deadlineOf(options.timeout));
  const unit = unitFor(text, options, view, deadline);
  return readFunction({ unit, options, view }, selectOneFunction(unit, options.function), detail, deadline);
}

/** The one function that the options or the file choose, or else each. */
export function readCFunctions(text: string, options: InputOptions, view: View, detail: MemoryDetail): Readable[] {
  const unit = unitFor(text, options, view, lastMomentAfter(deadlineOf(options.timeout)));
  const isChosen =
    options.function !== undefined ||
    options.assume !== undefined ||
    unit.functions.length < 2 ||
    unit.functions.some(isStart);
  return (isChosen ? [selectOneFunction(unit, options.function)] : unit.functions).map((found) => ({
    name: found.name,
    line: locate(unit.source, unit.tokens[found.first]?.start ?? 0).line,
    read: (deadline) => readFunction({ unit, options, view }, found, detail, lastMomentAfter(deadline)),
  }));
}

function unitFor(text: string, options: InputOptions, view: View, deadline: Deadline): TranslationUnit {
  checkCOptions(options);
  return readUnit(text, options, { builds: "one", deadline, followsCalls: view !== "steps" });
}

interface Reading {
  readonly unit: TranslationUnit;
  readonly options: InputOptions;
  readonly view: View;
}

function readFunction(reading: Reading, found: CFunction, detail: MemoryDetail | undefined, deadline: Deadline): Input {
  const { unit, options, view } = reading;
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
    withAllDetail(until: Deadline): Input | undefined {
      try {
        return places?.leavesOutDetail && !until.hasPassed ? readFunction(reading, found, "most", until) : undefined;
      } catch (error) {
        if (error instanceof NotAnalysed) return undefined;
        throw error;
      }
    },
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
