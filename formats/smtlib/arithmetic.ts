import { and, atLeast, type Formula } from "../../logic/formula.js";
import { ZERO } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { ClauseBuilder } from "../clause-builder.js";
import type { Quantity } from "../quantity.js";
import { negative, relate, sum } from "../quantity.js";
import type { Lexeme, List, SExpression } from "./s-expression.js";
import { flatten, operandCheck } from "./s-expression.js";

interface Context {
  readonly source: Source;
  readonly builder: ClauseBuilder;
  readonly isIntegerOnly: boolean;
  /** Reads an operand. */
  quantity(expression: SExpression): Quantity;
}

/** A list that starts with `word`, if that is an operator or a relation whose operands are all numbers. */
export function arithmetic(
  word: Lexeme,
  list: List,
  { source, builder, isIntegerOnly, quantity }: Context,
): Quantity | Formula | undefined {
  const operator = word.text;
  const operands = list.items.slice(1);
  const need = operandCheck(source, operator, list);
  const fold = (combine: (left: Quantity, right: Quantity) => Quantity, items = operands): Quantity =>
    items.map(quantity).reduce((left, right) => combine(left, right));
  const withSignOf = ({ term }: Quantity, value: Quantity): Quantity =>
    builder.choose(atLeast(term, ZERO), value, negative(value));
  switch (operator) {
    case "+":
      need(1, Infinity);
      return fold((left, right) => sum(left, 1n, right), flatten(list));
    case "-":
      if (operands.length <= 1) return negative(quantity(need(1)));
      return fold((left, right) => sum(left, -1n, right));
    case "*":
      need(1, Infinity);
      return fold((left, right) => builder.multiply(left, right));
    case "/":
      if (isIntegerOnly) throw refusal(source, word.start, "integers have no /, only div");
      need(2, Infinity);
      return fold((left, right) => builder.divide(left, right));
    case "^":
    case "**":
    case "exp":
      need(2, operator === "^" ? Infinity : 2);
      // Z3's ^ gives a fraction where the exponent is negative.
      if (operator === "^" && !isIntegerOnly) return fold((left, right) => builder.power(left, right));
      return fold((left, right) => builder.integerPower(left, right));
    case "div":
      need(2, Infinity);
      return fold((left, right) => builder.divideIntegers("euclidean", "quotient", left, right));
    case "mod":
      need(2);
      return fold((left, right) => builder.divideIntegers("euclidean", "remainder", left, right));
    case "rem":
      need(2);
      // Z3's own: the size of mod, with the sign of the divisor.
      return fold((left, right) => withSignOf(right, builder.divideIntegers("euclidean", "remainder", left, right)));
    case "abs": {
      const value = quantity(need(1));
      return withSignOf(value, value);
    }
    case "to_real":
      return quantity(need(1));
    case "<":
    case "<=":
    case ">":
    case ">=": {
      need(2, Infinity);
      const values = operands.map(quantity);
      return and(values.slice(1).map((right, index) => relate(operator, present(values[index]), right)));
    }
    default:
      return undefined;
  }
}
