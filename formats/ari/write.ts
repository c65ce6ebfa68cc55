import { hasUnitCost } from "../../chc/program.js";
import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { withOneCost } from "../transition-system/costs.js";
import type { Dialect } from "../transition-system/dialect.js";
import { withInvariantGuards } from "../transition-system/invariant-guards.js";
import {
  comparisonToSmt,
  conjunctionToSmt,
  plainSymbol,
  polynomialToSmt,
  SMT_KEYWORDS,
} from "../transition-system/print-smtlib.js";
import {
  distinctSpellings,
  guardTerms,
  locationsOf,
  type TransitionSystem,
  updatedValues,
  valueAt,
  variablesIn,
  withOneTarget,
} from "../transition-system/system.js";

const KEYWORDS = ["format", "theory", "sort", "fun", "rule", "entrypoint", ...SMT_KEYWORDS];

export const ARI: Dialect = {
  holdsCalls: false,
  costsPerStep: 1,
  soundAnswer: "a YES",
  write: (system, { solver }) => writeAri(withOneCost(withInvariantGuards(system, solver), solver)),
};

/** The format of the competition's transition systems since 2025. A cost other than 1 is LoAT's `:cost`. */
function writeAri(given: TransitionSystem): string {
  const system = withOneTarget(given);
  const locations = locationsOf(system);
  const names = new UniqueNames(KEYWORDS);
  const locationName = distinctSpellings(plainSymbol, names, locations);
  const spell = distinctSpellings(plainSymbol, names, system.variables);
  const variables = new Set(system.variables);
  const parameters = system.variables.map(spell).join(" ");
  const rules = system.transitions.map((transition) => {
    const target = present(transition.targets[0]);
    const values = system.variables.map((name) => polynomialToSmt(valueAt(target, name), spell));
    const passed = variablesIn([...updatedValues(transition), transition.cost]);
    const hidden = [...variablesIn(guardTerms(transition))].filter((name) => !variables.has(name) && !passed.has(name));
    const conditions = transition.guard.map((atom) => comparisonToSmt(atom, spell));
    const guard = conditions.length > 0 ? ` :guard ${conjunctionToSmt(conditions, hidden.map(spell))}` : "";
    const cost = hasUnitCost(transition) ? "" : ` :cost ${polynomialToSmt(transition.cost, spell)}`;
    return `(rule (${locationName(transition.source)} ${parameters}) (${locationName(target.predicate)} ${values.join(" ")})${guard}${cost})`;
  });
  return [
    "(format LCTRS)",
    "(theory Ints)",
    ...locations.map((name) => `(fun ${locationName(name)} (->${" Int".repeat(variables.size + 1)}))`),
    `(entrypoint ${locationName(system.start)})`,
    ...rules,
    "",
  ].join("\n");
}
