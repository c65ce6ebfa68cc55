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
import { isCell } from "../memory/locations/location.js";
import { heldAs } from "../memory/measure.js";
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
  const visible = new Map([...names].reverse().map(([key, name]) => [key.name, { key, name }]));
  const cells = [...visible.values()]
    .flatMap(({ key }) => (isCell(key) && key.role === "value" ? [key.name] : []))
    .sort((a, b) => b.length - a.length);
  const usable = [...visible].filter(([name, { key }]) => heldAs(key.type) && (!isCell(key) || cells.includes(name)));
  const standIn = (name: string): string => (cells.includes(name) ? `cfr_cell${cells.indexOf(name)}` : name);
  const byName = new Map(usable.map(([name, entry]) => [standIn(name), entry]));
  const declarations = [...visible].flatMap(([name, { key }]) => {
    const type = trackedType(key);
    return isCell(key) && !cells.includes(name)
      ? []
      : `${type ? spellInteger(type, model) : "void *"} ${standIn(name)}`;
  });
  const plain = cells.reduce((rest, name) => rest.replace(patternOf(name), standIn(name)), text);
  const wrapper = `\nint ${CONDITION_FUNCTION}(${declarations.join(", ") || "void"}) { return ${plain}\n; }\n`;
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
    throw wrong(
      `it must have no side effect, and may only use ${usable.map(([name]) => name).join(", ") || "constants"}`,
    );
  const evaluation = new Evaluation(({ name }) => present(byName.get(name)).name, effects);
  const [truth, { arithmetic }] = [evaluation.truth(expression), evaluation];
  if (!arithmetic.exact || arithmetic.nonLinear.length + arithmetic.provisos.length > 0)
    throw wrong("this is not linear integer arithmetic");
  if (!truth.variables.some(isClauseLocal)) return normalise(truth, "int");
  const definitions = [...dependencies(evaluation, truth.variables)].map(
    (name) => arithmetic.definitions.get(name) ?? TRUE,
  );
  const exact = eliminateExactly(and([truth, ...definitions]), isClauseLocal, "int");
  if (!exact) throw wrong("this has too many cases to be stated exactly");
  return exact;
}

/** Finds a cell's text, with any spaces, where it is a whole operand. */
function patternOf(name: string): RegExp {
  const words = (name.match(/\w+|->|\S/g) ?? []).map((word) => word.replace(/[^\w]/g, "\\$&"));
  return new RegExp(`(?<![\\w.)\\]]\\s*|->\\s*)${words.join("\\s*")}(?!\\w|\\s*([.[(]|->))`, "g");
}

function returned(unit: TranslationUnit | undefined): Expression | undefined {
  const found = unit?.functions.find(({ name }) => name === CONDITION_FUNCTION);
  if (!found || !("body" in found)) return undefined;
  return statementsIn(found.body).flatMap(expressionsOf)[0];
}
