import { isClauseLocal } from "../../chc/step.js";
import { and, type Formula, normalise, TRUE } from "../../logic/formula.js";
import { eliminateExactly } from "../../logic/solver/quantifiers.js";
import type { Variable } from "../../logic/term.js";
import { spellInteger } from "../../syntax/data-model.js";
import { UsageError } from "../../syntax/diagnostic.js";
import { effectsOf, isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import {
  type CVariable,
  type Expression,
  expressionsOf,
  type FunctionDefinition,
  statementsIn,
  type TranslationUnit,
} from "../../syntax/tree.js";
import { dependencies } from "./liveness.js";
import { Evaluation, trackedType } from "./values/evaluate.js";

export const CONDITION_FUNCTION = "cfr_condition";

/**
 * A C expression from the command line, as a formula over some variables, of which the first with each name counts.
 * `read` parses a text with the file's options. Where the expression has no exact linear form, that is an error.
 */
export function readCondition(
  text: string,
  option: string,
  { source, model, tokens }: TranslationUnit,
  definition: FunctionDefinition,
  names: ReadonlyMap<CVariable, Variable>,
  read: (text: string) => TranslationUnit | undefined,
): Formula {
  const wrong = (cause: string): UsageError => new UsageError(`${option} '${text}': ${cause}`);
  const visible = new Map([...names].reverse().map(([key, name]) => [key.name, { type: trackedType(key), name }]));
  const byName = new Map([...visible].filter(([, { type }]) => type));
  const declarations = [...visible].map(([name, { type }]) => `${type ? spellInteger(type, model) : "void *"} ${name}`);
  const wrapper = `\nint ${CONDITION_FUNCTION}(${declarations.join(", ") || "void"}) { return ${text}\n; }\n`;
  // It sees the macros and enumerators that the function does, or failing that, those at the end of the file.
  const { start } = present(tokens[definition.first]);
  const texts = [source.text.slice(0, start) + wrapper + source.text.slice(start), source.text + wrapper, wrapper];
  let expression: Expression | undefined;
  for (const whole of /[;{}#]/.test(text) ? [] : texts) {
    expression = returned(read(whole)) ?? expression;
    if (expression && isPure(expression)) break;
  }
  if (!expression) throw wrong("this is no C expression");

  const effects = effectsOf([expression]);
  const isKnown = ({ storage, name }: CVariable): boolean => storage === "automatic" && byName.has(name);
  if (!effects.pure || ![...effects.mentions].every(isKnown))
    throw wrong(`it must have no side effect, and may only use ${[...byName.keys()].join(", ") || "constants"}`);
  const evaluation = new Evaluation(({ name }) => present(byName.get(name)).name, effects);
  const [truth, { arithmetic }] = [evaluation.truth(expression), evaluation];
  if (!arithmetic.exact || arithmetic.nonLinear.length > 0) throw wrong("this is not linear integer arithmetic");
  if (!truth.variables.some(isClauseLocal)) return normalise(truth, "int");
  const definitions = [...dependencies(evaluation, truth.variables)].map(
    (name) => arithmetic.definitions.get(name) ?? TRUE,
  );
  const exact = eliminateExactly(and([truth, ...definitions]), isClauseLocal, "int");
  if (!exact) throw wrong("this has too many cases to be stated exactly");
  return exact;
}

function returned(unit: TranslationUnit | undefined): Expression | undefined {
  const found = unit?.functions.find(({ name }) => name === CONDITION_FUNCTION);
  if (!found || !("body" in found)) return undefined;
  return statementsIn(found.body).flatMap(expressionsOf)[0];
}
