// Whether a new test may look at memory: it must not read through a pointer that the source has not, or order two
// pointers into different objects.

import { reachable } from "../../chc/graph.js";
import type { Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { hasConstantIndices } from "../../frontend/memory/locations/location.js";
import { isOwn } from "../../frontend/memory/locations/origins.js";
import type { Memory } from "../../frontend/memory/memory.js";
import { type Formula, TRUE } from "../../logic/formula.js";
import { isPure } from "../../syntax/effects.js";
import { wordsOf } from "../../syntax/token.js";
import {
  baseOf,
  type CVariable,
  type Expression,
  type ExpressionOf,
  operandsOf,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import { stepsUnder } from "../knowledge/copy.js";
import type { Setting } from "../setting.js";

export type Load = ExpressionOf<"memory">;

/** More steps than this are not followed to the source's own read. */
const MAX_STEPS_AHEAD = 24;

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

function surelyUsedAt(point: Point): Expression[] {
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

/**
 * Whether it has a value at a point: the source has used it and nothing has moved or freed it since. Or the source is about
 * to read it, in each of some cases, through a pointer that it has read through.
 */
export function mayLoadAt(setting: Setting, load: Load, point: Point, facts: readonly Formula[]): boolean {
  const { memory } = setting;
  if (hasValueAnywhere(memory, load) || wasUsed(setting, load, point, (part) => isSame(setting, part, load)))
    return true;
  const pointer = pointerOf(load);
  const isThrough = (part: Expression): boolean => {
    const other = part.kind === "memory" ? pointerOf(part) : undefined;
    return other !== undefined && pointer !== undefined && isSame(setting, other, pointer);
  };
  const isReached = !pointer || wasUsed(setting, load, point, isThrough);
  return facts.every((fact) => isAboutToRead(setting, load, point, fact, isReached));
}

/** The `p` of "p->a.b". Nothing if it lies in a variable. */
function pointerOf(load: Load): Expression | undefined {
  const { base = load.operands[0] } = baseOf(load);
  const inner = base && withoutParentheses(base);
  if (inner?.type.kind === "pointer") return inner;
  return inner?.kind === "memory" ? pointerOf(inner) : undefined;
}

function isSame({ unit, memory }: Setting, part: Expression, wanted: Expression): boolean {
  if (part.kind !== wanted.kind || wordsOf(unit.tokens, part) !== wordsOf(unit.tokens, wanted)) return false;
  const [found, needed] = [memory.mentionedIn([part]), memory.mentionedIn([wanted])];
  return found.size === needed.size && [...needed].every((one) => found.has(one));
}

/** A member of a global, or of a struct that is initialised where it is declared. */
function hasValueAnywhere(memory: Memory, load: Load): boolean {
  const location = memory.cells.locate(load);
  const declared = load.within;
  const isInside = location.parts.slice(1).every((part) => part.kind === "member" && part.member.storage !== "");
  if (!declared || !isInside || !hasConstantIndices(location)) return false;
  return declared.storage === "automatic"
    ? declared.initialiser?.kind === "opaque" &&
        !memory.origins.hasJumps &&
        declared.initialiser.last < load.first &&
        !isInSwitch(memory, declared)
    : true;
}

function isInSwitch({ origins }: Memory, { declaredAt }: CVariable): boolean {
  return origins.statements.some((one) => one.kind === "switch" && one.first < declaredAt && declaredAt < one.last);
}

function wasUsed(setting: Setting, load: Load, point: Point, isUse: (part: Expression) => boolean): boolean {
  const { memory } = setting;
  const origins = memory.origins.around(load);
  // A variable that a pointer leads to may have gone out of scope.
  if (
    pointerOf(load) &&
    origins.some((one) => one.kind === "variable" && isOwn(one) && one.variable.declaredAt > declaredAtOf(load))
  )
    return false;
  return isSettledAt(
    point,
    (from) => surelyUsedAt(from).some(isUse),
    (from) => mayMove(memory, load, from),
  );
}

function declaredAtOf(load: Load): number {
  return Math.max(...subexpressions([load]).map((part) => (part.kind === "variable" ? part.variable.declaredAt : -1)));
}

/** Whether a step may change where the load reads, or end the life of what is there. */
function mayMove(memory: Memory, load: Load, point: Point): boolean {
  const inputs = memory.mentionedIn(load.operands);
  const roots = expressionsAt(point);
  const { action } = point;
  const declared = action.kind === "run" && action.statement.kind === "declaration" ? action.statement.declarators : [];
  const mayFree = (part: Expression): boolean =>
    part.kind === "call" && (memory.isUnknown(part) || memory.functionOf(part)?.effect === "freed");
  return (
    declared.some(({ variable }) => inputs.has(variable)) ||
    [...memory.changedIn(roots)].some((one) => inputs.has(one)) ||
    (pointerOf(load) !== undefined && subexpressions(roots).some(mayFree))
  );
}

/** Nothing that calls or may change it comes first. Unless its pointer `isReached`, nothing but tests does. */
function isAboutToRead(setting: Setting, load: Load, start: Point, given: Formula, isReached: boolean): boolean {
  const { memory } = setting;
  const cell = memory.valueIn(load);
  let budget = MAX_STEPS_AHEAD;
  const reads = (point: Point, fact: Formula, passed: readonly Point[]): boolean => {
    const roots = expressionsAt(point);
    const isSilent = point.action.kind !== "run" && roots.every(isPure);
    const isTargetOf = (part: Expression): boolean =>
      subexpressions(roots).some(
        (one) => one.kind === "assignment" && !one.operator && withoutParentheses(one.target) === part,
      );
    const mayStop = subexpressions(roots).some(({ kind }) => kind === "call" || kind === "statements");
    if (mayStop || point.owner.kind === "macro" || passed.includes(point) || budget-- < 0) return false;
    if (mayMove(memory, load, point) || (cell && memory.changedIn(roots).has(cell))) return false;
    if (surelyUsedAt(point).some((part) => isSame(setting, part, load) && !isTargetOf(part))) return true;
    const steps = stepsUnder(setting, point, fact);
    return (
      (isSilent || isReached) &&
      steps.every(({ next }) => next && reads(next, isSilent ? fact : TRUE, [...passed, point]))
    );
  };
  return reads(start, given, []);
}

/** The variable that a pointer such as `p`, `a` or `p + 1` is computed from. */
export function pointerIn(memory: Memory, expression: Expression): CVariable | undefined {
  const part = withoutParentheses(expression);
  if (part.kind === "binary") return pointerIn(memory, "target" in part.left.type ? part.left : part.right);
  return part.kind === "variable" ? part.variable : memory.valueIn(part);
}

/** They come from one object, or the source has ordered or subtracted them and only stepped them since. */
export function areInOneObjectAt(
  { memory }: Setting,
  [first, second]: readonly [CVariable, CVariable],
  point: Point,
): boolean {
  if (first === second || memory.origins.areInOneObject(first, second)) return true;
  const ordersThem = (part: Expression): boolean => {
    const isOrder =
      part.kind === "comparison" ? /[<>]/.test(part.operator) : part.kind === "binary" && part.operator === "-";
    const sides = isOrder ? operandsOf(part).map((side) => pointerIn(memory, side)) : [];
    return sides.includes(first) && sides.includes(second);
  };
  const replacesOne = (from: Point): boolean => {
    const { action } = from;
    const declared =
      action.kind === "run" && action.statement.kind === "declaration" ? action.statement.declarators : [];
    const replaces = (part: Expression, pointer: CVariable): boolean =>
      memory.changedBy(part).has(pointer) &&
      !(part.kind === "assignment" && part.operator && memory.valueIn(part.target) === pointer);
    return [first, second].some(
      (pointer) =>
        declared.some(({ variable }) => variable === pointer) ||
        subexpressions(expressionsAt(from)).some((part) => replaces(part, pointer)),
    );
  };
  return isSettledAt(point, (from) => surelyUsedAt(from).some(ordersThem), replacesOne);
}
