import { mayDivideByZero } from "../../chc/clause.js";
import type { Clause } from "../../chc/program.js";
import { and, atLeast, equal, type Formula, greater, or } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import {
  add,
  scale,
  substituteTerm,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../../logic/term.js";
import { factorsOf, multiply } from "./polynomial.js";
import type { Approximated } from "./system.js";

/** A polynomial with more factors than this gets a variable before it is multiplied again. */
const MAX_FACTORS = 32;

/** Adds the polynomial of each product to `values`, and returns the conditions that define the other results. */
export function expandNonLinear(
  clause: Clause,
  values: Map<Variable, Term>,
  isParameter: (name: Variable) => boolean,
  fresh: (stem: string) => Term,
  { solver, approximated }: { readonly solver: Solver; readonly approximated: Approximated },
): Formula[] {
  const definitions: Formula[] = [];
  const used = new Set<Variable>();
  const operand = (term: Term): Term => {
    for (const name of termVariables(term)) used.add(name);
    const expanded = substituteTerm(term, values);
    if (termVariables(expanded).flatMap(factorsOf).length <= MAX_FACTORS) return expanded;
    const named = fresh("factor");
    definitions.push(equal(named, expanded));
    return named;
  };
  for (const { result, operator, left, right } of clause.nonLinear) {
    const [first, second] = [operand(left), operand(right)];
    let value: Term;
    if (operator === "*") value = multiply(first, second);
    else {
      const [quotient, rest] = [fresh("quotient"), fresh("rest")];
      value = operator === "/" ? quotient : rest;
      definitions.push(division(first, second, quotient, rest));
    }
    if (isParameter(result) || used.has(result)) definitions.push(equal(values.get(result) ?? variable(result), value));
    else values.set(result, value);
    used.add(result);
  }
  if (mayDivideByZero(clause, solver)) approximated("a division by zero may give any integer", clause);
  return definitions;
}

/** Truncating division: the rest has the dividend's sign, and is smaller than the divisor. */
function division(dividend: Term, divisor: Term, quotient: Term, rest: Term): Formula {
  const below = (size: Term): Formula => or([greater(divisor, size), greater(scale(divisor, -1n), size)]);
  const sizes = or([
    and([atLeast(dividend, ZERO), atLeast(rest, ZERO), below(rest)]),
    and([greater(ZERO, dividend), atLeast(ZERO, rest), below(scale(rest, -1n))]),
  ]);
  return or([and([equal(dividend, add(multiply(quotient, divisor), rest)), sizes]), equal(divisor, ZERO)]);
}
