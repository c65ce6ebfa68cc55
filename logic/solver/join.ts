import { mergeBounds } from "../bounds.js";
import { and, comparison, conjuncts, FALSE, type Formula } from "../formula.js";
import { scale } from "../term.js";
import type { Solver } from "./solver.js";

/** The conjuncts, with each equality as two inequalities, so that one half can outlive the other. */
export function halves(formula: Formula): Formula[] {
  return conjuncts(formula).flatMap((part) =>
    part.kind === "=" ? [comparison(">=", part.term), comparison(">=", scale(part.term, -1n))] : [part],
  );
}

/** What all the formulas entail, among the conjuncts that any of them has. It is cheap, and weaker than the convex hull. */
export function join(formulas: readonly Formula[], solver: Solver): Formula {
  const distinct = [
    ...new Map(formulas.filter((formula) => formula !== FALSE).map((formula) => [formula.key, formula])).values(),
  ];
  if (distinct.length <= 1) return distinct[0] ?? FALSE;
  return entailedAmong(conjuncts(and(distinct.flatMap(halves))), distinct, solver);
}

/** The conjunction of the candidates that every premise entails. */
export function entailedAmong(candidates: readonly Formula[], premises: readonly Formula[], solver: Solver): Formula {
  let kept = candidates;
  for (const premise of premises) kept = kept.filter(solver.assuming(premise).entails);
  return mergeBounds(and(kept));
}

/** Drops each conjunct that the others entail, the last first. */
export function withoutRedundancy(formula: Formula, solver: Solver): Formula {
  let parts = conjuncts(formula);
  for (const part of parts.toReversed()) {
    const others = parts.filter((other) => other !== part);
    if (solver.assuming(and(others)).entails(part)) parts = others;
  }
  return and(parts);
}
