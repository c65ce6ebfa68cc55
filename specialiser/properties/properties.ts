import { groupBy } from "../../chc/group-by.js";
import type { Fact, Program } from "../../chc/program.js";
import { type Formula, isComparison, normalise } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { leadsNegative } from "../../logic/term.js";
import type { Properties } from "../generalise.js";

/** A heuristic that proposes properties. Any facts over the parameters of their predicates will do: none has to hold. */
export type PropertyGenerator = (program: Program, solver: Solver) => Fact[];

/** What a generator proposes, in normal form, and without the constants. */
export function propertiesBy(generator: PropertyGenerator, program: Program, solver: Solver): Properties {
  const facts = generator(program, solver).map((fact) => ({
    ...fact,
    constraint: normalise(fact.constraint, solver.theory),
  }));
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
  return [...properties].flatMap(([predicate, formulas]) => factsAbout(predicate, formulas));
}

export function factsAbout(predicate: string, formulas: readonly Formula[]): Fact[] {
  return formulas.map((constraint) => ({ predicate, constraint }));
}

/** Generalisation also tries each property's negation, so one of the two is enough. */
export function distinctProperties(properties: readonly Formula[], solver: Solver): Formula[] {
  const distinct = new Map<string, Formula>();
  for (const property of properties) {
    const normal = normalise(property, solver.theory);
    const chosen = isComparison(normal) && leadsNegative(normal.term) ? solver.negate(normal) : normal;
    if (chosen.variables.length > 0) distinct.set(chosen.key, chosen);
  }
  return [...distinct.values()];
}

export function uniteProperties(sets: readonly Properties[], solver: Solver): Properties {
  const names = new Set(sets.flatMap((set) => [...set.keys()]));
  return new Map(
    [...names].map((name) => [
      name,
      distinctProperties(
        sets.flatMap((set) => set.get(name) ?? []),
        solver,
      ),
    ]),
  );
}
