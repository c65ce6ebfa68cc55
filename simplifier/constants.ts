import type { Flow, Point } from "../chc/step.js";
import { effectsAt, evaluatePoint } from "../frontend/lower/evaluate-point.js";
import { constantOf } from "../frontend/lower/values/arithmetic.js";
import { Evaluation, trackedType } from "../frontend/lower/values/evaluate.js";
import { FALSE } from "../logic/formula.js";
import { isConstant } from "../logic/term.js";
import { effectsOf, isExposed } from "../syntax/effects.js";
import { covers, type Token } from "../syntax/token.js";
import type { CVariable, Expression, Statement } from "../syntax/tree.js";

/** The variables whose values are known. */
export type Store = ReadonlyMap<CVariable, bigint>;

const nameOf = ({ name, declaredAt }: CVariable): string => `${name}#${declaredAt}`;

function evaluationIn(store: Store, evaluation: Evaluation): Evaluation {
  for (const [variable, value] of store) evaluation.store.set(variable, constantOf(value));
  return evaluation;
}

/** The value of an expression without side effects, if the store settles it. */
export function knownValue(store: Store, expression: Expression): bigint | undefined {
  const effects = effectsOf([expression]);
  const value = effects.pure ? evaluationIn(store, new Evaluation(nameOf, effects)).value(expression) : undefined;
  return value && isConstant(value.term) ? value.term.constant : undefined;
}

/** The points that can follow, and what is known there. */
function stepFrom(tokens: readonly Token[], point: Point, store: Store): { next: Point[]; store: Store } {
  const evaluation = evaluationIn(store, new Evaluation(nameOf, effectsAt(point)));
  const { guards, effects } = evaluatePoint(tokens, point, evaluation);
  const known = [...evaluation.store].flatMap(([variable, value]) =>
    value && isConstant(value.term) && trackedType(variable) && !(effects.clobbers && isExposed(variable))
      ? [[variable, value.term.constant] as const]
      : [],
  );
  return {
    next: guards.flatMap(({ step, guard }) => (guard === FALSE ? [] : (step.next ?? []))),
    store: new Map(known),
  };
}

export function common(first: Store, second: Store): Store {
  return new Map([...first].filter(([variable, value]) => second.get(variable) === value));
}

/** Constant propagation: what is known on arriving at each point. It does not go on from a point that `within` rejects. */
export function propagate(
  tokens: readonly Token[],
  start: Point,
  initial: Store,
  within: (point: Point) => boolean = () => true,
): Map<Point, Store> {
  const stores = new Map([[start, initial]]);
  const pending = new Set([start]);
  for (const point of pending) {
    pending.delete(point);
    if (!within(point)) continue;
    const { next, store } = stepFrom(tokens, point, stores.get(point) ?? initial);
    for (const target of next) {
      const before = stores.get(target);
      const merged = before ? common(before, store) : store;
      if (merged.size === before?.size) continue;
      stores.set(target, merged);
      pending.add(target);
    }
  }
  return stores;
}

/** How often the body of a loop without jumps runs, if that is known and at most `limit`. */
export function countRounds(
  tokens: readonly Token[],
  flow: Flow,
  stores: ReadonlyMap<Point, Store>,
  loop: Statement & { readonly body: Statement },
  limit: number,
): number | undefined {
  const [entry, exit, body] = [flow.entryOf.get(loop), flow.nextOf.get(loop), flow.entryOf.get(loop.body)];
  const condition = "condition" in loop ? loop.condition : undefined;
  if (!entry || !exit || !body || !condition) return undefined;
  const arrivals = entry.predecessors.flatMap((from) => {
    const store = covers(loop, from.at) ? undefined : stores.get(from);
    return store ? [stepFrom(tokens, from, store).store] : [];
  });
  if (arrivals.length === 0) return undefined;
  const isTest = (point: Point): boolean => covers(condition, point.at);
  let [point, store] = [entry, arrivals.reduce(common)];
  for (let rounds = loop.kind === "do" ? 1 : 0; rounds <= limit; rounds++) {
    const reached = propagate(tokens, point, store, (other) => covers(loop, other.at) && !isTest(other));
    const atTest = [...reached].find(([other]) => isTest(other))?.[1];
    const outcome = atTest && knownValue(atTest, condition);
    if (!atTest || outcome === undefined) return undefined;
    if (outcome === 0n) return rounds;
    [point, store] = [body, atTest];
  }
  return undefined;
}
