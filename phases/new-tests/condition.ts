// What a copy of a loop has to ask, and what its comment says.
import { type Conjunct, type NewTest, opposite } from "../../backend/shape.js";
import { and, type Formula, or, TRUE } from "../../logic/formula.js";
import { conjunctsOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { covers } from "../../syntax/token.js";
import { withoutParentheses } from "../../syntax/tree.js";
import { truthOf } from "../knowledge/choices.js";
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

/** Writes the condition of a copy, given the `facts` at its head. */
export class ConditionWriter {
  constructor(
    private readonly setting: Setting,
    private readonly loop: SourceLoop,
    private readonly words: Guards,
    private readonly facts: readonly Formula[],
  ) {}

  /** The loop's conjuncts and the guards, without those that the others imply. */
  conditionFor(guards: readonly Guard[]): Conjunct[] {
    let parts = this.withoutImplied(this.withGuards(guards));
    for (let index = 0; index < parts.length && parts.length > 1; index++) parts = this.tightened(parts, index);
    return this.withoutImplied(parts).map(({ conjunct, holds }, index, left) =>
      holds ? this.narrowed(conjunct, holds, this.given(left.slice(0, index))) : conjunct,
    );
  }

  /** Guards stand behind the loop's own condition, unless that has a side effect. */
  private withGuards(guards: readonly Guard[]): Part[] {
    const { setting, loop } = this;
    const { condition } = loop.statement;
    const conjuncts = condition ? conjunctsOf(setting.unit.tokens, condition) : [];
    // After a side effect, the facts at the head no longer tell.
    const firstEffect = conjuncts.findIndex((own) => !isPure(own));
    const own = conjuncts.map((conjunct, index): Part => {
      const holds = firstEffect < 0 || index < firstEffect ? truthOf(setting, conjunct) : undefined;
      return { conjunct: { own: conjunct }, holds, demands: demandsOf(setting, conjunct) };
    });
    const asked: Part[] = [];
    for (const { holds, spellings } of guards) {
      const before = loop.isRepeatable ? [...own, ...asked] : asked;
      if (this.follows(holds, before)) continue;
      const spelling = spellings.find(
        (one) =>
          isSafeAt(setting, one, loop.isRepeatable ? loop.top : loop.head, this.given(before)) ||
          (loop.isRepeatable && isAskedFirst(setting, loop, one, this.given(asked))),
      );
      if (!spelling) throw new Declined(UNSAFE);
      asked.push({ conjunct: spelling, holds, demands: spelling });
    }
    return loop.isRepeatable ? [...own, ...asked] : [...asked, ...own];
  }

  private withoutImplied(all: readonly Part[]): readonly Part[] {
    let parts = all;
    for (const part of all) {
      const index = parts.indexOf(part);
      const others = parts.toSpliced(index, 1);
      const areLaterSafe = (): boolean =>
        others.every((later, at) => at < index || this.isSafe(later.demands, others.slice(0, at)));
      const isImplied = this.follows(part.holds, parts.slice(0, index));
      if (isImplied || (this.follows(part.holds, others) && areLaterSafe())) parts = others;
    }
    return parts;
  }

  /**
   * With a stronger test in one place, if that spares another or an `||`:
   * "x != 0 && x >= 0" => "x > 0", and "i < n && i != n - 1" => "i + 1 < n"
   */
  private tightened(parts: readonly Part[], index: number): readonly Part[] {
    const { loop, words } = this;
    const [part, earlier] = [present(parts[index]), parts.slice(0, index)];
    const own = "own" in part.conjunct ? withoutParentheses(part.conjunct.own) : undefined;
    if (!own || !loop.isRepeatable || !part.holds) return parts;
    for (const question of loop.questions) {
      for (const { holds, isHalf } of words.variantsOf(question)) {
        const stronger = { ...part, holds };
        if (!(isHalf || covers(own, question.test.first)) || !this.follows(holds, parts)) continue;
        if (!this.follows(part.holds, [...earlier, stronger])) continue;
        const later = parts.slice(index + 1).filter((one) => !this.follows(one.holds, [...earlier, stronger]));
        const isShorter = later.length < parts.length - index - 1 || own.kind === "logical";
        const spelling = words
          .guardFor(holds, question)
          .spellings.find(
            (one) => (question.test === own && one.source === question.point) || this.isSafe(one, earlier),
          );
        if (isShorter && spelling) return [...earlier, { conjunct: spelling, holds, demands: spelling }, ...later];
      }
    }
    return parts;
  }

  // "i != n" => "i < n", which shows a reader and a prover the way that `i` goes.
  private narrowed(conjunct: Conjunct, differs: Formula, cases: readonly Formula[]): Conjunct {
    const { loop, words } = this;
    const { solver } = this.setting;
    const isAsked = (question: Question): boolean =>
      "own" in conjunct
        ? question.test === conjunct.own
        : words.variantsOf(question).some(({ text, opposite: other }) => [text, other].includes(conjunct.text));
    const question = loop.questions.find(isAsked);
    const halves =
      question?.test.kind === "comparison" ? words.variantsOf(question).filter(({ isHalf }) => isHalf) : [];
    const either = or(halves.map(({ holds }) => holds));
    if (halves.length < 2 || !solver.entails(differs, either) || !solver.entails(either, differs)) return conjunct;
    const [half, other] = halves.filter(({ holds }) => where(cases, holds, solver).length > 0);
    return half && !other ? { ...conjunct, text: half.text, opposite: half.opposite, holds: half.holds } : conjunct;
  }

  private given(parts: readonly Part[]): Formula[] {
    return where(this.facts, and(parts.map(({ holds }) => holds ?? TRUE)), this.setting.solver);
  }

  private follows(holds: Formula | undefined, parts: readonly Part[]): boolean {
    const ranges = rangesOf(
      this.setting,
      parts.flatMap(({ demands }) => demands.reads),
    );
    return (
      holds !== undefined && this.given(parts).every((fact) => this.setting.solver.entails(and([fact, ranges]), holds))
    );
  }

  private isSafe(demands: Demands, earlier: readonly Part[]): boolean {
    return isSafeAt(this.setting, demands, this.loop.head, this.given(earlier));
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
  const asked = and(
    condition.map((part) => part.holds ?? ("own" in part ? truthOf(setting, part.own) : undefined) ?? TRUE),
  );
  let facts = earlier
    .flatMap(({ spellings: [first] }) => (first ? [opposite(first)] : []))
    .filter((fact) => solver.entails(atTop, fact.holds));
  for (const fact of facts) {
    const others = facts.filter((other) => other !== fact);
    if (solver.entails(and([asked, ...others.map(({ holds }) => holds)]), fact.holds)) facts = others;
  }
  const isPointer = (text: string): boolean =>
    [...setting.names.keys()].some(({ name, type }) => name === text && type.kind === "pointer");
  return facts
    .slice(-MAX_FACTS_IN_A_REMARK)
    .map((fact) => (isPointer(fact.text) ? { ...fact, text: `${fact.text} != NULL` } : fact));
}
