import { and, atLeast, equal, type Formula, or, TRUE } from "./formula.js";
import { add, constant, type NonLinear, ONE, offset, scale, subtract, type Term, variable, ZERO } from "./term.js";

/** Secants of the parabola are taken between the integers up to this far from zero. */
const SECANTS = 3n;

/** Linear facts that a non-linear operation on integers entails, for solvers that see no further. */
export function linearFacts({ result, operator, left, right }: NonLinear): Formula {
  const value = variable(result);
  if (operator === "*" && equal(left, right) === TRUE) return aboveSecants(value, left);
  const signs = [1n, -1n];
  const quadrants = signs.flatMap((first) =>
    signs.map((second) => {
      const size = scale(value, operator === "%" ? first : first * second);
      return forPositiveOperands(operator, scale(left, first), scale(right, second), size);
    }),
  );
  const isZero = equal(value, ZERO);
  return or([
    ...quadrants,
    and([equal(left, ZERO), isZero]),
    and([equal(right, ZERO), operator === "*" ? isZero : TRUE]),
  ]);
}

/** No square of an integer lies below the line through two neighbouring squares. */
function aboveSecants(square: Term, root: Term): Formula {
  const secants: Formula[] = [];
  for (let from = -SECANTS; from < SECANTS; from++)
    secants.push(atLeast(square, add(scale(root, 2n * from + 1n), constant(-from * (from + 1n)))));
  return and(secants);
}

/** That both operands are positive, and what then follows for the result. */
function forPositiveOperands(operator: NonLinear["operator"], left: Term, right: Term, result: Term): Formula {
  const facts = {
    // (left - 1) (right - 1) >= 0
    "*": [atLeast(result, offset(add(left, right), -1n))],
    "/": [atLeast(result, ZERO), atLeast(left, result), or([equal(right, ONE), atLeast(left, scale(result, 2n))])],
    "%": [atLeast(result, ZERO), atLeast(left, result), atLeast(subtract(right, result), ONE)],
  }[operator];
  return and([atLeast(left, ONE), atLeast(right, ONE), ...facts]);
}
