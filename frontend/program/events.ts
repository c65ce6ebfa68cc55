import type { Point } from "../../chc/step.js";
import { FALSE, type Formula } from "../../logic/formula.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { type Effects, effectsOf, hasSideEffect } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { covers, type Extent } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  expressionsIn,
  isLoop,
  type Statement,
  statementsIn,
  subexpressions,
} from "../../syntax/tree.js";
import { INT, type IntegerType, isSameInteger, type Type, UNKNOWN } from "../../syntax/types.js";
import { Arithmetic, constantOf, type Value } from "../lower/arithmetic.js";
import { Evaluation, trackedType } from "../lower/evaluate.js";
import { effectsAt, expressionsAt } from "../lower/evaluate-point.js";
import {
  type CallExpression,
  type CallGraph,
  callsAmong,
  endsProgram,
  isAssertion,
  isFailure,
  type Summary,
} from "./call-graph.js";

/** What a step does besides assigning, in order. It happens only `when` its operand is evaluated. */
export type Event = { readonly when: Formula; readonly at: Extent } & (
  | {
      readonly kind: "call";
      readonly callee: Summary;
      /** The values of its parameters and shared variables. */
      readonly inputs: ReadonlyMap<CVariable, Term>;
      /** Variables for its result, if that is an integer, and then for what it writes. */
      readonly outputs: readonly Variable[];
    }
  /** A run on which the condition is false fails, or just ends. An `optional` check may be compiled out. */
  | { readonly kind: "assert" | "assume"; readonly condition: Formula; readonly optional?: boolean }
  | { readonly kind: "unseen"; readonly reason: string }
  | {
      readonly kind: "input";
      readonly term: Term;
      readonly type: IntegerType;
      readonly variable?: CVariable;
    }
);

export type EventOf<Kind extends Event["kind"]> = Event & { readonly kind: Kind };

/** What is the same for every step of a whole program. */
export interface Setting {
  readonly graph: CallGraph;
  readonly nameOf: (variable: CVariable) => Variable;
  readonly goal: "termination" | "safety";
  /** What each call of the entry must meet, given the values that it passes. */
  readonly rule?: (inputs: ReadonlyMap<CVariable, Term>) => Formula;
}

export function variablesOfEvent(event: Event): Variable[] {
  return [...event.when.variables, ...ownVariables(event)];
}

function ownVariables(event: Event): readonly Variable[] {
  switch (event.kind) {
    case "call":
      return [...[...event.inputs.values()].flatMap(termVariables), ...event.outputs];
    case "input":
      return termVariables(event.term);
    case "assert":
    case "assume":
      return event.condition.variables;
    case "unseen":
      return [];
  }
}

/** Evaluation of a step of a whole program, which follows calls and notes assertions. */
export class EventEvaluation extends Evaluation {
  readonly events: Event[] = [];
  returned: Value | undefined;

  constructor(
    private readonly setting: Setting,
    point: Point,
    private readonly returns: Type,
    tag: string,
  ) {
    super(setting.nameOf, effectsWithCalls(setting.graph, point), new Arithmetic(tag));
  }

  override run(statement: Statement, arm?: Expression): void {
    if (statement.kind !== "return" || !statement.value) super.run(statement, arm);
    else this.returned = this.converted(this.value(statement.value), this.returns);
  }

  override value(expression: Expression): Value | undefined {
    if (expression.kind === "call") return this.followCall(expression);
    if (expression.kind === "statements" && hidesEvents(this.setting.graph, expression.body))
      this.events.push({ kind: "unseen", when: this.when, at: expression, reason: "this ({ … }) is not analysed" });
    return super.value(expression);
  }

  /** The value of a variable after the step. */
  currentValue(variable: CVariable): Term {
    return this.read(variable)?.term ?? this.unknownValue(variable);
  }

  unknownValue(variable: CVariable): Term {
    return present(this.unknown(variable.type)).term;
  }

  protected override arbitrary(type: IntegerType, origin: CVariable | Expression | undefined): Value {
    const value = super.arbitrary(type, origin);
    if (!origin) return value;
    const place = "declaredAt" in origin ? { first: origin.declaredAt, last: origin.declaredAt } : origin;
    const variable = "declaredAt" in origin ? origin : undefined;
    this.events.push({ kind: "input", when: this.when, at: place, term: value.term, type, variable });
    return value;
  }

  private followCall(call: CallExpression): Value | undefined {
    const { when } = this;
    const { graph, goal } = this.setting;
    const callee = graph.calleeOf(call);
    const [argument] = call.operands;
    const reason = graph.whyUnseen(call);
    const isError = graph.isError(call);
    const kind = isError ? "assert" : "assume";
    if (isFailure(call) && ((isError && goal === "safety") || !(callee || reason))) {
      for (const operand of call.operands.filter(hasSideEffect)) this.value(operand);
      this.events.push({ kind, when, at: call, condition: FALSE });
      return undefined;
    }
    if (callee) return this.invoke(call, callee);
    if (!reason && argument && (call.role === "assume" || call.role === "assert")) {
      const before = new Map(this.store);
      const condition = this.truth(argument);
      this.events.push({ kind, when, at: call, condition, optional: call.isOptional });
      if (call.isOptional) this.forgetChangesSince(before);
      return undefined;
    }
    const value = super.value(call);
    if (reason) this.events.push({ kind: "unseen", when, at: call, reason });
    if (call.role === "halt") this.events.push({ kind: "assume", when, at: call, condition: FALSE });
    return value;
  }

  private forgetChangesSince(before: ReadonlyMap<CVariable, Value>): void {
    this.arithmetic.exact = false;
    for (const [variable, value] of this.store) if (before.get(variable) !== value) this.assign(variable, undefined);
  }

  private invoke(call: CallExpression, callee: Summary): Value | undefined {
    const { when, arithmetic } = this;
    const { parameters, returns } = callee.definition;
    const values = call.operands.map((operand) => this.value(operand));
    const inputs = new Map<CVariable, Term>();
    for (const [index, parameter] of parameters.entries())
      if (trackedType(parameter)) inputs.set(parameter, present(this.converted(values[index], parameter.type)).term);
    for (const variable of callee.shared) inputs.set(variable, this.currentValue(variable));
    const { graph, goal, rule } = this.setting;
    if (goal === "safety" && graph.isError(call)) {
      const operand = this.converted(values[0], parameters[0]?.type ?? UNKNOWN);
      const isTrue = (): Formula =>
        operand ? arithmetic.compare("!=", operand, constantOf(0n)) : arithmetic.unknownTruth();
      this.events.push({ kind: "assert", when, at: call, condition: rule?.(inputs) ?? isTrue() });
    }

    const result = returns.kind === "integer" ? arithmetic.arbitrary(returns) : undefined;
    const written = callee.written.map((variable) => arithmetic.arbitrary(present(trackedType(variable))));
    for (const [index, variable] of callee.written.entries()) this.assign(variable, written[index]);
    const outputs = [...(result ? [result] : []), ...written].flatMap((value) => termVariables(value.term));
    this.events.push({ kind: "call", when, at: call, callee, inputs, outputs });
    // Called before its declaration, a function is taken to return `int`.
    if (result && (call.type.kind === "integer" || isSameInteger(returns, INT))) return result;
    return returns.kind === "void" ? undefined : this.unknown(call.type);
  }
}

/** Whether the body of a `({ … })` does more than assign, which is all that evaluation allows for. */
function hidesEvents(graph: CallGraph, body: Statement): boolean {
  return (
    statementsIn(body).some((inner) => isLoop(inner) || inner.kind === "return") ||
    callsAmong(expressionsIn(body)).some(
      (call) => graph.calleeOf(call) || graph.whyUnseen(call) || isFailure(call) || isAssertion(call),
    )
  );
}

/** Calls that we follow clobber nothing, unless C leaves open whether a shared variable is used before or after them. */
function effectsWithCalls(graph: CallGraph, point: Point): Effects {
  const isHarmless = (call: CallExpression): boolean => {
    const callee = graph.calleeOf(call);
    return callee ? !callee.clobbers : endsProgram(call);
  };
  const effects = effectsAt(point, isHarmless);
  return expressionsAt(point).some((root) => hasOpenOrder(graph, root)) ? { ...effects, clobbers: true } : effects;
}

function hasOpenOrder(graph: CallGraph, root: Expression): boolean {
  const parts = subexpressions([root]);
  const calls = callsAmong(parts).flatMap((call) => {
    const callee = graph.calleeOf(call);
    return callee ? [{ call, callee }] : [];
  });
  // A plain assignment stores last.
  const target = root.kind === "assignment" && !root.operator ? root.target : undefined;
  const { writes } = effectsOf([root]);
  return calls.some(({ call, callee: { written, shared } }) => {
    const conflicts = (part: Expression): boolean =>
      part.kind === "variable" &&
      (written.includes(part.variable) || (shared.includes(part.variable) && writes.has(part.variable)));
    return (
      (written.length > 0 && calls.length > 1) ||
      parts.some((part) => part.kind === "statements" && covers(part, call.first)) ||
      parts.some((part) => !covers(call, part.first) && part !== target && conflicts(part))
    );
  });
}
