import type { Formula, Theory } from "./formula.js";
import { abs } from "./integers.js";
import { sidesOf } from "./print.js";
import type { NonLinear, Term, Variable } from "./term.js";

type SymbolOf = (name: Variable) => string;

function numberToSmt(value: bigint, theory: Theory): string {
  const digits = `${abs(value)}${theory === "real" ? ".0" : ""}`;
  return value < 0n ? `(- ${digits})` : digits;
}

export function termToSmt(term: Term, theory: Theory, symbolOf: SymbolOf): string {
  const summands = term.monomials.map(({ variable, coefficient }) =>
    coefficient === 1n ? symbolOf(variable) : `(* ${numberToSmt(coefficient, theory)} ${symbolOf(variable)})`,
  );
  if (term.constant !== 0n || summands.length === 0) summands.push(numberToSmt(term.constant, theory));
  return summands.length === 1 ? summands.join("") : `(+ ${summands.join(" ")})`;
}

export function formulaToSmt(formula: Formula, theory: Theory, symbolOf: SymbolOf): string {
  switch (formula.kind) {
    case "and":
    case "or":
      if (formula.parts.length === 0) return formula.kind === "and" ? "true" : "false";
      return `(${formula.kind} ${formula.parts.map((part) => formulaToSmt(part, theory, symbolOf)).join(" ")})`;
    case "multiple":
    case "nonmultiple": {
      const divides = `(= (mod ${termToSmt(formula.term, theory, symbolOf)} ${formula.modulus}) 0)`;
      return formula.kind === "multiple" ? divides : `(not ${divides})`;
    }
    default: {
      const { left, relation, right } = sidesOf(formula);
      return `(${relation} ${termToSmt(left, theory, symbolOf)} ${termToSmt(right, theory, symbolOf)})`;
    }
  }
}

/** SMT-LIB's `div` never leaves a negative remainder, so truncation is spelt out. */
export function nonLinearToSmt(operation: NonLinear, theory: Theory, symbolOf: SymbolOf): string {
  const [left, right] = [operation.left, operation.right].map((term) => termToSmt(term, theory, symbolOf));
  const name = operation.operator === "/" ? "div" : "mod";
  const value =
    operation.operator === "*"
      ? `(* ${left} ${right})`
      : `(ite (>= ${left} 0) (${name} ${left} ${right}) (- (${name} (- ${left}) ${right})))`;
  return `(= ${symbolOf(operation.result)} ${value})`;
}
