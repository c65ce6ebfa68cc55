import type { Interpretation } from "../chc/interpretation.js";
import type { Clause, Program } from "../chc/program.js";
import { and, FALSE, type Formula, isComparison, substitute } from "../logic/formula.js";
import { halves } from "../logic/solver/join.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";
import { isLarge } from "../syntax/types.js";

/** What must follow from a clause and the invariant of its head. */
export type Demand = readonly [Clause, Formula];

/** Works back from what a proof demands of each clause of a linear program, to the conjuncts of the invariants that give it. */
export function neededInvariants(
  program: Program,
  invariants: Interpretation,
  given: readonly Demand[],
  solver: Solver,
): Interpretation {
  const kept = new Map([...program.predicates.keys()].map((name) => [name, new Map<string, Formula>()]));
  const demands = [...given];
  for (const [{ head, constraint }, goal] of demands) {
    const own = present(kept.get(head));
    const suffice = (atoms: readonly Formula[]): boolean =>
      solver.entails(and([...own.values(), ...atoms, constraint]), goal);
    if (suffice([])) continue;
    let atoms = halves(invariants.get(head) ?? FALSE).filter(({ key }) => !own.has(key));
    for (const atom of atoms.toSorted((first, second) => intricacy(second) - intricacy(first))) {
      const fewer = atoms.filter((other) => other !== atom);
      if (suffice(fewer)) atoms = fewer;
    }
    for (const atom of atoms) {
      own.set(atom.key, atom);
      for (const caller of program.clauses)
        for (const { predicate, updates } of caller.calls)
          if (predicate === head) demands.push([caller, substitute(atom, updates)]);
    }
  }
  return new Map([...kept].map(([name, atoms]) => [name, and([...atoms.values()])]));
}

/** Provers and readers both like congruences least, and then the limits of types. */
function intricacy(atom: Formula): number {
  return isComparison(atom) ? atom.variables.length + (isLarge(atom.term.constant) ? 100 : 0) : Number.MAX_SAFE_INTEGER;
}
