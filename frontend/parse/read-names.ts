import { hasSideEffect } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { Token } from "../../syntax/token.js";
import { type Extent, isWithinBranch } from "../../syntax/token.js";
import { type CVariable, type Expression, subexpressions, withoutParentheses } from "../../syntax/tree.js";
import { UNKNOWN, VOID } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { guessedType } from "../snippet-types.js";
import {
  isStandardMacro,
  isUnsupportedFunction,
  mayRunUserCode,
  needsItsResult,
  roleOf,
  standardReturnType,
} from "../standard-library.js";
import { isSystemFunction } from "../system-functions.js";
import { Unsupported } from "../unsupported.js";
import { strangeAmong } from "./attributes.js";
import { findName, opaque, type Reader, type Snippet, tokenAt } from "./reader.js";
import { child, type Node } from "./tree-sitter.js";

/** A name used as a value. */
export function readName(reader: Reader, index: number): Expression {
  const { text, configurable, doubt } = tokenAt(reader, index);
  const { library, snippet } = reader;
  const extent = { first: index, last: index };
  if (configurable && doubt && reader.scope.find(text, undefined)?.binding.kind === "variable")
    throw new Unsupported(index, doubt);
  if (configurable) return opaque(extent, "value", UNKNOWN);
  const found = findName(reader, index);
  if (found) {
    const { binding, certain } = found;
    if (binding.kind === "type") reader.hints.set(index, "type");
    if (binding.kind === "type" || binding.kind === "function") return opaque(extent, "value", binding.type);
    if (!certain) return opaque(extent, "unresolved", UNKNOWN);
    if (binding.kind === "variable") return readVariable(reader, binding.variable, index);
    return binding.value === undefined
      ? opaque(extent, "value", UNKNOWN)
      : { kind: "constant", value: binding.value, type: reader.model.int, ...extent };
  }
  if (library.types.has(text)) {
    reader.hints.set(index, "type");
    return opaque(extent, "value", UNKNOWN);
  }
  const [constant, standard] = [library.constants.get(text), library.values.get(text)];
  if (constant) return { kind: "constant", ...constant, ...extent };
  if (standard && /^(NULL|nullptr)$/.test(text)) return { kind: "constant", value: 0n, type: standard, ...extent };
  if (standard) return opaque(extent, text === "RAND_MAX" ? "value" : "unresolved", standard);
  if (text !== "errno" && !reader.isTrusting) rejectPossibleMacro(reader, index);
  if (!snippet || text === "errno") return opaque(extent, "unresolved", UNKNOWN);
  declareInSnippet(reader, snippet, text);
  return readName(reader, index);
}

/** A `const` global is its value, if that is the same in each build that has this use. */
function readVariable(reader: Reader, variable: CVariable, index: number): Expression {
  const { type, initialiser, storage } = variable;
  const extent = { first: index, last: index };
  const isFixed =
    storage === "global" &&
    type.constant &&
    !type.volatile &&
    initialiser &&
    isWithinBranch(tokenAt(reader, index).branch, tokenAt(reader, initialiser.first).branch);
  const value = isFixed ? constantValue({ kind: "cast", operand: initialiser, type, ...extent }) : undefined;
  return value === undefined
    ? { kind: "variable", variable, type, ...extent }
    : { kind: "constant", value, type, ...extent };
}

function declareInSnippet({ tokens, model }: Reader, snippet: Snippet, name: string): void {
  const type = guessedType(tokens, name, model);
  const variable: CVariable = { name, type, storage: "automatic", declaredAt: -1, addressTaken: false };
  snippet.scope.declare(name, { kind: "variable", variable }, undefined);
  snippet.variables.push(variable);
}

function rejectPossibleMacro(reader: Reader, index: number): void {
  if (reader.missingHeader === undefined) return;
  const { text } = tokenAt(reader, index);
  throw new Unsupported(
    index,
    `${text} is not declared, and could be a macro of the missing header ${reader.missingHeader}; give its folder with -I`,
  );
}

export function looksLikeMacro(index: number, name: string): Unsupported {
  return new Unsupported(index, `${name} is not declared, and looks like a macro; define it with -D`);
}

/** expression "(" expression,* ")" */
export function readCall(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const { library, snippet } = reader;
  const callee = present(child(node, "function"));
  const { text: name, assertion } = tokenAt(reader, first);
  const isCompiledOut = assertion?.isCompiledOut;
  const found = callee.first === callee.last ? findName(reader, first) : undefined;
  const binding = found?.binding;
  const isAssert = assertion !== undefined && (assertion.isMacro || !binding);
  if (isAssert && isCompiledOut && reader.builds === "one") return opaque(node, "value", VOID);

  const operands = present(child(node, "arguments")).children.map((argument) => reader.expression(argument));
  const isByName = callee.first === callee.last && (binding ? binding.kind === "function" : !library.types.has(name));
  if (!isByName) return callThroughPointer(reader, node, reader.expression(callee), operands);

  rejectUnsupportedCallee(reader, first);
  const hasBody = reader.functionsWithBodies.has(name);
  const declaration = binding?.kind === "function" && found?.certain ? binding : undefined;
  const roleByName = hasBody ? "other" : roleOf(name, operands.length);
  const role = declaration?.halts ? "halt" : roleByName;
  const mayAssign: CVariable[] = [];
  if (role === "other" && (hasBody || mayRunUserCode(name, library))) snippet?.callWrites.push(mayAssign);
  const isMarked = reader.functionAttributes.get(name)?.some((one) => one.name === "warn_unused_result");
  const isVoid = declaration?.type.kind === "function" && declaration.type.returns.kind === "void";
  const needsResult = !isVoid && (isMarked || (!hasBody && needsItsResult(name)));
  const call = { kind: "call", name, role, operands, mayAssign, needsResult, hasBody, first, last } as const;
  if (isAssert) return { ...call, type: VOID, isOptional: reader.builds === "any" || isCompiledOut === undefined };
  if (binding) {
    const type = declaration?.type.kind === "function" ? declaration.type.returns : UNKNOWN;
    const parameter = declaration ? declaration.parameter : UNKNOWN;
    const converts = parameter !== undefined && (role === "assume" || role === "assert");
    const passed = (operand: Expression): Expression =>
      converts ? { kind: "cast", operand, type: parameter, first: operand.first, last: operand.last } : operand;
    const isOutside =
      declaration !== undefined &&
      role === "other" &&
      !hasBody &&
      !isSystemFunction(name, reader.functionAttributes.get(name));
    return { ...call, operands: operands.map(passed), type, isOutside };
  }
  const type = hasBody ? UNKNOWN : standardReturnType(name, library);
  if (type) return { ...call, type };

  const actsAsFunction = /[a-z]/.test(name) || (isStandardMacro(name) && !operands.some(hasSideEffect));
  if (!reader.isTrusting || !actsAsFunction) rejectPossibleMacro(reader, first);
  if (!actsAsFunction) throw looksLikeMacro(first, name);
  for (const operand of operands.map(withoutParentheses)) {
    if (operand.kind !== "variable") continue;
    operand.variable.isAssigned = true;
    mayAssign.push(operand.variable);
  }
  return { ...call, mayBeMacro: true, type: snippet ? reader.model.int : UNKNOWN };
}

function callThroughPointer(
  { snippet }: Reader,
  { first, last }: Extent,
  pointer: Expression,
  given: readonly Expression[],
): Expression {
  const target = pointer.type.kind === "pointer" ? pointer.type.target : pointer.type;
  const type = target.kind === "function" ? target.returns : UNKNOWN;
  const mayAssign: CVariable[] = [];
  snippet?.callWrites.push(mayAssign);
  return { kind: "call", name: undefined, role: "other", operands: [...given, pointer], mayAssign, type, first, last };
}

function rejectUnsupportedCallee(reader: Reader, index: number): void {
  const name = tokenAt(reader, index).text;
  if (isUnsupportedFunction(name)) throw new Unsupported(index, `${name} is not supported`);
  const strange = strangeAmong(reader.functionAttributes.get(name) ?? []);
  if (strange) throw new Unsupported(index, `${name} has the attribute ${strange.name}, which is not supported`);
}

/** The grammar reads "(T) &x" as a conjunction of bits, which would hide that the address of `x` is taken. */
export function rejectPossibleCast(reader: Reader, left: Node): void {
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

export function couldBeCast(reader: Reader, index: number): Unsupported {
  return new Unsupported(index, `${tokenAt(reader, index).text} is not declared, so this could be a cast or not`);
}

/** Whether a name stands beside an operator that no type could. A `*` may follow a type. */
export function isUsedAsValue(tokens: readonly Token[], name: string): boolean {
  return tokens.some(
    ({ text }, at) =>
      text === name &&
      (/^([-+/%<>=!&|^?.]|\*=)/.test(tokens[at + 1]?.text ?? "") ||
        /^([-+*/%<>=!&|^?[~]|return$)/.test(tokens[at - 1]?.text ?? "")),
  );
}

/** A snippet's undeclared names count as `int` in arithmetic, but could be arrays, or types of any size. */
export function hasGuessedType(operand: Expression): boolean {
  return subexpressions([operand]).some(
    (part) => part.kind === "call" || (part.kind === "variable" && part.variable.declaredAt < 0),
  );
}
