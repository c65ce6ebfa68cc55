import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { guardedBody, strengthened } from "../../chc/interpretation.js";
import { convexAnswerInvariants } from "../../chc/invariants/convex.js";
import { convexCallsAndAnswers, queryAnswer } from "../../chc/invariants/convex-calls.js";
import { FAILURE, type Program } from "../../chc/program.js";
import { isLinear, pruned, reversed } from "../../chc/transform.js";
import { and, FALSE, type Formula, not, or, TRUE } from "../../logic/formula.js";
import { feasibleCases } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Question, Smt } from "../../logic/z3/smt.js";
import type { Properties } from "../../specialiser/generalise.js";
import type { PhaseLevel } from "../../specialiser/properties/phases.js";
import { refineForProof } from "../../specialiser/refine/for-proof.js";
import { present } from "../../syntax/present.js";
import { areAllImpossible, isModel, simulates } from "../certify.js";

/** A program with the same derivations of `false` as the first of a chain of transformations. */
export interface Stage {
  readonly program: Program;
  readonly thresholds?: Properties;
  /** Derivations run the other way than in the first program. */
  readonly isReversed: boolean;
  originOf(predicate: string): string;
  /** A model of this program, as one of the first. */
  toFirst(model: Interpretation): Interpretation;
  /** Has Z3 confirm that no step of the chain lost a derivation. */
  certify(smt: Smt): boolean;
}

export function firstStage(program: Program): Stage {
  return { program, isReversed: false, originOf: (name) => name, toFirst: (model) => model, certify: () => true };
}

function next(
  before: Stage,
  program: Program,
  meaning: (name: string, model: Interpretation) => Formula,
  certify: (smt: Smt) => boolean,
): Stage {
  let isCertified: boolean | undefined;
  return {
    ...before,
    program,
    toFirst: (model) =>
      before.toFirst(
        new Map(
          [...before.program.predicates.keys()].map((name) => [name, name === FAILURE ? FALSE : meaning(name, model)]),
        ),
      ),
    certify: (smt) => (isCertified ??= before.certify(smt) && certify(smt)),
  };
}

/** A predicate that `false` no longer needs may hold everywhere. */
function holding(stage: Program, name: string, model: Interpretation): Formula {
  return stage.predicates.has(name) ? (model.get(name) ?? FALSE) : TRUE;
}

/** Only for a linear program. */
export function turned(stage: Stage): Stage {
  const program = pruned(reversed(stage.program));
  const result = next(
    stage,
    program,
    (name, model) => not(holding(program, name, model)),
    () => true,
  );
  return { ...result, isReversed: !stage.isReversed };
}

/** With the convex invariants of its answers in its clauses. */
export function analysed(stage: Stage, solver: Solver): Stage {
  const invariants = convexAnswerInvariants(stage.program, solver, { thresholds: stage.thresholds });
  const program = pruned(strengthened(stage.program, invariants, solver));
  return next(
    stage,
    program,
    (name, model) => and([invariants.get(name) ?? FALSE, holding(program, name, model)]),
    (smt) => isModel(stage.program, invariants, smt) && dropsNothing(stage.program, invariants, solver, smt),
  );
}

/** Likewise, but only for the calls that `false` leads to, which makes the invariants stronger. */
export function analysedInContext(stage: Stage, solver: Solver): Stage {
  const { calls, answers } = convexCallsAndAnswers(stage.program, solver, { thresholds: stage.thresholds });
  const program = pruned(strengthened(stage.program, answers, solver));
  return next(
    stage,
    program,
    (name, model) =>
      or([not(present(calls.get(name))), and([answers.get(name) ?? FALSE, holding(program, name, model)])]),
    (smt) =>
      isModel(queryAnswer(stage.program, true), answers, smt) && dropsNothing(stage.program, answers, solver, smt),
  );
}

function dropsNothing(program: Program, invariants: Interpretation, solver: Solver, smt: Smt): boolean {
  const bodies = program.clauses.map((clause) => guardedBody(clause, invariants));
  return areAllImpossible(
    bodies.filter((body) => !solver.maybeSatisfiable(body)).map((body) => ({ formulas: [body] })),
    smt,
  );
}

/** Algorithm 1 from `false`, once each choice in a constraint is a clause of its own. */
export function specialised(stage: Stage, level: PhaseLevel, solver: Solver): Stage {
  const gaps: Question[] = [];
  const clauses = stage.program.clauses.flatMap((clause) => {
    const cases = feasibleCases(clause.constraint, solver);
    gaps.push({ formulas: [clause.constraint, not(or(cases))] });
    return cases.map((constraint) => ({ ...clause, constraint }));
  });
  const { program, source, thresholds, originOf } = refineForProof({ ...stage.program, clauses }, level, solver);
  const versions = groupBy(program.predicates.values(), ({ name }) => originOf(name));
  const result = next(
    stage,
    program,
    (name, model) =>
      and(
        (versions.get(name) ?? []).map((one) =>
          or([not(present(one.version).constraint), model.get(one.name) ?? FALSE]),
        ),
      ),
    (smt) => simulates(present(source), program, smt) && areAllImpossible(gaps, smt),
  );
  return { ...result, thresholds, originOf: (name) => stage.originOf(originOf(name)) };
}

/** Specialised from the other end, where the program is linear. */
export function specialisedFromFacts(stage: Stage, level: PhaseLevel, solver: Solver): Stage {
  return isLinear(stage.program)
    ? turned(specialised(turned(stage), level, solver))
    : specialised(stage, level, solver);
}
