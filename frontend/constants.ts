import { applyOperator, isShift, relationHolds } from "../syntax/operators.js";
import type { BinaryOperator, Expression } from "../syntax/tree.js";
import { commonType, convertConstant, type IntegerType, isUnbounded } from "../syntax/types.js";

/** The value of an integer constant expression. */
export function constantValue(expression: Expression): bigint | undefined {
  const { type } = expression;
  if (type.kind !== "integer") return undefined;
  const value = unconverted(expression, type);
  return value === undefined ? undefined : convertConstant(value, type);
}

/** Operands are of the result's type, apart from a shift's count. Nothing where the result is undefined. */
export function foldOperator(
  operator: BinaryOperator,
  left: bigint,
  right: bigint,
  type: IntegerType,
): bigint | undefined {
  const exact = isShift(operator) && right >= type.bits ? undefined : applyOperator(operator, left, right);
  if (exact === undefined) return undefined;
  // Compilers define "1 << 31", though the standard does not.
  return isUnbounded(type) && !isShift(operator) ? exact : convertConstant(exact, type);
}

function unconverted(expression: Expression, type: IntegerType): bigint | undefined {
  switch (expression.kind) {
    case "constant":
      return expression.value;
    case "parentheses":
    case "cast":
      return constantValue(expression.operand);
    case "unary": {
      const value = constantValue(expression.operand);
      if (value === undefined) return undefined;
      return { "-": -value, "+": value, "~": ~value, "!": BigInt(value === 0n) }[expression.operator];
    }
    case "conditional": {
      const [condition, left, right] = [expression.condition, expression.left, expression.right].map(constantValue);
      if (condition === undefined) return undefined;
      return condition !== 0n ? left : right;
    }
    case "binary":
    case "comparison":
    case "logical": {
      const right = constantValue(expression.right);
      const left = right === undefined ? undefined : constantValue(expression.left);
      if (left === undefined || right === undefined) return undefined;
      if (expression.kind === "logical")
        return BigInt(expression.operator === "&&" ? left !== 0n && right !== 0n : left !== 0n || right !== 0n);
      if (expression.kind === "binary") {
        const second = isShift(expression.operator) ? right : convertConstant(right, type);
        return foldOperator(expression.operator, convertConstant(left, type), second, type);
      }
      const common = commonType(expression.left.type, expression.right.type) as IntegerType;
      return BigInt(relationHolds(expression.operator, convertConstant(left, common), convertConstant(right, common)));
    }
    default:
      return undefined;
  }
}
