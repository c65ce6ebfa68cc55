import type { Point, Step } from "../chc/step.js";
import { type Formula, not, or, TRUE } from "../logic/formula.js";
import type { Term, Variable } from "../logic/term.js";
import { type Effects, effectsOf } from "../syntax/effects.js";
import { isPrintable, type Token } from "../syntax/token.js";
import { type CVariable, type Expression, expressionsOf, statementsIn, withoutParentheses } from "../syntax/tree.js";
import { promote } from "../syntax/types.js";
import type { Arithmetic } from "./arithmetic.js";
import { Evaluation } from "./evaluate.js";

/** What a point does to the variables, and when it takes each of its steps. */
export interface Transition {
  readonly arithmetic: Arithmetic;
  readonly effects: Effects;
  readonly updates: Map<Variable, Term>;
  guards: { readonly step: Step; readonly guard: Formula }[];
}

export function transitionOf(
  tokens: readonly Token[],
  point: Point,
  nameOf: (variable: CVariable) => Variable,
): Transition {
  const { action } = point;
  const effects = effectsAt(point);
  const evaluation = new Evaluation(nameOf, effects);
  let guards = point.steps.map((step) => ({ step, guard: TRUE }));
  if (action.kind === "test") guards = testGuards(tokens, point, action.condition, evaluation, effects);
  else if (action.kind === "switch") guards = switchGuards(point, action.condition, evaluation);
  else if (action.kind === "run") {
    const call = action.statement.kind === "expression" ? withoutParentheses(action.statement.expression) : undefined;
    const [argument] = call?.kind === "call" && call.operands.length === 1 ? call.operands : [];
    // NDEBUG removes `assert`, so nothing may rest on it.
    if (
      call?.kind === "call" &&
      argument &&
      (call.role === "assume" || call.role === "assert") &&
      call.name !== "assert"
    ) {
      const guard = evaluation.truth(argument);
      guards = point.steps.map((step) => ({ step, guard }));
    } else evaluation.run(action.statement, action.arm?.chosen);
  }
  const updates = new Map([...evaluation.store].map(([variable, value]) => [nameOf(variable), value.term]));
  if (effects.clobbers) evaluation.arithmetic.exact = false;
  return { arithmetic: evaluation.arithmetic, effects, updates, guards };
}

function effectsAt({ action }: Point): Effects {
  if (action.kind !== "run") return effectsOf("condition" in action ? [action.condition] : []);
  const { statement, arm } = action;
  if (statement.kind === "expression" && arm) {
    return effectsOf([
      statement.expression.kind === "assignment" ? { ...statement.expression, value: arm.chosen } : arm.chosen,
    ]);
  }
  const effects = effectsOf(
    statement.kind === "macro" ? statementsIn(statement).flatMap(expressionsOf) : expressionsOf(statement),
  );
  if (statement.kind !== "declaration") return effects;
  return {
    ...effects,
    pure: false,
    writes: new Set([...effects.writes, ...statement.declarators.map(({ variable }) => variable)]),
  };
}

/** `!=` is two steps, `<` and `>`, where each half could be printed. */
function testGuards(
  tokens: readonly Token[],
  point: Point,
  condition: Expression,
  evaluation: Evaluation,
  effects: Effects,
): Transition["guards"] {
  const { arithmetic } = evaluation;
  const isEquality = condition.kind === "comparison" && (condition.operator === "==" || condition.operator === "!=");
  const hasHalves =
    effects.pure &&
    (isEquality
      ? [condition.left, condition.right].every((side) => isPrintable(tokens, side))
      : condition.kind === "variable");
  const sides = hasHalves ? evaluation.compared(condition) : undefined;
  if (!sides || !arithmetic.exact || arithmetic.nonLinear.length > 0 || sides.some((side) => side.equals)) {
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

function switchGuards(point: Point, scrutinee: Expression, evaluation: Evaluation): Transition["guards"] {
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
