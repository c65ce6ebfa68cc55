import { type DataModel, layoutOf } from "../../syntax/data-model.js";
import { hasSideEffect } from "../../syntax/effects.js";
import { isRelation, isShift } from "../../syntax/operators.js";
import { present } from "../../syntax/present.js";
import { wordsOf } from "../../syntax/token.js";
import {
  type BinaryOperator,
  type CVariable,
  childrenOf,
  declaresStatic,
  type Expression,
  type ExpressionOf,
  isNullConstant,
  linkParents,
  reachesOutside,
  statementsIn,
  withoutParentheses,
} from "../../syntax/tree.js";
import {
  commonType,
  decayed,
  FLOATING,
  hasSameShape,
  isSameInteger,
  isVariablyModified,
  pointerTo,
  promote,
  type Type,
  UNKNOWN,
  VOID,
} from "../../syntax/types.js";
import { isIdentifier } from "../keywords.js";
import { characterValue, integerLiteral, isFloatingLiteral } from "../literals.js";
import { Unsupported } from "../unsupported.js";
import { couldBeCast, hasGuessedType, isUsedAsValue, readCall, readName, rejectPossibleCast } from "./read-names.js";
import { readTypeDescriptor } from "./read-types.js";
import { opaque, type Reader, tokenAt } from "./reader.js";
import { child, type Node } from "./tree-sitter.js";

/** Every later pass recurses over expressions, and `a + b + c + …` nests without brackets. */
const MAX_EXPRESSION_DEPTH = 500;

export function readExpression(reader: Reader, node: Node): Expression {
  if (++reader.expressionDepth > MAX_EXPRESSION_DEPTH)
    throw new Unsupported(node.first, `an expression is more than ${MAX_EXPRESSION_DEPTH} operators deep`);
  const expression = readByKind(reader, node);
  reader.expressionDepth--;
  return expression;
}

function readByKind(reader: Reader, node: Node): Expression {
  switch (node.type) {
    case "identifier":
    case "null":
      return readName(reader, node.first);
    case "number_literal":
      return readNumber(reader, node);
    case "string_literal":
    case "concatenated_string":
      return readString(reader, node);
    case "parenthesized_expression":
      return readParentheses(reader, node);
    case "unary_expression":
      return readUnary(reader, node);
    case "binary_expression":
      return readBinary(reader, node);
    case "comma_expression":
      return readComma(reader, node);
    case "conditional_expression":
      return readConditional(reader, node);
    case "assignment_expression":
      return readAssignment(reader, node);
    case "update_expression":
      return readUpdate(reader, node);
    case "cast_expression":
      return readCast(reader, node);
    case "sizeof_expression":
      return readSizeof(reader, node);
    case "pointer_expression":
      return readPointerOperation(reader, node);
    case "subscript_expression":
      return readSubscript(reader, node);
    case "field_expression":
      return readMember(reader, node);
    case "call_expression":
      return readCall(reader, node);
    case "compound_literal_expression": {
      const value = readPart(reader, node, "value");
      return opaque(node, "compound literal", typeOperand(reader, node), [value]);
    }
    case "initializer_list":
      return readInitialiserList(reader, node);
    default:
      throw new Unsupported(node.first, `${node.type.replaceAll("_", " ")} is not supported here`);
  }
}

function readPart(reader: Reader, node: Node, field: string): Expression {
  return readExpression(reader, present(child(node, field), field));
}

function textAt(reader: Reader, index: number): string {
  return tokenAt(reader, index).text;
}

/** The grammar sees a character constant as a number too. */
function readNumber(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const text = textAt(reader, first);
  const code = characterValue(text, reader.model);
  const literal = code === undefined ? integerLiteral(text, reader.model) : { value: code, type: reader.model.int };
  if (literal) return { kind: "constant", ...literal, first, last };
  return opaque(node, "value", isFloatingLiteral(text) ? FLOATING : UNKNOWN);
}

function readString({ tokens, model }: Reader, node: Node): Expression {
  const isPlain = tokens.slice(node.first, node.last + 1).every(({ text }) => text.startsWith('"'));
  return opaque(node, "value", { kind: "array", target: isPlain ? model.char : UNKNOWN });
}

/** "(" (expression | block) ")" */
function readParentheses(reader: Reader, node: Node): Expression {
  const inner = present(node.children[0]);
  if (inner.type === "compound_statement") return readStatementExpression(reader, node, inner);
  const operand = readExpression(reader, inner);
  return { kind: "parentheses", operand, type: operand.type, first: node.first, last: node.last };
}

function readUnary(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const operator = textAt(reader, first) as ExpressionOf<"unary">["operator"];
  const operand = readPart(reader, node, "argument");
  const type = operator === "!" ? reader.model.int : promote(operand.type);
  return { kind: "unary", operator, operand, type, first, last };
}

function readBinary(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const { model } = reader;
  rejectPossibleCast(reader, present(child(node, "left")));
  const [left, right] = [readPart(reader, node, "left"), readPart(reader, node, "right")];
  const operator = textAt(reader, left.last + 1);
  // GNU's "case 1 ... 5:" may match any value.
  if (operator === "...") return opaque(node, "value", UNKNOWN);
  if (operator === "&&" || operator === "||")
    return { kind: "logical", operator, left, right, type: model.int, first, last };
  if (isRelation(operator)) return { kind: "comparison", operator, left, right, type: model.int, first, last };
  const type = resultType(operator, left.type, right.type, model);
  return { kind: "binary", operator: operator as BinaryOperator, left, right, type, first, last };
}

function readComma(reader: Reader, node: Node): Expression {
  const [left, right] = [readPart(reader, node, "left"), readPart(reader, node, "right")];
  return { kind: "comma", left, right, type: decayed(right.type), first: node.first, last: node.last };
}

function readConditional(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  if (!child(node, "consequence")) throw new Unsupported(first, "'?:' without a middle operand is not supported");
  const condition = readPart(reader, node, "condition");
  const [left, right] = [readPart(reader, node, "consequence"), readPart(reader, node, "alternative")];
  const isPointer = "target" in left.type || "target" in right.type;
  const type = isPointer ? pointerTo(commonTarget(left, right)) : commonType(left.type, right.type);
  return { kind: "conditional", condition, left, right, type, first, last };
}

/** What the result of a `?:` points to, if that is plain from its operands. */
function commonTarget(left: Expression, right: Expression): Type {
  const [first = UNKNOWN, second = first] = [left, right]
    .filter((one) => !isNullConstant(one))
    .map(({ type }) => targetOf(type));
  const isAlike = first.kind === "record" ? hasSameShape(first, second) : isSameInteger(first, second);
  return isAlike && !first.volatile && !second.volatile ? first : UNKNOWN;
}

function readAssignment(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const [target, value] = [readPart(reader, node, "left"), readPart(reader, node, "right")];
  // "+=" => "+"
  const operator = (textAt(reader, target.last + 1).slice(0, -1) || undefined) as BinaryOperator | undefined;
  return { kind: "assignment", operator, target: checkedTarget(target), value, type: target.type, first, last };
}

/** "++" or "--", before or after its operand. */
function readUpdate(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const argument = present(child(node, "argument"));
  const postfix = argument.first === first;
  // The grammar reads "-x++" as "(-x)++".
  if (postfix && argument.type === "unary_expression") {
    const inner = present(child(argument, "argument"));
    const update = { ...node, field: "argument", first: inner.first, children: [inner] };
    return readUnary(reader, { ...argument, last, children: [update] });
  }
  const target = checkedTarget(readPart(reader, node, "argument"));
  const at = postfix ? last : first;
  const operator = textAt(reader, at) === "++" ? "+" : "-";
  const value: Expression = { kind: "constant", value: 1n, type: reader.model.int, first: at, last: at };
  return { kind: "assignment", operator, target, value, postfix, type: target.type, first, last };
}

/** "(" type ")" expression */
function readCast(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const type = typeOperand(reader, node);
  const name = tokenAt(reader, first + 1);
  const isUnresolved =
    textAt(reader, first + 2) === ")" &&
    type.kind === "unknown" &&
    isIdentifier(name) &&
    !reader.scope.find(name.text, name.branch) &&
    !reader.library.types.has(name.text);
  if (isUnresolved && /^[-+*&(]/.test(textAt(reader, first + 3))) {
    if (!reader.snippet || !isUsedAsValue(reader.tokens, name.text)) throw couldBeCast(reader, first + 1);
    reader.hints.set(first + 1, "value");
  }
  return { kind: "cast", operand: readPart(reader, node, "value"), type, first, last };
}

/** "sizeof" (expression | "(" type ")") */
function readSizeof(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const { model } = reader;
  const given = child(node, "value");
  if (given?.type === "cast_expression") throw new Unsupported(first, "this sizeof is ambiguous to the parser");
  const operand = given && readExpression(reader, given);
  if (operand && reader.snippet && hasGuessedType(operand)) return opaque(node, "unresolved", model.size);
  const type = operand?.type ?? typeOperand(reader, node);
  // A length that is a `const` variable looks fixed to us, and is not.
  if (operand && type.kind === "array" && hasSideEffect(operand))
    throw new Unsupported(first, "sizeof may evaluate this array");
  const value = layoutOf(type, model)?.size;
  if (value !== undefined) return { kind: "constant", value, type: model.size, first, last };
  return opaque(node, isVariablyModified(type) || type.kind === "unknown" ? "unresolved" : "value", model.size);
}

/** ("*" | "&") expression */
function readPointerOperation(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const operand = readPart(reader, node, "argument");
  if (textAt(reader, first) === "*")
    return { kind: "memory", operands: [operand], within: undefined, type: targetOf(operand.type), first, last };
  const { doubt } = tokenAt(reader, operand.last);
  if (doubt && withoutParentheses(operand).kind === "cast") throw new Unsupported(operand.last, doubt);
  const variable = storageOf(operand);
  if (variable) variable.addressTaken = true;
  return { kind: "address", operand, type: pointerTo(operand.type), first, last };
}

/** C allows "i[a]" for "a[i]". */
function readSubscript(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const operands = [readPart(reader, node, "argument"), readPart(reader, node, "index")];
  const base = operands.find((operand) => "target" in operand.type);
  const within = base?.type.kind === "array" ? storageOf(base) : undefined;
  return { kind: "memory", operands, within, type: targetOf(base?.type ?? UNKNOWN), first, last };
}

/** expression ("." | "->") name */
function readMember(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const operand = readPart(reader, node, "argument");
  const isDirect = textAt(reader, last - 1) === ".";
  const record = isDirect ? operand.type : targetOf(operand.type);
  const { text, doubt, configurable } = tokenAt(reader, last);
  const name = doubt || configurable ? undefined : text;
  const members = record.kind === "record" && !record.volatile ? record.definition.members : undefined;
  const type = members?.get(text)?.type ?? UNKNOWN;
  const within = isDirect ? storageOf(operand) : undefined;
  return { kind: "memory", operands: [operand], within, member: { name, isArrow: !isDirect }, type, first, last };
}

function readInitialiserList(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const operands = node.children.map((item) =>
    readExpression(reader, item.type === "initializer_pair" ? present(child(item, "value")) : item),
  );
  const designators = node.children.map((item, index) =>
    designatorOf(reader, item.first, present(operands[index]).first),
  );
  const isPlain = node.children.every(
    (item, index) => item.type !== "initializer_pair" || designators[index] !== undefined,
  );
  const isSettled = reader.builds === "one" && !reader.tokens.slice(first, last + 1).some(({ doubt }) => doubt);
  return {
    kind: "opaque",
    what: "value",
    operands,
    designators: isPlain && isSettled ? designators : undefined,
    type: UNKNOWN,
    first,
    last,
  };
}

/** The "x" of ".x =", and the 3 of "[3] =". */
function designatorOf(reader: Reader, first: number, valueAt: number): string | bigint | undefined {
  const words = wordsOf(reader.tokens, { first, last: valueAt - 1 });
  const [, name, index] = /^(?:\. (\w+)|\[ (\d\w*) \]) =$/.exec(words) ?? [];
  return index === undefined ? name : integerLiteral(index, reader.model)?.value;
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
  const result = childrenOf(body).at(-1);
  const type = result?.kind === "expression" ? decayed(result.expression.type) : VOID;
  // Behind a label or an empty statement, compilers differ on whether it has a value.
  const isPlain = /^(expression|if|while|do|for|switch|declaration)$/.test(result?.kind ?? "if") && !type.volatile;
  return { kind: "statements", body, type: isPlain ? type : UNKNOWN, first, last };
}

/** The variable in whose own storage an lvalue lies. */
function storageOf(expression: Expression): CVariable | undefined {
  const inner = withoutParentheses(expression);
  if (inner.kind === "variable") return inner.variable;
  return inner.kind === "memory" ? inner.within : undefined;
}

function targetOf(type: Type): Type {
  return "target" in type ? type.target : UNKNOWN;
}

function resultType(operator: string, left: Type, right: Type, model: DataModel): Type {
  if (isShift(operator)) return right.kind === "integer" ? promote(left) : UNKNOWN;
  const [pointer, other] = "target" in left ? [left, right] : [right, left];
  if (!("target" in pointer)) return commonType(left, right);
  if (other.kind === "integer") return pointerTo(pointer.target);
  return "target" in other ? model.long : UNKNOWN;
}
