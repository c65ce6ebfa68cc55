import { mergeBounds } from "../bounds.js";
import { and, conjuncts, disjuncts, type Formula, isJunction, normalise, not, or } from "../formula.js";
import { halves, withoutRedundancy } from "./join.js";
import type { Solver } from "./solver.js";

/** Each case costs questions to the solver, and each choice multiplies them. */
const MAX_CASES = 24;
/** Simplifying compares each case with all the others. */
const MAX_SIMPLIFIED_CASES = 2 * MAX_CASES;

/** The feasible cases of a formula. Past a limit, the choices that remain stay in them. */
export function feasibleCases(formula: Formula, solver: Solver): Formula[] {
  const parts = conjuncts(mergeBounds(normalise(formula, solver.theory)));
  let cases = [and(parts.filter((part) => !isJunction(part)))].filter((one) => solver.maybeSatisfiable(one));
  for (const choice of parts.filter(isJunction)) {
    const split = cases.flatMap((one) =>
      solver.assuming(one).entails(choice)
        ? [one]
        : choice.parts.flatMap((part) => feasibleCases(and([one, part]), solver)),
    );
    cases = split.length <= MAX_CASES ? split : cases.map((one) => and([one, choice]));
  }
  return cases;
}

/** An equivalent formula as few, short cases, where `context` holds. One with too many cases stays as it is. */
export function simplest(formula: Formula, context: Formula, solver: Solver): Formula {
  let cases = disjuncts(formula).flatMap((one) => feasibleCases(one, solver));
  cases = cases.filter((one) => solver.maybeSatisfiable(and([context, one])));
  if (cases.length > MAX_SIMPLIFIED_CASES || cases.some((one) => conjuncts(one).some(isJunction))) return formula;
  const isCovered = (one: Formula, by: readonly Formula[]): boolean =>
    !solver.maybeSatisfiable(and([context, one, not(or(by))]));
  // Each case grows as far as it stays within the whole, and then the cases that others cover go.
  for (let index = 0; index < cases.length; index++) {
    let parts = halves(cases[index] as Formula);
    for (const part of parts.toReversed()) {
      const fewer = parts.filter((other) => other !== part);
      if (isCovered(and(fewer), cases)) parts = fewer;
    }
    const grown = withoutRedundancy(mergeBounds(and(parts)), solver);
    cases = cases.with(index, grown).filter((other, at) => at <= index || !isCovered(other, [grown]));
  }
  for (const one of cases.toSorted((first, second) => second.key.length - first.key.length)) {
    const others = cases.toSpliced(cases.indexOf(one), 1);
    if (isCovered(one, others)) cases = others;
  }
  return or(cases);
}
