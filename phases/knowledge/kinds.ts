import { isParameterOf } from "../../chc/program.js";
import type { Point } from "../../chc/step.js";
import type { Formula } from "../../logic/formula.js";
import { type PhaseKind, phaseKinds } from "../../specialiser/refine/phase-tests.js";
import { effectsOf } from "../../syntax/effects.js";
import type { Expression } from "../../syntax/tree.js";
import { isLoop } from "../../syntax/tree.js";
import { isSteadyIn } from "../candidates.js";
import { testedBy } from "../new-tests/guards.js";
import type { Setting } from "../setting.js";
import { dependsOnBuild, type Known } from "./copy.js";
import { innermostLoop, invariantsOn, type Question } from "./loop.js";

/** The phase tests among the questions of a cycle. Each is about what the loop carries from one round to the next. */
export function phaseTestsAmong(
  setting: Setting,
  { head, cycle, questions }: { head: Point; cycle: ReadonlySet<Point>; questions: readonly Question[] },
  known: Known,
): Map<Question, PhaseKind> {
  const { program, solver } = setting;
  const kinds = new Map<Question, PhaseKind>();
  if (!program.predicates.has(head.name)) return kinds;
  const kindOf = phaseKinds(program, invariantsOn(cycle, known), solver);
  const isCarried = ({ variables }: Formula): boolean =>
    variables.length > 0 && variables.every(isParameterOf(program, head.name));
  const loop = innermostLoop(head);
  const isSteady = (test: Expression): boolean =>
    loop && "body" in loop ? isSteadyIn(setting.memory, loop, test) : !effectsOf([test]).readsMemory;
  for (const question of questions) {
    const { point, test, conditional, onlyLeaves } = question;
    const isCondition = isLoop(point.owner) && !conditional;
    const isInnerCondition = isCondition && point.owner !== loop;
    if (!isSteady(test) || isInnerCondition || dependsOnBuild(setting, test)) continue;
    const kind = testedBy(setting, question).filter(isCarried).map(kindOf).find(Boolean);
    // That `i < n` flips once is just how the loop ends.
    if (kind && (!onlyLeaves || kind === "mode" || kind === "constant")) kinds.set(question, kind);
  }
  return kinds;
}
