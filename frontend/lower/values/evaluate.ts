import { and, FALSE, type Formula, not, or, TRUE } from "../../../logic/formula.js";
import type { Variable } from "../../../logic/term.js";
import { type Effects, effectsOf, isExposed } from "../../../syntax/effects.js";
import { isShift } from "../../../syntax/operators.js";
import { present } from "../../../syntax/present.js";
import type { Declarator } from "../../../syntax/tree.js";
import {
  type BinaryOperator,
  baseOf,
  type CVariable,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  isNullConstant,
  type Statement,
  statementsIn,
  withoutParentheses,
} from "../../../syntax/tree.js";
import { commonType, decayed, type IntegerType, promote, type Type, UNKNOWN } from "../../../syntax/types.js";
import { ADDRESS, heldAs } from "../../memory/measure.js";
import { Arithmetic, constantOf, type Value } from "./arithmetic.js";
import { asPointerTo, distance, inUnitOf, moved, NULL_POINTER } from "./pointers.js";

/** Integers that nothing changes unseen. */
export function trackedType({ type }: CVariable): IntegerType | undefined {
  return type.kind === "integer" && !type.volatile ? type : undefined;
}

/** A `*`, a `->` or a subscript on the way to an lvalue. */
export interface Reach {
  readonly address: Value | undefined;
  readonly base: Expression;
  /** Its value, unless it is an array. */
  readonly pointer: Value | undefined;
  readonly subscript: Expression | undefined;
  readonly index: Value | undefined;
}

/**
 * Symbolic evaluation of one step, on variables alone: the exposed ones are forgotten at each call and each store through a
 * pointer. A value that is neither an integer nor a pointer is `undefined`.
 */
export class Evaluation {
  /** The variables that the step has changed so far, with their values if those are known. */
  store = new Map<CVariable, Value | undefined>();

  constructor(
    readonly nameOf: (variable: CVariable) => Variable,
    /** Of the whole step: C leaves the order of calls and operands open, so one clobber spoils every exposed variable. */
    readonly effects: Effects,
    readonly arithmetic = new Arithmetic(),
  ) {}

  value(expression: Expression): Value | undefined {
    return this.within(expression, () => this.compute(expression));
  }

  truth(expression: Expression): Formula {
    return this.within(expression, () => this.decide(expression));
  }

  private within<Result>(expression: Expression, evaluate: () => Result): Result {
    const { at } = this.arithmetic;
    this.arithmetic.at = expression;
    const result = evaluate();
    this.arithmetic.at = at;
    return result;
  }

  private compute(expression: Expression): Value | undefined {
    const { arithmetic } = this;
    const { type } = expression;
    switch (expression.kind) {
      case "constant":
        return type.kind === "pointer" ? NULL_POINTER : constantOf(expression.value);
      case "variable":
      case "memory":
        return (type.kind === "array" ? this.addressTaken(expression) : this.load(expression)) ?? this.unknown(type);
      case "parentheses":
        return this.value(expression.operand);
      case "cast":
        return this.converted(this.value(expression.operand), type);
      case "comparison":
      case "logical":
        return arithmetic.fromTruth(this.truth(expression));
      case "unary":
        return this.unary(expression);
      case "binary":
        return this.binary(expression, this.value(expression.left), this.value(expression.right));
      case "comma":
        this.value(expression.left);
        return this.value(expression.right);
      case "conditional": {
        const condition = this.truth(expression.condition);
        const [left, right] = this.branch(
          condition,
          () => this.converted(this.value(expression.left), type),
          () => this.converted(this.value(expression.right), type),
        );
        return left && right && arithmetic.choose(condition, left, right);
      }
      case "assignment":
        return this.assignment(expression);
      case "statements":
        return this.statements(expression);
      case "call":
        return this.call(expression);
      case "address":
        return this.addressTaken(expression.operand) ?? this.unknown(type);
      case "opaque":
        for (const operand of expression.operands) this.value(operand);
        return this.unknown(type);
    }
  }

  private decide(expression: Expression): Formula {
    const { arithmetic } = this;
    if (expression.kind === "parentheses") return this.truth(expression.operand);
    if (expression.kind === "unary" && expression.operator === "!") return not(this.truth(expression.operand));
    if (expression.kind === "logical") {
      const left = this.truth(expression.left);
      const isAnd = expression.operator === "&&";
      const [right] = this.branch(
        isAnd ? left : not(left),
        () => this.truth(expression.right),
        () => TRUE,
      );
      return isAnd ? and([left, right]) : or([left, right]);
    }
    const operands = this.compared(expression);
    return operands
      ? arithmetic.compare(expression.kind === "comparison" ? expression.operator : "!=", ...operands)
      : arithmetic.unknownTruth();
  }

  /** The two sides of a comparison after the usual conversions, or any other value and zero. */
  compared(expression: Expression): [Value, Value] | undefined {
    if (expression.kind !== "comparison") {
      const value = this.value(expression);
      return value && [value, constantOf(0n)];
    }
    const type = comparedType(expression);
    const [left, right] = [expression.left, expression.right].map((side) => this.converted(this.value(side), type));
    return left && right && [left, right];
  }

  /** Runs a statement that is one step. `arm` stands in for the `?:` that it is an operand of. */
  run(statement: Statement, arm?: Expression): void {
    if (statement.kind === "declaration") {
      // A static variable is initialised before the program starts.
      for (const declarator of statement.declarators.filter(({ variable }) => variable.storage !== "static")) {
        for (const length of declarator.lengths) this.value(length);
        this.declare(declarator);
      }
    } else if (statement.kind === "expression" && arm) {
      const { expression } = statement;
      this.value(expression.kind === "assignment" ? { ...expression, value: arm } : arm);
    } else if (statement.kind === "macro") this.forget(statementsIn(statement).flatMap(expressionsOf));
    else if (statement.kind === "expression" || statement.kind === "return")
      for (const expression of expressionsOf(statement)) this.value(expression);
  }

  /** Forgets what a call may have assigned, which need not have come first. */
  finish(): void {
    for (const variable of this.effects.mayAssign) this.assign(variable, undefined);
    if (this.effects.clobbers) this.arithmetic.exact = false;
  }

  converted(value: Value | undefined, type: Type): Value | undefined {
    const { arithmetic } = this;
    if (value && type.kind === "pointer") return asPointerTo(arithmetic, value, type.target) ?? this.unknown(type);
    if (!value || type.kind !== "integer") return this.unknown(type);
    if (!value.unit) return arithmetic.convert(value, type);
    return type.bits === 1 ? arithmetic.fromTruth(arithmetic.compare("!=", value, NULL_POINTER)) : this.unknown(type);
  }

  /** A value that the program takes in: that of a `nondet` call, or of a variable without an initialiser. */
  protected arbitrary(type: Type, _origin: CVariable | Expression | undefined): Value {
    return type.kind === "integer" ? this.arithmetic.input(type) : inUnitOf(type, this.arithmetic.arbitrary(ADDRESS));
  }

  protected unknown(type: Type): Value | undefined {
    if (type.kind === "integer") return this.arithmetic.unknown(type);
    if (type.kind !== "void") this.arithmetic.exact = false;
    return "target" in type ? inUnitOf(type, this.arithmetic.unknown(ADDRESS)) : undefined;
  }

  protected isSpoiled(variable: CVariable): boolean {
    return (this.effects.clobbers && isExposed(variable)) || this.effects.mayAssign.has(variable);
  }

  protected read(variable: CVariable): Value | undefined {
    const type = heldAs(variable.type);
    if (!type || this.isSpoiled(variable)) return undefined;
    if (this.store.has(variable)) return this.store.get(variable);
    return inUnitOf(variable.type, this.arithmetic.typed(this.nameOf(variable), type));
  }

  protected assign(variable: CVariable, value: Value | undefined): void {
    const stored = this.converted(value, variable.type);
    if (stored && heldAs(variable.type)) this.store.set(variable, stored);
  }

  protected declare({ variable, initialiser }: Declarator): void {
    if (heldAs(variable.type))
      this.store.set(variable, this.arbitrary(variable.type, initialiser ? undefined : variable));
    if (initialiser) this.assign(variable, this.value(initialiser));
  }

  /** The address of a variable or a member. */
  protected addressOf(_lvalue: Expression): Value | undefined {
    return undefined;
  }

  /** The value in an lvalue, once what leads to it has been evaluated. */
  protected fetch(lvalue: Expression): Value | undefined {
    const part = withoutParentheses(lvalue);
    return part.kind === "variable" ? this.read(part.variable) : undefined;
  }

  /** The same for a store, of a value that has its type. `source` is the right side of a plain assignment. */
  protected put(target: Expression, value: Value | undefined, _source: Expression | undefined): void {
    const part = withoutParentheses(target);
    if (part.kind === "variable") this.assign(part.variable, value);
  }

  /** Notes that memory is read or written, and with `reach`, at which addresses and by which subscripts. */
  protected access(_lvalue: Expression, _reach: readonly Reach[]): void {
    this.arithmetic.exact = false;
  }

  protected call(call: ExpressionOf<"call">): Value | undefined {
    const { operands, isOptional, role, type } = call;
    for (const operand of operands) this.value(operand);
    if (isOptional) this.forget([call]);
    return role === "nondet" && type.kind === "integer" ? this.arbitrary(type, call) : this.unknown(type);
  }

  protected statements(expression: ExpressionOf<"statements">): Value | undefined {
    this.forget([expression]);
    return this.unknown(expression.type);
  }

  /** For code with control flow of its own: whatever it assigns is unknown. */
  protected forget(expressions: readonly Expression[]): void {
    this.arithmetic.doubt();
    for (const variable of effectsOf(expressions).writes) this.assign(variable, undefined);
  }

  /** The same as `value`, but a struct that is only copied does not count as unknown. */
  protected operand(expression: Expression): Value | undefined {
    const part = withoutParentheses(expression);
    const isStored = part.kind === "variable" || part.kind === "memory";
    return isStored && part.type.kind === "record" ? this.load(part) : this.value(expression);
  }

  private load(lvalue: Expression): Value | undefined {
    this.approach(lvalue);
    return this.fetch(lvalue);
  }

  private approach(lvalue: Expression): void {
    const part = withoutParentheses(lvalue);
    if (part.kind === "variable") return;
    const reach: Reach[] = [];
    this.place(part, reach);
    this.access(part, reach);
  }

  private addressTaken(lvalue: Expression): Value | undefined {
    const reach: Reach[] = [];
    const address = this.place(lvalue, reach);
    // It may lie outside its object.
    if (reach.some(({ subscript }) => subscript)) this.arithmetic.provided(FALSE);
    return address;
  }

  /** Evaluates what leads to an lvalue, and gives its address if that is known. */
  private place(lvalue: Expression, reach: Reach[]): Value | undefined {
    const part = withoutParentheses(lvalue);
    if (part.kind === "variable") return this.addressOf(part);
    if (part.kind !== "memory") {
      this.value(part);
      return undefined;
    }
    const { base, subscript } = baseOf(part);
    const whole =
      base && base.type.kind !== "array" ? this.value(base) : this.place(base ?? present(part.operands[0]), reach);
    const index = subscript && this.value(subscript);
    const target = base && "target" in base.type ? base.type.target : UNKNOWN;
    const address = subscript ? moved(whole, 1n, index, target) : whole;
    if (base)
      reach.push({ address, base, pointer: base.type.kind === "pointer" ? whole : undefined, subscript, index });
    return part.member ? this.addressOf(part) : address;
  }

  private binary(
    { operator, left, right, type }: Pick<ExpressionOf<"binary">, "operator" | "left" | "right" | "type">,
    first: Value | undefined,
    second: Value | undefined,
  ): Value | undefined {
    const { arithmetic } = this;
    if (!("target" in left.type || "target" in right.type)) return this.operate(operator, first, second, type);
    if (type.kind === "integer" && "target" in left.type)
      return (first && second && distance(arithmetic, first, second, left.type.target, type)) ?? this.unknown(type);
    // It may lie outside its object.
    arithmetic.provided(FALSE);
    const [pointer, count] = "target" in left.type ? [first, second] : [second, first];
    const sum = type.kind === "pointer" ? moved(pointer, operator === "-" ? -1n : 1n, count, type.target) : undefined;
    return sum ?? this.unknown(type);
  }

  private unary(expression: ExpressionOf<"unary">): Value | undefined {
    const { operator, type } = expression;
    if (operator === "!") return this.arithmetic.fromTruth(this.truth(expression));
    const operand = this.value(expression.operand);
    if (type.kind !== "integer") return this.unknown(type);
    if (operator === "+") return operand;
    // "-x" => "0 - x", and "~x" => "-1 - x"
    const minuend = this.arithmetic.convert(constantOf(operator === "-" ? 0n : -1n), type);
    return this.operate("-", minuend, operand, type);
  }

  private assignment({ target, operator, value, postfix }: ExpressionOf<"assignment">): Value | undefined {
    this.approach(target);
    const before = operator && (this.fetch(target) ?? this.unknown(target.type));
    let result = this.operand(value);
    if (operator) {
      const common = isShift(operator) ? promote(target.type) : commonType(target.type, value.type);
      const type = target.type.kind === "pointer" ? target.type : common;
      result = this.binary({ operator, left: target, right: value, type }, before, result);
    }
    const stored = target.type.kind === "record" ? undefined : this.converted(result, target.type);
    this.put(target, stored, operator ? undefined : value);
    if (target.type.volatile) return this.unknown(target.type);
    return postfix ? before : stored;
  }

  private operate(
    operator: BinaryOperator,
    left: Value | undefined,
    right: Value | undefined,
    type: Type,
  ): Value | undefined {
    const { arithmetic } = this;
    if (!left || !right || left.unit || right.unit || type.kind !== "integer") {
      if (type.kind !== "floating" && /^[/%<>]/.test(operator)) arithmetic.doubt();
      return this.unknown(type);
    }
    return arithmetic.apply(
      operator,
      arithmetic.convert(left, type),
      isShift(operator) ? right : arithmetic.convert(right, type),
      type,
    );
  }

  /** Evaluates two operands of which only one runs, and merges their assignments. */
  protected branch<Result>(condition: Formula, whenTrue: () => Result, whenFalse: () => Result): [Result, Result] {
    const before = this.store;
    const operations = this.arithmetic.nonLinear.length;
    const { when } = this.arithmetic;
    const evaluateUnder = (guard: Formula, evaluate: () => Result): { result: Result; store: Evaluation["store"] } => {
      this.store = new Map(before);
      this.arithmetic.when = and([when, guard]);
      return { result: evaluate(), store: this.store };
    };
    const left = evaluateUnder(condition, whenTrue);
    const right = evaluateUnder(not(condition), whenFalse);
    this.arithmetic.dropDivisionsSince(operations);
    this.store = before;
    this.arithmetic.when = when;
    for (const variable of new Set([...left.store.keys(), ...right.store.keys()])) {
      const [one, other] = [left.store, right.store].map((own) =>
        own.has(variable) ? own.get(variable) : this.read(variable),
      );
      before.set(variable, one === other ? one : one && other && this.arithmetic.choose(condition, one, other));
    }
    return [left.result, right.result];
  }
}

/** The type to which a comparison converts its sides. */
export function comparedType({ left, right }: Pick<ExpressionOf<"comparison">, "left" | "right">): Type {
  const pointer = [left, right].find((side) => "target" in side.type && !isNullConstant(side));
  return pointer ? decayed(pointer.type) : commonType(left.type, right.type);
}
