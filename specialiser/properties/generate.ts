import { imageOf } from "../../chc/image.js";
import { type Fact, groupBy, isParameterOf, type Program } from "../../chc/program.js";
import { convexCallInvariants } from "../../chc/transform.js";
import { atomsOf, conjuncts, type Formula, normalise, TRUE } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Properties } from "../generalise.js";
import { carryBackward, testedAtoms } from "./backward.js";

export type Generator = "none" | "own" | "projections" | "backward" | "invariants" | "all";

/** Properties for a whole program, by one of the heuristics. */
export function generateProperties(program: Program, generator: Generator, solver: Solver): Properties {
  const factsOf = (predicate: string, formulas: readonly Formula[]): Fact[] =>
    formulas.map((constraint) => ({ predicate, constraint }));
  const generate = (name: Generator): Fact[] => {
    switch (name) {
      case "none":
        return [];
      case "own":
        return program.clauses.flatMap(({ head, constraint }) =>
          factsOf(head, atomsOf(constraint)).filter((fact) =>
            fact.constraint.variables.every(isParameterOf(program, head)),
          ),
        );
      case "projections":
        return program.clauses.flatMap(({ head, constraint, calls }) => [
          ...factsOf(head, atomsOf(project(constraint, isParameterOf(program, head), solver))),
          ...calls.flatMap((call) => factsOf(call.predicate, atomsOf(imageOf(program, constraint, call, solver)))),
        ]);
      case "backward": {
        const everywhere = [...program.entries.map((entry) => entry.predicate), ...program.predicates.keys()];
        const scope = { program, invariants: new Map(everywhere.map((predicate) => [predicate, TRUE])), solver };
        const seeds = new Map(everywhere.map((predicate) => [predicate, testedAtoms(scope, predicate)]));
        return factsIn(carryBackward(scope, seeds));
      }
      case "invariants":
        return [...convexCallInvariants(program, solver)].flatMap(([predicate, invariant]) =>
          factsOf(predicate, conjuncts(invariant).flatMap(halves)),
        );
      case "all":
        return (["backward", "own", "projections", "invariants"] as const).flatMap(generate);
    }
  };
  const facts = generate(generator).map((fact) => ({ ...fact, constraint: normalise(fact.constraint, solver.theory) }));
  return propertiesFrom(facts.filter((fact) => fact.constraint.variables.length > 0));
}

/** Each once, in the order given. */
export function propertiesFrom(facts: readonly Fact[]): Properties {
  return new Map(
    [...groupBy(facts, (fact) => fact.predicate)].map(([predicate, group]) => [
      predicate,
      [...new Map(group.map(({ constraint }) => [constraint.key, constraint])).values()],
    ]),
  );
}

export function factsIn(properties: Properties): Fact[] {
  return [...properties].flatMap(([predicate, formulas]) => formulas.map((constraint) => ({ predicate, constraint })));
}
