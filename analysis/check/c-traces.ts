import type { Copy } from "../../backend/shape.js";
import type { Action, Point, Step } from "../../chc/step.js";
import { constantValue } from "../../frontend/constants.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { Arithmetic, constantOf, type Value } from "../../frontend/lower/values/arithmetic.js";
import { comparedType, Evaluation } from "../../frontend/lower/values/evaluate.js";
import { inUnitOf } from "../../frontend/lower/values/pointers.js";
import { typeKey } from "../../frontend/memory/locations/location.js";
import { ADDRESS, heldAs } from "../../frontend/memory/measure.js";
import { and, atLeast, type Formula, not, or, TRUE } from "../../logic/formula.js";
import { ONE, type Variable, variable } from "../../logic/term.js";
import type { Effects } from "../../syntax/effects.js";
import { effectsOf, hasOwnEffect, isPure } from "../../syntax/effects.js";
import type { Extent } from "../../syntax/token.js";
import type { Declarator } from "../../syntax/tree.js";
import {
  type CVariable,
  discardedBy,
  type Expression,
  operandsOf,
  subexpressions,
  type TranslationUnit,
  withoutParentheses,
} from "../../syntax/tree.js";
import { decayed, pointerTo, promote, type Type } from "../../syntax/types.js";

/** The operand that stands in for each of some `?:`s, and the condition for that. */
export type Choices = Copy["chosen"];

/**
 * What the points of a function do and ask, in terms that two texts of it share: effects by their tokens, tests by
 * their meaning where they are linear, and any other value by its tokens.
 */
export class TraceReader {
  private count = 0;
  private choices: Choices = new Map();

  constructor(
    private readonly unit: TranslationUnit,
    /** A name that is the same in both texts just for the variables of one declaration. */
    private readonly identify: (variable: CVariable) => Variable,
    private readonly tag: string,
    /** Shared by the readers of both texts. */
    private readonly opaqueValues: Map<string, Variable>,
  ) {}

  /** Reads the next point with those operands in the place of their `?:`. */
  with(choices: Choices): this {
    this.choices = choices;
    return this;
  }

  /** The effects of a point, in order. The last of a test goes with its outcome. */
  effectsAt(point: Point): string[] {
    const { action } = point;
    if (action.kind === "end") return ["return"];
    if (action.kind !== "run") return expressionsAt(point).flatMap((test) => this.effectOf(test));
    const { statement, arm } = action;
    switch (statement.kind) {
      case "return":
        return [statement.value ? `return ${this.textOf(statement.value)}` : "return"];
      case "macro":
        return [this.wordsIn(statement)];
      case "declaration":
        return statement.declarators.flatMap((declarator) => this.effectsOfDeclarator(declarator));
      case "expression": {
        const [expression] = arm ? expressionsAt(point) : [statement.expression];
        // To cast a variable to `void` only tells the compiler that it is not forgotten.
        const discarded = expression && discardedBy(expression);
        const isMention = discarded !== undefined && !discarded.type.volatile;
        return expression && !isMention ? commaParts(expression).flatMap((part) => this.effectOf(part)) : [];
      }
      default:
        return [];
    }
  }

  /** The variable for what an lvalue of that text holds, or for its address. */
  nameOf(lvalue: Expression, role: "value" | "address"): Variable {
    return this.opaque(`${role} ${typeKey(lvalue.type)} ${this.textOf(lvalue)}`);
  }

  private opaque(key: string): Variable {
    const name = this.opaqueValues.get(key) ?? `opaque@${this.opaqueValues.size}`;
    this.opaqueValues.set(key, name);
    return name;
  }

  /** When a pure test has an outcome. */
  outcomeOf(test: Expression, outcome: boolean): Formula {
    return this.with(new Map()).guardFor({ kind: "test", condition: test }, [], { outcome }, new Map());
  }

  /** When a test or a `switch` takes a step. `helpers` has the values of the `cfr_` variables. */
  guardOf(step: Step, helpers: ReadonlyMap<CVariable, Expression>): Formula {
    const { action, steps } = step.point;
    return "condition" in action ? this.guardFor(action, steps, step, helpers) : TRUE;
  }

  private guardFor(
    action: Action & { readonly condition: Expression },
    steps: readonly Step[],
    { outcome, label, relation }: Partial<Step>,
    helpers: ReadonlyMap<CVariable, Expression>,
  ): Formula {
    const definitions: Formula[] = [];
    const resolved = (part: Expression): Expression =>
      (part.kind === "variable" ? helpers.get(part.variable) : undefined) ?? part;
    const isImpure = subexpressions([action.condition]).some((part) => hasOwnEffect(part) || resolved(part) !== part);
    const side = (part: Expression, type: Type): Value =>
      this.meaningOf(this.bare(resolved(this.bare(part))), type, isImpure, definitions);
    const arithmetic = new Arithmetic();

    if (action.kind === "switch") {
      const type = promote(action.condition.type);
      const matches = (other: Step["label"]): Formula[] =>
        other?.kind === "case" && other.value
          ? [arithmetic.compare("==", side(action.condition, type), side(other.value, type))]
          : [];
      const [own = not(or(steps.flatMap((step) => matches(step.label))))] = matches(label);
      // No two labels match one value, which those that we cannot read do not show.
      const isOpen = (other: Step["label"]): boolean =>
        other?.kind === "case" && other.value !== undefined && constantValue(other.value) === undefined;
      const earlier = steps.filter((step) => (step.label?.first ?? Infinity) < (label?.first ?? 0));
      const others = earlier
        .filter((step) => isOpen(step.label) || isOpen(label))
        .flatMap((step) => matches(step.label));
      return and([own, not(or(others)), ...definitions]);
    }
    const test = this.bare(action.condition);
    let holds: Formula;
    if (test.kind !== "comparison") {
      holds = arithmetic.compare(relation ?? "!=", side(test, decayed(promote(test.type))), constantOf(0n));
    } else {
      const type = comparedType(test);
      const isOrdered = [test.left, test.right].every((part) => part.type.kind === "integer" || "target" in part.type);
      // With a NaN, `a >= b` is not the negation of `a < b`.
      holds =
        isOrdered || test.operator === "==" || test.operator === "!="
          ? arithmetic.compare(relation ?? test.operator, side(test.left, type), side(test.right, type))
          : atLeast(side(test, type).term, ONE);
    }
    return and([relation || outcome ? holds : not(holds), ...definitions]);
  }

  private effectsOfDeclarator({ variable: declared, initialiser, lengths }: Declarator): string[] {
    const effects = lengths.flatMap((length) => this.effectOf(length));
    if (!initialiser || declared.storage === "static") return effects;
    if (declared.name.startsWith("cfr_value")) return [...effects, ...this.effectOf(initialiser)];
    return [...effects, `${this.identify(declared)} = ${this.textOf(initialiser)}`];
  }

  private meaningOf(expression: Expression, type: Type, inImpureTest: boolean, definitions: Formula[]): Value {
    const effects = effectsOf([expression]);
    const arithmetic = new Arithmetic(`${this.tag}${this.count++}_`);
    const evaluation = new ReadingEvaluation(this.identify, effects, arithmetic, (part, role) =>
      this.nameOf(part, role),
    );
    const value = effects.pure ? evaluation.converted(evaluation.value(expression), type) : undefined;
    if (value && arithmetic.exact && arithmetic.nonLinear.length === 0) {
      definitions.push(...arithmetic.definitions.values());
      return value;
    }
    const spelling = type.kind === "integer" ? `${type.signed} ${type.bits}` : "";
    return { term: variable(this.opaque(`${inImpureTest} ${spelling} ${this.textOf(expression)}`)), low: 0n, high: 0n };
  }

  /** The parts of an expression that do something, as one text. */
  private effectOf(root: Expression): string[] {
    const parts = (given: Expression): string[] => {
      const expression = this.bare(given);
      if (isPure(expression)) return [];
      // With one operand of `?:` in its place, an assignment is no longer one stretch of tokens.
      if (expression.kind === "assignment" && expression.value.first > expression.target.last + 1)
        return [`${this.textOf(expression.target)} ${expression.operator ?? ""}= ${this.textOf(expression.value)}`];
      const isWhole = hasOwnEffect(expression) || ["logical", "conditional", "address"].includes(expression.kind);
      return isWhole ? [this.textOf(expression)] : operandsOf(expression).flatMap(parts);
    };
    const found = parts(root);
    return found.length === 0 ? [] : [found.join(" ; ")];
  }

  private bare(expression: Expression): Expression {
    const inner = withoutParentheses(expression);
    const chosen = this.choices.get(inner)?.operand;
    return chosen ? this.bare(chosen) : inner;
  }

  /** With brackets around just the operands that have operands, so that two texts of one tree are equal. */
  private textOf(given: Expression): string {
    const expression = this.bare(given);
    const words: string[] = [];
    let { first } = expression;
    for (const operand of operandsOf(expression).toSorted((a, b) => a.first - b.first)) {
      const text = this.textOf(operand);
      words.push(
        this.wordsIn({ first, last: operand.first - 1 }),
        operandsOf(this.bare(operand)).length > 0 ? `(${text})` : text,
      );
      first = operand.last + 1;
    }
    return [...words, this.wordsIn({ first, last: expression.last })].filter(Boolean).join(" ");
  }

  private wordsIn({ first, last }: Extent): string {
    const { tokens, meanings } = this.unit;
    return tokens
      .slice(first, last + 1)
      .map(({ text }, index) => {
        const meaning = meanings.get(first + index);
        return typeof meaning === "object" ? this.identify(meaning) : text;
      })
      .join(" ");
  }
}

/** Takes what lies in memory for a variable of its own, without asking where that is. */
class ReadingEvaluation extends Evaluation {
  constructor(
    identify: (variable: CVariable) => Variable,
    effects: Effects,
    arithmetic: Arithmetic,
    private readonly nameOfPart: (lvalue: Expression, role: "value" | "address") => Variable,
  ) {
    super(identify, effects, arithmetic);
  }

  override value(expression: Expression): Value | undefined {
    const type = expression.kind === "memory" ? heldAs(expression.type) : undefined;
    if (!type) return super.value(expression);
    return inUnitOf(expression.type, this.arithmetic.typed(this.nameOfPart(expression, "value"), type));
  }

  protected override addressOf(lvalue: Expression): Value {
    const type = lvalue.type.kind === "array" ? lvalue.type : pointerTo(lvalue.type);
    return inUnitOf(type, this.arithmetic.typed(this.nameOfPart(lvalue, "address"), ADDRESS));
  }
}

function commaParts(expression: Expression): Expression[] {
  const inner = withoutParentheses(expression);
  return inner.kind === "comma" ? [...commaParts(inner.left), ...commaParts(inner.right)] : [inner];
}
