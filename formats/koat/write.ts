import { hasUnitCost } from "../../chc/program.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { Dialect } from "../transition-system/dialect.js";
import { withInvariantGuards } from "../transition-system/invariant-guards.js";
import { polynomialSides, printPolynomial } from "../transition-system/polynomial.js";
import {
  costTerms,
  distinctSpellings,
  locationsOf,
  outgoing,
  type TransitionSystem,
  valueAt,
} from "../transition-system/system.js";

/** Those of the competition's grammar, and then KoAT2's. */
const KEYWORDS = `GOAL COMPLEXITY TERMINATION STARTTERM SINKTERM FUNCTIONSYMBOLS VAR RULES inf log EXPECTEDCOMPLEXITY
  EXPECTEDSIZE EXACTRUNTIME BERNOULLI BINOMIAL GEOMETRIC HYPERGEOMETRIC UNIFORM`.split(/\s+/);

export const KOAT: Dialect = {
  holdsCalls: true,
  costsPerStep: 2,
  soundAnswer: "a YES",
  write(system, { solver, note }) {
    if (isRecursiveForKoat(system))
      note("KoAT2 does not take recursion through Com_2, so it finds no bound for this; CoFloCo does, with --to ces");
    return writeKoat(withInvariantGuards(system, solver));
  },
};

/** The format of the competition's complexity problems until 2024. */
function writeKoat(system: TransitionSystem): string {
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

/** KoAT2 first drops the calls of locations that have no rule. */
function isRecursiveForKoat({ transitions }: TransitionSystem): boolean {
  const leaving = outgoing(transitions);
  return transitions.some(({ targets }) => targets.filter(({ predicate }) => leaving(predicate).length > 0).length > 1);
}
