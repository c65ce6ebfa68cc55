import { hasUnitCost } from "../../chc/program.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { polynomialSides, printPolynomial } from "../transition-system/polynomial.js";
import {
  costTerms,
  distinctSpellings,
  locationsOf,
  type TransitionSystem,
  valueAt,
} from "../transition-system/system.js";

/** Those of the competition's grammar, and then KoAT2's. */
const KEYWORDS = `GOAL COMPLEXITY TERMINATION STARTTERM SINKTERM FUNCTIONSYMBOLS VAR RULES inf log EXPECTEDCOMPLEXITY
  EXPECTEDSIZE EXACTRUNTIME BERNOULLI BINOMIAL GEOMETRIC HYPERGEOMETRIC UNIFORM`.split(/\s+/);

/** The format of the competition's complexity problems until 2024. */
export function writeKoat(system: TransitionSystem): string {
  const names = new UniqueNames(KEYWORDS);
  const locationName = distinctSpellings(legalise, names, locationsOf(system));
  const spell = distinctSpellings(legalise, names, system.variables);
  const declared = new Set(system.variables.map(spell));
  const parameters = [...declared].join(", ");
  const declare = (name: string): string => {
    declared.add(spell(name));
    return spell(name);
  };
  const rules = system.transitions.map((transition) => {
    const { source, guard, targets } = transition;
    const calls = targets.map((target) => {
      const values = system.variables.map((name) => printPolynomial(valueAt(target, name), declare));
      return `${locationName(target.predicate)}(${values.join(", ")})`;
    });
    const conditions = guard
      .map(polynomialSides)
      .map(
        ([left, relation, right]) => `${printPolynomial(left, declare)} ${relation} ${printPolynomial(right, declare)}`,
      );
    const costs = costTerms(transition).map((cost) => printPolynomial(cost, declare));
    const arrow = hasUnitCost(transition) ? "->" : `-{${costs.join(", ")}}>`;
    const condition = conditions.length > 0 ? ` :|: ${conditions.join(" && ")}` : "";
    return `  ${locationName(source)}(${parameters}) ${arrow} Com_${calls.length}(${calls.join(", ")})${condition}\n`;
  });
  return `(GOAL COMPLEXITY)
(STARTTERM (FUNCTIONSYMBOLS ${locationName(system.start)}))
(VAR ${[...declared].join(" ")})
(RULES
${rules.join("")})
`;
}

/** `Com_1` is a keyword, and KoAT2 takes `Arg_1` and `Temp_Int_1` for its own variables. Numbering could make them. */
function legalise(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?![A-Za-z])|^(?=Com(_\d+)?$|(Arg|Temp_Int|Temp_Real)(_|$))/, "v");
}
