// Two rounds that take the same steps, and move the state by the same amounts, show how the next ones go. Each value is then
// a linear function of the round, so each test says until which round it holds.

import { type Formula, isComparison, isJunction } from "../../logic/formula.js";
import { present } from "../../syntax/present.js";
import type { Rule } from "./rules.js";
import { holdsAt, type Values, valueUnder } from "./solve-step.js";

/** An output has no value until its function returns, nor has a variable that lazy rules leave open. */
export type State = readonly (bigint | undefined)[];

/** A step, with the values of its rule's `names`. */
export interface Taken {
  readonly rule: Rule;
  readonly values: State;
}

/** The state at a loop's head, after some count of steps. */
export interface Visit {
  readonly at: number;
  readonly state: State;
}

export interface Stride {
  /** The steps of one round, and what it adds to each parameter. */
  readonly round: readonly Taken[];
  readonly change: readonly bigint[];
  /** How many more such rounds can follow. */
  readonly rounds: Count;
}

type Count = bigint | "endless";

/** If the last visits are two alike rounds of some visits each. */
export function strideOf(log: readonly Taken[], visits: readonly Visit[], period: number): Stride | undefined {
  const [first, middle, last] = [2, 1, 0].map((back) => present(visits.at(-1 - back * period))) as [
    Visit,
    Visit,
    Visit,
  ];
  if (last.at - middle.at !== middle.at - first.at) return undefined;
  const isEven = middle.state.every((value, at) => {
    const [before, after] = [first.state[at], last.state[at]];
    return before === undefined || value === undefined || after === undefined
      ? before === value && value === after
      : 2n * value === before + after;
  });
  if (!isEven) return undefined;
  const round = log.slice(middle.at, last.at);
  let furthest: Count = "endless";
  for (const [index, after] of round.entries()) {
    furthest = least(furthest, lastRoundOf(present(log[first.at + index]), after));
    if (furthest !== "endless" && furthest <= 1n) return undefined;
  }
  const change = last.state.map((value = 0n, at) => value - (middle.state[at] ?? 0n));
  return { round, change, rounds: furthest === "endless" ? furthest : furthest - 1n };
}

function least(first: Count, second: Count): Count {
  return first === "endless" || (second !== "endless" && second < first) ? second : first;
}

/** The two are rounds 0 and 1. */
function lastRoundOf(first: Taken, second: Taken): Count {
  const { rule } = first;
  if (rule !== second.rule) return 0n;
  const [before, after] = [valuesIn(first), valuesIn(second)];
  const fixed = [
    ...rule.operations.flatMap(({ left, right }) => [left, right]),
    ...rule.intakes.map(({ term }) => term),
  ];
  if (fixed.some((term) => valueUnder(term, before) !== valueUnder(term, after))) return 0n;
  return lastRoundWith(rule.constraint, before, after);
}

export function valuesIn({ rule, values }: Taken): Values {
  return new Map(rule.names.flatMap((name, at) => (values[at] === undefined ? [] : [[name, values[at]]])));
}

function lastRoundWith(formula: Formula, before: Values, after: Values): Count {
  if (isJunction(formula)) {
    const each = formula.parts.map((part) => lastRoundWith(part, before, after));
    if (formula.kind === "and") return each.reduce(least, "endless");
    return each.reduce((most, one) => (least(most, one) === most ? one : most), 0n);
  }
  const [start, next] = [valueUnder(formula.term, before), valueUnder(formula.term, after)];
  if (start === undefined || next === undefined || !holdsAt(formula, start) || !holdsAt(formula, next)) return 0n;
  if (!isComparison(formula)) return (next - start) % formula.modulus === 0n ? "endless" : 1n;
  return next >= start ? "endless" : (formula.kind === ">" ? start - 1n : start) / (start - next);
}
