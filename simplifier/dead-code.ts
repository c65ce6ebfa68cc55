import { isEditable } from "../backend/plan.js";
import type { Edit } from "../backend/text.js";
import type { Dataflow } from "../chc/liveness.js";
import { liveness } from "../chc/liveness.js";
import { type Flow, type Point, successorsOf } from "../chc/step.js";
import { expressionsAt } from "../frontend/lower/evaluate-point.js";
import { trackedType } from "../frontend/lower/values/evaluate.js";
import { isExposed, isPure } from "../syntax/effects.js";
import { present } from "../syntax/present.js";
import type { FunctionDefinition } from "../syntax/tree.js";
import {
  type CVariable,
  expressionsOf,
  statementsIn,
  statementsOf,
  subexpressions,
  type TranslationUnit,
} from "../syntax/tree.js";
import { followsLabel, removal } from "./edits.js";

/** The names in text for which the tree has no variable, as in `offsetof`, `typeof` or a type. They may be read there. */
function namesOutsideTree({ tokens, meanings }: TranslationUnit, { definition }: Flow): Set<string> {
  const inTree = new Set(
    subexpressions(statementsOf(definition).flatMap(expressionsOf)).flatMap((part) =>
      part.kind === "variable" ? [part.first] : [],
    ),
  );
  const names = new Set<string>();
  for (let at = definition.first; at <= definition.last; at++) {
    const { text, hiddenNames = [] } = present(tokens[at]);
    const meaning = meanings.get(at);
    const isMember = /^(\.|->)$/.test(tokens[at - 1]?.text ?? "");
    if (!inTree.has(at) && !isMember && !(typeof meaning === "object" && meaning.declaredAt === at)) names.add(text);
    for (const name of hiddenNames) names.add(name);
  }
  return names;
}

/** What a snippet leaves in its undeclared variables, and in those of its top level, is for the code after it. */
function resultsOf({ isSnippet, parameters, body }: FunctionDefinition): CVariable[] {
  if (!isSnippet) return [];
  const declarations = statementsIn(body).filter((statement) => statement.kind === "declaration");
  const declared = declarations.filter(({ parent }) => parent === body).flatMap(({ declarators }) => declarators);
  return [...parameters, ...declared.map(({ variable }) => variable)];
}

/** A local variable is needed if anything but a dead assignment reads it later. */
export function dropDeadAssignments(unit: TranslationUnit, flow: Flow): Edit[] {
  const unseen = namesOutsideTree(unit, flow);
  const assignedAt = (point: Point): CVariable | undefined => {
    const { action } = point;
    if (action.kind !== "run" || action.arm || action.statement.kind !== "expression") return undefined;
    const { expression, parent } = action.statement;
    if (expression.kind !== "assignment" || expression.target.kind !== "variable") return undefined;
    const { variable } = expression.target;
    const isRemovable = parent?.kind === "block" && !followsLabel(unit, action.statement);
    const isLocal = trackedType(variable) !== undefined && !isExposed(variable) && !unseen.has(variable.name);
    return isRemovable && isLocal && isPure(expression.value) && isEditable(unit, action.statement)
      ? variable
      : undefined;
  };
  const readsAt = (point: Point): CVariable[] => {
    const [root] = expressionsAt(point);
    const overwritten = root?.kind === "assignment" && !root.operator ? root.target : undefined;
    return subexpressions(expressionsAt(point)).flatMap((part) =>
      part.kind === "call" ? part.mayAssign : part.kind === "variable" && part !== overwritten ? [part.variable] : [],
    );
  };
  const results = resultsOf(flow.definition);
  const targets = new Map(flow.points.map((point) => [point, assignedAt(point)]));
  const live = liveness(flow.points, (point): Dataflow<Point, CVariable> => {
    const [target, next] = [targets.get(point), successorsOf(point)];
    if (target) return { reads: [], ways: [{ next, assigns: [[target, readsAt(point)]] }] };
    return { reads: [...readsAt(point), ...(next.length === 0 ? results : [])], ways: [{ next, assigns: [] }] };
  });
  return [...targets].flatMap(([point, target]) => {
    const isDead = target !== undefined && !successorsOf(point).some((next) => live.has(next, target));
    return isDead && point.action.kind === "run" ? [removal(unit, point.action.statement)] : [];
  });
}
