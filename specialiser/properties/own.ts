import { type Fact, isParameterOf, type Program } from "../../chc/program.js";
import { atomsOf } from "../../logic/formula.js";
import { factsAbout } from "./properties.js";

/** The constraints of each predicate's own clauses that are over its arguments. */
export function ownConstraints(program: Program): Fact[] {
  return program.clauses.flatMap(({ head, constraint }) =>
    factsAbout(
      head,
      atomsOf(constraint).filter((atom) => atom.variables.every(isParameterOf(program, head))),
    ),
  );
}
