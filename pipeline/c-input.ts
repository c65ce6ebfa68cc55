import { feltLimits, type Limits, withLimits } from "../chc/limits.js";
import { FAILURE, isParameterOf, type Program } from "../chc/program.js";
import { CONDITION_FUNCTION, readCondition } from "../frontend/condition.js";
import { lowerFunction } from "../frontend/lower.js";
import { lowerProgram } from "../frontend/whole-program.js";
import { and, type Formula, TRUE } from "../logic/formula.js";
import type { Variable } from "../logic/term.js";
import { asError, InputError, UsageError } from "../syntax/diagnostic.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../syntax/tree.js";
import { orDiagnostic, readUnit, runsMore, selectOneFunction } from "./functions.js";
import type { Input, InputOptions, View } from "./input.js";
import { deadlineOf, lastMomentAfter } from "./options.js";

export function checkCOptions({ entry, theory }: InputOptions): void {
  if (entry?.length) throw new UsageError("--entry is for clauses; for C, use --function and --assume");
  if (theory === "real") throw new UsageError("the clauses of a C program are over the integers");
}

export function readCProgram(text: string, options: InputOptions, view: View): Input {
  checkCOptions(options);
  const deadline = lastMomentAfter(deadlineOf(options.timeout));
  const unit = readUnit(text, options, { builds: "one", deadline });
  const found = selectOneFunction(unit, options.function);
  const lowered = orDiagnostic(unit, found, deadline, (definition) => {
    const goal = view === "termination" ? view : "safety";
    const { program, names, limits, ...rest } =
      view === "steps"
        ? lowerFunction(unit, definition, { purpose: "analysis" })
        : lowerProgram(unit, definition, { goal, inline: view !== "safety", errors: options.errors });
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
    start: "start",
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

export function conditionIn(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  names: ReadonlyMap<CVariable, Variable>,
  options: InputOptions,
  text: string,
  option: string,
): Formula {
  return readCondition(text, option, unit, definition, names, (whole) => {
    try {
      return readUnit(whole, options, { builds: unit.builds, only: new Set([CONDITION_FUNCTION]) });
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  });
}

/** The constraint of `--assume`, which may only be about parameters, and about globals outside `main`. */
export function assumptionOf(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  names: ReadonlyMap<CVariable, Variable>,
  options: InputOptions,
): Formula {
  if (options.assume === undefined) return TRUE;
  const { name, parameters, isSnippet } = definition;
  const isInput = (key: CVariable): boolean =>
    parameters.includes(key) || (key.storage === "global" && name !== "main" && !(isSnippet && key.initialiser));
  const inputs = [...names].filter(([key]) => isInput(key));
  return conditionIn(unit, definition, new Map(inputs), options, options.assume, "--assume");
}

/** The program with `--assume` on its entry, or on the call that leads from there to the function's start. */
export function assumedProgram(program: Program, constraint: Formula): Program {
  const [entry] = program.entries;
  if (constraint === TRUE || !entry) return program;
  const query = program.predicates.has(FAILURE) ? program.clauses.find(({ head }) => head === FAILURE) : undefined;
  if (query) {
    const clauses = program.clauses.map((clause) =>
      clause === query ? { ...clause, constraint: and([clause.constraint, constraint]) } : clause,
    );
    return { ...program, clauses };
  }
  const { predicate: name } = entry;
  const parameters = [...(program.predicates.get(name)?.parameters ?? [])];
  parameters.push(...constraint.variables.filter((variable) => !isParameterOf(program, name)(variable)));
  const predicates = new Map(program.predicates).set(name, { name, parameters });
  return { ...program, predicates, entries: [{ predicate: name, constraint }] };
}
