import { refusal, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { located } from "../bad-term.js";
import type { Quantity } from "../quantity.js";
import { negative, numberFrom, relate, sum, whole } from "../quantity.js";
import type { PrologScope } from "./scope.js";
import type { PrologTerm } from "./terms.js";
import { withArity } from "./terms.js";

/** The value of an arithmetic term. */
export function quantityOf(source: Source, scope: PrologScope, root: PrologTerm): Quantity {
  // A long sum leans to the left, and is walked without recursion.
  const spine = [root];
  for (const { operands } of spine) if (operands[0]) spine.push(operands[0]);
  let value: Quantity | undefined;
  for (const term of spine.reverse()) {
    const [first, rest] = [value, term.operands.slice(1).map((operand) => quantityOf(source, scope, operand))];
    value = located(source, term.start, () => apply(scope, term, first ? [first, ...rest] : []));
    if (!value) throw refusal(source, term.start, `${withArity(term)} is no number, variable or arithmetic operation`);
  }
  return present(value);
}

function apply(scope: PrologScope, { kind, name }: PrologTerm, operands: readonly Quantity[]): Quantity | undefined {
  if (kind === "number") return numberFrom(name);
  if (kind === "variable") return whole(scope.variable(name));
  const { builder } = scope;
  const [left, right, extra] = operands;
  if (!left || extra) return undefined;
  if (!right) {
    if (name === "abs") return builder.choose(relate(">=", left, negative(left)), left, negative(left));
    if (name === "-") return negative(left);
    return name === "+" ? left : undefined;
  }
  switch (name) {
    case "+":
    case "-":
      return sum(left, name === "+" ? 1n : -1n, right);
    case "*":
      return builder.multiply(left, right);
    case "/":
    case "rdiv":
      return builder.divide(left, right);
    case "^":
    case "**":
      return builder.power(left, right);
    case "//":
    case "rem":
      return builder.divideIntegers("truncate", name === "//" ? "quotient" : "remainder", left, right);
    case "div":
    case "mod":
      return builder.divideIntegers("floor", name === "div" ? "quotient" : "remainder", left, right);
    case "min":
    case "max":
      return builder.choose(relate(name === "min" ? "<=" : ">=", left, right), left, right);
    default:
      return undefined;
  }
}
