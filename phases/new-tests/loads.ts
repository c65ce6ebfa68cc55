// Whether a new test may look at memory: it must not read through a pointer that the source has not.

import type { Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { objectOf, objectsAmong, UNKNOWN_OBJECT } from "../../frontend/memory/locations/origins.js";
import { heldAs } from "../../frontend/memory/measure.js";
import type { Memory } from "../../frontend/memory/memory.js";
import type { Formula } from "../../logic/formula.js";
import { effectsOf, isPure } from "../../syntax/effects.js";
import { covers, wordsOf } from "../../syntax/token.js";
import type { Statement } from "../../syntax/tree.js";
import { baseOf, type Expression, type ExpressionOf, subexpressions, withoutParentheses } from "../../syntax/tree.js";
import { factsInto, stepsUnder } from "../knowledge/copy.js";
import type { Setting } from "../setting.js";
import { declaredAt, isSettledAt, surelyUsedAt } from "./uses.js";

export type Load = ExpressionOf<"memory">;

/** More steps than this are not followed to the source's own read. */
const MAX_STEPS_AHEAD = 24;

/**
 * Whether it has a value at a point: the source has used it and nothing has moved or freed it since. Or the source is about
 * to read it, in each of some cases, through a pointer that it has read through.
 */
export function mayLoadAt(setting: Setting, load: Load, point: Point, facts: readonly Formula[]): boolean {
  const { memory } = setting;
  if (hasValueAnywhere(memory, load) || wasUsed(setting, load, point, (part) => isSame(setting, part, load)))
    return true;
  const isReached = isReadThroughAt(setting, load, point);
  return facts.every((fact) => isAboutToRead(setting, load, point, fact, isReached));
}

/** Whether the source has read through the load's pointer, if it has one. */
export function isReadThroughAt(setting: Setting, load: Load, point: Point): boolean {
  return !pointerOf(load) || wasUsed(setting, load, point, (part) => hasSamePointer(setting, part, load));
}

function hasSamePointer(setting: Setting, part: Expression, load: Load): boolean {
  const [own, wanted] = [part.kind === "memory" ? pointerOf(part) : undefined, pointerOf(load)];
  return own !== undefined && wanted !== undefined && isSame(setting, own, wanted);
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
  const isInStruct = location.parts.slice(1).every((part) => part.kind === "member" && part.member.storage !== "");
  if (!declared || !isInStruct || mayBlank(memory, load, memory.origins.expressions)) return false;
  const { statements, hasJumps } = memory.origins;
  const mayBeSkipped = hasJumps || statements.some((one) => one.kind === "switch" && covers(one, declared.declaredAt));
  return declared.storage !== "automatic" || (declared.initialiser?.kind === "opaque" && !mayBeSkipped);
}

function wasUsed(setting: Setting, load: Load, point: Point, isUse: (part: Expression) => boolean): boolean {
  const { memory } = setting;
  if (pointerOf(load) && mayHaveEndedAt(memory, load, point)) return false;
  const unsettles = (from: Point): boolean =>
    mayMove(memory, load, from) || mayBlank(memory, load, subexpressions(expressionsAt(from)));
  return isSettledAt(point, (from) => surelyUsedAt(from).some(isUse), unsettles);
}

/** Whether it may lie in a local variable that is out of scope there, or in a compound literal. */
function mayHaveEndedAt({ origins }: Memory, load: Load, { at }: Point): boolean {
  const objects = objectsAmong(origins.around(load));
  const isEnded = (one: Statement): boolean => !one.parent || !covers(one.parent, at) || one.first > at;
  const ended = origins.statements
    .flatMap((one) => (one.kind === "declaration" && isEnded(one) ? one.declarators : []))
    .filter(({ variable }) => variable.storage === "automatic");
  const hasLiteral = origins.expressions.some((one) => one.kind === "opaque" && one.what === "compound literal");
  return objects.some(
    (object) =>
      (hasLiteral && object === UNKNOWN_OBJECT) ||
      ended.some(({ variable }) => origins.mayBeSame(object, objectOf(variable), () => false)),
  );
}

/** A copy of a whole struct, or of bytes, may leave a member without a value. */
function mayBlank(memory: Memory, load: Load, parts: readonly Expression[]): boolean {
  const cell = memory.valueIn(load);
  const copies = (part: Expression): boolean =>
    part.kind === "call"
      ? memory.functionOf(part)?.effect === "copied"
      : part.kind === "assignment" && !heldAs(part.type);
  return parts.some((part) => copies(part) && cell !== undefined && memory.changedBy(part).has(cell));
}

/** Whether a step may change where the load reads, or end the life of what is there. */
function mayMove(memory: Memory, load: Load, point: Point): boolean {
  const inputs = memory.mentionedIn(load.operands);
  const roots = expressionsAt(point);
  const mayFree = (part: Expression): boolean =>
    memory.letsOthersRun(part) || (part.kind === "call" && memory.functionOf(part)?.effect === "freed");
  return (
    declaredAt(point).some(({ variable }) => inputs.has(variable)) ||
    [...memory.changedIn(roots)].some((one) => inputs.has(one)) ||
    (pointerOf(load) !== undefined && subexpressions(roots).some(mayFree))
  );
}

/** Nothing that calls or may change it comes first. Until its pointer is reached, nothing but tests and the start of a `for` does. */
function isAboutToRead(setting: Setting, load: Load, start: Point, given: Formula, isReachedAtStart: boolean): boolean {
  const { memory } = setting;
  const cell = memory.valueIn(load);
  let budget = MAX_STEPS_AHEAD;
  const reads = (point: Point, fact: Formula, wasReached: boolean, passed: readonly Point[]): boolean => {
    const roots = expressionsAt(point);
    const parts = subexpressions(roots);
    const mayStop = parts.some(({ kind }) => kind === "call" || kind === "statements") || point.owner.kind === "macro";
    if (mayStop || passed.includes(point) || budget-- < 0) return false;
    const targets = parts.flatMap((one) =>
      one.kind === "assignment" && !one.operator ? withoutParentheses(one.target) : [],
    );
    const used = surelyUsedAt(point);
    const isRead = used.some((part) => isSame(setting, part, load) && !targets.includes(part));
    if (mayMove(memory, load, point) || (cell && memory.changedIn(roots).has(cell))) return false;
    if (isRead) return true;
    const isReached = wasReached || used.some((part) => hasSamePointer(setting, part, load));
    const { owner, at, action } = point;
    const startsLoop = owner.kind === "for" && owner.initialiser !== undefined && covers(owner.initialiser, at);
    const isSilent = startsLoop ? !effectsOf(roots).writesMemory : action.kind !== "run" && roots.every(isPure);
    const goesOn = (next: Point | undefined): boolean =>
      next !== undefined &&
      factsInto(setting, new Map([[point, fact]]), next, (from) => from === point).every((later) =>
        reads(next, later, isReached, [...passed, point]),
      );
    return (
      (isSilent || isReached) && [...new Set(stepsUnder(setting, point, fact).map(({ next }) => next))].every(goesOn)
    );
  };
  return reads(start, given, isReachedAtStart, []);
}
