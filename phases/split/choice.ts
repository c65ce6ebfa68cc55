// A test that the loop does not change is asked once, before the loop:
// "while (c) { if (a) A else B }" => "if (a) { while (c) A } else { while (c) B }"

import { isDefault } from "../../backend/copy/survivors.js";
import type { Arm, Choice } from "../../backend/shape.js";
import { groupBy } from "../../chc/group-by.js";
import { isParameterOf } from "../../chc/program.js";
import { pointsIn } from "../../chc/regions.js";
import { effectsAt, expressionsAt } from "../../frontend/lower/evaluate-point.js";
import type { Formula } from "../../logic/formula.js";
import { and, FALSE, normalise, or, TRUE } from "../../logic/formula.js";
import { join } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Variable } from "../../logic/term.js";
import { phaseKinds } from "../../specialiser/refine/phase-tests.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import { truthOf } from "../knowledge/choices.js";
import { invariantsOn, pastLabels, type Question, waysAt } from "../knowledge/loop.js";
import { type Arrival, fewAtHead, pastInitialiser, type Run, where } from "../knowledge/run.js";
import { UNSAFE } from "../new-tests/condition.js";
import { type Guard, negated, testedBy } from "../new-tests/guards.js";
import { isReadThroughAt } from "../new-tests/loads.js";
import { type Demands, demandsOf, isAskedFirst, isSafeAt } from "../new-tests/safety.js";
import { attempt, Declined } from "../setting.js";
import type { Search, Split, Stretch } from "./search.js";

type Way = Demands & Pick<Choice, "by">;

export function splitByChoice(search: Search, stretch: Stretch, question: Question): Split | undefined {
  const { setting, loop } = search;
  const plain = search.run(stretch);
  const kindOf = phaseKinds(setting.program, invariantsOn(loop.cycle, plain.known), setting.solver);
  const guards = search.guardsFor(question, plain).filter(({ holds }) => kindOf(holds) === "constant");
  if (question.point.action.kind === "switch" && !question.conditional) {
    const split = byCase(search, stretch, question, guards);
    if (split || waysAt(plain.copy, question) > 2) return split;
  }
  for (const guard of guards) {
    // A test that ends the loop has an arm without a loop, which comes last.
    const sides = [guard, negated(guard, setting)];
    const [yes, no] = question.onlyLeaves && !runsUnder(search, stretch, guard) ? sides.toReversed() : sides;
    const ways = present(yes).spellings.map((spelling) => ({ ...spelling, by: spelling }));
    const arms = [yes, no].map((side) => ({ holds: present(side).holds, labels: [] }));
    const found = attempt(() => ({ split: among(search, stretch, question, ways, arms) }));
    const isUnsafe = found === UNSAFE && !question.onlyLeaves;
    const split =
      typeof found === "object" ? found.split : isUnsafe ? onceEntered(search, stretch, question, guard) : undefined;
    if (split) return split;
    if (typeof found === "string") throw new Declined(found);
  }
  return undefined;
}

/** A member may have no value unless the loop runs: "if (s->n > 0 && s->wide) … else …" */
function onceEntered(search: Search, stretch: Stretch, question: Question, guard: Guard): Split | undefined {
  const { setting, loop, words } = search;
  const { solver, program } = setting;
  const { facts, isStart } = stretch.arrival;
  const { condition } = loop.statement;
  const goesOn = condition && isStart && loop.statement.kind !== "do" && truthOf(setting, condition);
  const asked = guard.spellings.find(
    ({ loads }) => loads.length > 0 && loads.every((load) => isReadThroughAt(setting, load, loop.top)),
  );
  if (!goesOn || !asked || !whereAsked(search, stretch.arrival, [asked]).isStart) return undefined;
  // This may say too little, but then the second test is not safe.
  const entered = join(where(pastInitialiser(setting, loop, [TRUE]), goesOn, solver), solver);
  const isKept = (name: Variable): boolean =>
    isParameterOf(program, loop.entry.name)(name) &&
    ![...setting.names].some(([key, own]) => own === name && isSetFirst(search, [key]));
  const runs = normalise(project(entered, isKept, solver), "int");
  const first = words.guardFor(runs).spellings.find((one) => isSafeAt(setting, one, loop.entry, facts));
  if (!first || !isSafeAt(setting, asked, loop.entry, where(facts, runs, solver))) return undefined;
  const holds = and([runs, guard.holds]);
  const by = { holds, text: `${first.text} && ${asked.text}`, opposite: `!(${first.text} && ${asked.text})` };
  const cases = [solver.negate(runs), and([runs, solver.negate(guard.holds)])];
  const arms = [
    { holds, labels: [] },
    { holds: solver.negate(holds), labels: [], cases },
  ];
  return among(search, stretch, question, [{ ...first, source: undefined, by }], arms);
}

function runsUnder(search: Search, { arrival, guards }: Stretch, { holds }: Guard): boolean {
  const facts = where(arrival.facts, holds, search.setting.solver);
  return search.run({ arrival: { ...arrival, facts }, guards }).atTop !== FALSE;
}

/** The `switch` moves out of the loop, if each of its cases is one of the constant guards. */
function byCase(search: Search, stretch: Stretch, question: Question, guards: readonly Guard[]): Split | undefined {
  const { setting } = search;
  const { point, test } = question;
  const { owner } = point;
  const cases = point.steps.filter(({ label }) => label?.kind === "case" && label.value);
  const truths = testedBy(setting, question);
  const isConstant = guards.length === cases.length && guards.every(({ spellings }) => spellings[0]?.source === point);
  if (owner.kind !== "switch" || guards.length === 0 || !isConstant || truths.length !== cases.length) return undefined;
  // Each value needs an arm, even one that never gets as far as the `switch`.
  const arms = [...groupBy(point.steps, ({ next }) => pastLabels(next)).values()].map((group) => {
    const isDefault = group.some((step) => !cases.includes(step));
    const named = or(truths.filter((_, index) => group.includes(present(cases[index])) !== isDefault));
    return { holds: isDefault ? setting.solver.negate(named) : named, labels: group.map(({ label }) => label) };
  });
  const ways = [{ ...demandsOf(setting, test), by: owner }];
  return among(search, stretch, question, ways, arms);
}

/** A loop for each arm, under the first way to choose between them that is safe. */
function among(
  search: Search,
  stretch: Stretch,
  question: Question,
  ways: readonly Way[],
  arms: readonly (Omit<Arm, "shape"> & { readonly cases?: readonly Formula[] })[],
): Split | undefined {
  const { setting, loop } = search;
  const { solver } = setting;
  const { facts, isStart } = whereAsked(search, stretch.arrival, ways);
  const stretches = arms.map(({ holds, labels, cases = [holds] }) => ({
    ...stretch,
    arrival: { facts: cases.flatMap((one) => where(facts, one, solver)), isStart },
    mayIdle: arms.length > 2 && labels.some((label) => !label || isDefault(label)),
  }));
  const plain = search.run(stretch);
  const runs = stretches.map((one) => search.run(one));
  const gains = (run: Run, index: number): boolean =>
    question.onlyLeaves && index > 0 ? run.atTop === FALSE : search.loses(run, question, plain);
  if (!runs.every(gains)) return undefined;
  search.checkWorth(runs, plain, "choice");
  const isFirstAsked = (way: Way): boolean =>
    loop.statement.kind === "while" &&
    (way.source === loop.head || (plain.passing.length === 0 && isAskedFirst(setting, loop, way, facts)));
  const way = ways.find((one) => isFirstAsked(one) || isSafeAt(setting, one, isStart ? loop.entry : loop.head, facts));
  if (!way) throw new Declined(UNSAFE);
  const splits = stretches.map((one) => search.shapeOf(one));
  const shaped = arms.map(({ holds, labels }, index) => ({ holds, labels, shape: present(splits[index]).shape }));
  const handedOn = splits.flatMap((split) => split.handedOn);
  return {
    shape: { kind: "choice", isAtStart: isStart, by: way.by, arms: shaped },
    runs: splits.flatMap((split) => split.runs),
    handedOn: fewAtHead(setting, loop, handedOn),
    ended: splits.flatMap((split) => split.ended),
  };
}

/** Before the whole statement, unless the initialiser of a `for` sets what is asked. */
export function whereAsked(search: Search, arrival: Arrival, ways: readonly Demands[]): Arrival {
  const reads = ways.flatMap((way) => way.reads);
  return arrival.isStart && isSetFirst(search, reads)
    ? { facts: pastInitialiser(search.setting, search.loop, arrival.facts), isStart: false }
    : arrival;
}

function isSetFirst({ setting, loop: { statement } }: Search, variables: readonly CVariable[]): boolean {
  const initialiser =
    statement.kind === "for" && statement.initialiser ? pointsIn(setting.flow, statement.initialiser) : [];
  const changed = setting.memory.changedIn(initialiser.flatMap(expressionsAt));
  return initialiser.some((point) => variables.some((one) => changed.has(one) || effectsAt(point).writes.has(one)));
}
