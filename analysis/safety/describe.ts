import { traverse } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { calleesOf, FAILURE } from "../../chc/program.js";
import { isLinear } from "../../chc/transform.js";
import { inTime } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import { and, FALSE, normalise, not, TRUE } from "../../logic/formula.js";
import { simplest } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import type { Describer } from "../describer.js";
import { neededInvariants } from "../needed-invariants.js";
import { describeInputs, describeState, SHOWN_LINES, type Witness } from "../witness.js";
import type { SafetyProof } from "./by-slices.js";

export interface Invariant {
  /** "loop at line 3", or the predicate for clauses. */
  readonly location: string;
  readonly line?: number;
  readonly invariant: string;
}

/** Those of several proofs, each for some of the assertions. */
export function invariantsOf(proofs: readonly SafetyProof[], describer: Describer, solver: Solver): Invariant[] {
  const found = proofs.flatMap((proof) => [...shortInvariants(proof, describer, solver)]);
  return [...groupBy(found, ([name]) => name)]
    .map(([name, each]) => {
      const isSummary = describer.places?.predicates.get(name)?.isSummary;
      const location = describer.location(name) + (isSummary ? ", if it returns" : "");
      return {
        location,
        line: describer.lineOf(name),
        invariant: describer.formula(name, and(each.map(([, one]) => one))),
      };
    })
    .sort((first, second) => (first.line ?? 0) - (second.line ?? 0));
}

/** For C, a predicate holds where a failure lies ahead, so the invariant is its negation. */
function shortInvariants({ program, model }: SafetyProof, { places }: Describer, solver: Solver): Interpretation {
  const within = solver.withTimeShare(0.4, 2);
  const heads = places
    ? traverse([FAILURE], (name) => calleesOf(program, name)).backEdgeTargets
    : program.predicates.keys();
  const invariantAt = (name: string): Formula => {
    const place = places?.predicates.get(name);
    const answers = model.get(name) ?? FALSE;
    return normalise(place && !place.isSummary ? not(answers) : answers, program.theory);
  };
  const shortened = (formula: Formula): Formula =>
    inTime(() => simplest(formula, TRUE, within.withTimeShare(0.5))) ?? formula;
  const all = new Map(
    [...heads].filter((name) => name !== FAILURE).map((name) => [name, shortened(invariantAt(name))]),
  );
  if (!places || !isLinear(program) || all.size === 0) return all;
  const everywhere = new Map([...program.predicates.keys()].map((name) => [name, all.get(name) ?? invariantAt(name)]));
  const demands = program.clauses.filter(({ calls }) => calls.length === 0).map((clause) => [clause, FALSE] as const);
  const needed = inTime(() => neededInvariants(program, everywhere.set(FAILURE, TRUE), demands, within));
  return new Map([...all].map(([name, whole]) => [name, needed?.get(name) ?? whole]));
}

export function describeFailingRun(witness: Witness, describer: Describer): string[] {
  const { places } = describer;
  const rows = witness.states.flatMap((state, index) => {
    const place = places?.predicates.get(state.predicate);
    const values = describeState(describer, state);
    const followsGap = index > 0 && state.step > present(witness.states[index - 1]).step + 1n;
    if (places && (!place || place.isFunctionStart) && !followsGap) return [];
    const text = place ? `  line ${place.line}${values ? `: ${values}` : ""}` : `  ${values}`;
    return [{ text, step: state.step, followsGap }];
  });
  const distinct = rows.filter(
    ({ text, followsGap }, index) => text !== rows[index - 1]?.text || followsGap || !places,
  );
  const isLong = distinct.length > 2 * SHOWN_LINES + 1;
  const kept = isLong ? [...distinct.slice(0, SHOWN_LINES), ...distinct.slice(-SHOWN_LINES)] : distinct;
  const shown = kept.flatMap(({ text, step, followsGap }, index) => {
    const skipped = step - (kept[index - 1]?.step ?? 0n) - 1n;
    return followsGap || (isLong && index === SHOWN_LINES) ? [`  ... ${skipped} more steps`, text] : [text];
  });
  const { failure } = witness;
  if (!places) return ["derivation, each atom before those that it follows from:", ...shown];
  return [
    `the assertion ${failure?.inHeader ? `of ${failure.function}, from the header at line ${failure.line},` : `at line ${failure?.line}`} fails`,
    ...describeInputs(witness),
    "run, with the values that matter before each step:",
    ...shown,
  ];
}
