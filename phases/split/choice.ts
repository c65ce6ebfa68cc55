// A test that the loop does not change is asked once, before the loop:
// "while (c) { if (a) A else B }" => "if (a) { while (c) A } else { while (c) B }"

import { isDefault } from "../../backend/copy/survivors.js";
import type { Arm, Choice } from "../../backend/shape.js";
import { groupBy } from "../../chc/group-by.js";
import { pointsIn } from "../../chc/regions.js";
import { effectsAt, expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { FALSE, or } from "../../logic/formula.js";
import { phaseKinds } from "../../specialiser/refine/phase-tests.js";
import { present } from "../../syntax/present.js";
import { invariantsOn, pastLabels, type Question, waysAt } from "../knowledge/loop.js";
import { type Arrival, fewAtHead, pastInitialiser, type Run, where } from "../knowledge/run.js";
import { UNSAFE } from "../new-tests/condition.js";
import { type Guard, negated, testedBy } from "../new-tests/guards.js";
import { type Demands, demandsOf, isAskedFirst, isSafeAt } from "../new-tests/safety.js";
import { Declined } from "../setting.js";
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
    const split = among(search, stretch, question, ways, arms);
    if (split) return split;
  }
  return undefined;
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
  arms: readonly Omit<Arm, "shape">[],
): Split | undefined {
  const { setting, loop } = search;
  const { solver } = setting;
  const { facts, isStart } = whereAsked(search, stretch.arrival, ways);
  const stretches = arms.map(({ holds, labels }) => ({
    ...stretch,
    arrival: { facts: where(facts, holds, solver), isStart },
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
  const shaped = arms.map((arm, index) => ({ ...arm, shape: present(splits[index]).shape }));
  const handedOn = splits.flatMap((split) => split.handedOn);
  return {
    shape: { kind: "choice", isAtStart: isStart, by: way.by, arms: shaped },
    runs: splits.flatMap((split) => split.runs),
    handedOn: fewAtHead(setting, loop, handedOn),
    ended: splits.flatMap((split) => split.ended),
  };
}

/** Before the whole statement, unless the initialiser of a `for` sets what is asked. */
export function whereAsked({ setting, loop }: Search, arrival: Arrival, ways: readonly Demands[]): Arrival {
  const { statement } = loop;
  const initialiser =
    statement.kind === "for" && statement.initialiser ? pointsIn(setting.flow, statement.initialiser) : [];
  const reads = ways.flatMap((way) => way.reads);
  const changed = setting.memory.changedIn(initialiser.flatMap(expressionsAt));
  const isSetFirst = initialiser.some((point) =>
    reads.some((one) => changed.has(one) || effectsAt(point).writes.has(one)),
  );
  return arrival.isStart && isSetFirst
    ? { facts: pastInitialiser(setting, loop, arrival.facts), isStart: false }
    : arrival;
}
