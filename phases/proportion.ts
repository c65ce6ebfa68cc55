import type { Copy } from "../backend/shape.js";
import { spanOf } from "../backend/text.js";
import type { Point } from "../chc/step.js";
import { counted } from "../syntax/counted.js";
import { effectsOf } from "../syntax/effects.js";
import { covers } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { childrenOf, expressionsOf, isForClause, isLoop, reachesOutside, statementsIn } from "../syntax/tree.js";
import { type Question, type SourceLoop, waysAt } from "./knowledge/loop.js";
import type { Run } from "./knowledge/run.js";
import { Declined, type Setting } from "./setting.js";

/** A split may repeat one line more than it takes out of loops. With its headers, it may add twice that, and these. */
const ADDED_FOR_FREE = 4;
/** More than half a screen of new lines is never clearer. */
const MAX_ADDED = 16;
const MAX_PIECES = 5;
/** A further loop's header, and its end. */
const LINES_OF_A_FRAME = 2;

/** The lines that each test and statement of a copy takes. A `?:` counts as a test and one more statement. */
export function linesIn(setting: Setting, loop: SourceLoop, copy: Copy): Map<Point | Question, number> {
  const lines = new Map<Point | Question, number>();
  for (const question of loop.questions) {
    const isFrame = loop.condition.has(question.point) && question.onlyLeaves;
    const isInnerLoop = isLoop(question.point.owner) && !loop.condition.has(question.point);
    if (!isFrame && waysAt(copy, question) > 1)
      lines.set(question, question.conditional ? 2 : 1 + (isInnerLoop ? LINES_OF_A_FRAME : 0));
  }
  for (const point of loop.body) {
    const { action } = point;
    const isStatement = action.kind === "run" && !isForClause(action.statement);
    const isExit = !loop.cycle.has(point) && "condition" in action;
    if ((isStatement || isExit) && copy.versions.has(point)) lines.set(point, linesOf(setting, point));
  }
  return lines;
}

function linesOf({ unit }: Setting, { action }: Point): number {
  if (action.kind !== "run" || action.statement.kind === "for") return 1;
  const { start, end } = spanOf(unit, action.arm?.chosen ?? action.statement);
  return unit.source.text.slice(start, end).split(/\r\n?|\n/).length;
}

export function total(lines: Iterable<number>): number {
  return [...lines].reduce((sum, count) => sum + count, 0);
}

/** Throws `Declined` if too much of the body has nothing to do with a question. That needs no analysis of its copies. */
export function checkBulk({ statement, questions }: SourceLoop, { test }: Question): void {
  const affected = new Set(effectsOf([test]).mentions);
  const related = questions.filter((one) => [...effectsOf([one.test]).mentions].every((name) => affected.has(name)));
  let [repeated, mayBeSkipped] = [0, false];
  const visit = (one: Statement): void => {
    const own = expressionsOf(one);
    const isAffected =
      own.some((part) => covers(part, test.first)) || [...effectsOf(own).mentions].some((name) => affected.has(name));
    const inner = isAffected ? statementsIn(one) : [];
    for (const variable of effectsOf(inner.flatMap(expressionsOf)).writes) affected.add(variable);
    mayBeSkipped ||= inner.some((part) => part.kind === "return" || reachesOutside(part, one));
    if (isAffected && "condition" in one) return;
    if (isLoop(one)) repeated += related.some((other) => covers(one, other.test.first)) ? 0 : 1 + LINES_OF_A_FRAME;
    else if (/^(expression|macro|if|switch)$/.test(one.kind) && !isForClause(one)) repeated++;
    if (one.kind !== "macro") for (const child of childrenOf(one)) if (!mayBeSkipped) visit(child);
  };
  visit(statement.body);
  if (repeated > MAX_ADDED) throw new Declined(`a split would repeat over ${MAX_ADDED} lines`);
}

/** Throws `Declined` unless what some copies save is in proportion to what they repeat. Gives their growth. */
export function checkProportion(
  setting: Setting,
  loop: SourceLoop,
  plain: Run,
  runs: readonly Run[],
  isChoice: boolean,
): number {
  if (runs.length > MAX_PIECES) throw new Declined(`a split would have over ${MAX_PIECES} parts`);
  const before = linesIn(setting, loop, plain.copy);
  const after = runs.map(({ copy }) => linesIn(setting, loop, copy));
  // That a single round lacks a line saves nothing.
  const loops = after.filter((_, index) => !runs[index]?.isRound);
  const lost = [...before].filter(([part]) => !loops.every((one) => one.has(part)));
  const skipped = loop.questions.filter(
    (one) =>
      !before.has(one) &&
      waysAt(plain.copy, one) > 1 &&
      runs.some(({ copy, isRound }) => !isRound && waysAt(copy, one) === 0),
  );
  const saved = total(lost.map(([, lines]) => lines)) + skipped.length;
  const repeated = total(
    [...before].map(([part, lines]) => {
      // A third copy of a line is far worse than a second.
      const times = Math.max(0, after.filter((one) => one.has(part)).length - 1) ** 2;
      if (!("test" in part) || times === 0) return times * lines;
      const { owner } = part.point;
      // An inner loop that loses a test would be copied anyway, if it were split on its own.
      if (
        isLoop(owner) &&
        owner !== loop.statement &&
        lost.some(([one]) => "test" in one && covers(owner, one.test.first))
      )
        return 0;
      // In loops that follow each other, a reader has to compare the arms of a branch that stands twice.
      return times * lines + (part.onlyLeaves || isChoice ? 0 : 1);
    }),
  );
  // After a loop that may end early, the next one has to ask whether it did.
  const frames = total(
    runs.slice(0, -1).map(({ ended, isRound }) => (ended.length > 0 && !isRound ? 2 : 1) * LINES_OF_A_FRAME),
  );
  const added = frames + repeated;
  if (repeated > saved + 1 || added > Math.min(MAX_ADDED, 2 * saved + ADDED_FOR_FREE))
    throw new Declined(`a split would add ${counted(added, "line")} to take ${saved} out of a loop`);
  return (total(after.flatMap((one) => [...one.values()])) + runs.length) / (total(before.values()) + 1);
}
