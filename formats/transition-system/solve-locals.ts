import { Bounds } from "../../logic/bounds.js";
import { isComparison, normalise, substitute } from "../../logic/formula.js";
import { abs } from "../../logic/integers.js";
import { addScaled, substituteTerm, termVariables, type Variable, variable } from "../../logic/term.js";
import { factorsOf, isProduct } from "./polynomial.js";
import { costTerms, guardTerms, type Transition, updatedValues } from "./system.js";

/** "x' = t where t = x - 1" => "x' = x - 1", so that no prover has to guess `t`. Nothing if the guard cannot hold. */
export function solveLocals(given: Transition, isState: (name: Variable) => boolean): Transition | undefined {
  for (let transition = given; ; ) {
    const { source, guard, targets, cost, firstCost } = transition;
    const terms = [...guardTerms(transition), ...updatedValues(transition), ...costTerms(transition)];
    const factors = new Set(terms.flatMap(termVariables).filter(isProduct).flatMap(factorsOf));
    const isUnknown = (name: Variable): boolean => !isState(name) && !isProduct(name) && !factors.has(name);
    const [solution] = guard
      .filter(({ kind }) => kind === "=")
      .flatMap(({ term }) =>
        term.monomials
          .filter(({ variable: name, coefficient }) => abs(coefficient) === 1n && isUnknown(name))
          .map(({ variable: name, coefficient }) => [name, addScaled(variable(name), -coefficient, term)] as const),
      );
    if (!solution) return transition;
    const solved = new Map([solution]);
    const bounds = new Bounds(guard.map((atom) => normalise(substitute(atom, solved), "int")));
    if (bounds.contradictory) return undefined;
    transition = {
      source,
      guard: bounds.parts().filter(isComparison),
      targets: targets.map(({ predicate, updates }) => ({
        predicate,
        updates: new Map([...updates].map(([name, value]) => [name, substituteTerm(value, solved)])),
      })),
      cost: substituteTerm(cost, solved),
      firstCost: firstCost && substituteTerm(firstCost, solved),
    };
  }
}
