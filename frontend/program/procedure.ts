import { traverse } from "../../chc/graph.js";
import { type Flow, type Point, successorsOf } from "../../chc/step.js";
import { TRUE } from "../../logic/formula.js";
import { constant, type Term, termVariables } from "../../logic/term.js";
import { isExposed } from "../../syntax/effects.js";
import type { CVariable, TranslationUnit } from "../../syntax/tree.js";
import { startingGuard, startingValue } from "../lower/entry-state.js";
import { trackedType } from "../lower/evaluate.js";
import { evaluatePoint, type Transition } from "../lower/evaluate-point.js";
import { type Liveness, liveVariables } from "../lower/liveness.js";
import { type Event, EventEvaluation, type Setting, variablesOfEvent } from "./events.js";

export interface EventfulTransition extends Transition {
  readonly events: readonly Event[];
  /** Where the function returns: its result, if that is an integer, and then what it writes. */
  readonly outputs?: readonly Term[];
}

/** A function of a whole program, evaluated once however often it is called. */
export interface Procedure {
  readonly flow: Flow;
  /** In source order, and only for the points that control can reach. */
  readonly transitions: ReadonlyMap<Point, EventfulTransition>;
  readonly liveAt: Liveness;
  readonly exposed: readonly CVariable[];
}

/** As a `callee` it has outputs. As `main`, it starts with the initial values of the shared variables. */
export function evaluateProcedure(
  unit: TranslationUnit,
  flow: Flow,
  role: "main" | "entry" | "callee",
  setting: Setting,
  tag: string,
): Procedure {
  const { definition } = flow;
  const { shared, written } = setting.graph.summaryOf(definition);
  const { order } = traverse([flow.start], successorsOf);
  const evaluate = (point: Point): EventfulTransition => {
    const evaluation = new EventEvaluation(setting, point, definition.returns, tag);
    const transition = evaluatePoint(unit.tokens, point, evaluation);
    const { arithmetic, events } = evaluation;
    if (point === flow.start && role !== "callee") {
      for (const variable of shared) {
        const value = startingValue(unit, definition, variable);
        if (value === "input") continue;
        const term = value === "unknown" ? evaluation.unknownValue(variable) : constant(value);
        transition.updates.set(setting.nameOf(variable), term);
      }
      transition.guards = point.steps.map((step) => ({ step, guard: startingGuard(definition, setting.nameOf) }));
    }
    const { action } = point;
    const returns = action.kind === "end" || (action.kind === "run" && action.statement.kind === "return");
    const reason = point === flow.start ? unit.unseen.beforeMain : returns ? unit.unseen.afterMain : undefined;
    if (role === "main" && reason !== undefined) {
      events.push({ kind: "unseen", when: TRUE, at: { first: point.at, last: point.at }, reason });
      if (!returns) arithmetic.exact = false;
    }
    const result = (): Term[] =>
      definition.returns.kind === "integer"
        ? [(evaluation.returned ?? arithmetic.unknown(definition.returns)).term]
        : [];
    const outputs = !returns
      ? undefined
      : role === "callee"
        ? [...result(), ...written.map((variable) => evaluation.currentValue(variable))]
        : [];
    const observed = [...events.flatMap(variablesOfEvent), ...(outputs ?? []).flatMap(termVariables)];
    return { ...transition, events, outputs, observed };
  };
  const inOrder = new Map(order.map((point) => [point, evaluate(point)]));
  const variables = new Set([
    ...definition.parameters,
    ...shared,
    ...[...inOrder.values()].flatMap(({ effects }) => [...effects.mentions, ...effects.writes]),
  ]);
  const names = new Map([...variables].filter(trackedType).map((variable) => [variable, setting.nameOf(variable)]));
  const exposed = [...names.keys()].filter(isExposed);
  return {
    flow,
    transitions: new Map([...inOrder].sort(([first], [second]) => first.at - second.at)),
    liveAt: liveVariables(inOrder, new Map(), names, exposed),
    exposed,
  };
}
