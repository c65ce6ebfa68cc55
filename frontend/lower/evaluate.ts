import { and, type Formula, not, or, TRUE } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import { type Effects, effectsOf, isExposed } from "../../syntax/effects.js";
import { isShift } from "../../syntax/operators.js";
import {
  type BinaryOperator,
  type CVariable,
  type Expression,
  type ExpressionOf,
  expressionsOf,
  type Statement,
  statementsIn,
  withoutParentheses,
} from "../../syntax/tree.js";
import { commonType, type IntegerType, promote, type Type } from "../../syntax/types.js";
import { Arithmetic, constantOf, type Value } from "./arithmetic.js";

/** Integers that nothing changes unseen. The exposed ones are forgotten at each call and each store through a pointer. */
export function trackedType({ type }: CVariable): IntegerType | undefined {
  return type.kind === "integer" && !type.volatile ? type : undefined;
}

/** Symbolic evaluation of one step. A value that is no integer is `undefined`. */
export class Evaluation {
  /** The variables that the step has assigned so far. */
  store = new Map<CVariable, Value>();
  /** Under which the expression at hand is evaluated at all. */
  protected when: Formula = TRUE;

  constructor(
    readonly nameOf: (variable: CVariable) => Variable,
    /** Of the whole step: C leaves the order of calls and operands open, so one clobber spoils every exposed variable. */
    readonly effects: Effects,
    readonly arithmetic = new Arithmetic(),
  ) {}

  value(expression: Expression): Value | undefined {
    const { arithmetic } = this;
    const { type } = expression;
    switch (expression.kind) {
      case "constant":
        return constantOf(expression.value);
      case "variable":
        return this.read(expression.variable) ?? this.unknown(type);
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
        return this.operate(expression.operator, this.value(expression.left), this.value(expression.right), type);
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
        this.forget(expression.body);
        return this.unknown(type);
      case "call":
        return this.call(expression);
      case "address":
        if (expression.operand.kind !== "variable") this.value(expression.operand);
        return this.unknown(type);
      case "memory":
      case "opaque":
        for (const operand of expression.operands) this.value(operand);
        return this.unknown(type);
    }
  }

  truth(expression: Expression): Formula {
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
    const type = commonType(expression.left.type, expression.right.type);
    const [left, right] = [expression.left, expression.right].map((side) => this.converted(this.value(side), type));
    return left && right && [left, right];
  }

  /** Runs a statement that is one step. `arm` stands in for the `?:` that it is an operand of. */
  run(statement: Statement, arm?: Expression): void {
    if (statement.kind === "declaration") {
      for (const { variable, lengths, initialiser } of statement.declarators) {
        // A static variable is initialised before the program starts.
        if (variable.storage === "static") continue;
        for (const length of lengths) this.value(length);
        const type = trackedType(variable);
        if (type) this.store.set(variable, this.arbitrary(type, initialiser ? undefined : variable));
        if (initialiser) this.assign(variable, this.value(initialiser));
      }
    } else if (statement.kind === "expression" && arm) {
      const { expression } = statement;
      this.value(expression.kind === "assignment" ? { ...expression, value: arm } : arm);
    } else if (statement.kind === "macro") this.forget(statement);
    else if (statement.kind === "expression" || statement.kind === "return")
      for (const expression of expressionsOf(statement)) this.value(expression);
  }

  /** Forgets what a call may have assigned, which need not have come first. */
  finish(): void {
    for (const variable of this.effects.mayAssign) this.assign(variable, undefined);
  }

  converted(value: Value | undefined, type: Type): Value | undefined {
    return value && type.kind === "integer" ? this.arithmetic.convert(value, type) : this.unknown(type);
  }

  /** A value that the program takes in: that of a `nondet` call, or of a variable without an initialiser. */
  protected arbitrary(type: IntegerType, _origin: CVariable | Expression | undefined): Value {
    return this.arithmetic.input(type);
  }

  protected unknown(type: Type): Value | undefined {
    if (type.kind === "integer") return this.arithmetic.unknown(type);
    if (type.kind !== "void") this.arithmetic.exact = false;
    return undefined;
  }

  protected read(variable: CVariable): Value | undefined {
    const type = trackedType(variable);
    if (!type || (this.effects.clobbers && isExposed(variable)) || this.effects.mayAssign.has(variable))
      return undefined;
    return this.store.get(variable) ?? this.arithmetic.typed(this.nameOf(variable), type);
  }

  protected assign(variable: CVariable, value: Value | undefined): Value | undefined {
    const stored = this.converted(value, variable.type);
    if (stored && trackedType(variable)) this.store.set(variable, stored);
    return stored;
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

  private call(call: ExpressionOf<"call">): Value | undefined {
    const { operands, isOptional, role, type } = call;
    for (const operand of operands) this.value(operand);
    if (isOptional) for (const variable of effectsOf([call]).writes) this.assign(variable, undefined);
    return role === "nondet" && type.kind === "integer" ? this.arbitrary(type, call) : this.unknown(type);
  }

  private assignment({ target, operator, value, postfix }: ExpressionOf<"assignment">): Value | undefined {
    const before = this.value(target);
    let result = this.value(value);
    if (operator) {
      const type = isShift(operator) ? promote(target.type) : commonType(target.type, value.type);
      result = this.operate(operator, before, result, type);
    }
    const named = withoutParentheses(target);
    const stored =
      named.kind === "variable" ? this.assign(named.variable, result) : this.converted(result, target.type);
    if (postfix) return before;
    return target.type.volatile ? this.unknown(target.type) : stored;
  }

  private operate(
    operator: BinaryOperator,
    left: Value | undefined,
    right: Value | undefined,
    type: Type,
  ): Value | undefined {
    if (!left || !right || type.kind !== "integer") return this.unknown(type);
    const { arithmetic } = this;
    return arithmetic.apply(
      operator,
      arithmetic.convert(left, type),
      isShift(operator) ? right : arithmetic.convert(right, type),
      type,
    );
  }

  /** Evaluates two operands of which only one runs, and merges their assignments. */
  private branch<Result>(condition: Formula, whenTrue: () => Result, whenFalse: () => Result): [Result, Result] {
    const before = this.store;
    const operations = this.arithmetic.nonLinear.length;
    const { when } = this;
    const evaluateUnder = (
      guard: Formula,
      evaluate: () => Result,
    ): { result: Result; store: Map<CVariable, Value> } => {
      this.store = new Map(before);
      this.when = and([when, guard]);
      return { result: evaluate(), store: this.store };
    };
    const left = evaluateUnder(condition, whenTrue);
    const right = evaluateUnder(not(condition), whenFalse);
    // A division in the operand that is skipped may be by zero, so the clause must not state it.
    if (this.arithmetic.nonLinear.slice(operations).some(({ operator }) => operator !== "*")) {
      this.arithmetic.nonLinear.length = operations;
      this.arithmetic.exact = false;
    }
    this.store = before;
    this.when = when;
    for (const variable of new Set([...left.store.keys(), ...right.store.keys()])) {
      const [one, other] = [left.store.get(variable), right.store.get(variable)];
      if (one === other) continue;
      const [first, second] = [one ?? this.read(variable), other ?? this.read(variable)];
      this.assign(variable, first && second && this.arithmetic.choose(condition, first, second));
    }
    return [left.result, right.result];
  }

  /** For code with control flow of its own: whatever it assigns is unknown. */
  private forget(statement: Statement): void {
    this.arithmetic.exact = false;
    for (const variable of effectsOf(statementsIn(statement).flatMap(expressionsOf)).writes)
      this.assign(variable, undefined);
  }
}
