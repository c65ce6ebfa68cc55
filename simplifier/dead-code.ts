import type { Edit } from "../backend/text.js";
import { type Flow, type Point, successorsOf } from "../chc/step.js";
import { trackedType } from "../frontend/lower/evaluate.js";
import { expressionsAt } from "../frontend/lower/evaluate-point.js";
import { isExposed, isPure } from "../syntax/effects.js";
import { present } from "../syntax/invariant.js";
import type { FunctionDefinition } from "../syntax/tree.js";
import {
  type CVariable,
  expressionsOf,
  statementsIn,
  statementsOf,
  subexpressions,
  type TranslationUnit,
} from "../syntax/tree.js";
import { followsLabel, isEditable, removal } from "./edits.js";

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
  const live = new Map(flow.points.map((point) => [point, new Set<CVariable>()]));
  const liveAfter = (point: Point): Set<CVariable> =>
    new Set(
      successorsOf(point).length === 0 ? results : successorsOf(point).flatMap((next) => [...(live.get(next) ?? [])]),
    );
  const targets = new Map(flow.points.map((point) => [point, assignedAt(point)]));
  const isDead = (point: Point): boolean => {
    const target = targets.get(point);
    return target !== undefined && !liveAfter(point).has(target);
  };
  for (let changed = true; changed; ) {
    changed = false;
    for (const point of flow.points.toReversed()) {
      const before = [...liveAfter(point)].filter((variable) => variable !== targets.get(point));
      const needed = new Set(isDead(point) ? before : [...before, ...readsAt(point)]);
      changed ||= needed.size !== live.get(point)?.size;
      live.set(point, needed);
    }
  }
  return flow.points.flatMap((point) =>
    point.action.kind === "run" && isDead(point) ? [removal(unit, point.action.statement)] : [],
  );
}
