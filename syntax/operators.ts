import type { BinaryOperator, Relation } from "./tree.js";

const LEVELS = [
  ["||"],
  ["&&"],
  ["|"],
  ["^"],
  ["&"],
  ["==", "!="],
  ["<", "<=", ">", ">="],
  ["<<", ">>"],
  ["+", "-"],
  ["*", "/", "%"],
];

/** Binary operators by how tightly they bind, from 1 for `||`. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LEVELS.flatMap((operators, index) => operators.map((operator) => [operator, index + 1])),
);

export const OPPOSITE: Readonly<Record<Relation, Relation>> = {
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
  "==": "!=",
  "!=": "==",
};

export function isRelation(operator: string): operator is Relation {
  return Object.hasOwn(OPPOSITE, operator);
}

export function relationHolds(relation: Relation, left: bigint, right: bigint): boolean {
  return relation === "!=" ? left !== right : relation.includes(left < right ? "<" : left > right ? ">" : "=");
}

/** On unbounded integers. Nothing where C gives no value at any width. */
export function applyOperator(operator: BinaryOperator, left: bigint, right: bigint): bigint | undefined {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return right === 0n ? undefined : left / right;
    case "%":
      return right === 0n ? undefined : left % right;
    case "<<":
    case ">>":
      return right < 0n || right >= 64n ? undefined : operator === "<<" ? left << right : left >> right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
  }
}
