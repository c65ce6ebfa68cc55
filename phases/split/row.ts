// A test that flips once or twice gives loops in a row, and a first or last round stands before or behind its loop:
// "while (c) { if (a) A else B }" => "while (c && a) A; while (c) B"

import type { Row } from "../../backend/shape.js";
import { and, FALSE, type Formula } from "../../logic/formula.js";
import { present } from "../../syntax/present.js";
import { childrenOf } from "../../syntax/tree.js";
import type { Question } from "../knowledge/loop.js";
import { type Arrival, askCondition, fewAtHead, type Run, where } from "../knowledge/run.js";
import { UNSAFE } from "../new-tests/condition.js";
import { type Guard, negated } from "../new-tests/guards.js";
import { isSafeAt } from "../new-tests/safety.js";
import { Declined } from "../setting.js";
import type { Method, Search, Split, Stretch } from "./search.js";

/** For a test that flips so many times. */
export function splitInARow(flips: number): Method {
  return (search, stretch, question) => {
    const plain = search.run(stretch);
    let refusal: unknown;
    for (const { guards, runs } of chains(search, stretch, question, plain, flips)) {
      try {
        search.checkWorth(runs, plain, "row");
        return inOrder(search, stretch, guards);
      } catch (error) {
        if (!(error instanceof Declined)) throw error;
        refusal ??= error;
      }
    }
    if (refusal) throw refusal;
    return undefined;
  };
}

/** Guards for phases in a row, each of which has lost the question, as has the rest of the stretch after them. */
function* chains(
  search: Search,
  stretch: Stretch,
  question: Question,
  plain: Run,
  flips: number,
): Generator<{ guards: Guard[]; runs: Run[] }> {
  const { setting, loop } = search;
  const { arrival } = stretch;
  // The first round of a `do` runs unasked.
  const isUnasked = arrival.isStart && loop.statement.kind === "do";
  for (const guard of search.guardsFor(question, plain).flatMap((one) => [one, negated(one, setting)])) {
    if (search.isExhausted) return;
    if (isUnasked && !arrival.facts.every((fact) => setting.solver.entails(fact, guard.holds))) continue;
    const first = search.runLosing({ arrival, guards: [...stretch.guards, guard] }, question, plain);
    if (!first) continue;
    const later = { ...stretch, arrival: sequel(search, stretch, guard, first).arrival };
    const rest = flips === 1 ? search.runLosing(later, question, plain) : undefined;
    if (rest) yield { guards: [guard], runs: [first, rest] };
    if (flips === 1) continue;
    if (search.run(later).atTop === FALSE) continue;
    for (const chain of chains(search, later, question, plain, flips - 1))
      yield { guards: [guard, ...chain.guards], runs: [first, ...chain.runs] };
  }
}

function inOrder(search: Search, stretch: Stretch, [guard, ...others]: readonly Guard[]): Split {
  if (!guard) return search.shapeOf(stretch);
  const { setting, loop } = search;
  const first = search.shapeOf({ ...stretch, guards: [...stretch.guards, guard] });
  const { handedOn, ended } = first;
  const isRound = first.shape.kind === "phase" && first.shape.isRound;
  const { arrival, link, passing } = sequel(search, stretch, guard, {
    ...present(first.runs[0]),
    handedOn,
    ended,
    isRound,
  });
  const isAsked = link === "unless";
  if (isAsked && !ended.every((fact) => setting.solver.entails(fact, guard.holds)))
    throw new Declined("the next phase could not tell whether the loop had ended");
  const test = guard.spellings.find((one) => !isAsked || isSafeAt(setting, one, loop.head, [...handedOn, ...ended]));
  if (!test) throw new Declined(UNSAFE);
  const earlier = isAsked ? stretch.earlier : [...stretch.earlier, guard];
  const rest = inOrder(search, { ...stretch, arrival, earlier }, others);
  return {
    shape: { kind: "row", test, first: first.shape, rest: rest.shape, link },
    runs: [...first.runs, ...rest.runs],
    handedOn: fewAtHead(setting, loop, [...passing, ...rest.handedOn]),
    ended: [...ended, ...rest.ended],
  };
}

/** How the rest of a stretch follows its first phases, what comes to it, and what goes past it. */
function sequel(
  { setting, loop }: Search,
  stretch: Stretch,
  guard: Guard,
  first: Run,
): { link: Row["link"]; arrival: Arrival; passing: readonly Formula[] } {
  const { solver } = setting;
  const atHead = (facts: readonly Formula[]): Arrival => ({ facts, isStart: false });
  const skipping = where(first.passing, and(stretch.guards.map(({ holds }) => holds)), solver);
  const needsFirst = (loop.isRepeatable ? askCondition(setting, loop, skipping).entering : skipping).length === 0;
  // What a round declares would be in the way of the loop after it.
  const declares = childrenOf(loop.statement.body).some(({ kind }) => kind === "declaration");
  const hasEnded = first.ended.length > 0;
  if (first.isRound && !first.breaks && needsFirst && (hasEnded || !declares))
    return { link: "inside", arrival: atHead(first.after), passing: first.passing };
  if (!hasEnded) return { link: "behind", arrival: atHead(first.handedOn), passing: [] };
  const arrival = atHead(where(first.handedOn, solver.negate(guard.holds), solver));
  return { link: "unless", arrival, passing: where(first.handedOn, guard.holds, solver) };
}
