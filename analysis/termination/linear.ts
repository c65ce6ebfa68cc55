import { compress } from "../../chc/compress.js";
import { linearised } from "../../chc/interpretation.js";
import { convexAnswerInvariants } from "../../chc/invariants/convex.js";
import type { Program } from "../../chc/program.js";
import { isLinear, pruned, withLinearFacts } from "../../chc/transform.js";
import { TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { isModel } from "../certify.js";

/** One call to a clause, and linear facts about each product. After a call returns, the caller goes on with what is known of the callee's answers. */
export function asLinear(given: Program, solver: Solver): Program {
  const program = pruned(withLinearFacts(given));
  if (isLinear(program)) return program;
  if (program.hasIndependentCalls) return linearised(program, new Map());
  const callees = program.clauses.flatMap(({ calls }) => calls.slice(0, -1).map((call) => call.predicate));
  const called = compress(
    { ...program, entries: callees.map((predicate) => ({ predicate, constraint: TRUE })) },
    solver,
  ).program;
  const answers = convexAnswerInvariants(called, solver);
  return linearised(program, isModel(called, answers, new Smt(program.theory, solver.deadline)) ? answers : new Map());
}
