// What one loop statement becomes.

import { codeIn, isLoopCode } from "../backend/code.js";
import { piecesOf, type Rebuilt } from "../backend/shape.js";
import { regionOf } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import type { Formula } from "../logic/formula.js";
import { FALSE } from "../logic/formula.js";
import type { PhaseKind } from "../specialiser/refine/phase-tests.js";
import { conjunctsOf } from "../syntax/conditions.js";
import { present } from "../syntax/present.js";
import { covers, wordsOf } from "../syntax/token.js";
import { childrenOf, type Expression } from "../syntax/tree.js";
import { pointsPrinted } from "./blemishes.js";
import { dataTestsOf } from "./candidates.js";
import { copyUnder, type Known } from "./knowledge/copy.js";
import { phaseTestsAmong } from "./knowledge/kinds.js";
import { innermostLoop, type Question, type SourceLoop, waysAt } from "./knowledge/loop.js";
import { askCondition, type Run } from "./knowledge/run.js";
import { whyNotChanged, whyNotCopied } from "./obstacles.js";
import { linesIn, total } from "./proportion.js";
import { restructured } from "./restructure.js";
import { attempt, NO_SPLIT, type Setting } from "./setting.js";
import { splitByChoice } from "./split/choice.js";
import { splitByNesting, splitInTurns } from "./split/nest.js";
import { splitInARow } from "./split/row.js";
import { Search, type Split, type Stretch } from "./split/search.js";

/** A phase test, and why it stays in its loop if it does. */
export interface KeptTest {
  readonly test: Expression;
  readonly kind: PhaseKind;
  readonly reason: string;
}

export interface LoopOutcome {
  readonly result?: Split | Rebuilt;
  /** Some of them may still go from the loops in the result. */
  readonly open: readonly KeptTest[];
  /** What keeps the loop from being copied at all. */
  readonly obstacle?: string;
}

/** In a loop with more points, only the tests that are plainly phase tests are tried. */
const MAX_POINTS_TO_TRY_ALL = 40;
/** A `while` without a phase test may never go round twice, but one that is longer was hardly written so. */
const MAX_POINTS_OF_ONE_ROUND = 12;

/** `facts` hold before the statement, and `known` is from the code around it. */
export function shapeLoop(setting: Setting, loop: SourceLoop, facts: readonly Formula[], known: Known): LoopOutcome {
  const kinds = phaseTestsAmong(setting, loop, known);
  const isOnData = loop.body.size <= MAX_POINTS_TO_TRY_ALL ? dataTestsOf(setting.memory, loop.statement) : () => true;
  const isTried = (question: Question): boolean => kinds.has(question) || !isOnData(question.test);
  const branches = loop.questions.filter((question) => !question.onlyLeaves && isTried(question));
  const mayRunOnce = loop.statement.kind === "while" && loop.body.size <= MAX_POINTS_OF_ONE_ROUND;
  if (kinds.size + branches.length === 0 && !mayRunOnce) return { open: [] };
  const search = searchIn(setting, loop, kinds, branches);
  const stretch = { arrival: { facts, isStart: true }, guards: [], earlier: [] };
  const plain = search.run(stretch);
  const open = [...kinds.keys()].filter((question) => waysAt(plain.copy, question) > 1);
  const veto = whyNotChanged(setting, loop, plain);
  const obstacle = veto ?? whyNotCopied(setting, loop);
  const split = obstacle ? undefined : search.split(stretch);

  // To ask a conjunct before its loop is the least that can be done.
  const isSlight = split?.shape.kind === "choice" && split.runs.filter(({ atTop }) => atTop !== FALSE).length === 1;
  const rival = isSlight ? undefined : split;
  const tests = testsToStructure(search, plain, new Map([...kinds].filter(([one]) => open.includes(one))), rival);
  const rebuilt =
    tests.size > 0 && !veto
      ? attempt(() => restructured(setting, regionOf(loop.statement), facts, tests, loop.condition))
      : undefined;
  if (typeof rebuilt === "object" && (!rival || isPlainer(setting, loop, rebuilt, rival)))
    return { result: rebuilt, open: [] };

  const reasonFor = (question: Question): string => {
    const isMode = kinds.get(question) === "mode" && tests.has(question.point) && typeof rebuilt === "string";
    const isExit = question.onlyLeaves && kinds.get(question) === "constant";
    return (
      search.refusals.get(question) ?? (isExit ? "it only ends the loop" : (obstacle ?? (isMode ? rebuilt : NO_SPLIT)))
    );
  };
  return {
    result: split ?? (obstacle ? undefined : withoutSettledTests(search, stretch, [...kinds.keys()])),
    open: open.map((one) => ({ test: one.test, kind: present(kinds.get(one)), reason: reasonFor(one) })),
    obstacle: open.some((one) => reasonFor(one) === obstacle) ? obstacle : undefined,
  };
}

/** Those that Algorithm 1 is to remember. Of the splits into copies, it may only improve on a row of `while`s. */
function testsToStructure(
  { setting, loop }: Search,
  plain: Run,
  kinds: ReadonlyMap<Question, PhaseKind>,
  split: Split | undefined,
): Set<Point> {
  const { statement } = loop;
  if (split && (statement.kind !== "while" || split.shape.kind !== "row")) return new Set();
  if (kinds.size === 0) return new Set();
  const again = copyUnder(setting, askCondition(setting, loop, plain.after).known);
  const isWanted = ([question, kind]: readonly [Question, PhaseKind]): boolean => {
    if (question.conditional || innermostLoop(question.point) !== statement) return false;
    // An exit that no round can bring about is as good as constant.
    if (question.onlyLeaves) return kind === "mode" && (plain.isRound || waysAt(again, question) !== 1);
    return kind === "mode" || (kind === "one-way" ? statement.kind !== "for" : kind === "counter" && !split);
  };
  return new Set([...kinds].filter(isWanted).map(([{ point }]) => point));
}

/** Constants come first, and so stand outside. */
function searchIn(
  setting: Setting,
  loop: SourceLoop,
  kinds: ReadonlyMap<Question, PhaseKind>,
  branches: readonly Question[],
): Search {
  const changing = branches.filter((question) => kinds.get(question) !== "constant");
  const ofKind = (kind: PhaseKind): Question[] => loop.questions.filter((question) => kinds.get(question) === kind);
  return new Search(setting, loop, kinds, [
    [splitByChoice, branches],
    [splitInARow(1), changing],
    [splitInARow(2), changing],
    [
      (search, stretch, question) =>
        stretch.arrival.isStart && stretch.guards.length === 0 ? splitByChoice(search, stretch, question) : undefined,
      ofKind("constant").filter((question) => canStandBefore(setting, loop, question)),
    ],
    [splitByNesting, [...ofKind("counter"), ...ofKind("one-way")]],
    [splitInTurns, [...ofKind("mode"), ...ofKind("counter")].filter(({ onlyLeaves }) => !onlyLeaves)],
  ]);
}

/** "while (a && c) B" => "if (a) { while (c) B }", unless the next statement goes on with that condition. */
function canStandBefore(
  { unit: { tokens } }: Setting,
  { statement, isRepeatable }: SourceLoop,
  { test, onlyLeaves }: Question,
): boolean {
  if (statement.kind !== "while" || !isRepeatable || !onlyLeaves) return false;
  const conjuncts = conjunctsOf(tokens, statement.condition);
  const siblings = statement.parent ? childrenOf(statement.parent) : [];
  const neighbours = [-1, 1].flatMap((step) => siblings[siblings.indexOf(statement) + step] ?? []);
  const asked = neighbours.flatMap((one) =>
    "condition" in one && one.condition ? conjunctsOf(tokens, one.condition) : [],
  );
  const isShared = conjuncts.some((own) => asked.some((other) => wordsOf(tokens, other) === wordsOf(tokens, own)));
  return conjuncts.length > 1 && conjuncts.some((own) => covers(own, test.first)) && !isShared;
}

/** A loop gains without a split if a phase test never flips in it, or if it never goes round twice. */
function withoutSettledTests(search: Search, stretch: Stretch, phaseTests: readonly Question[]): Split | undefined {
  const { loop } = search;
  const plain = search.run(stretch);
  const isWhole = ({ test }: Question): boolean => test === loop.statement.condition;
  const isRound = plain.isRound && plain.after.length > 0 && loop.statement.kind === "while";
  const isSettled = phaseTests.some((question) => waysAt(plain.copy, question) === 1 && !isWhole(question));
  if (plain.atTop === FALSE || !(isRound || isSettled)) return undefined;
  const phase = attempt(() => search.phase(stretch, isRound));
  // A round that is sure to run comes from a count that happens to be one.
  return typeof phase === "object" && (isSettled || phase.shape.condition.length > 0) ? phase : undefined;
}

/** Whether its loops ask less than the copies would, for at most one more statement. */
function isPlainer(setting: Setting, loop: SourceLoop, { plan }: Rebuilt, { shape, runs }: Split): boolean {
  const inLoops = codeIn(plan.code)
    .filter(isLoopCode)
    .flatMap((one) => pointsPrinted(setting, [one]));
  const copies = piecesOf(shape).flatMap((piece, index) => {
    if (piece.kind !== "phase") return [];
    const parts = [...linesIn(setting, loop, present(runs[index]).copy).keys()];
    const tests = piece.condition.length + parts.filter((part) => "test" in part).length;
    return [{ tests: piece.isRound ? 0 : tests, size: piece.condition.length + parts.length }];
  });
  const asked = inLoops.filter(({ action }) => "condition" in action).length;
  return asked < total(copies.map(({ tests }) => tests)) && plan.size <= total(copies.map(({ size }) => size)) + 1;
}
