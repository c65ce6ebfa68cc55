// How far the clauses of a whole program say what their steps do.

import type { Fidelity, Hindrance, Obstacle } from "../../chc/places.js";
import type { Call } from "../../chc/program.js";
import type { Point } from "../../chc/step.js";
import { and, FALSE, type Formula, not, TRUE } from "../../logic/formula.js";
import { termVariables, type Variable } from "../../logic/term.js";
import type { Expression } from "../../syntax/tree.js";
import { provisosOf, variablesPassed } from "../lower/clauses.js";
import type { EvaluatedPoint } from "../lower/evaluate-point.js";
import { dependencies } from "../lower/liveness.js";
import type { Memory } from "../memory/memory.js";
import { whyInDoubt, whyUnknown } from "./obstacles.js";

export interface Site {
  readonly point: Point;
  readonly evaluated: EvaluatedPoint;
  readonly memory: Memory;
  obstacleAt(at: Expression | undefined, hindrance: Hindrance): Obstacle;
}

export interface Way {
  readonly guard: Formula;
  readonly calls: readonly Call[];
  /** The parameters of its head. */
  readonly live: readonly Variable[];
  /** Values of the step that it hands on under their own names. */
  readonly carried: readonly Variable[];
}

export interface Case extends Pick<Fidelity, "doubt" | "proviso" | "unknowns" | "tested"> {
  readonly guard: Formula;
}

/**
 * With `showsRuns`, a way is split where it is sure to be defined, and where its values are exact. Otherwise it is one case,
 * which `isMerged` if there could be more.
 */
export function casesOfWay(site: Site, way: Way, showsRuns: boolean): { cases: Case[]; isMerged: boolean } {
  const { point, evaluated, memory } = site;
  const { guard, calls, live, carried } = way;
  const { arithmetic } = evaluated;
  const provisos = provisosOf(evaluated, guard, calls, live);
  const needed = dependencies(evaluated, [...guard.variables, ...variablesPassed(calls), ...carried]);
  const unknowns = [...arithmetic.unknowns].filter(([name]) => needed.has(name));
  const isDefined = and(provisos.map(({ holds }) => holds));
  const isSettled = and(unknowns.map(([, { unless = TRUE }]) => unless));
  const divisors = arithmetic.nonLinear.flatMap(({ operator, result, right }) =>
    operator !== "*" && needed.has(result) ? termVariables(right) : [],
  );
  const doubted = provisos.find(({ holds }) => holds === FALSE) ?? provisos[0];
  const caseOf = (when: Formula, isSure: boolean, isExactWhereSaid: boolean): Case[] => {
    const whole = and([guard, when]);
    const tested = dependencies(evaluated, [...whole.variables, ...divisors]);
    // The cases of a proviso may bring in values that the step does not need.
    const open = [...arithmetic.unknowns].filter(([name, { unless }]) =>
      needed.has(name) ? !(unless && isExactWhereSaid) : tested.has(name),
    );
    const entries = open.map(([name, unknown]) => {
      const obstacle = (): Obstacle => site.obstacleAt(unknown.at, whyUnknown(memory, point, unknown));
      return [name, { operation: unknown.operation, obstacle }] as const;
    });
    const doubt = isSure ? undefined : (): Obstacle => site.obstacleAt(doubted?.at, whyInDoubt(memory, doubted?.at));
    return whole === FALSE ? [] : [{ guard: whole, doubt, proviso: isDefined, unknowns: new Map(entries), tested }];
  };
  const isOpen = (formula: Formula): boolean => formula !== TRUE && formula !== FALSE;
  const hasCases = isOpen(isDefined) || (isDefined === TRUE && isOpen(isSettled));
  if (!hasCases || !showsRuns)
    return { cases: caseOf(TRUE, isDefined === TRUE, isSettled === TRUE), isMerged: hasCases };
  const cases = [
    ...caseOf(and([isDefined, isSettled]), true, true),
    ...caseOf(and([isDefined, not(isSettled)]), true, false),
    ...caseOf(not(isDefined), false, false),
  ];
  return { cases, isMerged: false };
}
