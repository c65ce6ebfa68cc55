import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Fact, Program } from "../../chc/program.js";
import { conjuncts } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import { factsAbout } from "./properties.js";

/** What the convex analysis finds at the calls of each predicate. */
export function invariantParts(program: Program, solver: Solver): Fact[] {
  return [...convexCallInvariants(program, solver)].flatMap(([predicate, invariant]) =>
    factsAbout(predicate, conjuncts(invariant).flatMap(halves)),
  );
}
