import type { Point } from "../../chc/step.js";
import { isClauseLocal } from "../../chc/step.js";
import { and, atomsOf, type Formula, normalise, TRUE } from "../../logic/formula.js";
import { eliminateExactly } from "../../logic/solver/quantifiers.js";
import { leavesOf } from "../../syntax/conditions.js";
import { effectsOf, interferes, isPure } from "../../syntax/effects.js";
import { covers, isPrintable, type Token } from "../../syntax/token.js";
import { type Expression, type ExpressionOf, operandsOf, type Relation, subexpressions } from "../../syntax/tree.js";
import { effectsAt, expressionsAt } from "./evaluate-point.js";
import { dependencies } from "./liveness.js";
import { MemoryEvaluation } from "./values/evaluate-memory.js";
import type { Naming } from "./variable-names.js";

/** A test that takes more to say, as one on a high bit does, is better known by its outcome alone. */
const MAX_ATOMS = 8;

/**
 * Exactly when a test without side effects holds, over the variables of the clauses. With a `relation`, when its two
 * sides compare like that instead. A test that is no comparison has zero for its second side.
 */
export function exactTruth(test: Expression, { nameOf, memory }: Naming, relation?: Relation): Formula | undefined {
  const effects = effectsOf([test]);
  if (!effects.pure) return undefined;
  const evaluation = new MemoryEvaluation(nameOf, effects, memory, [test]);
  const { arithmetic } = evaluation;
  const sides = relation && evaluation.compared(test);
  if (relation && !sides) return undefined;
  const truth = relation && sides ? arithmetic.compare(relation, ...sides) : evaluation.truth(test);
  if (!arithmetic.exact || arithmetic.nonLinear.length > 0) return undefined;
  const locals = [...dependencies(evaluation, truth.variables)].filter(isClauseLocal);
  const defined = and([truth, ...locals.map((name) => arithmetic.definitions.get(name) ?? TRUE)]);
  const exact = eliminateExactly(defined, isClauseLocal, "int");
  return exact && atomsOf(exact).length <= MAX_ATOMS ? normalise(exact, "int") : undefined;
}

/** The `?:`s within a point's expressions that have a text of their own, and a condition without side effects. */
export function conditionalsAt(tokens: readonly Token[], point: Point): ExpressionOf<"conditional">[] {
  if (point.owner.kind === "macro") return [];
  // The statements of a `({ … })` are never cut.
  const parts = subexpressions(expressionsAt(point));
  const blocks = parts.filter(({ kind }) => kind === "statements");
  return parts
    .filter((part) => part.kind === "conditional")
    .filter((conditional) => {
      const hasText = [conditional, ...operandsOf(conditional)].every((part) => isPrintable(tokens, part));
      const isOwn = !blocks.some((block) => covers(block, conditional.first));
      return hasText && isOwn && isPure(conditional.condition);
    });
}

/** The tests in those conditions that are as good as asked before the point runs. */
export function testsWithin(tokens: readonly Token[], point: Point): Expression[] {
  return conditionalsAt(tokens, point)
    .flatMap(({ condition }) => leavesOf(tokens, condition))
    .filter((test) => !interferes(effectsAt(point), effectsOf([test])));
}
