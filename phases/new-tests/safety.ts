// Whether a test may be asked where the source does not ask it: it must not overflow, trap, or read what has no value.

import { isClauseLocal, type Point } from "../../chc/step.js";
import { constantValue } from "../../frontend/constants.js";
import { MemoryEvaluation } from "../../frontend/lower/values/evaluate-memory.js";
import { isCell } from "../../frontend/memory/locations/location.js";
import { heldAs } from "../../frontend/memory/measure.js";
import { and, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import { termVariables } from "../../logic/term.js";
import { effectsOf, hasOwnEffect, isPure } from "../../syntax/effects.js";
import { isShift } from "../../syntax/operators.js";
import type { Declarator } from "../../syntax/tree.js";
import { type CVariable, type Expression, subexpressions } from "../../syntax/tree.js";
import { fits, isUnbounded } from "../../syntax/types.js";
import { stepsUnder } from "../knowledge/copy.js";
import type { SourceLoop } from "../knowledge/loop.js";
import { rangesOf } from "../knowledge/ranges.js";
import { where } from "../knowledge/run.js";
import type { Setting } from "../setting.js";
import { namingOf } from "../setting.js";
import type { Load } from "./loads.js";
import { mayLoadAt } from "./loads.js";
import type { Pair } from "./pointer-pairs.js";
import { areInOneObjectAt, ordersPointers, pairIn } from "./pointer-pairs.js";
import { declaredAt, isSettledAt, surelyUsedAt } from "./uses.js";

/** What it takes to evaluate a test. */
export interface Demands {
  /** That nothing in it overflows. It is `FALSE` where more can go wrong than we can say. */
  readonly needs: Formula;
  readonly reads: readonly CVariable[];
  readonly loads: readonly Load[];
  /** The pointers that it orders or subtracts. */
  readonly pairs: readonly Pair[];
  /** The source's own test of the same operands. */
  readonly source?: Point;
}

export function demandsOf(setting: Setting, test: Expression): Demands {
  const { memory } = setting;
  const parts = subexpressions([test]);
  const loads = parts.filter((part) => part.kind === "memory").filter((part) => memory.valueIn(part));
  // What leads to a load is as safe as that is.
  const inLoads = new Set(subexpressions(loads));
  const needs = and(parts.filter((part) => !inLoads.has(part)).map((part) => needOf(setting, part)));
  const pairs = parts.flatMap((part) => (ordersPointers(part) && pairIn(setting, part)) || []);
  return { needs, reads: [...memory.mentionedIn([test])], loads, pairs };
}

function needOf(setting: Setting, part: Expression): Formula {
  if (constantValue(part) !== undefined) return TRUE;
  if (hasOwnEffect(part)) return FALSE;
  switch (part.kind) {
    case "constant":
    case "variable":
    case "parentheses":
    case "logical":
      return TRUE;
    case "opaque":
      return part.operands.length === 0 ? TRUE : FALSE;
    case "cast":
      return part.operand.type.kind === "integer" || "target" in part.operand.type ? TRUE : FALSE;
    case "comparison":
      // Only pointers into one object have an order.
      return "target" in part.left.type && /[<>]/.test(part.operator) && !pairIn(setting, part) ? FALSE : TRUE;
    case "unary":
      return part.operator === "-" ? inRange(setting, part) : TRUE;
    case "binary": {
      const { operator, right, type } = part;
      if (/^[&|^]$/.test(operator)) return TRUE;
      if (ordersPointers(part)) return pairIn(setting, part) ? TRUE : FALSE;
      if (/^[-+*]$/.test(operator)) return inRange(setting, part);
      const amount = constantValue(right);
      if (type.kind !== "integer" || amount === undefined || amount < 1n) return FALSE;
      return isShift(operator) && (amount >= type.bits || (operator === "<<" && type.signed)) ? FALSE : TRUE;
    }
    default:
      return FALSE;
  }
}

function inRange(setting: Setting, operation: Expression): Formula {
  const { type } = operation;
  if (type.kind !== "integer") return FALSE;
  if (!isUnbounded(type)) return TRUE;
  const { names, memory } = setting;
  if (![...memory.mentionedIn([operation])].every((one) => names.has(one) || !heldAs(one.type))) return FALSE;
  const value = new MemoryEvaluation(namingOf(setting).nameOf, effectsOf([operation]), memory, [operation]).value(
    operation,
  );
  return value && !termVariables(value.term).some(isClauseLocal) ? fits(value.term, type) : FALSE;
}

/** Whether a test is safe at a point, in each of some cases. */
export function isSafeAt(
  setting: Setting,
  { needs, reads, loads, pairs }: Demands,
  point: Point,
  facts: readonly Formula[],
): boolean {
  const isInRange = (fact: Formula): boolean => {
    const known = [...setting.names].filter(([, name]) => fact.variables.includes(name)).map(([key]) => key);
    return setting.solver.entails(and([fact, rangesOf(setting, [...known, ...reads])]), needs);
  };
  return (
    needs !== FALSE &&
    reads.every((one) => hasValueAt(setting, one, point)) &&
    loads.every((load) => mayLoadAt(setting, load, point, facts)) &&
    pairs.every((pair) => areInOneObjectAt(setting, pair, point)) &&
    (needs === TRUE || facts.every(isInRange))
  );
}

/** Whether the source, coming from the loop's head, asks its own such test before it does anything, unless the loop ends. */
export function isAskedFirst(
  setting: Setting,
  loop: SourceLoop,
  { source }: Demands,
  facts: readonly Formula[],
): boolean {
  const leadsThere = (point: Point, fact: Formula, passed: readonly Point[]): boolean => {
    if (point === source) return true;
    const { action } = point;
    const isSilent = action.kind === "test" ? isPure(action.condition) : point === loop.head;
    if (!isSilent || passed.includes(point) || passed.length > MAX_TESTS_BEFORE) return false;
    const holds = action.kind === "test" ? setting.truths.get(action.condition) : undefined;
    return stepsUnder(setting, point, fact).every(({ next, outcome }) => {
      if (!next || !(loop.body.has(next) || loop.condition.has(next))) return loop.condition.has(point);
      const cases = holds ? where([fact], outcome ? holds : setting.solver.negate(holds), setting.solver) : [fact];
      return cases.every((one) => leadsThere(next, one, [...passed, point]));
    });
  };
  return source !== undefined && facts.every((fact) => leadsThere(loop.head, fact, []));
}

/** Each can double the ways to follow. */
const MAX_TESTS_BEFORE = 8;

/** Whether each way to the point sets the variable, or reads it, and so would be undefined if it had no value. */
function hasValueAt({ flow }: Setting, wanted: CVariable, point: Point): boolean {
  if (
    isCell(wanted) ||
    /^(record|array)$/.test(wanted.type.kind) ||
    wanted.storage !== "automatic" ||
    flow.definition.parameters.includes(wanted)
  )
    return true;
  const declaratorAt = (from: Point): Declarator | undefined =>
    declaredAt(from).find(({ variable }) => variable === wanted);
  const settles = (from: Point): boolean => {
    const initialiser = declaratorAt(from)?.initialiser;
    // "int m = m;" only silences a warning.
    if (initialiser) return !effectsOf([initialiser]).mentions.has(wanted);
    return surelyUsedAt(from).some((part) => part.kind === "variable" && part.variable === wanted);
  };
  return isSettledAt(point, settles, (from) => declaratorAt(from) !== undefined && !settles(from));
}
