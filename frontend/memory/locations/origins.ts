// Which objects the pointers of one function may point into, wherever in it they are used.

import { present } from "../../../syntax/present.js";
import {
  baseOf,
  type CVariable,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  type FunctionDefinition,
  isLoop,
  isNullConstant,
  operandsOf,
  type Statement,
  statementsIn,
  statementsOf,
  subexpressions,
  type TranslationUnit,
  withoutCasts,
  withoutParentheses,
} from "../../../syntax/tree.js";
import { constantValue } from "../../constants.js";
import { allocates, memoryFunctionOf } from "../library.js";

export type Origin = { readonly id: number } & (
  | { readonly kind: "variable" | "parameter" | "restricted"; readonly variable: CVariable }
  | { readonly kind: "allocation"; readonly size: bigint | undefined; readonly isOnce: boolean }
  /** A `wild` pointer was never given an object. Unseen `code` reaches more than an `unknown` pointer does. */
  | { readonly kind: "null" | "wild" | "unknown" | "code" | "errno" }
);

let count = 0;
const NULL: Origin = { kind: "null", id: count++ };
const WILD: Origin = { kind: "wild", id: count++ };
export const UNKNOWN_OBJECT: Origin = { kind: "unknown", id: count++ };
export const ERRNO: Origin = { kind: "errno", id: count++ };
export const UNSEEN_CODE: Origin = { kind: "code", id: count++ };

const named = new WeakMap<CVariable, Origin>();

export function objectOf(variable: CVariable): Origin {
  const origin = named.get(variable) ?? { kind: "variable", variable, id: count++ };
  named.set(variable, origin);
  return origin;
}

/** What a pointer with those origins points into when it is used. */
export function objectsAmong(origins: readonly Origin[]): Origin[] {
  const objects = [...new Set(origins)].filter((origin) => origin !== NULL);
  return objects.length > 0 ? objects : [WILD];
}

/** Whether no pointer from before the function's start can be used for it. */
export function isOwn(origin: Origin): boolean {
  if (origin.kind === "variable") return origin.variable.storage === "automatic";
  return origin.kind === "allocation" || origin.kind === "restricted";
}

/** A pointer that only assignments by its name can change. */
export function isFollowed({ type, storage, addressTaken, declaredAt }: CVariable): boolean {
  return type.kind === "pointer" && !type.volatile && storage === "automatic" && !addressTaken && declaredAt >= 0;
}

function mayPoint({ type }: Expression): boolean {
  return "target" in type || type.kind === "unknown";
}

export interface OriginOptions {
  readonly calleeOf: (call: ExpressionOf<"call">) => Origins | undefined;
  /** `restrict` only binds the accesses that do happen, which is too little to hand on to a caller. */
  readonly trustsRestrict: boolean;
}

export class Origins {
  /** All that the function evaluates. */
  readonly expressions: readonly Expression[];
  /** With those in `({ … })`. */
  readonly statements: readonly Statement[];
  /** What each pointer that is followed may be given. A step such as `p++` stands for itself. */
  readonly assigned = new Map<CVariable, Expression[]>();
  readonly hasJumps: boolean;
  private readonly held = new Map<CVariable, Set<Origin>>();
  private readonly parameters = new Map<CVariable, Origin>();
  private readonly blocks = new Map<Expression, Origin>();
  /** Those whose address may get to where we do not follow it. */
  private readonly escaped = new Set<Origin>();
  /** Those that are stored where we do not follow them. */
  private readonly lostValues: Expression[] = [];
  private readonly returned: readonly Origin[];

  constructor(
    private readonly unit: TranslationUnit,
    private readonly definition: FunctionDefinition,
    private readonly options: OriginOptions,
  ) {
    const outer = statementsOf(definition);
    this.expressions = subexpressions(outer.flatMap(expressionsOf));
    const inner = this.expressions.flatMap((one) => (one.kind === "statements" ? statementsIn(one.body) : []));
    this.statements = [...outer, ...inner];
    this.hasJumps = outer.some(({ kind }) => kind === "goto");
    this.findAssignments();
    this.propagate();
    // The last of them is a value that we do not follow.
    for (const one of inner) if (one.kind === "expression") this.escape(one.expression);
    this.findEscapes();
    const results = this.statements.flatMap((one) => (one.kind === "return" && one.value) || []);
    if (definition.returns.kind !== "pointer") for (const result of results) this.escape(result);
    this.returned = [...new Set(results.flatMap((result) => this.of(result)))];
  }

  /** Of a pointer's value. */
  of(expression: Expression): Origin[] {
    const part = withoutParentheses(expression);
    if (isNullConstant(part)) return [NULL];
    if (part.kind === "address") return this.around(part.operand);
    if (part.kind === "variable" && isFollowed(part.variable)) return [...(this.held.get(part.variable) ?? [])];
    if (part.kind === "variable" || part.kind === "memory") {
      // What has an unknown type may be an array.
      const own = part.type.kind === "array" || part.type.kind === "unknown" ? this.around(part) : [];
      return part.type.kind === "array" ? own : [...own, UNKNOWN_OBJECT];
    }
    if (part.kind === "call") return this.ofResult(part);
    const sources = sourcesOf(part);
    return sources.length === 0 ? [UNKNOWN_OBJECT] : sources.flatMap((source) => this.of(source));
  }

  /** The objects that an lvalue may lie in. */
  around(lvalue: Expression): Origin[] {
    const part = withoutParentheses(lvalue);
    if (part.kind === "variable") return [objectOf(part.variable)];
    if (part.kind !== "memory") return [UNKNOWN_OBJECT];
    const { base } = baseOf(part);
    if (!base) return this.around(present(part.operands[0]));
    return "target" in base.type ? this.of(base) : part.operands.flatMap((one) => this.of(one));
  }

  /** Whether two may be one object, whoever calls the function. `isHidden` tells the variables that no pointer reaches. */
  mayBeSame(first: Origin, second: Origin, isHidden: (variable: CVariable) => boolean): boolean {
    if (first === second) return true;
    const [one, other] =
      isOwn(second) || (second.kind === "variable" && !isOwn(first)) ? [second, first] : [first, second];
    if (isOwn(one)) return this.escaped.has(one) && /^(wild|unknown|code)$/.test(other.kind);
    if (one.kind !== "variable") return true;
    return (
      other.kind === "code" ||
      (other.kind !== "variable" && (other !== ERRNO || one.variable.name === "errno") && !isHidden(one.variable))
    );
  }

  /** Whether two pointers are sure to point into one object, if they have a value. */
  areInOneObject(first: CVariable, second: CVariable): boolean {
    const [only, other] = new Set([first, second].flatMap((one) => this.ofVariable(one)));
    if (!only || other) return false;
    if (only.kind === "allocation") return only.isOnce;
    // A variable in a loop is a new object in each round, but then the older pointer has no value.
    return (
      only.kind === "variable" ||
      only.kind === "parameter" ||
      (only.kind === "restricted" && this.parameters.has(only.variable))
    );
  }

  ofVariable(pointer: CVariable): Origin[] {
    if (pointer.type.kind === "array") return [objectOf(pointer)];
    return isFollowed(pointer) ? [...(this.held.get(pointer) ?? [WILD])] : [UNKNOWN_OBJECT];
  }

  private findAssignments(): void {
    const note = (variable: CVariable, value: Expression): void => {
      if (isFollowed(variable)) this.assigned.set(variable, [...(this.assigned.get(variable) ?? []), value]);
      else this.lostValues.push(value);
    };
    for (const one of this.statements)
      for (const { variable, initialiser } of one.kind === "declaration" ? one.declarators : [])
        if (initialiser) note(variable, initialiser);
    for (const one of this.expressions) {
      if (one.kind === "call") for (const variable of one.mayAssign) if (isFollowed(variable)) note(variable, one);
      if (one.kind !== "assignment") continue;
      const target = withoutParentheses(one.target);
      if (target.kind === "variable") note(target.variable, one.operator ? one : one.value);
      else this.lostValues.push(one.value);
    }
  }

  private propagate(): void {
    const { parameters, body } = this.definition;
    const isRestricted = (variable: CVariable): boolean =>
      this.options.trustsRestrict && variable.isRestricted === true;
    for (const variable of parameters.filter(({ type }) => type.kind === "pointer")) {
      const origin: Origin = { kind: isRestricted(variable) ? "restricted" : "parameter", variable, id: count++ };
      this.parameters.set(variable, origin);
      if (isFollowed(variable)) this.held.set(variable, new Set([origin]));
      else this.escaped.add(origin);
    }
    // What a snippet declares without a value is its input.
    for (const one of this.definition.isSnippet ? this.statements : [])
      for (const { variable, initialiser } of one.kind === "declaration" && one.parent === body ? one.declarators : [])
        if (!initialiser) this.held.set(variable, new Set([UNKNOWN_OBJECT]));
    // In an inner block, the promise would end before the function does.
    const promises = new Map<Expression, Origin>();
    for (const one of this.statements)
      for (const { variable, initialiser } of one.kind === "declaration" && one.parent === body ? one.declarators : [])
        if (
          initialiser &&
          isRestricted(variable) &&
          withoutCasts(initialiser).kind === "memory" &&
          initialiser.type.kind === "pointer"
        )
          promises.set(initialiser, { kind: "restricted", variable, id: count++ });
    for (let isSettled = false; !isSettled; ) {
      isSettled = true;
      for (const [variable, values] of this.assigned) {
        const known = this.held.get(variable) ?? new Set();
        const { size } = known;
        for (const origin of values.flatMap((value) => promises.get(value) ?? this.of(value))) known.add(origin);
        if (known.size > 0) this.held.set(variable, known);
        isSettled &&= known.size === size;
      }
    }
  }

  private findEscapes(): void {
    for (const value of this.lostValues) this.escape(value);
    for (const one of this.expressions) {
      if (one.kind === "call") this.passOperands(one);
      else if (one.kind === "opaque" || one.kind === "unary" || one.kind === "cast" || one.kind === "binary") {
        const sources = sourcesOf(one);
        if (!onlyLooks(one))
          for (const operand of operandsOf(one)) if (!sources.includes(operand)) this.escape(operand);
      }
    }
  }

  private passOperands(call: ExpressionOf<"call">): void {
    if (memoryFunctionOf(this.unit, call) || call.role === "assume" || call.role === "assert") return;
    const callee = this.options.calleeOf(call);
    for (const [index, operand] of call.operands.entries()) {
      const parameter = callee?.definition.parameters[index];
      const origin = parameter && callee?.parameters.get(parameter);
      if (!origin || callee?.escaped.has(origin)) this.escape(operand);
      if (call.mayBeMacro && withoutParentheses(operand).kind === "memory")
        for (const object of this.around(operand)) this.escaped.add(object);
    }
    if (callee?.returned.some((origin) => origin.kind === "allocation" && callee.escaped.has(origin)))
      this.escaped.add(this.blockOf(call, undefined));
  }

  private escape(value: Expression): void {
    if (mayPoint(value)) for (const origin of this.of(value)) this.escaped.add(origin);
  }

  private ofResult(call: ExpressionOf<"call">): Origin[] {
    const known = memoryFunctionOf(this.unit, call);
    if (known && allocates(known)) {
      const factors = (known.size ?? []).map((index) => constantValue(present(call.operands[index])));
      const isKnown = factors.length > 0 && factors.every((factor) => factor !== undefined);
      return [this.blockOf(call, isKnown ? factors.reduce((product, factor) => product * factor) : undefined)];
    }
    if (known) return [...this.of(present(call.operands[0])), ...(known.result === "match" ? [NULL] : [])];
    const callee = this.options.calleeOf(call);
    if (!callee) return [UNKNOWN_OBJECT];
    const blocks = callee.returned.filter((origin) => origin.kind === "allocation");
    return callee.returned.flatMap((origin) => {
      if (origin.kind === "allocation") return this.blockOf(call, new Set(blocks).size === 1 ? origin.size : undefined);
      return isOwn(origin) ? WILD : this.forCallee(callee, call, origin);
    });
  }

  /** What an object that a callee did not make is here. */
  forCallee({ definition }: Origins, { operands }: ExpressionOf<"call">, origin: Origin): Origin[] {
    if (origin.kind !== "parameter") return [origin];
    const operand = operands[definition.parameters.indexOf(origin.variable)];
    return operand ? this.of(operand) : [WILD];
  }

  private blockOf(call: Expression, size: bigint | undefined): Origin {
    const isInLoop = (): boolean =>
      this.statements.some((one) => isLoop(one) && one.first < call.first && call.last <= one.last);
    const origin = this.blocks.get(call) ?? {
      kind: "allocation",
      size,
      isOnce: !this.hasJumps && !isInLoop(),
      id: count++,
    };
    this.blocks.set(call, origin);
    return origin;
  }
}

/** The operands whose object a pointer stays in. */
function sourcesOf(expression: Expression): readonly Expression[] {
  if (!mayPoint(expression)) return [];
  switch (expression.kind) {
    case "cast":
      return expression.type.kind === "pointer" && mayPoint(expression.operand) ? [expression.operand] : [];
    case "binary":
      return /^[-+]$/.test(expression.operator) ? pointersAmong([expression.left, expression.right]) : [];
    case "conditional":
      return [expression.left, expression.right];
    case "comma":
      return [expression.right];
    case "assignment":
      return [expression.operator ? expression.target : expression.value];
    default:
      return [];
  }
}

/** In "p + n", it is `p` even if `n` has an unknown type. */
function pointersAmong(operands: readonly Expression[]): Expression[] {
  const sure = operands.filter(({ type }) => "target" in type);
  return sure.length > 0 ? sure : operands.filter(mayPoint);
}

/** Whether no address can be made again from the result. */
function onlyLooks(expression: Expression): boolean {
  const { kind, type } = expression;
  if (kind === "unary") return expression.operator === "!";
  if (kind === "binary") return "target" in expression.left.type && "target" in expression.right.type;
  return kind === "cast" && (type.kind === "void" || (type.kind === "integer" && type.bits === 1));
}
