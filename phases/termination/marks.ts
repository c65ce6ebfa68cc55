// Some rounds lower what the outer of two new loops counts. They leave the inner one, by a `break` or with a flag.

import { commentsBetween, reachOf } from "../../backend/copy/layout.js";
import { directivesBetween } from "../../backend/plan.js";
import { isAtEndOf, type Marks, type Nest, type Phase } from "../../backend/shape.js";
import { spanOf } from "../../backend/text.js";
import type { Clause } from "../../chc/program.js";
import type { Point } from "../../chc/step.js";
import type { Formula } from "../../logic/formula.js";
import { and, FALSE } from "../../logic/formula.js";
import type { Mark } from "../../specialiser/schedule/schedule.js";
import { effectsOf, interferes } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { isPrintable } from "../../syntax/token.js";
import { childrenOf, enclosingTarget, isForClause, statementsIn } from "../../syntax/tree.js";
import { truthOf } from "../knowledge/choices.js";
import { innermostLoop, type SourceLoop } from "../knowledge/loop.js";
import type { Setting } from "../setting.js";
import type { Search, Split } from "../split/search.js";

/** Whether text can follow the clause's statement, and a flag that it sets is sure to be asked at the end of the round. */
export function canMark({ unit }: Setting, { statement: loop }: SourceLoop, { steps: [step] }: Clause): boolean {
  if (step?.point.action.kind !== "run" || innermostLoop(step.point) !== loop) return false;
  const { statement, arm } = step.point.action;
  const continues = statementsIn(loop).some((one) => one.kind === "continue" && enclosingTarget(one) === loop);
  const isOwn = statement.kind === "continue" || (statement.kind === "expression" && !arm && !isForClause(statement));
  return isOwn && isPrintable(unit.tokens, statement) && (!continues || isAtEndOf(statement, loop));
}

export function marksOf(steps: ReadonlySet<Mark>): Marks {
  return { points: new Set([...steps].map(([step]) => present(step).point)), flag: { stem: "cfr_again" } };
}

/** Without its flag, where the loop's condition tells as much. `checkAfter` writes that condition with some guards. */
export function inPlainestForm(
  { setting, loop }: Search,
  nest: Nest,
  inner: Split,
  checkAfter: (facts: readonly Formula[], guards: readonly Formula[]) => Phase,
): Nest {
  const { first, frame } = nest;
  const { points } = present(nest.marks);
  const { statement } = loop;
  const isAlone = first.kind === "phase" && first.copy.marks?.length === 1 && first.copy.marks[0] === nest.marks;
  const isAtEnd = ({ owner }: Point): boolean => isAtEndOf(owner, statement);
  if (!isAlone || !loop.isRepeatable || inner.ended.length > 0 || ![...points].every(isAtEnd)) return nest;
  const { before, after, interrupted, atTop } = present(inner.runs[0]);
  const unmarked = checkAfter([...before, ...after], first.guards);
  const branch = branchOf(setting, loop, first, points, unmarked, atTop);
  // The `break` would pass over the update, and the condition be asked without it.
  if (!branch && statement.kind === "for" && statement.update) return nest;
  const check = branch ? unmarked : checkAfter([...before, ...after, ...interrupted], first.guards);
  const marks = { points, branch };
  return { ...nest, frame, first: { ...first, copy: { ...first.copy, marks: [marks] } }, check, marks };
}

/** The body is one `if`, of which just one branch is marked. Its test can then end the inner loop. */
function branchOf(
  setting: Setting,
  { statement: loop }: SourceLoop,
  { copy, guards }: Phase,
  points: ReadonlySet<Point>,
  check: Phase,
  atTop: Formula,
): Marks["branch"] {
  const { unit, flow, names, solver } = setting;
  const checked = and(
    check.condition.map((part) => part.holds ?? ("own" in part ? truthOf(setting, part.own) : undefined) ?? FALSE),
  );
  if (!solver.entails(atTop, checked)) return undefined;
  const [only, other] = loop.body.kind === "block" ? childrenOf(loop.body) : [loop.body];
  const [point, second] = points;
  if (
    only?.kind !== "if" ||
    other ||
    !point ||
    point.owner.kind === "continue" ||
    second ||
    !isPrintable(unit.tokens, only.condition)
  )
    return undefined;
  const { parent } = point.owner;
  const branch = parent?.kind === "block" ? parent : point.owner;
  const outcome = branch === only.consequence;
  const rival = outcome ? only.alternative : only.consequence;
  if (branch.parent !== only || !copy.versions.has(present((rival ? flow.entryOf : flow.nextOf).get(rival ?? only))))
    return undefined;
  const asked = guards.flatMap(({ variables }) => variables);
  const [writer, reader] = [effectsOf([only.condition]), effectsOf(loop.condition ? [loop.condition] : [])];
  const mentions = new Set([
    ...reader.mentions,
    ...[...names].flatMap(([key, name]) => (asked.includes(name) ? key : [])),
  ]);
  const [{ start, end }, own] = [reachOf(unit, loop), spanOf(unit, only)];
  const isAround = (span: { start: number }): boolean => span.start < own.start || span.start >= own.end;
  const hasMore = commentsBetween(unit, start, end).some(isAround) || directivesBetween(unit, start, end).length > 0;
  const isChanged = [...setting.memory.changedIn([only.condition])].some((one) => mentions.has(one));
  return hasMore || isChanged || interferes(writer, { ...reader, mentions })
    ? undefined
    : { statement: only, outcome, checked };
}
