// What a copy of a loop has to ask, and what its comment says.
import { type Conjunct, type NewTest, opposite } from "../../backend/shape.js";
import { and, type Formula, or, TRUE } from "../../logic/formula.js";
import { conjunctsOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { truthOf } from "../knowledge/copy.js";
import type { Question, SourceLoop } from "../knowledge/loop.js";
import { rangesOf } from "../knowledge/ranges.js";
import { where } from "../knowledge/run.js";
import { Declined, type Setting } from "../setting.js";
import type { Guard, Guards } from "./guards.js";
import { type Demands, demandsOf, isAskedFirst, isSafeAt } from "./safety.js";

interface Part {
  readonly conjunct: Conjunct;
  /** Absent for one with a side effect, or that we know nothing about. */
  readonly holds: Formula | undefined;
  readonly demands: Demands;
}

/** A comment should be read at a glance. */
const MAX_FACTS_IN_A_REMARK = 3;

export const UNSAFE = "asking it at the head of the loop could overflow, trap, or read a variable that has no value";

/**
 * The loop's conjuncts and the guards, without those that the others imply, given the `facts` at the head. Guards
 * stand behind the loop's own condition, unless that has a side effect.
 */
export function conditionFor(
  setting: Setting,
  loop: SourceLoop,
  words: Guards,
  guards: readonly Guard[],
  facts: readonly Formula[],
): Conjunct[] {
  const { solver, unit } = setting;
  const { condition } = loop.statement;
  const given = (parts: readonly Part[]): Formula[] =>
    where(facts, and(parts.map(({ holds }) => holds ?? TRUE)), solver);
  const follows = (holds: Formula | undefined, parts: readonly Part[]): boolean => {
    const ranges = rangesOf(
      setting,
      parts.flatMap(({ demands }) => demands.reads),
    );
    return holds !== undefined && given(parts).every((fact) => solver.entails(and([fact, ranges]), holds));
  };
  const conjuncts = condition ? conjunctsOf(unit.tokens, condition) : [];
  // After a side effect, the facts at the head no longer tell.
  const firstEffect = conjuncts.findIndex((own) => !isPure(own));
  const own = conjuncts.map((conjunct, index): Part => {
    const holds = firstEffect < 0 || index < firstEffect ? truthOf(setting, conjunct) : undefined;
    return { conjunct: { own: conjunct }, holds, demands: demandsOf(setting, conjunct) };
  });

  let parts = loop.isRepeatable ? own : [];
  for (const guard of guards) {
    if (follows(guard.holds, parts)) continue;
    const halved = parts.map((part) => halfOf(part, guard.holds) ?? part);
    if (follows(guard.holds, halved)) {
      parts = halved;
      continue;
    }
    const earlier = given(parts.filter((part) => !own.includes(part)));
    const spelling = guard.spellings.find(
      (one) =>
        isSafeAt(setting, one, loop.isRepeatable ? loop.top : loop.head, given(parts)) ||
        (loop.isRepeatable && isAskedFirst(setting, loop, one, earlier)),
    );
    if (!spelling) throw new Declined(UNSAFE);
    parts = [...parts, { conjunct: spelling, holds: guard.holds, demands: spelling }];
  }
  if (!loop.isRepeatable) parts = [...parts, ...own];

  for (const part of parts) {
    const index = parts.indexOf(part);
    const others = parts.toSpliced(index, 1);
    const areLaterSafe = (): boolean =>
      others.every(
        (later, at) => at < index || isSafeAt(setting, later.demands, loop.head, given(others.slice(0, at))),
      );
    if (follows(part.holds, parts.slice(0, index)) || (follows(part.holds, others) && areLaterSafe())) parts = others;
  }
  const single = parts.length > 1 && guards.length > 0 && loop.isRepeatable ? oneFor(parts) : undefined;
  if (single) return [single];
  return parts.map(({ conjunct, holds }, index) =>
    holds ? narrowed(conjunct, given(parts.slice(0, index))) : conjunct,
  );

  // "i < n && i != n - 1" => "i + 1 < n"
  function oneFor(all: readonly Part[]): Conjunct | undefined {
    const candidates = loop.questions.flatMap((question) =>
      words.variantsOf(question).flatMap(({ isHalf, holds }) => (isHalf ? [{ question, holds }] : [])),
    );
    for (const { question, holds } of candidates) {
      const implies = (part: Part): boolean =>
        part.holds !== undefined && where(facts, and([holds, solver.negate(part.holds)]), solver).length === 0;
      if (!all.every(implies) || !follows(holds, all)) continue;
      const spelling = words
        .guardFor(holds, question)
        .spellings.find((one) => isSafeAt(setting, one, loop.head, facts));
      if (spelling) return spelling;
    }
    return undefined;
  }

  // "x != 0 && x >= 0" => "x > 0"
  function halfOf({ conjunct, holds, demands }: Part, guard: Formula): Part | undefined {
    const question = "own" in conjunct ? loop.questions.find(({ test }) => test === conjunct.own) : undefined;
    const both = and([holds ?? TRUE, guard]);
    const half = (question ? words.variantsOf(question) : []).find((one) => one.isHalf && areAlike(both, one.holds));
    return half && !solver.entails(guard, both) ? { conjunct: half, holds: half.holds, demands } : undefined;
  }

  // "i != n" => "i < n", which shows a reader and a prover the way that `i` goes.
  function narrowed(conjunct: Conjunct, cases: readonly Formula[]): Conjunct {
    const isAsked = (question: Question): boolean =>
      "own" in conjunct
        ? question.test === conjunct.own
        : words.variantsOf(question).some(({ text, opposite: other }) => [text, other].includes(conjunct.text));
    const question = loop.questions.find(isAsked);
    const differs = "own" in conjunct ? truthOf(setting, conjunct.own) : conjunct.holds;
    const [below, above] =
      question?.test.kind === "comparison" ? words.variantsOf(question).filter(({ isHalf }) => isHalf) : [];
    if (!differs || !below || !above || !areAlike(differs, or([below.holds, above.holds]))) return conjunct;
    const [half, other] = [below, above].filter(({ holds }) => where(cases, holds, solver).length > 0);
    return half && !other ? { ...conjunct, text: half.text } : conjunct;
  }

  function areAlike(first: Formula, second: Formula): boolean {
    return solver.entails(first, second) && solver.entails(second, first);
  }
}

/** Those of some guards of earlier phases that fail all through this one, unless its condition says as much. */
export function remarkFor(
  setting: Setting,
  earlier: readonly Guard[],
  condition: readonly Conjunct[],
  atTop: Formula,
): NewTest[] {
  const { solver } = setting;
  const asked = and(condition.map((part) => ("own" in part ? truthOf(setting, part.own) : part.holds) ?? TRUE));
  const isNarrowed = condition.some((part) => "own" in part && part.text !== undefined);
  const isSaid = (fact: NewTest): boolean => isNarrowed && asked.variables.join() === fact.holds.variables.join();
  let facts = earlier
    .flatMap(({ spellings: [first] }) => (first ? [opposite(first)] : []))
    .filter((fact) => solver.entails(atTop, fact.holds) && !isSaid(fact));
  for (const fact of facts) {
    const others = facts.filter((other) => other !== fact);
    if (solver.entails(and([asked, ...others.map(({ holds }) => holds)]), fact.holds)) facts = others;
  }
  return facts.slice(-MAX_FACTS_IN_A_REMARK);
}
