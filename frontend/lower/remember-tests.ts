import { groupBy } from "../../chc/group-by.js";
import type { Point } from "../../chc/step.js";
import { and, atLeast, not, TRUE } from "../../logic/formula.js";
import { ONE, variable } from "../../logic/term.js";
import { interferes } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { Token } from "../../syntax/token.js";
import { type CVariable, type Expression, subexpressions, withoutParentheses } from "../../syntax/tree.js";
import type { EvaluatedPoint } from "./evaluate-point.js";

/** Each costs a look at every step of the function. */
const MAX_REMEMBERED_TESTS = 64;

/**
 * Gives each pure test that we cannot model, such as `p` or `rate > 0.5`, a variable for its outcome. Tests with the
 * same text share it, and a step that could change the outcome forgets it.
 */
export function rememberTests(
  tokens: readonly Token[],
  evaluatedPoints: ReadonlyMap<Point, EvaluatedPoint>,
  nameOf: (variable: CVariable) => string,
): void {
  const tests = [...evaluatedPoints].flatMap(([{ action }, evaluated]) => {
    const isOpaque = !evaluated.arithmetic.exact || evaluated.arithmetic.nonLinear.length > 0;
    return action.kind === "test" && evaluated.effects.pure && isOpaque
      ? [{ evaluated, ...identify(tokens, action.condition, nameOf) }]
      : [];
  });
  const groups = [...groupBy(tests, (test) => test.key).values()].slice(0, MAX_REMEMBERED_TESTS);
  for (const [index, group] of groups.entries()) {
    const name = `test#${index}#`;
    const holds = atLeast(variable(name), ONE);
    for (const { evaluated, negated } of group) {
      evaluated.guards = evaluated.guards.map(({ step, guard }) => ({
        step,
        guard: and([guard, step.outcome !== negated ? holds : not(holds)]),
      }));
    }
    const { effects } = present(group[0]).evaluated;
    for (const other of evaluatedPoints.values()) {
      if (!other.effects.pure && interferes(other.effects, effects))
        other.updates.set(
          name,
          other.arithmetic.fresh("any", () => TRUE),
        );
    }
  }
}

/** "p", "p != NULL" and the negation of "p == 0" are one test. */
function identify(
  tokens: readonly Token[],
  test: Expression,
  nameOf: (variable: CVariable) => string,
): { key: string; negated: boolean } {
  const keyOf = (expression: Expression): string => {
    const inner = withoutParentheses(expression);
    // The same text may mean other variables, constants or types in another scope.
    const parts = subexpressions([inner]);
    const meaning = parts.map((part) => {
      if (part.kind === "variable") return nameOf(part.variable);
      if (part.kind === "constant") return part.value;
      return part.type.kind === "integer" ? `${part.type.signed}${part.type.bits}` : "";
    });
    const mayNameType = parts.some(
      (part) =>
        (part.kind === "cast" && part.type.kind !== "integer") || (part.kind === "opaque" && part.first !== part.last),
    );
    return [
      ...tokens.slice(inner.first, inner.last + 1).map((token) => token.text),
      ...meaning,
      mayNameType ? inner.first : "",
    ].join(" ");
  };
  if (test.kind !== "comparison" || (test.operator !== "==" && test.operator !== "!="))
    return { key: keyOf(test), negated: false };
  const { left, right } = test;
  const isZero =
    right.kind === "constant" ? right.value === 0n : right.kind === "opaque" && tokens[right.first]?.text === "NULL";
  return { key: isZero ? keyOf(left) : `${keyOf(left)} != ${keyOf(right)}`, negated: test.operator === "==" };
}
