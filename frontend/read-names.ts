import { present } from "../syntax/invariant.js";
import { type CVariable, type Expression, withoutParentheses } from "../syntax/tree.js";
import { INT, type Type, UNKNOWN } from "../syntax/types.js";
import { constantValue } from "./constants.js";
import { type Reader, tokenAt, Unsupported } from "./scope.js";
import {
  isUnsupportedFunction,
  roleOf,
  STANDARD_CONSTANTS,
  STANDARD_TYPES,
  STANDARD_VALUES,
  standardReturnType,
} from "./standard-library.js";
import { child, type Node } from "./tree-sitter.js";

/** A name used as a value. */
export function readName(reader: Reader, index: number): Expression {
  const { text, branch, configurable } = tokenAt(reader, index);
  const extent = { first: index, last: index };
  const opaque = (what: "value" | "unresolved", type: Type): Expression => ({
    kind: "opaque",
    what,
    operands: [],
    type,
    ...extent,
  });
  if (configurable) return opaque("value", UNKNOWN);
  const found = reader.scope.find(text, branch);
  if (found) {
    const { binding, certain } = found;
    if (binding.kind === "type") reader.hints.set(index, "type");
    if (binding.kind === "type" || binding.kind === "function") return opaque("value", binding.type);
    if (!certain) return opaque("unresolved", UNKNOWN);
    if (binding.kind === "enumerator")
      return binding.value === undefined
        ? opaque("value", UNKNOWN)
        : { kind: "constant", value: binding.value, type: INT, ...extent };
    const { variable } = binding;
    const { type, initialiser } = variable;
    const isFixed =
      variable.storage === "global" &&
      type.constant &&
      !type.volatile &&
      initialiser &&
      tokenAt(reader, index - 1)?.text !== "&";
    const value = isFixed ? constantValue({ kind: "cast", operand: initialiser, type, ...extent }) : undefined;
    return value === undefined
      ? { kind: "variable", variable, type, ...extent }
      : { kind: "constant", value, type, ...extent };
  }
  if (STANDARD_TYPES.has(text)) {
    reader.hints.set(index, "type");
    return opaque("value", UNKNOWN);
  }
  const [constant, standard] = [STANDARD_CONSTANTS.get(text), STANDARD_VALUES.get(text)];
  if (constant) return { kind: "constant", ...constant, ...extent };
  if (standard) return opaque(/^(NULL|nullptr|RAND_MAX)$/.test(text) ? "value" : "unresolved", standard);
  if (text !== "errno") rejectPossibleMacro(reader, index);
  if (!reader.snippet || text === "errno") return opaque("unresolved", UNKNOWN);
  const isIndexed = reader.tokens.some(
    (token, at) => token.text === text && /^(\[|->|\.)$/.test(reader.tokens[at + 1]?.text ?? ""),
  );
  const variable: CVariable = {
    name: text,
    type: isIndexed ? { kind: "pointer", target: INT } : INT,
    storage: "automatic",
    declaredAt: -1,
    addressTaken: false,
  };
  reader.snippet.scope.declare(text, { kind: "variable", variable }, undefined);
  reader.snippet.variables.push(variable);
  return { kind: "variable", variable, type: variable.type, ...extent };
}

function rejectPossibleMacro(reader: Reader, index: number): void {
  if (reader.missingHeader === undefined) return;
  const { text } = tokenAt(reader, index);
  throw new Unsupported(
    index,
    `${text} is not declared, and could be a macro of the missing header ${reader.missingHeader}; give its folder with -I`,
  );
}

export function readCall(reader: Reader, node: Node): Expression {
  const { first, last } = node;
  const callee = present(child(node, "function"));
  const { text, branch } = tokenAt(reader, first);
  const binding = reader.scope.find(text, branch)?.binding;
  const operands = present(child(node, "arguments")).children.map((argument) => reader.expression(argument));
  if (callee.first !== callee.last || (binding ? binding.kind !== "function" : STANDARD_TYPES.has(text))) {
    const pointer = reader.expression(callee);
    const target = pointer.type.kind === "pointer" ? pointer.type.target : pointer.type;
    return {
      kind: "call",
      name: undefined,
      role: "other",
      operands: [...operands, pointer],
      mayAssign: [],
      type: target.kind === "function" ? target.returns : UNKNOWN,
      first,
      last,
    };
  }
  if (isUnsupportedFunction(text)) throw new Unsupported(first, `${text} is not supported`);
  const role =
    binding?.kind === "function" && binding.halts ? "halt" : reader.definedFunctions.has(text) ? "other" : roleOf(text);
  const declared = binding?.kind === "function" && binding.type.kind === "function" ? binding.type.returns : undefined;
  const type = declared ? (reader.scope.find(text, branch)?.certain ? declared : UNKNOWN) : standardReturnType(text);
  if (type || reader.definedFunctions.has(text))
    return { kind: "call", name: text, role, operands, mayAssign: [], type: type ?? UNKNOWN, first, last };

  rejectPossibleMacro(reader, first);
  if (!/[a-z]/.test(text))
    throw new Unsupported(first, `${text} is not declared, and looks like a macro; define it with -D`);
  const mayAssign = operands
    .map(withoutParentheses)
    .flatMap((operand) => (operand.kind === "variable" ? [operand.variable] : []));
  return { kind: "call", name: text, role, operands, mayAssign, type: reader.snippet ? INT : UNKNOWN, first, last };
}
