import { FAILURE, isParameterOf, type Program } from "../../chc/program.js";
import { fixedValue, startsAsDeclared } from "../../frontend/lower/entry-state.js";
import { CONDITION_FUNCTION, readCondition } from "../../frontend/lower/read-condition.js";
import { addressInputsOf, isCell } from "../../frontend/memory/locations/location.js";
import { and, type Formula, substitute, TRUE } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import { constant } from "../../logic/term.js";
import { InputError } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { readUnit } from "./functions.js";
import type { InputOptions } from "./input.js";

// The C expressions of `--assume` and `--property`, as constraints on the clauses.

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

/** The constraint of `--assume`, which may only be about parameters, globals outside `main`, and what these lead to. */
export function assumptionOf(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  names: ReadonlyMap<CVariable, Variable>,
  options: InputOptions,
): Formula {
  if (options.assume === undefined) return TRUE;
  const isInput = (key: CVariable): boolean =>
    isCell(key)
      ? key.role === "value" && [present(key.location.root).variable, ...addressInputsOf(key.location)].every(isInput)
      : definition.parameters.includes(key) || (key.storage === "global" && !startsAsDeclared(definition, key));
  const inputs = [...names].filter(([key]) => isInput(key));
  const fixed = inputs.flatMap(([key, name]) => {
    const value = fixedValue(unit, key);
    return value === undefined ? [] : [[name, constant(value)] as const];
  });
  return substitute(
    conditionIn(unit, definition, new Map(inputs), options, options.assume, "--assume"),
    new Map(fixed),
  );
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
