import { OPPOSITE } from "../../syntax/operators.js";
import type { Relation } from "../../syntax/tree.js";
import { UniqueNames } from "../../syntax/unique-names.js";

/** Its parts are evaluated in order, as far as needed. */
export type IntegerCondition =
  | { readonly kind: "comparison"; readonly left: string; readonly relation: Relation; readonly right: string }
  | { readonly kind: "and" | "or"; readonly parts: readonly IntegerCondition[] };

export type Label = symbol;

/** A jump leaves the block with its label, or starts the next round of the loop with its label. */
export type Instruction =
  | { readonly kind: "assignment"; readonly name: string; readonly value: string }
  | { readonly kind: "if"; readonly condition: IntegerCondition; readonly yes: IntegerCode; readonly no: IntegerCode }
  | { readonly kind: "loop"; readonly label: Label; readonly condition: IntegerCondition; readonly body: IntegerCode }
  | { readonly kind: "block"; readonly label: Label; readonly body: IntegerCode }
  | { readonly kind: "jump"; readonly label: Label };

export type IntegerCode = readonly Instruction[];

/** The body of `main`, which may still have jumps. */
export interface IntegerProgram {
  readonly variables: readonly string[];
  readonly code: IntegerCode;
}

export const END: Label = Symbol("end");
export const NONDET = "__VERIFIER_nondet_int()";
export const ALWAYS: IntegerCondition = { kind: "and", parts: [] };

export function isAlways(condition: IntegerCondition): boolean {
  return condition.kind === "and" && condition.parts.length === 0;
}

export function compare(left: string, relation: Relation, right: string): IntegerCondition {
  return { kind: "comparison", left, relation, right };
}

export function connect(kind: "and" | "or", given: readonly IntegerCondition[]): IntegerCondition {
  const parts = given.flatMap((part) => (part.kind === kind ? part.parts : [part]));
  return parts.length === 1 && parts[0] ? parts[0] : { kind, parts };
}

export function negate(condition: IntegerCondition): IntegerCondition {
  if (condition.kind === "comparison") return { ...condition, relation: OPPOSITE[condition.relation] };
  return { kind: condition.kind === "and" ? "or" : "and", parts: condition.parts.map(negate) };
}

export function assign(name: string, value: string): Instruction {
  return { kind: "assignment", name, value };
}

export function when(condition: IntegerCondition, yes: IntegerCode, no: IntegerCode = []): Instruction {
  return { kind: "if", condition, yes, no };
}

export function jump(label: Label): Instruction {
  return { kind: "jump", label };
}

const RESERVED =
  `auto break case char const continue default do double else enum extern float for goto if inline int long
  register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while
  alignas alignof asm bool constexpr false nullptr true typeof main linux unix`.split(/\s+/);

export function integerNames(taken: readonly string[] = []): UniqueNames {
  return new UniqueNames([...RESERVED, ...taken], "");
}

/** The grammar's names have only letters and digits. */
export function legalName(name: string): string {
  return name.replace(/[^A-Za-z0-9]/g, "").replace(/^(?![A-Za-z])/, "v");
}
