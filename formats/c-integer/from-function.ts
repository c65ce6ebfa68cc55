import { effectsOf, isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import {
  type CVariable,
  type Expression,
  enclosingTarget,
  expressionsOf,
  type FunctionDefinition,
  isLoop,
  type Statement,
  statementsIn,
  withoutParentheses,
} from "../../syntax/tree.js";
import { commonType, isLarge, isSameInteger, isUnbounded, type Type } from "../../syntax/types.js";
import {
  ALWAYS,
  assign,
  compare,
  connect,
  END,
  type IntegerCode,
  type IntegerCondition,
  type IntegerProgram,
  integerNames,
  jump,
  type Label,
  legalName,
  NONDET,
  negate,
  when,
} from "./code.js";

class BeyondTheGrammar extends Error {}

/** How tightly a term binds. The grammar allows a sign only at the start of a sum. */
const [SUM, PRODUCT, ATOM] = [0, 1, 2];

/**
 * The function statement by statement, with the same assignments and calls in the same order. Nothing if it has more
 * than local signed integers, `+`, `-`, `*`, inputs and structured control.
 */
export function fromFunction({ name, parameters, prologue, body }: FunctionDefinition): IntegerProgram | undefined {
  if (prologue) return undefined;
  const translation = new Translation();
  try {
    const inputs = parameters.filter(({ type }) => isPlain(type)).map((one) => assign(translation.name(one), NONDET));
    const [count] = name === "main" ? parameters : [];
    const usesCount = count && effectsOf(statementsIn(body).flatMap(expressionsOf)).mentions.has(count);
    // `argc` is never negative.
    const guard = usesCount ? [when(compare(translation.name(count), "<", "0"), [jump(END)])] : [];
    const code = [...inputs, ...guard, ...translation.statement(body)];
    return { variables: [...translation.variables.values()], code };
  } catch (error) {
    if (error instanceof BeyondTheGrammar) return undefined;
    throw error;
  }
}

function isPlain(type: Type): boolean {
  return type.kind === "integer" && type.signed && isUnbounded(type) && !type.volatile;
}

class Translation {
  readonly variables = new Map<CVariable, string>();
  private readonly names = integerNames();
  private readonly loops = new Map<Statement, { readonly break: Label; readonly continue: Label }>();

  name(variable: CVariable): string {
    if (variable.storage !== "automatic" || !isPlain(variable.type)) throw new BeyondTheGrammar();
    const name = this.variables.get(variable) ?? this.names.fresh(legalName(variable.name));
    this.variables.set(variable, name);
    return name;
  }

  statement(statement: Statement | undefined): IntegerCode {
    switch (statement?.kind) {
      case undefined:
      case "empty":
        return [];
      case "block":
      case "macro":
        return statement.items.flatMap((item) => this.statement(item));
      case "expression":
        return this.effects(statement.expression);
      case "declaration":
        return statement.declarators.flatMap(({ variable, initialiser }) => {
          const name = this.name(variable);
          if (initialiser) return [assign(name, this.valueFor(variable, initialiser))];
          return isInLoop(statement) ? [assign(name, NONDET)] : [];
        });
      case "if": {
        const { condition, consequence, alternative } = statement;
        return [when(this.condition(condition), this.statement(consequence), this.statement(alternative))];
      }
      case "while":
      case "do":
      case "for":
        return this.loop(statement);
      case "break":
      case "continue":
        return [jump(present(this.loops.get(present(enclosingTarget(statement))))[statement.kind])];
      case "return":
        return [...(statement.value ? this.effects(statement.value) : []), jump(END)];
      default:
        throw new BeyondTheGrammar();
    }
  }

  private loop(statement: Extract<Statement, { readonly body: Statement }>): IntegerCode {
    const labels = { break: Symbol(), continue: Symbol() };
    this.loops.set(statement, labels);
    const start = statement.kind === "for" ? this.statement(statement.initialiser) : [];
    const test = statement.condition ? this.condition(statement.condition) : ALWAYS;
    const round = this.statement(statement.body);
    const end =
      statement.kind === "do"
        ? [when(negate(test), [jump(labels.break)])]
        : this.statement(statement.kind === "for" ? statement.update : undefined);
    const hasEnd = end.length > 0;
    const loop = {
      kind: "loop",
      label: hasEnd ? Symbol() : labels.continue,
      condition: statement.kind === "do" ? ALWAYS : test,
      body: hasEnd ? [{ kind: "block", label: labels.continue, body: round } as const, ...end] : round,
    } as const;
    return [...start, { kind: "block", label: labels.break, body: [loop] }];
  }

  /** For an expression whose value is not used. */
  private effects(given: Expression): IntegerCode {
    const expression = withoutParentheses(given);
    if (expression.kind === "comma") return [...this.effects(expression.left), ...this.effects(expression.right)];
    if (expression.kind === "cast" && expression.type.kind === "void") return this.effects(expression.operand);
    if (expression.kind !== "assignment") {
      const condition = this.condition(expression);
      return isPure(expression) ? [] : [when(condition, [])];
    }
    const { operator, value } = expression;
    const target = withoutParentheses(expression.target);
    if (target.kind !== "variable") throw new BeyondTheGrammar();
    const assigned: Expression = operator ? { ...value, kind: "binary", operator, left: target, right: value } : value;
    return [assign(this.name(target.variable), this.valueFor(target.variable, assigned))];
  }

  /** A `long` wraps when it is stored in an `int`. */
  private valueFor({ type }: CVariable, value: Expression): string {
    if (type.kind !== "integer" || value.type.kind !== "integer" || value.type.bits > type.bits)
      throw new BeyondTheGrammar();
    return this.term(value);
  }

  private condition(given: Expression): IntegerCondition {
    const expression = withoutParentheses(given);
    if (expression.kind === "constant") return expression.value === 0n ? negate(ALWAYS) : ALWAYS;
    if (expression.kind === "unary" && expression.operator === "!") return negate(this.condition(expression.operand));
    if (expression.kind === "comparison")
      return compare(this.term(expression.left), expression.operator, this.term(expression.right));
    if (expression.kind !== "logical") return compare(this.term(expression), "!=", "0");
    const parts = [this.condition(expression.left), this.condition(expression.right)];
    return connect(expression.operator === "&&" ? "and" : "or", parts);
  }

  private term(given: Expression, context = SUM): string {
    const expression = withoutParentheses(given);
    const within = (level: number, text: string): string => (level < context ? `(${text})` : text);
    if (!isPlain(expression.type)) throw new BeyondTheGrammar();
    // Next to such a number the limits of the inputs matter, and only the clauses have those.
    if (expression.kind === "constant" && isLarge(expression.value)) throw new BeyondTheGrammar();
    if (expression.kind === "constant") return within(expression.value < 0n ? SUM : ATOM, `${expression.value}`);
    if (expression.kind === "variable") return this.name(expression.variable);
    if (
      expression.kind === "cast" &&
      isSameInteger(commonType(expression.type, expression.operand.type), expression.type)
    )
      return this.term(expression.operand, context);
    if (expression.kind === "call" && expression.role === "nondet" && expression.operands.length === 0) return NONDET;
    if (expression.kind === "unary" && expression.operator === "+") return this.term(expression.operand, context);
    if (expression.kind === "unary" && expression.operator === "-")
      return within(SUM, `-${this.term(expression.operand, ATOM)}`);
    if (expression.kind !== "binary" || !["+", "-", "*"].includes(expression.operator)) throw new BeyondTheGrammar();
    const { left, operator, right } = expression;
    const level = operator === "*" ? PRODUCT : SUM;
    // One version of the grammar reads "a - b + c" as "a - (b + c)".
    const leftText = this.term(left, operator === "+" && isDifference(left) ? PRODUCT : level);
    return within(level, `${leftText} ${operator} ${this.term(right, level + 1)}`);
  }
}

function isDifference(given: Expression): boolean {
  const expression = withoutParentheses(given);
  return expression.kind === "binary" && expression.operator === "-";
}

function isInLoop(statement: Statement): boolean {
  for (let outer = statement.parent; outer; outer = outer.parent) if (isLoop(outer)) return true;
  return false;
}
