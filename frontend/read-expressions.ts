import { type DataModel, layoutOf } from "../syntax/data-model.js";
import { hasSideEffect } from "../syntax/effects.js";
import { present } from "../syntax/invariant.js";
import { isRelation } from "../syntax/operators.js";
import type { Token } from "../syntax/token.js";
import {
  type BinaryOperator,
  type CVariable,
  declaresStatic,
  type Expression,
  linkParents,
  reachesOutside,
  statementsIn,
  subexpressions,
  withoutParentheses,
} from "../syntax/tree.js";
import { commonType, FLOATING, isVariablyModified, pointerTo, promote, type Type, UNKNOWN } from "../syntax/types.js";
import { characterValue, integerLiteral, isFloatingLiteral } from "./literals.js";
import { readCall, readName } from "./read-names.js";
import { readTypeDescriptor } from "./read-types.js";
import { type Reader, tokenAt, Unsupported } from "./scope.js";
import { child, type Node } from "./tree-sitter.js";

/** Every later pass recurses over expressions, and `a + b + c + …` nests without brackets. */
const MAX_EXPRESSION_DEPTH = 500;

export function readExpression(reader: Reader, node: Node): Expression {
  if (++reader.expressionDepth > MAX_EXPRESSION_DEPTH)
    throw new Unsupported(node.first, `an expression is more than ${MAX_EXPRESSION_DEPTH} operators deep`);
  const expression = convert(reader, node);
  reader.expressionDepth--;
  return expression;
}

function convert(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const { model } = reader;
  const part = (field: string): Expression => readExpression(reader, present(child(node, field), field));
  const textAt = (index: number): string => tokenAt(reader, index).text;
  const opaque = (type: Type, operands: Expression[] = []): Expression => ({
    kind: "opaque",
    what: "value",
    operands,
    type,
    first,
    last,
  });
  switch (node.type) {
    case "identifier":
    case "null":
      return readName(reader, first);
    case "number_literal": {
      const code = characterValue(textAt(first));
      const literal = code === undefined ? integerLiteral(textAt(first), model) : { value: code, type: model.int };
      return literal
        ? { kind: "constant", ...literal, first, last }
        : opaque(isFloatingLiteral(textAt(first)) ? FLOATING : UNKNOWN);
    }
    case "string_literal":
    case "concatenated_string":
      return opaque({
        kind: "array",
        target: reader.tokens.slice(first, last + 1).every(({ text }) => text.startsWith('"'))
          ? model.integer(8, true)
          : UNKNOWN,
      });
    case "parenthesized_expression": {
      const inner = present(node.children[0]);
      if (inner.type === "compound_statement") return readStatementExpression(reader, node, inner);
      const operand = readExpression(reader, inner);
      return { kind: "parentheses", operand, type: operand.type, first, last };
    }
    case "unary_expression": {
      const [operator, operand] = [textAt(first) as "-" | "+" | "~" | "!", part("argument")];
      return {
        kind: "unary",
        operator,
        operand,
        type: operator === "!" ? model.int : promote(operand.type),
        first,
        last,
      };
    }
    case "binary_expression": {
      rejectPossibleCast(reader, present(child(node, "left")));
      const [left, right] = [part("left"), part("right")];
      const operator = textAt(left.last + 1);
      if (operator === "&&" || operator === "||")
        return { kind: "logical", operator, left, right, type: model.int, first, last };
      if (isRelation(operator)) return { kind: "comparison", operator, left, right, type: model.int, first, last };
      return {
        kind: "binary",
        operator: operator as BinaryOperator,
        left,
        right,
        type: resultType(operator, left.type, right.type, model),
        first,
        last,
      };
    }
    case "comma_expression": {
      const [left, right] = [part("left"), part("right")];
      return { kind: "comma", left, right, type: decayed(right.type), first, last };
    }
    case "conditional_expression": {
      if (!child(node, "consequence")) throw new Unsupported(first, "'?:' without a middle operand is not supported");
      const [condition, left, right] = [part("condition"), part("consequence"), part("alternative")];
      const type = [left, right].some((operand) => "target" in operand.type)
        ? pointerTo(UNKNOWN)
        : commonType(left.type, right.type);
      return { kind: "conditional", condition, left, right, type, first, last };
    }
    case "assignment_expression": {
      const [target, value] = [part("left"), part("right")];
      const operator = (textAt(target.last + 1).slice(0, -1) || undefined) as BinaryOperator | undefined;
      return { kind: "assignment", operator, target: checkedTarget(target), value, type: target.type, first, last };
    }
    case "update_expression": {
      const argument = present(child(node, "argument"));
      const postfix = argument.first === first;
      // The grammar reads "-x++" as "(-x)++".
      if (postfix && argument.type === "unary_expression") {
        const inner = present(child(argument, "argument"));
        return convert(reader, {
          ...argument,
          last,
          children: [{ ...node, field: "argument", first: inner.first, children: [inner] }],
        });
      }
      const [target, at] = [checkedTarget(part("argument")), postfix ? last : first];
      const value: Expression = { kind: "constant", value: 1n, type: model.int, first: at, last: at };
      return {
        kind: "assignment",
        operator: textAt(at) === "++" ? "+" : "-",
        target,
        value,
        postfix,
        type: target.type,
        first,
        last,
      };
    }
    case "cast_expression": {
      const type = typeOperand(reader, node);
      const name = tokenAt(reader, first + 1);
      const isUnresolved =
        textAt(first + 2) === ")" &&
        type.kind === "unknown" &&
        !reader.scope.find(name.text, name.branch) &&
        !reader.library.types.has(name.text);
      if (isUnresolved && /^[-+*&(]/.test(textAt(first + 3))) {
        if (!reader.snippet || !isUsedAsValue(reader.tokens, name.text)) throw couldBeCast(reader, first + 1);
        reader.hints.set(first + 1, "value");
      }
      return { kind: "cast", operand: part("value"), type, first, last };
    }
    case "sizeof_expression": {
      if (child(node, "value")?.type === "cast_expression")
        throw new Unsupported(first, "this sizeof is ambiguous to the parser");
      const operand = child(node, "value") && part("value");
      if (operand && reader.snippet && hasGuessedType(operand))
        return { kind: "opaque", what: "unresolved", operands: [], type: model.size, first, last };
      const type = operand?.type ?? typeOperand(reader, node);
      // A length that is a `const` variable looks fixed to us, and is not.
      if (operand && type.kind === "array" && hasSideEffect(operand))
        throw new Unsupported(first, "sizeof may evaluate this array");
      const value = layoutOf(type, model)?.size;
      if (value !== undefined) return { kind: "constant", value, type: model.size, first, last };
      return {
        kind: "opaque",
        what: isVariablyModified(type) || type.kind === "unknown" ? "unresolved" : "value",
        operands: [],
        type: model.size,
        first,
        last,
      };
    }
    case "pointer_expression": {
      const operand = part("argument");
      if (textAt(first) === "*")
        return { kind: "memory", operands: [operand], within: undefined, type: targetOf(operand.type), first, last };
      const variable = storageOf(operand);
      if (variable) variable.addressTaken = true;
      return { kind: "address", operand, type: pointerTo(operand.type), first, last };
    }
    case "subscript_expression": {
      const operands = [part("argument"), part("index")];
      const base = operands.find((operand) => "target" in operand.type);
      const within = base?.type.kind === "array" ? storageOf(base) : undefined;
      return { kind: "memory", operands, within, type: targetOf(base?.type ?? UNKNOWN), first, last };
    }
    case "field_expression": {
      const operand = part("argument");
      const isDirect = textAt(last - 1) === ".";
      const record = isDirect ? operand.type : targetOf(operand.type);
      const type =
        (record.kind === "record" && !record.volatile && record.definition.fields.get(textAt(last))) || UNKNOWN;
      return {
        kind: "memory",
        operands: [operand],
        within: isDirect ? storageOf(operand) : undefined,
        type,
        first,
        last,
      };
    }
    case "call_expression":
      return readCall(reader, node);
    case "compound_literal_expression":
      return {
        kind: "opaque",
        what: "compound literal",
        operands: [part("value")],
        type: typeOperand(reader, node),
        first,
        last,
      };
    case "initializer_list":
      return opaque(
        UNKNOWN,
        node.children.map((item) =>
          readExpression(reader, item.type === "initializer_pair" ? present(child(item, "value")) : item),
        ),
      );
    default:
      throw new Unsupported(first, `${node.type.replaceAll("_", " ")} is not supported here`);
  }
}

/** The grammar reads "(T) &x" as a conjunction of bits, which would hide that the address of `x` is taken. */
function rejectPossibleCast(reader: Reader, left: Node): void {
  let end = left;
  while (end.type !== "parenthesized_expression" && end.children.at(-1)?.last === left.last)
    end = present(end.children.at(-1));
  const isBracketedName = end.type === "parenthesized_expression" && end.children[0]?.type === "identifier";
  if (!isBracketedName || !/^[-+*&]$/.test(tokenAt(reader, left.last + 1).text)) return;
  const { text, branch, configurable } = tokenAt(reader, end.first + 1);
  const { types, constants, values } = reader.library;
  const binding = reader.scope.find(text, branch)?.binding;
  const isDeclared = binding !== undefined && !(binding.kind === "variable" && binding.variable.declaredAt < 0);
  const isKnown = configurable || isDeclared || [types, constants, values].some((names) => names.has(text));
  const isMeasured = reader.tokens[end.first - 1]?.text === "sizeof";
  if (!isKnown && !isMeasured && !isUsedAsValue(reader.tokens, text)) throw couldBeCast(reader, end.first + 1);
}

function couldBeCast(reader: Reader, index: number): Unsupported {
  return new Unsupported(index, `${tokenAt(reader, index).text} is not declared, so this could be a cast or not`);
}

/** Whether a name stands beside an operator that no type could. A `*` may follow a type. */
function isUsedAsValue(tokens: readonly Token[], name: string): boolean {
  return tokens.some(
    ({ text }, at) =>
      text === name &&
      (/^([-+/%<>=!&|^?.]|\*=)/.test(tokens[at + 1]?.text ?? "") ||
        /^([-+*/%<>=!&|^?[~]|return$)/.test(tokens[at - 1]?.text ?? "")),
  );
}

/** A snippet's undeclared names count as `int` in arithmetic, but could be arrays, or types of any size. */
function hasGuessedType(operand: Expression): boolean {
  return subexpressions([operand]).some(
    (part) => part.kind === "call" || (part.kind === "variable" && part.variable.declaredAt < 0),
  );
}

function typeOperand(reader: Reader, node: Node): Type {
  const hintsBefore = reader.hints.size;
  const type = readTypeDescriptor(reader, present(child(node, "type")));
  // After a new hint the code is parsed again, so nothing read now counts.
  if (!type && reader.hints.size === hintsBefore)
    throw new Unsupported(node.first, "a type that is defined or sized inside an expression is not supported");
  return type ?? UNKNOWN;
}

function checkedTarget(target: Expression): Expression {
  const inner = withoutParentheses(target);
  if (inner.kind === "variable") inner.variable.isAssigned = true;
  else if (inner.kind !== "memory" && inner.kind !== "opaque")
    throw new Unsupported(target.first, "this cannot be assigned to");
  return target;
}

function readStatementExpression(reader: Reader, { first, last }: Node, block: Node): Expression {
  const body = reader.statement(block);
  linkParents(body);
  for (const statement of statementsIn(body)) {
    if (reachesOutside(statement, body) || declaresStatic(statement))
      throw new Unsupported(statement.first, "a jump or a static variable in '({ })' is not supported");
  }
  return { kind: "statements", body, type: UNKNOWN, first, last };
}

/** The variable in whose own storage an lvalue lies. */
function storageOf(expression: Expression): CVariable | undefined {
  const inner = withoutParentheses(expression);
  return inner.kind === "variable" ? inner.variable : inner.kind === "memory" ? inner.within : undefined;
}

function targetOf(type: Type): Type {
  return "target" in type ? type.target : UNKNOWN;
}

function decayed(type: Type): Type {
  return type.kind === "array" ? pointerTo(type.target) : type;
}

function resultType(operator: string, left: Type, right: Type, model: DataModel): Type {
  if (operator === "<<" || operator === ">>") return right.kind === "integer" ? promote(left) : UNKNOWN;
  const [pointer, other] = "target" in left ? [left, right] : [right, left];
  if (!("target" in pointer)) return commonType(left, right);
  return other.kind === "integer" ? pointerTo(pointer.target) : "target" in other ? model.long : UNKNOWN;
}
