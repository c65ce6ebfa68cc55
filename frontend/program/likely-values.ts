// The few values that an expression seems to have, from all that is assigned to its variables. It is only a guess.

import { groupBy } from "../../chc/group-by.js";
import {
  type CVariable,
  type Expression,
  expressionsOf,
  type FunctionDefinition,
  statementsOf,
  subexpressions,
  withoutParentheses,
} from "../../syntax/tree.js";
import { convertConstant, isUnbounded } from "../../syntax/types.js";
import { constantValue, foldOperator } from "../constants.js";
import type { CallGraph } from "./call-graph.js";

const MAX_VALUES = 8;
/** Of a chain of variables, or of operators. */
const MAX_DEPTH = 12;

type Values = readonly bigint[] | undefined;

export class LikelyValues {
  private sources: Map<CVariable, { readonly value: Expression }[]> | undefined;
  private readonly known = new Map<CVariable, Values>();

  constructor(private readonly graph: CallGraph) {}

  /** Nothing if they are many. */
  of(expression: Expression, depth = 0): Values {
    const { type } = expression;
    const values = type.kind === "integer" && depth < MAX_DEPTH ? this.unconverted(expression, depth + 1) : undefined;
    const distinct = [...new Set(values?.map((one) => (type.kind === "integer" ? convertConstant(one, type) : one)))];
    return distinct.length > 0 && distinct.length <= MAX_VALUES ? distinct : undefined;
  }

  private unconverted(expression: Expression, depth: number): Values {
    const { type } = expression;
    const value = constantValue(expression);
    if (value !== undefined || type.kind !== "integer") return value === undefined ? undefined : [value];
    if (type.bits === 1 || expression.kind === "comparison" || expression.kind === "logical") return [0n, 1n];
    switch (expression.kind) {
      case "parentheses":
      case "cast":
        return this.of(expression.operand, depth);
      case "variable":
        return this.ofVariable(expression.variable, depth);
      case "conditional":
        return this.ofAny([expression.left, expression.right], depth);
      case "unary":
        if (expression.operator === "!") return [0n, 1n];
        return this.of(expression.operand, depth)?.map(
          (one) => ({ "-": -one, "~": ~one })[expression.operator as string] ?? one,
        );
      case "binary": {
        const { operator } = expression;
        const [left, right] = [this.of(expression.left, depth), this.of(expression.right, depth)];
        const isSign = operator === ">>" && right?.every((count) => Number(count) === type.bits - 1);
        if (isSign) return [0n, isUnbounded(type) ? -1n : 1n];
        return (
          right && left?.flatMap((one) => right.flatMap((other) => foldOperator(operator, one, other, type) ?? []))
        );
      }
      default:
        return undefined;
    }
  }

  private ofAny(expressions: readonly Expression[], depth: number): Values {
    const each = expressions.map((one) => this.of(one, depth));
    return each.every((values) => values !== undefined) ? each.flat() : undefined;
  }

  private ofVariable(variable: CVariable, depth: number): Values {
    if (this.known.has(variable)) return this.known.get(variable);
    // One that depends on itself has many.
    this.known.set(variable, undefined);
    this.sources ??= groupBy(
      this.graph.groups.flat().flatMap((definition) => this.assignmentsIn(definition)),
      (one) => one.variable,
    );
    const assigned = this.sources.get(variable)?.map(({ value }) => value) ?? [];
    const first = variable.storage !== "automatic" && variable.initialiser ? [variable.initialiser] : [];
    this.known.set(variable, this.ofAny([...first, ...assigned], depth));
    return this.known.get(variable);
  }

  /** With the operands of its calls. A step such as `i++` stands for itself. */
  private assignmentsIn(definition: FunctionDefinition): { variable: CVariable; value: Expression }[] {
    const statements = statementsOf(definition);
    const declared = statements.flatMap((one) => (one.kind === "declaration" ? one.declarators : []));
    const stored = subexpressions(statements.flatMap(expressionsOf)).flatMap((part) => {
      if (part.kind === "call") {
        const parameters = this.graph.calleeOf(part)?.definition.parameters ?? [];
        return parameters.map((variable, index) => ({ variable, value: part.operands[index] ?? part }));
      }
      const target = part.kind === "assignment" ? withoutParentheses(part.target) : undefined;
      if (part.kind !== "assignment" || target?.kind !== "variable") return [];
      return [{ variable: target.variable, value: part.operator ? part : part.value }];
    });
    return [...declared.flatMap(({ variable, initialiser: value }) => (value ? [{ variable, value }] : [])), ...stored];
  }
}
