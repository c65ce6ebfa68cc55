// A test that flips again and again, on a mode or on a counter that starts anew, gives loops in a loop.
import type { Nest, Phase } from "../../backend/shape.js";
import { and, type Formula, or, TRUE } from "../../logic/formula.js";
import { phaseKinds } from "../../specialiser/refine/phase-tests.js";
import { truthOf } from "../knowledge/choices.js";
import { invariantsOn, type Question, waysAt } from "../knowledge/loop.js";
import { type Run, where } from "../knowledge/run.js";
import { negated } from "../new-tests/guards.js";
import { linesIn } from "../proportion.js";
import type { Method, Search, Split, Stretch } from "./search.js";

/** The rounds of a stretch in which a guard holds, and the others. Each has lost the question. */
interface Turns {
  readonly question: Question;
  readonly inner: Stretch;
  readonly outer: Stretch;
  /** That the whole stretch goes on. */
  readonly goesOn: Formula;
}

interface Nesting extends Pick<Nest, "isRestBare"> {
  readonly parts: readonly [Split<Phase>, Split<Phase>];
  readonly heads?: readonly Formula[];
}

// "while (c) { if (a) A else B }" => "while (c) { while (a) A; B }", where A cannot end the loop
export const splitByNesting = nestingBy((search, stretch, { inner, outer, goesOn }) => {
  const [whole, rest] = [search.run(inner), search.run(outer)];
  const isRepeated = (one: Question): boolean => !one.onlyLeaves && isAskedIn([whole, rest], one);
  if (!leadTo(search, [whole], goesOn) || search.loop.questions.some(isRepeated)) return undefined;
  const heads = [...search.run(stretch).before, ...rest.after];
  return { isRestBare: true, parts: [search.phase(inner), search.phase(outer, false)], heads };
});

// "while (c) { if (a) A else B }" => "while (c) { while (c && a) A; while (c && !a) B }", where A and B share nothing
export const splitInTurns = nestingBy((search, _, { inner, outer, question }) => {
  const { setting, loop } = search;
  const [first, rest] = [search.run(inner), search.run(outer)];
  const lines = linesIn(setting, loop, first.copy);
  const isShared = [...linesIn(setting, loop, rest.copy).keys()].some((part) => lines.has(part));
  // Two values that overtake each other, as in Euclid's algorithm, have no phases.
  const isRace = search.kinds.get(question) !== "mode" && !rest.isRound;
  return isShared || isRace || rest.ended.length > 0
    ? undefined
    : { isRestBare: false, parts: [search.phase(inner), search.phase(outer)] };
});

function nestingBy(nest: (search: Search, stretch: Stretch, turns: Turns) => Nesting | undefined): Method {
  return (search, stretch, question) => {
    for (const turns of turnsOf(search, stretch, question)) {
      const nesting = nest(search, stretch, turns);
      if (!nesting) continue;
      const [first, rest] = nesting.parts;
      const keeps = (one: Question): boolean => !one.onlyLeaves && isAskedIn(first.runs, one);
      if ([...search.kinds.keys()].some(keeps)) continue;
      const frame = search.phase(stretch, false, nesting.heads).shape;
      return {
        ...search.run(stretch),
        shape: { kind: "nest", frame, first: first.shape, rest: rest.shape, isRestBare: nesting.isRestBare },
        runs: [...first.runs, ...rest.runs],
      };
    }
    return undefined;
  };
}

function* turnsOf(search: Search, stretch: Stretch, question: Question): Generator<Turns> {
  const { setting, loop } = search;
  const own = loop.statement.kind === "while" ? truthOf(setting, loop.statement.condition) : undefined;
  if (!own) return;
  const goesOn = and([own, ...stretch.guards.map(({ holds }) => holds)]);
  const plain = search.run(stretch);
  for (const guard of search.guardsFor(question, plain).flatMap((one) => [one, negated(one, setting)])) {
    for (const facts of [[...plain.before, ...plain.after], [TRUE]]) {
      const arrival = { facts: where(facts, goesOn, setting.solver), isStart: false };
      const inner = { arrival, guards: [...stretch.guards, guard], earlier: [] };
      const first = search.runLosing(inner, question, plain);
      // A `break` would leave only the inner loop.
      if (!first || first.isRound || first.ended.length > 0) break;
      // The inner loop steps a counter. It is not the one that sets it back.
      const kindOf = phaseKinds(setting.program, invariantsOn(loop.cycle, first.known), setting.solver);
      if (search.kinds.get(question) !== "mode" && kindOf(guard.holds) === "mode") break;
      const guards = [...stretch.guards, negated(guard, setting)];
      const outer = { arrival: { facts: first.handedOn, isStart: false }, guards, earlier: [] };
      const rest = search.runLosing(outer, question, plain);
      if (!rest) break;
      // The facts that the phases were found under must hold again after each.
      if (!leadTo(search, [first, rest], or(facts))) continue;
      yield { question, inner, outer, goesOn };
      break;
    }
  }
}

function leadTo({ setting }: Search, runs: readonly Run[], wanted: Formula): boolean {
  return runs.every(({ after }) => after.every((fact) => setting.solver.entails(fact, wanted)));
}

function isAskedIn(runs: readonly Run[], question: Question): boolean {
  return runs.every(({ copy }) => waysAt(copy, question) > 1);
}
