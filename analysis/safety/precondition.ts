import { compress } from "../../chc/compress.js";
import { guardedBody } from "../../chc/interpretation.js";
import { consequences, convexAnswerInvariants } from "../../chc/invariants/convex.js";
import { clausesOf, FAILURE, type Program } from "../../chc/program.js";
import { pruned } from "../../chc/transform.js";
import { strictlyInTime } from "../../logic/deadline.js";
import { and, FALSE, type Formula, not, or, TRUE } from "../../logic/formula.js";
import { simplest } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { awaitZ3 } from "../../logic/z3/z3.js";
import { present } from "../../syntax/present.js";
import { canAlwaysGoOn, isModel } from "../certify.js";
import { TerminationSearch } from "../termination/decide.js";
import { decideSafety, type SafetySettings } from "./decide.js";
import { type FailingInputs, removeFailingRuns } from "./failing-runs.js";
import type { InputProblem } from "./inputs.js";
import { analysedInContext, firstStage, type Stage, specialised, specialisedFromFacts } from "./stages.js";

const MAX_ROUNDS = 4;

/**
 * After Kafle, Gallagher, Gange, Schachte, Søndergaard and Stuckey (2018): alternates specialisation and convex
 * analysis while the set of inputs that may fail shrinks. Then it takes failing runs out one by one, in case the
 * inputs that remain are safe. `domain` is what the inputs' types allow.
 */
export function failingInputs(
  problem: InputProblem,
  domain: Formula,
  settings: SafetySettings,
  solver: Solver,
): FailingInputs {
  const { goal } = problem;
  const smt = new Smt(solver.theory, solver.deadline);
  const program = strictlyInTime(
    solver.deadline,
    () => compress(problem.program, solver.withTimeShare(0.4), [goal]).program,
  );
  if (!program) return { mayFail: TRUE, isExact: false };
  if (!program.predicates.has(goal)) return { mayFail: FALSE, isExact: true };
  const isWithin = (narrow: Formula, wide: Formula): boolean =>
    smt.check({ formulas: [domain, narrow, not(wide)] }) === "unsat";

  awaitZ3(solver.deadline.secondsLeft);
  const isSafe = (): boolean =>
    decideSafety(program, { ...settings, isHasty: true }, solver.withTimeShare(0.08)).verdict === "safe";
  if (settings.refine && isSafe()) return { mayFail: FALSE, isExact: true };

  let mayFail = TRUE;
  let best: Bound | undefined;
  const narrow = (stage: Stage, within: Solver): boolean => {
    const bound = boundFrom(stage, goal, within);
    if (!bound || isWithin(mayFail, bound.mayFail)) return false;
    const both = and([mayFail, bound.mayFail]);
    const shorter = simplest(both, domain, within);
    [mayFail, best] = [isWithin(both, shorter) ? shorter : both, bound];
    return true;
  };
  let stage = firstStage(program);
  const rounds = solver.withTimeShare(0.4);
  strictlyInTime(rounds.deadline, () => narrow(stage, rounds.withTimeShare(settings.refine ? 0.3 : 1)));
  strictlyInTime(rounds.deadline, () => {
    for (let round = 0; settings.refine && round < MAX_ROUNDS && mayFail !== FALSE; round++) {
      const specialise = (round % 2 === 0) === settings.isTopDown ? specialised : specialisedFromFacts;
      stage = analysedInContext(specialise(analysedInContext(stage, rounds), "tests", rounds), rounds);
      // Each end gets one round, even if the other gained nothing.
      if (!narrow(stage, rounds) && round > 0) break;
    }
  });
  if (mayFail === FALSE) return { mayFail, isExact: true };
  const allFail = (): boolean => {
    const bound = best ?? boundFrom(stage, goal, solver.withTimeShare(0.2));
    return bound !== undefined && isWithin(mayFail, bound.mayFail) && allAnswersHold(bound, solver.withTimeShare(0.25));
  };
  if (problem.isFaithful && strictlyInTime(solver.deadline, allFail)) return { mayFail, isExact: true };
  if (!settings.refine) return { mayFail, isExact: false };

  const found = removeFailingRuns({ program, goal, domain, settings }, mayFail, solver);
  return { mayFail: found.mayFail, isExact: found.isExact && problem.isFaithful };
}

interface Bound {
  readonly mayFail: Formula;
  readonly program: Program;
  /** A model of the program, which has the cases of `mayFail` at the versions of the goal. */
  readonly model: ReadonlyMap<string, Formula>;
}

/** The convex analysis gives each version of the goal one case per clause. */
function boundFrom(stage: Stage, goal: string, solver: Solver): Bound | undefined {
  const goals = [...stage.program.predicates.keys()].filter((name) => stage.originOf(name) === goal);
  const { program } = compress(stage.program, solver, goals);
  const model = new Map(convexAnswerInvariants(program, solver, { thresholds: stage.thresholds }));
  const isRecursive = program.clauses.some(
    ({ head, calls }) => head !== FAILURE && calls.some((call) => goals.includes(call.predicate)),
  );
  for (const name of isRecursive ? [] : goals)
    model.set(name, or(clausesOf(program, name).flatMap((clause) => consequences(program, clause, model, solver))));
  model.set(FAILURE, TRUE);
  const smt = new Smt(program.theory, solver.deadline);
  if (!isModel(program, model, smt) || !stage.certify(smt)) return undefined;
  const entries = goals
    .filter((name) => program.predicates.has(name))
    .map((predicate) => ({ predicate, constraint: present(model.get(predicate)) }));
  return { mayFail: or(entries.map((entry) => entry.constraint)), program: pruned({ ...program, entries }), model };
}

/** If each atom of a model has an exact clause into the model, and that cannot go on for ever, each has a derivation. */
function allAnswersHold({ program, model }: Bound, solver: Solver): boolean {
  const states = new Map([...model].filter(([name]) => program.predicates.has(name)));
  if (!canAlwaysGoOn(program, states, new Smt(program.theory, solver.deadline))) return false;
  const exact = { ...program, clauses: program.clauses.filter((clause) => clause.exact) };
  const guarded = exact.clauses.flatMap((clause) =>
    clause.calls.map((call) => ({ ...clause, constraint: guardedBody(clause, states), calls: [call] })),
  );
  return new TerminationSearch({ ...exact, clauses: guarded }, "multiphase", solver).asItStands(solver) !== undefined;
}
