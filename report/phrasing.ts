import type { Clause } from "../chc/program.js";
import { comparison, type Formula, isJunction, type Theory, TRUE } from "../logic/formula.js";
import { C_NOTATION, type Notation, printFormula, printTerm } from "../logic/print.js";
import { asVariable, offset, type Variable } from "../logic/term.js";

/** How the facts and steps of one program are put to a reader. */
export interface Phrasing {
  formula(formula: Formula): string;
  /** What a clause tests and does. */
  clause(clause: Clause): string[];
}

type NameOf = (name: Variable) => string;

const NOTATION: Notation = { ...C_NOTATION, truth: ["false", "true"] };

/** `spellings` has the source's own words for some atoms, by key. */
export function plainPhrasing(
  theory: Theory,
  spellings: ReadonlyMap<string, string> = new Map(),
  nameOf: NameOf = (name) => name.replace(/[@%]/g, ""),
): Phrasing {
  const formula = (given: Formula): string => {
    if (isJunction(given) && given.parts.length > 0) return given.parts.map(operand).join(NOTATION[given.kind]);
    // "x >= y + 1" => "x > y"
    const isStrict = theory === "int" && given.kind === ">=" && given.term.constant === -1n;
    return (
      spellings.get(given.key) ??
      printFormula(isStrict ? comparison(">", offset(given.term, 1n)) : given, NOTATION, nameOf)
    );
  };
  const operand = (part: Formula): string => (isJunction(part) ? `(${formula(part)})` : formula(part));
  const clause = (given: Clause): string[] => {
    const guard = given.constraint === TRUE ? "" : formula(given.constraint);
    return [guard, computations(given, nameOf).join(", ")].filter((line) => line !== "");
  };
  return { formula, clause };
}

/** Updates happen at once. With one call they read as assignments, and with several each call is named. */
function computations({ nonLinear, calls }: Clause, nameOf: NameOf): string[] {
  const products = nonLinear.map(({ result, operator, left, right }) => {
    const operands = [left, right].map((term) => printTerm(term, NOTATION, nameOf));
    return `${nameOf(result)} == ${operands.map((text) => (text.includes(" ") ? `(${text})` : text)).join(` ${operator} `)}`;
  });
  const updates = calls.flatMap(({ predicate, updates: given }) => {
    const changes = [...given]
      .filter(([name, value]) => asVariable(value) !== name)
      .map(([name, value]) => `${nameOf(name)} := ${printTerm(value, NOTATION, nameOf)}`);
    return calls.length === 1 ? changes : [`${predicate}(${changes.join(", ")})`];
  });
  return [...products, ...updates];
}
