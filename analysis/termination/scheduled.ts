import { compress } from "../../chc/compress.js";
import { clausesOf, isIdle, type Program } from "../../chc/program.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { DEFAULT_MAX_GROWTH } from "../../specialiser/budget.js";
import { fold } from "../../specialiser/fold.js";
import { follow } from "../../specialiser/schedule/follow.js";
import { findCourses } from "../../specialiser/schedule/refine.js";
import { present } from "../../syntax/present.js";
import { simulates } from "../certify.js";
import { rankingJudge } from "./judge.js";
import { type Attempt, attemptProof } from "./prove.js";

/** Gives each loop of a linear program a schedule, and ranks the loops of the result. */
export function attemptBySchedules(program: Program, solver: Solver): Attempt | undefined {
  const settings = { judge: rankingJudge(solver), solver, maxGrowth: DEFAULT_MAX_GROWTH, isAllOrNothing: true };
  const { courses, open } = findCourses(program, settings);
  if (open.length > 0) return undefined;
  const refined = fold(
    program,
    follow(program, courses, { asksAtHead: false, isTrial: false }, solver).entries,
    solver,
  );
  const attempt = attemptProof(
    compress(refined, solver).program,
    { ranking: "linear", levels: ["none"], maxPhases: 1 },
    solver,
    (name) => ({
      origin: present(refined.predicates.get(name)?.version).predicate,
      isNew: clausesOf(refined, name).some(isIdle),
    }),
  );
  return {
    ...attempt,
    certify: () => simulates(program, refined, new Smt(program.theory, solver.deadline)) && attempt.certify(),
  };
}
