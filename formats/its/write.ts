import { present } from "../../syntax/present.js";
import { UniqueNames } from "../../syntax/unique-names.js";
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

const KEYWORDS = ["Loc", "pc", "cfg_init", "cfg_trans2", "cfg_trans3", "init_main", "next_main", ...SMT_KEYWORDS];

/** The format prescribes these definitions. */
const PRELUDE = `(define-fun cfg_init ((pc Loc) (src Loc) (rel Bool)) Bool
  (and (= pc src) rel))

(define-fun cfg_trans2 ((pc Loc) (src Loc) (pc1 Loc) (dst Loc) (rel Bool)) Bool
  (and (= pc src) (= pc1 dst) rel))

(define-fun cfg_trans3 ((pc Loc) (exit Loc) (pc1 Loc) (call Loc) (pc2 Loc) (return Loc) (rel Bool)) Bool
  (and (= pc exit) (= pc1 call) (= pc2 return) rel))`;

export const ITS: Dialect = {
  holdsCalls: false,
  costsPerStep: 0,
  hidesLastStep: true,
  soundAnswer: "a YES",
  write: (system, { solver }) => writeIts(withInvariantGuards(system, solver)),
};

/** The format of the competition's termination problems until 2024: one relation between `x^0` and `x^post`. */
function writeIts(given: TransitionSystem): string {
  const system = withOneTarget(given);
  const names = new UniqueNames(KEYWORDS);
  const locationName = distinctSpellings(plainSymbol, names, locationsOf(system));
  const stem = distinctSpellings(plainSymbol, names, system.variables);
  const variables = new Set(system.variables);
  // iRankFinder reads "x^0" as "x_0", which must then be no other variable.
  for (const name of system.variables) for (const suffix of ["0", "post"]) names.fresh(`${stem(name)}_${suffix}`);
  const spell = (name: string): string => (variables.has(name) ? `${stem(name)}^0` : stem(name));
  const state = (suffix: string): string =>
    [`(pc${suffix} Loc)`, ...system.variables.map((name) => `(${stem(name)}${suffix} Int)`)].join(" ");
  const step = (source: string, target: string, relation: string): string =>
    `    (cfg_trans2 pc^0 ${source} pc^post ${target} ${relation})\n`;
  const steps = system.transitions.map((transition) => {
    const target = present(transition.targets[0]);
    const used = variablesIn([...guardTerms(transition), ...updatedValues(transition)]);
    const relation = conjunctionToSmt(
      [
        ...transition.guard.map((atom) => comparisonToSmt(atom, spell)),
        ...system.variables.map((name) => `(= ${stem(name)}^post ${polynomialToSmt(valueAt(target, name), spell)})`),
      ],
      [...used].filter((name) => !variables.has(name)).map(spell),
    );
    return step(locationName(transition.source), locationName(target.predicate), relation);
  });
  const locations = locationsOf(system).map(locationName);
  const start = locationName(system.start);
  if (steps.length === 0) {
    // Neither `or` nor `distinct` can do without operands.
    const stop = names.fresh("stop");
    locations.push(stop);
    steps.push(step(start, stop, "(< 0 0)"));
  }
  return `(declare-sort Loc 0)
${locations.map((name) => `(declare-const ${name} Loc)\n`).join("")}(assert (distinct ${locations.join(" ")}))

${PRELUDE}

(define-fun init_main (${state("^0")}) Bool
  (cfg_init pc^0 ${start} true))

(define-fun next_main (${state("^0")}
                       ${state("^post")}) Bool
  (or
${steps.join("")}  ))
`;
}
