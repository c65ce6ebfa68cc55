import type { Formula, Theory } from "./formula.js";
import type { Term, Variable } from "./term.js";

export type SymbolOf = (name: Variable) => string;

export function numberToSmt(value: bigint, theory: Theory): string {
  const digits = `${value < 0n ? -value : value}${theory === "real" ? ".0" : ""}`;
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
      if (formula.parts.length === 0) return formula.key;
      return `(${formula.kind} ${formula.parts.map((part) => formulaToSmt(part, theory, symbolOf)).join(" ")})`;
    case "multiple":
    case "nonmultiple": {
      const divides = `(= (mod ${termToSmt(formula.term, theory, symbolOf)} ${formula.modulus}) 0)`;
      return formula.kind === "multiple" ? divides : `(not ${divides})`;
    }
    default: {
      const sum = termToSmt({ monomials: formula.term.monomials, constant: 0n }, theory, symbolOf);
      return `(${formula.kind} ${sum} ${numberToSmt(-formula.term.constant, theory)})`;
    }
  }
}
