// What a reviewer would object to in code that was structured anew.
import { blocksOf, type Code, codeIn, isLoopCode, type LoopCode, ownTests, testedPoints } from "../backend/code.js";
import type { Plan } from "../backend/plan.js";
import { pointsOfLeaf } from "../backend/print/comments.js";
import type { Subject } from "../backend/subject.js";
import { callsUnder } from "../chc/invariants/conjunctive.js";
import { clausesOf } from "../chc/program.js";
import type { Point } from "../chc/step.js";
import { constantValue } from "../frontend/constants.js";
import { expressionsAt } from "../frontend/lower/evaluate-point.js";
import { TRUE } from "../logic/formula.js";
import { present } from "../syntax/present.js";
import { isLoop, type Statement, statementsIn } from "../syntax/tree.js";
import { factsInto, type Known, knownAmong } from "./knowledge/copy.js";
import type { Setting } from "./setting.js";

interface Comparison {
  readonly subject: Setting;
  readonly plan: Plan;
  readonly phaseTests: ReadonlySet<Point>;
  readonly known: Known;
  /** The statements of the source, and of the new code, at any depth. */
  readonly before: readonly Statement[];
  readonly after: readonly (Code | Statement)[];
  readonly loops: readonly LoopCode[];
  /** Those inside another. */
  readonly inner: readonly LoopCode[];
}

/** As in "x--; while (x > 0) x--;", and a condition that is asked before its loop too. */
const MAX_REPEATED_STATEMENTS = 1;

/** Each with the words that say why the split was not made. */
const BLEMISHES: readonly (readonly [string, (comparison: Comparison) => boolean])[] = [
  ["the split would need new jumps", hasNewJumps],
  ["the split would repeat statements", ({ subject, plan }) => repeatedIn(subject, plan) > MAX_REPEATED_STATEMENTS],
  ["the split would need a loop without a condition", hasNewEndlessLoop],
  ["the split would need a return in a loop", hasNewReturnInLoop],
  [
    "a for loop would lose its form",
    (comparison) =>
      loses(comparison, "for") ||
      (comparison.before[0]?.kind === "for" && comparison.loops.some(({ kind }) => kind !== "for")),
  ],
  [
    "one of the loops would do nothing",
    ({ loops }) => loops.some(({ kind, body }) => kind === "for" && body.length === 0),
  ],
  ["a continue would be lost", (comparison) => loses(comparison, "continue")],
  ["a switch would lose its form", ({ plan }) => codeIn(plan.code).some(isNewSwitch)],
  ["a test on data would become a loop", nestsOnData],
  ["a counter's reset would become a loop", loopsOnReset],
  ["an inner loop would lose its form", dissolvesInnerLoop],
  ["a new inner loop would keep a phase test", nestsInVain],
  [
    "a new loop would never go round twice",
    (comparison) => comparison.loops.some((loop) => runsOnce(comparison, loop)),
  ],
  [
    "an if would be left empty",
    ({ plan }) => codeIn(plan.code).some((code) => code.kind === "if" && !code.consequence[0]),
  ],
  ["a declaration would have to move", movesDeclaration],
];

export function blemishesOf(subject: Setting, plan: Plan, known: Known): string[] {
  const phaseTests = present(plan.phaseTests);
  const before = plan.region.statements.flatMap(statementsIn);
  const loops = codeIn(plan.code).filter(isLoopCode);
  const inner = loops.flatMap(({ body }) => codeIn(body)).filter(isLoopCode);
  const comparison = { subject, plan, phaseTests, known, before, after: withKept(plan.code), loops, inner };
  return BLEMISHES.filter(([, isThere]) => isThere(comparison)).map(([blemish]) => blemish);
}

export function pointsPrinted(subject: Subject, block: readonly Code[]): Point[] {
  return codeIn(block).flatMap((code) =>
    code.kind === "leaf" ? pointsOfLeaf(subject, code.leaf) : testedPoints(code),
  );
}

/** With the statements inside those that keep their text. */
function withKept(block: readonly Code[]): (Code | Statement)[] {
  return codeIn(block).flatMap((code): (Code | Statement)[] =>
    code.kind === "leaf" && code.leaf.kind !== "effects" ? statementsIn(code.leaf.statement) : [code],
  );
}

function count(statements: readonly { readonly kind: string }[], ...kinds: string[]): number {
  return statements.filter(({ kind }) => kinds.includes(kind)).length;
}

function loses({ before, after }: Comparison, kind: string): boolean {
  return count(after, kind) < count(before, kind);
}

function repeatedIn(subject: Subject, { code }: Plan): number {
  const printed = pointsPrinted(subject, code).filter(({ action, owner }) => action.kind === "run" || !isLoop(owner));
  return printed.length - new Set(printed).size;
}

/** A flag may become a `break`, where that is all that changes. */
function hasNewJumps({ subject, plan, before, after, loops }: Comparison): boolean {
  const jumps = ["break", "continue", "return", "goto"];
  const isOnlyExit = loops.length === 1 && repeatedIn(subject, plan) === 0 && !subject.avoidsJumps;
  return count(after, ...jumps) > count(before, ...jumps) && !isOnlyExit;
}

function hasNewEndlessLoop({ before, loops }: Comparison): boolean {
  const isEndless = (loop: Statement): boolean =>
    isLoop(loop) && "condition" in loop && (!loop.condition || loop.condition.kind === "constant");
  return loops.filter(({ condition }) => !condition).length > before.filter(isEndless).length;
}

function hasNewReturnInLoop({ before, loops }: Comparison): boolean {
  return count([...new Set(loops.flatMap(({ body }) => withKept(body)))], "return") > count(before, "return");
}

function isNewSwitch(code: Code): boolean {
  return code.kind === "switch" || ownTests(code).some(({ equals }) => equals);
}

function nestsOnData({ inner, phaseTests }: Comparison): boolean {
  return inner.some((loop) => !testedPoints(loop).some((point) => phaseTests.has(point) || isLoop(point.owner)));
}

function loopsOnReset({ subject, inner }: Comparison): boolean {
  const setsConstant = (point: Point): boolean =>
    expressionsAt(point).every(
      (root) => root.kind === "assignment" && !root.operator && constantValue(root.value) !== undefined,
    );
  return inner.some(({ body }) => body.length > 0 && pointsPrinted(subject, body).every(setsConstant));
}

function dissolvesInnerLoop({ plan: { code, region } }: Comparison): boolean {
  const branches = codeIn(code).filter(({ kind }) => kind === "if");
  return branches.flatMap(testedPoints).some(({ owner }) => isLoop(owner) && !region.statements.includes(owner));
}

function nestsInVain({ subject, inner, phaseTests }: Comparison): boolean {
  return inner.flatMap(({ body }) => pointsPrinted(subject, body)).some((point) => phaseTests.has(point));
}

/** The specialiser sees only its properties, so it may take for a cycle what is none. */
function runsOnce({ subject, known }: Comparison, loop: LoopCode): boolean {
  const { program, flow, solver } = subject;
  if (loop.kind === "do" || loop.condition?.kind !== "test") return false;
  const { point, negated } = loop.condition;
  // The tests that it has lost are still on the way round.
  const tests = [...known.keys()].filter(({ action, owner }) => action.kind !== "run" || owner.kind === "label");
  const inside = new Set([...tests, ...pointsPrinted(subject, loop.body)].filter((one) => one !== point));
  const entering = clausesOf(program, point.name).filter(({ steps }) => steps[0]?.outcome === !negated);
  const starts = callsUnder(program, entering, known.get(point) ?? TRUE, solver);
  const inBody = starts.map(({ predicate, constraint }) =>
    knownAmong(subject, inside, present(flow.byName.get(predicate)), constraint),
  );
  const after = inBody.flatMap((one) => factsInto(subject, one, point, (from) => inside.has(from)));
  return after.length > 0 && after.every((fact) => callsUnder(program, entering, fact, solver).length === 0);
}

function movesDeclaration({ plan: { code, hoisted, renamed, reassigned } }: Comparison): boolean {
  const declares = (item: Code | undefined): boolean =>
    item?.kind === "leaf" && item.leaf.statement.kind === "declaration";
  const declaresLate = (block: readonly Code[]): boolean =>
    block.some((item, index) => index > 0 && declares(item) && !declares(block[index - 1]));
  return (
    hoisted.length + renamed.size + reassigned.size > 0 || [code, ...codeIn(code).flatMap(blocksOf)].some(declaresLate)
  );
}
