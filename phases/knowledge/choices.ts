// The operands that can take the place of a `?:`, or of an `&&` or `||` in its condition, under what a copy knows.

import { commentsBetween } from "../../backend/copy/layout.js";
import type { Chosen } from "../../backend/shape.js";
import { spanOf } from "../../backend/text.js";
import type { Point } from "../../chc/step.js";
import { conditionalsAt } from "../../frontend/lower/truth.js";
import type { Formula } from "../../logic/formula.js";
import { and, disjuncts, FALSE, not, or } from "../../logic/formula.js";
import { partsOf } from "../../syntax/conditions.js";
import { present } from "../../syntax/present.js";
import type { Expression } from "../../syntax/tree.js";
import type { Setting } from "../setting.js";
import { replaceableAt } from "./conditionals.js";

/** When a pure condition holds. */
export function truthOf(setting: Setting, condition: Expression): Formula | undefined {
  const parts = partsOf(setting.unit.tokens, condition).map((part) => truthOf(setting, part));
  const [first] = parts;
  if (!parts.every((part) => part !== undefined)) return undefined;
  if (!first) return setting.truths.get(condition);
  if (condition.kind === "logical") return (condition.operator === "&&" ? and : or)(parts);
  return condition.kind === "unary" ? not(first) : first;
}

/** `mayGo` says which tests may be left out at all. */
export function choicesAt(
  setting: Setting,
  point: Point,
  known: Formula,
  mayGo: (test: Expression) => boolean,
): [Expression, Chosen][] {
  const { unit, solver } = setting;
  /** A fact that is known, and that gives the condition this outcome. */
  const reasonFor = (condition: Expression, outcome: boolean): Formula | undefined => {
    const because = mayGo(condition) ? enoughFor(setting, condition, outcome) : FALSE;
    return because !== FALSE && disjuncts(known).every((one) => solver.assuming(one).entails(because))
      ? because
      : undefined;
  };
  // "a && on ? x : y" => "a ? x : y"
  const shortcutsIn = (condition: Expression): [Expression, Chosen][] => {
    const parts = partsOf(unit.tokens, condition);
    if (condition.kind !== "logical") return parts.flatMap(shortcutsIn);
    for (const [index, part] of parts.entries()) {
      const [operand, because] = [present(parts[1 - index]), reasonFor(part, condition.operator === "&&")];
      if (because) return [[condition, { operand, because }], ...shortcutsIn(operand)];
    }
    return parts.flatMap(shortcutsIn);
  };
  const all = conditionalsAt(unit.tokens, point);
  const replaceable = all.length > 0 ? replaceableAt(setting, point) : [];
  return all.flatMap((conditional): [Expression, Chosen][] => {
    const { condition, left, right } = conditional;
    for (const operand of replaceable.includes(conditional) ? [left, right] : []) {
      const because = reasonFor(condition, operand === left);
      if (because) return [[conditional, { operand, because }]];
    }
    // A comment in it could end up beside another operand.
    const hasComments = commentsBetween(unit, spanOf(unit, condition).start, spanOf(unit, left).start).length > 0;
    return hasComments ? [] : shortcutsIn(condition);
  });
}

/** When a condition is sure to have an outcome, whatever those of its tests do that we cannot follow. */
function enoughFor(setting: Setting, condition: Expression, outcome: boolean): Formula {
  const parts = partsOf(setting.unit.tokens, condition);
  if (parts.length === 0) {
    const holds = setting.truths.get(condition);
    return holds ? (outcome ? holds : not(holds)) : FALSE;
  }
  const reasons = parts.map((part) => enoughFor(setting, part, outcome !== (condition.kind === "unary")));
  return condition.kind === "logical" && (condition.operator === "&&") !== outcome ? or(reasons) : and(reasons);
}
