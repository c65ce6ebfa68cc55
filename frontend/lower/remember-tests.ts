import { groupBy } from "../../chc/group-by.js";
import type { Point } from "../../chc/step.js";
import { and, atLeast, equal, type Formula, not, TRUE } from "../../logic/formula.js";
import { ONE, scale, type Variable, variable, ZERO } from "../../logic/term.js";
import { effectsOf, interferes, isPure } from "../../syntax/effects.js";
import { MIRRORED } from "../../syntax/operators.js";
import { present } from "../../syntax/present.js";
import type { Token } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  type Relation,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import { maySynchronise } from "../memory/hazards.js";
import type { EvaluatedPoint } from "./evaluate-point.js";
import { expressionsAt } from "./evaluate-point.js";
import { exactTruth, testsWithin } from "./truth.js";
import type { Naming } from "./variable-names.js";

/** Each costs a look at every step of the function. */
const MAX_REMEMBERED_TESTS = 64;

/** When each pure test of a function holds, over the variables of its clauses. Those in `?:` are among them. */
export type Truths = ReadonlyMap<Expression, Formula>;

/**
 * Gives each pure test that we cannot model, such as `rate > 0.5` or `x > v[k]`, a variable for how its sides compare. Tests
 * of the same sides share it, and a step that could change them forgets it.
 */
export function rememberTests(
  tokens: readonly Token[],
  evaluatedPoints: ReadonlyMap<Point, EvaluatedPoint>,
  naming: Naming,
): Truths {
  const truths = new Map<Expression, Formula>();
  const inner = new Map([...evaluatedPoints.keys()].map((point) => [point, testsWithin(tokens, point)]));
  const own = [...evaluatedPoints.keys()].flatMap(({ action }) => (action.kind === "test" ? [action.condition] : []));
  const opaque = [...own, ...[...inner.values()].flat()].filter(isPure).flatMap((test) => {
    const exact = exactTruth(test, naming);
    if (exact) truths.set(test, exact);
    return exact ? [] : [{ test, ...identify(tokens, test, naming.nameOf) }];
  });

  const remembered = new Set<Expression>();
  const synchronises = (point: Point): boolean =>
    subexpressions(expressionsAt(point)).some((part) => maySynchronise(naming.memory.unit, part));
  const synchronising = new Set(opaque.length > 0 ? [...evaluatedPoints.keys()].filter(synchronises) : []);
  const groups = [...groupBy(opaque, ({ key }) => key).values()].slice(0, MAX_REMEMBERED_TESTS);
  for (const [index, group] of groups.entries()) {
    const name = `test#${index}#`;
    const isOrdered = group.some(({ relation }) => relation !== "==" && relation !== "!=");
    for (const { test, relation } of group) {
      truths.set(test, truthOf(name, relation, isOrdered));
      remembered.add(test);
    }
    const effects = effectsOf([present(group[0]).test]);
    for (const [point, { effects: own, updates, arithmetic }] of evaluatedPoints) {
      const other = synchronising.has(point) ? { ...own, clobbers: true } : own;
      const anyValue = (): Formula => TRUE;
      if (!other.pure && interferes(other, effects)) updates.set(name, arithmetic.fresh("any", anyValue));
    }
  }

  for (const [point, evaluated] of evaluatedPoints) {
    evaluated.observed = inner.get(point)?.flatMap((test) => truths.get(test)?.variables ?? []);
    if (point.action.kind !== "test" || !remembered.has(point.action.condition)) continue;
    const holds = present(truths.get(point.action.condition));
    evaluated.guards = evaluated.guards.map(({ step, guard }) => ({
      step,
      guard: and([guard, step.outcome ? holds : not(holds)]),
    }));
  }
  return truths;
}

/** The variable has the sign of the difference of the sides. If only equality is asked, it is positive where they differ. */
function truthOf(name: Variable, relation: Relation, isOrdered: boolean): Formula {
  const [above, below] = [atLeast(variable(name), ONE), atLeast(scale(variable(name), -1n), ONE)];
  const same = isOrdered ? equal(variable(name), ZERO) : not(above);
  return { ">": above, "<=": not(above), "<": below, ">=": not(below), "==": same, "!=": not(same) }[relation];
}

/** "p", "p != NULL" and "0 == p" compare the same two things, and so do "x > v[k]" and "v[k] >= x". */
function identify(
  tokens: readonly Token[],
  test: Expression,
  nameOf: (variable: CVariable) => Variable,
): { key: string; relation: Relation } {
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
  if (test.kind !== "comparison") return { key: ` ? ${keyOf(test)}`, relation: "!=" };
  const { left, operator, right } = test;
  const isEquality = operator === "==" || operator === "!=";
  // With a NaN, both `a < b` and `a >= b` are false.
  if (!isEquality && ![left, right].every(({ type }) => type.kind === "integer" || "target" in type))
    return { key: keyOf(test), relation: "!=" };
  // An unsigned zero would convert the other side, which changes its order but not whether it is zero.
  const isZero = (side: Expression): boolean =>
    side.kind === "constant" && side.value === 0n && (isEquality || side.type.kind !== "integer" || side.type.signed);
  const [first = "", second = ""] = [left, right].map((side) => (isZero(side) ? "" : keyOf(side)));
  return first <= second
    ? { key: `${first} ? ${second}`, relation: operator }
    : { key: `${second} ? ${first}`, relation: MIRRORED[operator] };
}
