import type { Point } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import type { Expression, Statement } from "../syntax/tree.js";
import { commonType, INT, isSameInteger, promote } from "../syntax/types.js";

/** Some versions have no structured form that we would print. */
export class Unbuildable extends Error {}

export const PAST_BUDGET = "the code would grow past the budget";

/** A piece of the source that is printed as one statement. */
export interface Leaf {
  /**
   * A `step` is the point's own statement, and `effects` what is left of a decided test. A `whole` statement keeps
   * its text and all the points in it. `remember` stores the operand of a `switch` in a helper variable.
   */
  readonly kind: "step" | "effects" | "whole" | "remember";
  readonly point: Point;
  readonly statement: Statement;
  /** Control does not come out at its end. */
  readonly jumps: boolean;
  readonly versions: readonly Version[];
}

export interface Test {
  readonly kind: "test";
  readonly point: Point;
  readonly negated: boolean;
  /** Compare the two sides of the source's `!=` like this instead. */
  readonly relation?: "<" | ">";
  /** Compare the operand of the source's `switch` with this. */
  readonly equals?: Expression;
  /** The leaf that has put the operand in a helper variable. */
  readonly remembered?: Leaf;
  readonly versions: readonly Version[];
}

export type Condition = Test | { readonly kind: "and" | "or"; readonly parts: readonly Condition[] };

export interface LeafCode {
  readonly kind: "leaf";
  readonly leaf: Leaf;
  /** A declaration whose variables are declared already, so that only its initialisers remain. */
  readonly assigns?: boolean;
}

export interface LoopCode {
  readonly kind: "while" | "do" | "for";
  /** Absent in `while (1)`. */
  readonly condition?: Condition;
  readonly body: readonly Code[];
  readonly initialiser?: LeafCode;
  readonly update?: LeafCode;
}

export interface SwitchCode {
  readonly kind: "switch";
  readonly point: Point;
  readonly versions: readonly Version[];
  /** The last arm is the default. None falls into the next. */
  readonly arms: readonly { readonly values: readonly Expression[]; readonly body: readonly Code[] }[];
}

/** Structured C. A `break` here always leaves a loop, and `return` ends a function without a value. */
export type Code =
  | LeafCode
  | LoopCode
  | SwitchCode
  | {
      readonly kind: "if";
      readonly condition: Condition;
      readonly consequence: readonly Code[];
      readonly alternative: readonly Code[];
    }
  | { readonly kind: "break" | "continue" | "return" };

export function negate(condition: Condition): Condition {
  if (condition.kind === "test") return { ...condition, negated: !condition.negated };
  return { kind: condition.kind === "and" ? "or" : "and", parts: condition.parts.map(negate) };
}

export function connect(kind: "and" | "or", conditions: readonly Condition[]): Condition {
  const parts = conditions.flatMap((part) => (part.kind === kind ? part.parts : [part]));
  return parts.length === 1 && parts[0] ? parts[0] : { kind, parts };
}

export function testsIn(condition: Condition): Test[] {
  return condition.kind === "test" ? [condition] : condition.parts.flatMap(testsIn);
}

/** The expression that a test or a `switch` evaluates. */
export function operandOf({ action }: Point): Expression {
  if (!("condition" in action)) throw new Error("expected a test");
  return action.condition;
}

/** Whether `==` on the operand of a `switch` and a label converts just the label, as the `switch` does. */
export function comparesAlike(point: Point, label: Expression): boolean {
  const { type } = operandOf(point);
  // Whatever its type, the operand is promoted to `int` at least.
  const promoted = type.kind === "integer" ? promote(type) : INT;
  return isSameInteger(commonType(promoted, label.type), promoted);
}

export function isLoopCode(code: Code): code is LoopCode {
  return code.kind === "while" || code.kind === "do" || code.kind === "for";
}

export function blocksOf(code: Code): readonly (readonly Code[])[] {
  if (code.kind === "if") return [code.consequence, code.alternative];
  if (code.kind === "switch") return code.arms.map((arm) => arm.body);
  return isLoopCode(code) ? [code.body] : [];
}

export function mapBlocks(code: Code, change: (block: readonly Code[]) => readonly Code[]): Code {
  if (code.kind === "if")
    return { ...code, consequence: change(code.consequence), alternative: change(code.alternative) };
  if (code.kind === "switch") return { ...code, arms: code.arms.map((arm) => ({ ...arm, body: change(arm.body) })) };
  return isLoopCode(code) ? { ...code, body: change(code.body) } : code;
}

/** All the code in a block, at any depth. */
export function codeIn(block: readonly Code[]): Code[] {
  const found = [...block];
  for (const code of found) {
    for (const inner of blocksOf(code)) for (const item of inner) found.push(item);
    if (code.kind === "for") found.push(...[code.initialiser, code.update].filter((part) => part !== undefined));
  }
  return found;
}

/** The tests that a statement itself makes. */
export function ownTests(code: Code): Test[] {
  return "condition" in code && code.condition ? testsIn(code.condition) : [];
}

/** The points whose test or `switch` a statement itself makes. */
export function testedPoints(code: Code): Point[] {
  return code.kind === "switch" ? [code.point] : ownTests(code).map((test) => test.point);
}

/** Whether the block has a `break` or `continue` of the loop around it. */
export function hasJump(block: readonly Code[], kind: "break" | "continue"): boolean {
  return block.some(
    (code) => code.kind === kind || (!isLoopCode(code) && blocksOf(code).some((inner) => hasJump(inner, kind))),
  );
}

export function endsInJump(block: readonly Code[]): boolean {
  const last = block.at(-1);
  if (!last) return false;
  if (last.kind === "leaf") return last.leaf.jumps;
  if (isLoopCode(last)) return !last.condition && !hasJump(last.body, "break");
  return blocksOf(last).every(endsInJump);
}
