import type { Point, Step } from "../../chc/step.js";
import { type Formula, not, or, TRUE } from "../../logic/formula.js";
import type { Term, Variable } from "../../logic/term.js";
import { type Effects, effectsOf } from "../../syntax/effects.js";
import { isPrintable, type Token } from "../../syntax/token.js";
import { type CVariable, type Expression, expressionsOf, statementsIn, withoutParentheses } from "../../syntax/tree.js";
import { promote } from "../../syntax/types.js";
import type { Arithmetic } from "./values/arithmetic.js";
import type { Evaluation } from "./values/evaluate.js";
import { MemoryEvaluation } from "./values/evaluate-memory.js";
import type { Naming } from "./variable-names.js";

export interface GuardedStep {
  readonly step: Step;
  readonly guard: Formula;
}

/** What a point does to the variables, and when it takes each of its steps. */
export interface EvaluatedPoint {
  readonly arithmetic: Arithmetic;
  readonly effects: Effects;
  readonly updates: Map<Variable, Term>;
  /** Those whose new values are not known. */
  readonly forgets: readonly CVariable[];
  guards: GuardedStep[];
  /** Variables that matter at the point although no guard has them. */
  observed?: readonly Variable[];
}

/** For a function that is looked at alone, where an assertion or an assumption only filters the runs. */
export function evaluatePointAlone(tokens: readonly Token[], point: Point, { nameOf, memory }: Naming): EvaluatedPoint {
  const { action } = point;
  const evaluation = new MemoryEvaluation(nameOf, effectsAt(point), memory, expressionsAt(point));
  const statement = action.kind === "run" ? action.statement : undefined;
  const call = statement?.kind === "expression" ? withoutParentheses(statement.expression) : undefined;
  const isFilter = call?.kind === "call" && (call.role === "assume" || call.role === "assert") && !call.isOptional;
  const [argument] = isFilter ? call.operands : [];
  if (!argument) return evaluatePoint(tokens, point, evaluation);
  return concluded(evaluation, sameGuard(point, evaluation.truth(argument)));
}

export function evaluatePoint(tokens: readonly Token[], point: Point, evaluation: Evaluation): EvaluatedPoint {
  const { action } = point;
  if (action.kind === "test") return concluded(evaluation, testGuards(tokens, point, action.condition, evaluation));
  if (action.kind === "switch") return concluded(evaluation, switchGuards(point, action.condition, evaluation));
  if (action.kind === "run") evaluation.run(action.statement, action.arm?.chosen);
  return concluded(evaluation, sameGuard(point, TRUE));
}

export function sameGuard({ steps }: Point, guard: Formula): GuardedStep[] {
  return steps.map((step) => ({ step, guard }));
}

function concluded(evaluation: Evaluation, guards: GuardedStep[]): EvaluatedPoint {
  evaluation.finish();
  const { store, nameOf, effects, arithmetic } = evaluation;
  const updates = new Map([...store].flatMap(([variable, value]) => (value ? [[nameOf(variable), value.term]] : [])));
  const forgets = [...store.keys()].filter((variable) => !store.get(variable));
  return { arithmetic, effects, updates, forgets, guards };
}

/** What a point evaluates. */
export function expressionsAt({ action }: Point): Expression[] {
  if (action.kind !== "run") return "condition" in action ? [action.condition] : [];
  const { statement, arm } = action;
  if (statement.kind === "expression" && arm)
    return [statement.expression.kind === "assignment" ? { ...statement.expression, value: arm.chosen } : arm.chosen];
  if (statement.kind === "macro") return statementsIn(statement).flatMap(expressionsOf);
  return statement.kind === "case" || statement.kind === "for" ? [] : expressionsOf(statement);
}

export function effectsAt(point: Point): Effects {
  const { action } = point;
  const effects = effectsOf(expressionsAt(point));
  if (action.kind !== "run" || action.statement.kind !== "declaration") return effects;
  return {
    ...effects,
    pure: false,
    writes: new Set([...effects.writes, ...action.statement.declarators.map(({ variable }) => variable)]),
  };
}

/** `!=` is two steps, `<` and `>`, where each half could be printed. */
function testGuards(
  tokens: readonly Token[],
  point: Point,
  condition: Expression,
  evaluation: Evaluation,
): GuardedStep[] {
  const { arithmetic, effects } = evaluation;
  const isEquality = condition.kind === "comparison" && (condition.operator === "==" || condition.operator === "!=");
  const hasHalves =
    effects.pure &&
    (isEquality
      ? [condition.left, condition.right].every((side) => isPrintable(tokens, side))
      : condition.kind === "variable");
  const sides = hasHalves ? evaluation.compared(condition) : undefined;
  if (
    !sides ||
    !arithmetic.exact ||
    arithmetic.nonLinear.length > 0 ||
    sides.some((side) => side.equals || side.unit)
  ) {
    const truth = evaluation.truth(condition);
    return point.steps.map((step) => ({ step, guard: step.outcome ? truth : not(truth) }));
  }
  const outcomeIfEqual = isEquality && condition.operator === "==";
  return point.steps.flatMap((step) =>
    step.outcome === outcomeIfEqual
      ? [{ step, guard: arithmetic.compare("==", ...sides) }]
      : (["<", ">"] as const).map((relation) => ({
          step: { ...step, relation },
          guard: arithmetic.compare(relation, ...sides),
        })),
  );
}

function switchGuards(point: Point, scrutinee: Expression, evaluation: Evaluation): GuardedStep[] {
  const { arithmetic } = evaluation;
  const value = evaluation.value(scrutinee);
  const matches = point.steps.map(({ label }) => {
    if (label?.kind !== "case" || !label.value) return undefined;
    const wanted = evaluation.converted(evaluation.value(label.value), promote(scrutinee.type));
    return value && wanted ? arithmetic.compare("==", value, wanted) : arithmetic.unknownTruth();
  });
  const otherwise = not(or(matches.filter((match) => match !== undefined)));
  return point.steps.map((step, index) => ({ step, guard: matches[index] ?? otherwise }));
}
