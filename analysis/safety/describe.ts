import { traverse } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { calleesOf, FAILURE, type Program } from "../../chc/program.js";
import { inTime } from "../../logic/deadline.js";
import { FALSE, normalise, not, TRUE } from "../../logic/formula.js";
import { simplest } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Describer } from "../describer.js";
import { describeInputs, describeState, type Witness } from "../witness.js";

export interface Invariant {
  /** "loop at line 3", or the predicate for clauses. */
  readonly location: string;
  readonly line?: number;
  readonly invariant: string;
}

/** States of a long run that are shown at each end. */
const SHOWN_STATES = 20;

/** For C, a predicate holds where a failure lies ahead, so the invariant is its negation. */
export function invariantsOf(
  program: Program,
  model: Interpretation,
  describer: Describer,
  solver: Solver,
): Invariant[] {
  const heads = describer.places
    ? traverse([FAILURE], (name) => calleesOf(program, name)).backEdgeTargets
    : program.predicates.keys();
  return [...heads]
    .filter((name) => name !== FAILURE)
    .map((name) => {
      const place = describer.places?.predicates.get(name);
      const answers = model.get(name) ?? FALSE;
      const formula = normalise(place && !place.isSummary ? not(answers) : answers, program.theory);
      const short = inTime(() => simplest(formula, TRUE, solver.withTimeShare(0.2, 1))) ?? formula;
      const location = describer.location(name) + (place?.isSummary ? ", if it returns" : "");
      return { location, line: describer.lineOf(name), invariant: describer.formula(name, short) };
    })
    .sort((first, second) => (first.line ?? 0) - (second.line ?? 0));
}

export function describeFailingRun(witness: Witness, describer: Describer): string[] {
  const { places } = describer;
  const lines = witness.states.flatMap((state) => {
    const place = places?.predicates.get(state.predicate);
    const values = describeState(describer, state);
    if (places && (!place || place.isFunctionStart)) return [];
    return [place ? `  line ${place.line}${values ? `: ${values}` : ""}` : `  ${values}`];
  });
  const steps = lines.filter((line, index) => line !== lines[index - 1] || !places);
  const shown =
    steps.length > 2 * SHOWN_STATES + 1
      ? [
          ...steps.slice(0, SHOWN_STATES),
          `  ... ${steps.length - 2 * SHOWN_STATES} more`,
          ...steps.slice(-SHOWN_STATES),
        ]
      : steps;
  const failure = witness.trace.uses.map(({ clause }) => places?.failures.get(clause.steps)).findLast(Boolean);
  if (!places) return ["derivation, each atom before those that it follows from:", ...shown];
  return [
    `the assertion at line ${failure?.line} fails`,
    ...describeInputs(witness),
    "run, with the values that matter before each step:",
    ...shown,
  ];
}
