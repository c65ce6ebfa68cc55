// What the source is sure to have used on its way to a point. Had that been undefined, so would the run be.

import { reachable } from "../../chc/graph.js";
import type { Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import type { Declarator, Expression } from "../../syntax/tree.js";
import { operandsOf } from "../../syntax/tree.js";

/** The parts of an expression that are sure to be evaluated, and to be read or set. */
export function surelyUsedIn(expression: Expression): Expression[] {
  const isCast = expression.kind === "cast" && expression.type.kind === "void";
  // What may be a macro need not evaluate its operands.
  const mayBeMacro = expression.kind === "call" && (expression.isOptional || expression.mayBeMacro);
  if (expression.kind === "address" || isCast || mayBeMacro || expression.type.kind === "array") return [];
  const isLazy = expression.kind === "logical" || expression.kind === "conditional";
  return [
    expression,
    ...operandsOf(expression)
      .slice(0, isLazy ? 1 : undefined)
      .flatMap(surelyUsedIn),
  ];
}

export function surelyUsedAt(point: Point): Expression[] {
  return point.owner.kind === "macro" ? [] : expressionsAt(point).flatMap(surelyUsedIn);
}

/** Whether each way to a point passes one that `settles`, and after that none that `unsettles`. */
export function isSettledAt(
  to: Point,
  settles: (point: Point) => boolean,
  unsettles: (point: Point) => boolean,
): boolean {
  const open = (point: Point): Point[] => point.predecessors.filter((from) => unsettles(from) || !settles(from));
  return ![...reachable(open(to), open)].some((from) => from.action.kind === "start" || unsettles(from));
}

/** Those that a point declares. */
export function declaredAt({ action }: Point): readonly Declarator[] {
  return action.kind === "run" && action.statement.kind === "declaration" ? action.statement.declarators : [];
}
