import { imageOf } from "../../chc/image.js";
import { type Fact, isParameterOf, type Program } from "../../chc/program.js";
import { atomsOf } from "../../logic/formula.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { factsAbout } from "./properties.js";

/** Each clause's constraint, projected onto its head and onto each call. */
export function projections(program: Program, solver: Solver): Fact[] {
  return program.clauses.flatMap(({ head, constraint, calls }) => [
    ...factsAbout(head, atomsOf(project(constraint, isParameterOf(program, head), solver))),
    ...calls.flatMap((call) => factsAbout(call.predicate, atomsOf(imageOf(program, constraint, call, solver)))),
  ]);
}
