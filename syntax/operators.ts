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

export function isShift(operator: string): operator is "<<" | ">>" {
  return operator === "<<" || operator === ">>";
}

export function relationHolds(relation: Relation, left: bigint, right: bigint): boolean {
  switch (relation) {
    case "<":
      return left < right;
    case "<=":
      return left <= right;
    case ">":
      return left > right;
    case ">=":
      return left >= right;
    case "==":
      return left === right;
    case "!=":
      return left !== right;
  }
}

/** The width of the widest type. */
const MAX_BITS = 64n;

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
      if (right < 0n || right >= MAX_BITS) return undefined;
      return operator === "<<" ? left << right : left >> right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
  }
}

/** The relation with its sides swapped. */
export const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!=" } as const;
