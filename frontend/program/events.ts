import type { Hindrance } from "../../chc/places.js";
import type { Point } from "../../chc/step.js";
import { and, atLeast, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import { constant, type Term, termVariables, type Variable, variable, ZERO } from "../../logic/term.js";
import type { DataModel } from "../../syntax/data-model.js";
import { hasSideEffect } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import type { ExpressionOf, FunctionDefinition } from "../../syntax/tree.js";
import {
  type CVariable,
  childrenOf,
  type Expression,
  expressionsIn,
  isLoop,
  type Statement,
  statementsIn,
} from "../../syntax/tree.js";
import {
  INT,
  type IntegerType,
  isSameInteger,
  isUnbounded,
  maximumOf,
  type Type,
  UNKNOWN,
} from "../../syntax/types.js";
import { fixedValue } from "../lower/entry-state.js";
import { effectsAt, expressionsAt } from "../lower/evaluate-point.js";
import { hoistedFrom, isStraight, lastValueOf } from "../lower/statement-expressions.js";
import { constantOf, type Value } from "../lower/values/arithmetic.js";
import type { Reach } from "../lower/values/evaluate.js";
import { type Evaluation, trackedType } from "../lower/values/evaluate.js";
import { LibraryEvaluation } from "../lower/values/evaluate-library.js";
import { inUnitOf } from "../lower/values/pointers.js";
import { isCell } from "../memory/locations/location.js";
import { ADDRESS, heldAs } from "../memory/measure.js";
import { MEMORY_END, MEMORY_START } from "../memory/scans.js";
import { mayBeNoreturn } from "../system-functions.js";
import { type CallExpression, type CallGraph, callsAmong, isAssertion, isFailure, type Summary } from "./call-graph.js";
import type { LikelyValues } from "./likely-values.js";
import type { Memories } from "./memories.js";
import { ProverArithmetic } from "./operators.js";

/** What a step does besides assigning, in order. It happens only `when` its operand is evaluated. */
export type Event = { readonly when: Formula; readonly at: Extent } & (
  | {
      readonly kind: "call";
      readonly callee: Summary;
      /** The values of its parameters, and of the variables and cells that it shares. */
      readonly inputs: ReadonlyMap<CVariable, Term>;
      /** Those of the latter that it hands back. */
      readonly written: readonly CVariable[];
      /** The shared variables that it may change, by name or otherwise. */
      readonly changed: readonly CVariable[];
      /** Variables for its result, if that is an integer or a pointer, and then for what it writes. */
      readonly outputs: readonly Variable[];
    }
  /** A run on which the condition is false fails, or just ends. An `optional` check may be compiled out. */
  | { readonly kind: "assert" | "assume"; readonly condition: Formula; readonly optional?: boolean }
  /** It only rules out runs that are undefined, and says nothing of when these end. */
  | { readonly kind: "bound"; readonly condition: Formula; readonly capsIndex: boolean }
  | { readonly kind: "unseen"; readonly hindrance: Hindrance }
  | {
      readonly kind: "input";
      readonly term: Term;
      readonly type: IntegerType;
      readonly variable?: CVariable;
      /** `scanf` stores it into what stands there. */
      readonly isRead?: boolean;
    }
);

export type EventOf<Kind extends Event["kind"]> = Event & { readonly kind: Kind };

/** What is the same for every step of a whole program. */
export interface Setting {
  readonly graph: CallGraph;
  readonly nameOf: (variable: CVariable) => Variable;
  readonly memories: Memories;
  /** Whether a pointer or a cell that a function takes can matter to it. */
  readonly matters: (callee: Summary, input: CVariable) => boolean;
  readonly likely: LikelyValues;
  /** It is worth more clauses and variables to tell the steps that are sure to be defined. */
  readonly showsRuns: boolean;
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
    case "bound":
      return event.condition.variables;
    case "unseen":
      return [];
  }
}

/** Evaluation of a step of a whole program, which follows calls and notes assertions. */
export class EventEvaluation extends LibraryEvaluation {
  readonly events: Event[] = [];
  returned: Value | undefined;

  constructor(
    private readonly setting: Setting,
    private readonly point: Point,
    private readonly definition: FunctionDefinition,
    tag: string,
  ) {
    super(
      setting.nameOf,
      effectsAt(point),
      setting.memories.of(definition),
      expressionsAt(point),
      new ProverArithmetic(tag),
    );
  }

  override run(statement: Statement, arm?: Expression): void {
    if (statement.kind !== "return" || !statement.value) super.run(statement, arm);
    else this.returned = this.converted(this.value(statement.value), this.definition.returns);
  }

  override value(expression: Expression): Value | undefined {
    const value = super.value(expression);
    return value && !value.unit ? { ...value, likely: () => this.setting.likely.of(expression) } : value;
  }

  protected override statements(block: ExpressionOf<"statements">): Value | undefined {
    const { action } = this.point;
    const isHoisted = action.kind === "run" && hoistedFrom(action.statement)?.block === block;
    if (!isHoisted && !isStraight(block)) {
      if (hidesEvents(this.setting.graph, block.body)) {
        const hindrance = { reason: "this ({ … }) is not analysed", remedy: "give it a statement of its own" };
        this.events.push({ kind: "unseen", when: this.arithmetic.when, at: block, hindrance });
      }
      return super.statements(block);
    }
    const last = lastValueOf(block);
    for (const item of isHoisted ? [] : childrenOf(block.body).slice(0, last ? -1 : undefined)) this.runStraight(item);
    return last && this.value(last);
  }

  private runStraight(statement: Statement | undefined): void {
    if (statement?.kind === "if") {
      const [yes, no] = [statement.consequence, statement.alternative];
      this.branch(
        this.truth(statement.condition),
        () => this.runStraight(yes),
        () => this.runStraight(no),
      );
    } else if (statement?.kind === "block" || statement?.kind === "do")
      for (const item of childrenOf(statement)) this.runStraight(item);
    else if (statement) this.run(statement);
  }

  protected get scans(): boolean {
    const { graph } = this.setting;
    return graph.groups
      .flat()
      .some((caller) => graph.callsOf(caller).some(({ name }) => /^v?f?scanf$/.test(name ?? "")));
  }

  protected override read(variable: CVariable): Value | undefined {
    const value = fixedValue(this.memory.unit, variable);
    return value === undefined ? super.read(variable) : inUnitOf(variable.type, constantOf(value));
  }

  /** The value of a variable after the step. */
  currentValue(variable: CVariable): Term {
    return this.read(variable)?.term ?? this.unknownValue(variable.type);
  }

  unknownValue(type: Type): Term {
    return present(this.unknown(type)).term;
  }

  /** Gives some variables a value, or takes it from them, at a function's start. */
  begin(values: ReadonlyMap<CVariable, bigint | undefined>): void {
    this.lose(values.keys());
    for (const [key, value] of values) if (value !== undefined) this.store.set(key, constantOf(value));
  }

  protected override access(lvalue: Expression, reach: readonly Reach[]): void {
    super.access(lvalue, reach);
    for (const { address, base, subscript, index } of reach) {
      if (!address || !this.setting.memories.bounded.has(base)) continue;
      const cap = subscript && index && capOf(subscript.type, base.type, this.memory.unit.model);
      this.bound(lvalue, address.term, index && cap ? atLeast(constant(cap), index.term) : TRUE);
    }
  }

  protected override scanned(call: CallExpression, address: Term, when: Formula): void {
    if (this.setting.memories.bounded.has(call)) this.bound(call, address, TRUE, when);
  }

  private bound(at: Extent, address: Term, cap: Formula, only = TRUE): void {
    const [start, end] = [MEMORY_START, MEMORY_END].map((one) => variable(this.nameOf(one)));
    const condition = and([atLeast(address, present(start)), atLeast(present(end), address), cap]);
    this.events.push({
      kind: "bound",
      when: and([this.arithmetic.when, only]),
      at,
      condition,
      capsIndex: cap !== TRUE,
    });
    this.arithmetic.provided(FALSE);
  }

  protected override arbitrary(type: Type, origin: CVariable | Expression | undefined): Value {
    const value = super.arbitrary(type, origin);
    const isCall = origin !== undefined && !("declaredAt" in origin);
    if (!origin || (type.kind !== "integer" && !isCall)) return value;
    const place = "declaredAt" in origin ? { first: origin.declaredAt, last: origin.declaredAt } : origin;
    const variable = "declaredAt" in origin ? origin : undefined;
    // Any pointer but null will do as well as another.
    const when = and([this.arithmetic.when, type.kind === "integer" ? TRUE : atLeast(ZERO, value.term)]);
    this.events.push({
      kind: "input",
      when,
      at: place,
      term: value.term,
      type: type.kind === "integer" ? type : ADDRESS,
      variable,
      isRead: isCall && origin.kind !== "call",
    });
    return value;
  }

  protected override call(call: CallExpression): Value | undefined {
    const { when } = this.arithmetic;
    const { graph, goal } = this.setting;
    const callee = graph.calleeOf(call);
    const [argument] = call.operands;
    const hindrance = graph.whyUnseen(call);
    const isError = graph.isError(call);
    const kind = isError ? "assert" : "assume";
    if (isFailure(call) && ((isError && goal === "safety") || !(callee || hindrance))) {
      for (const operand of call.operands.filter(hasSideEffect)) this.value(operand);
      this.events.push({ kind, when, at: call, condition: FALSE });
      return undefined;
    }
    if (callee) return this.invoke(call, callee);
    if (!hindrance && argument && (call.role === "assume" || call.role === "assert")) {
      const [before, earlier] = [new Map(this.store), this.events.length];
      const condition = this.truth(argument);
      if (call.isOptional) this.events.push(...this.events.splice(earlier).filter((event) => event.kind !== "bound"));
      this.events.push({ kind, when, at: call, condition, optional: call.isOptional });
      if (call.isOptional) this.forgetChangesSince(before);
      return undefined;
    }
    const isOutside = call.isOutside && !hindrance && !mayBeNoreturn(this.memory.unit.tokens, call.name ?? "");
    const value = isOutside ? this.callOutside(call) : super.call(call);
    if (hindrance || (this.memory.isUnknown(call) && !isOutside)) this.arithmetic.doubt();
    if (hindrance) this.events.push({ kind: "unseen", when, at: call, hindrance });
    if (call.role === "halt") this.events.push({ kind: "assume", when, at: call, condition: FALSE });
    return value;
  }

  private callOutside(call: CallExpression): Value | undefined {
    for (const operand of call.operands) this.value(operand);
    return heldAs(call.type) ? this.arbitrary(call.type, call) : this.unknown(call.type);
  }

  private forgetChangesSince(before: Evaluation["store"]): void {
    this.arithmetic.doubt();
    this.lose([...this.store.keys()].filter((variable) => before.get(variable) !== this.store.get(variable)));
  }

  private invoke(call: CallExpression, callee: Summary): Value | undefined {
    const { arithmetic } = this;
    const { when } = arithmetic;
    const { parameters, returns } = callee.definition;
    const values = call.operands.map((operand) => this.operand(operand));
    const inputs = this.inputsOf(call, callee, values);
    const { graph, goal, rule } = this.setting;
    if (goal === "safety" && graph.isError(call)) {
      const operand = this.converted(values[0], parameters[0]?.type ?? UNKNOWN);
      const isTrue = (): Formula =>
        operand ? arithmetic.compare("!=", operand, constantOf(0n)) : arithmetic.unknownTruth();
      this.events.push({ kind: "assert", when, at: call, condition: rule?.(inputs) ?? isTrue() });
    }

    const anyOf = (type: Type): Value =>
      inUnitOf(type, arithmetic.arbitrary(present(heldAs({ ...type, volatile: false }))));
    const result = hasResult(callee.definition) ? anyOf(returns) : undefined;
    const written = this.setting.memories.outputsOf(callee.definition);
    const after = written.map(({ type }) => anyOf(type));
    const lost = this.memory.changedBy(call);
    const changed = callee.shared.filter((variable) => lost.has(variable));
    this.takeBack(call, lost, new Map(written.map((variable, index) => [variable, present(after[index])])));
    const outputs = [...(result ? [result] : []), ...after].flatMap((value) => termVariables(value.term));
    this.events.push({ kind: "call", when, at: call, callee, inputs, written, changed, outputs });
    // Called before its declaration, a function is taken to return `int`.
    if (result && (call.type.kind === returns.kind || isSameInteger(returns, INT))) return result;
    return returns.kind === "void" ? undefined : this.unknown(call.type);
  }

  private inputsOf(
    call: CallExpression,
    callee: Summary,
    values: readonly (Value | undefined)[],
  ): Map<CVariable, Term> {
    const { memory, setting } = this;
    const site = memory.sites.get(call);
    const isTaken = (input: CVariable): boolean =>
      (trackedType(input) !== undefined && !isCell(input)) ||
      (heldAs(input.type) !== undefined && setting.matters(callee, input));
    const inputs = new Map<CVariable, Term>();
    for (const [index, parameter] of callee.definition.parameters.entries())
      if (isTaken(parameter)) inputs.set(parameter, present(this.converted(values[index], parameter.type)).term);
    const bounds = setting.memories.bounded.size > 0 ? [MEMORY_START, MEMORY_END] : [];
    for (const input of [...callee.shared, ...(site?.callee.inputs ?? []), ...bounds].filter(isTaken)) {
      const own = site ? memory.ifTracked(site.counterpartOf(input)) : input;
      const value = own && this.read(own);
      inputs.set(input, present(own === input && value ? value : this.converted(value, input.type)).term);
    }
    return inputs;
  }

  /** All that the callee hands back is true at its end, so one such value does not overwrite another. */
  private takeBack(
    call: CallExpression,
    changed: ReadonlySet<CVariable>,
    outputs: ReadonlyMap<CVariable, Value>,
  ): void {
    const { memory } = this;
    const site = memory.sites.get(call);
    const moved = memory.movedBy(changed);
    this.lose(changed);
    for (const [output, value] of outputs) {
      const own = site ? memory.ifTracked(site.counterpartOf(output)) : output;
      if (own && !moved.has(own)) this.store.set(own, value);
    }
  }
}

export function hasResult({ returns }: FunctionDefinition): boolean {
  return returns.kind === "integer" || returns.kind === "pointer";
}

/** An unsigned index could wrap before it leaves its object, unless the object is known to be too small for that. */
function capOf(index: Type, base: Type, { pointerBits }: DataModel): bigint | undefined {
  if (index.kind !== "integer" || isUnbounded(index) || index.bits < INT.bits) return undefined;
  const half = maximumOf(index) / 2n;
  return index.bits >= pointerBits || (base.kind === "array" && (base.length ?? 0n) > 1n && (base.length ?? 0n) <= half)
    ? half
    : undefined;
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
