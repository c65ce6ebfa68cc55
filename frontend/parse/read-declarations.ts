import { hasSideEffect } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import { attributesIn } from "../../syntax/token.js";
import {
  type CVariable,
  type Declarator,
  type Expression,
  type FunctionDefinition,
  linkParents,
  type Statement,
  type StatementOf,
} from "../../syntax/tree.js";
import { decayed, pointerTo, type Type, UNKNOWN, VOID } from "../../syntax/types.js";
import { isIdentifier } from "../keywords.js";
import { lengthOfList } from "../memory/locations/initialisers.js";
import { OPEN_STORAGE, OPEN_TYPE } from "../preprocess/open/code.js";
import { roleOf } from "../standard-library.js";
import { Unsupported } from "../unsupported.js";
import { obscuresType, strangeAmong } from "./attributes.js";
import { type Declared, readDeclarator, readSpecifiers } from "./read-types.js";
import { declareName, inNewScope, opaque, type Reader, tokenAt } from "./reader.js";
import { child, type Node } from "./tree-sitter.js";

/** declaration: specifiers (declarator ("=" initialiser)?),* ";" */
export function readDeclaration(reader: Reader, node: Node): StatementOf<"declaration"> {
  const { first, last } = node;
  const { type: base, words, declaresTag } = readSpecifiers(reader, node);
  if (attributesIn(reader.tokens, first, last).some(({ name }) => name === "cleanup"))
    throw new Unsupported(first, "the cleanup attribute is not supported");
  const { doubt } = tokenAt(reader, first);
  const mayBeStatic = attributesIn(reader.tokens, first, last).some(({ name }) => name === OPEN_STORAGE);
  if (mayBeStatic && reader.scope !== reader.file)
    throw new Unsupported(first, doubt ?? "its storage class depends on an #if");
  const isObscure = obscuresType(reader.tokens, first, last);
  const declarators: Declarator[] = [];
  const parts = node.children.filter((part) => part.field === "declarator");
  for (const part of parts) {
    const named = part.type === "init_declarator" ? present(child(part, "declarator")) : part;
    const declared = readDeclarator(reader, named, base);
    const { name: nameAt, lengths } = declared;
    if (nameAt === undefined) continue;
    const type =
      isObscure && declared.type.kind !== "function" ? UNKNOWN : inAnyBuild(reader, declared.type, first, nameAt);
    if (words.has("static") && lengths.some(hasSideEffect))
      throw new Unsupported(first, "the type of this static variable has a side effect");
    if (words.has("typedef")) {
      if (lengths.length > 0 && reader.scope !== reader.file)
        throw new Unsupported(first, "a typedef of a variable-length array is not supported");
      declareName(reader, nameAt, { kind: "type", type });
    } else if (type.kind === "function") {
      const name = tokenAt(reader, nameAt).text;
      const halts = parts.length === 1 && saysNoReturn(reader, node, nameAt);
      noteAttributes(reader, name, first, last);
      declareName(reader, nameAt, { kind: "function", type, halts, parameter: filteredType(reader, name, declared) });
    } else {
      const variable = declareVariable(reader, nameAt, type, words);
      const value = child(part, "value");
      const initialiser = value && reader.expression(value);
      variable.initialiser ??= initialiser;
      if (type.kind === "array" && type.length === undefined && !type.variable && initialiser)
        variable.type = { ...type, length: lengthOfList(initialiser, type.target) };
      variable.isRestricted = declared.isRestricted;
      if (!words.has("extern")) variable.isDefined = true;
      if (variable.storage !== "global")
        declarators.push({
          variable,
          initialiser,
          lengths,
          first: part.first,
          last: part.last,
          lastOfName: named.last,
        });
      else if (words.has("static")) variable.isInternal = true;
    }
  }
  const declaresOthers = declaresTag || declarators.length < Math.max(1, parts.length);
  return { kind: "declaration", declarators, declaresOthers, first, last };
}

/** Without what only some builds say: a function's result may have any type, and a global need not be `const`. */
function inAnyBuild({ tokens, scope, file }: Reader, type: Type, first: number, nameAt: number): Type {
  if (!tokens.slice(first, nameAt + 1).some(({ doubt }) => doubt)) return type;
  if (type.kind !== "function") return scope === file ? { ...type, constant: false } : type;
  const isOpen = attributesIn(tokens, first, nameAt).some(({ name }) => name === OPEN_TYPE);
  return isOpen ? { ...type, returns: UNKNOWN } : type;
}

function saysNoReturn({ tokens }: Reader, { first, last }: Extent, nameAt: number): boolean {
  if (tokens.slice(first, last + 1).some(({ doubt }) => doubt)) return false;
  // Inside the parameter list, the attribute is about a parameter.
  const own = [...attributesIn(tokens, first, nameAt), ...attributesIn(tokens, last, last)];
  return own.some(({ name }) => /^(noreturn|_Noreturn)$/.test(name));
}

function declareVariable(reader: Reader, nameAt: number, type: Type, words: ReadonlySet<string>): CVariable {
  const name = tokenAt(reader, nameAt).text;
  const isGlobal = reader.scope === reader.file || words.has("extern");
  const variable = isGlobal
    ? globalVariable(reader, name, type, nameAt)
    : localVariable(name, type, nameAt, words.has("static"));
  declareName(reader, nameAt, { kind: "variable", variable });
  return variable;
}

function noteAttributes(reader: Reader, name: string, first: number, last: number): void {
  const own = attributesIn(reader.tokens, first, last);
  if (own.length > 0) reader.functionAttributes.set(name, [...(reader.functionAttributes.get(name) ?? []), ...own]);
}

/** The type to which a function such as `__VERIFIER_assume` converts its operand. */
function filteredType(reader: Reader, name: string, { parameters }: Declared): Type | undefined {
  const [only] = parameters?.children ?? [];
  if (!only || !child(only, "type") || !["assume", "assert"].includes(roleOf(name, 1))) return undefined;
  return readDeclarator(reader, child(only, "declarator"), readSpecifiers(reader, only).type).type;
}

function localVariable(name: string, type: Type, declaredAt: number, isStatic: boolean): CVariable {
  return { name, type, storage: isStatic ? "static" : "automatic", declaredAt, addressTaken: false };
}

/** All declarations of a global are of one object, even those in blocks. */
function globalVariable(reader: Reader, name: string, declared: Type, declaredAt: number): CVariable {
  const type = reader.obscured.has(name) ? UNKNOWN : declared;
  const key = `extern ${name}`;
  const known = reader.file.own(key);
  if (known?.kind === "variable") {
    if (type.kind !== "integer") known.variable.type = type;
    return known.variable;
  }
  const variable: CVariable = { name, type, storage: "global", declaredAt, addressTaken: false };
  reader.file.declare(key, { kind: "variable", variable }, undefined);
  return variable;
}

/** function-definition: specifiers declarator declaration* block */
export function readFunction(reader: Reader, node: Node, withBody: boolean): FunctionDefinition | undefined {
  const base = readSpecifiers(reader, node).type;
  const { type, name: nameAt, parameters: list } = readDeclarator(reader, child(node, "declarator"), base);
  if (nameAt === undefined || type.kind !== "function")
    throw new Unsupported(node.first, "this is not a function's declarator");
  const name = tokenAt(reader, nameAt).text;
  const block = present(child(node, "body"));
  noteAttributes(reader, name, node.first, block.first);
  declareName(reader, nameAt, { kind: "function", type: inAnyBuild(reader, type, node.first, nameAt), halts: false });
  if (!withBody) return undefined;
  const strange = strangeAmong(reader.functionAttributes.get(name) ?? []);
  if (strange) throw new Unsupported(nameAt, `the attribute ${strange.name} is not supported`);
  const read = (): FunctionDefinition => {
    const { parameters, lengths } = readParameters(reader, node, list);
    const body = reader.statement(block);
    linkParents(body);
    const { first, last } = node;
    const prologue = prologueOf(lengths);
    return { name, returns: type.returns, parameters, prologue, body, isSnippet: false, first, last };
  };
  return inNewScope(reader, read, true);
}

/** With the lengths of their arrays. */
function readParameters(
  reader: Reader,
  definition: Node,
  list: Node | undefined,
): { parameters: CVariable[]; lengths: Expression[] } {
  const lengths: Expression[] = [];
  const parameters = (list?.children ?? []).flatMap((parameter) => readParameter(reader, parameter, lengths) ?? []);
  // K&R definitions give the types after the list.
  for (const declaration of definition.children.filter((part) => part.type === "declaration")) {
    for (const { variable, lengths: own } of readDeclaration(reader, declaration).declarators) {
      variable.type = adjusted(variable.type);
      parameters[parameters.findIndex((parameter) => parameter.name === variable.name)] = variable;
      lengths.push(...own);
    }
  }
  return { parameters, lengths };
}

/** In "f(int n, int a[n++])", the length is evaluated when `f` starts. */
function prologueOf(lengths: readonly Expression[]): Statement | undefined {
  const operands = lengths.filter(hasSideEffect).sort((a, b) => a.first - b.first);
  if (operands.length === 0) return undefined;
  const extent = { first: present(operands[0]).first, last: present(operands.at(-1)).last };
  return { kind: "expression", expression: opaque(extent, "value", VOID, operands), ...extent };
}

/** Adds the lengths of the parameter's arrays to `lengths`. */
function readParameter(reader: Reader, node: Node, lengths: Expression[]): CVariable | undefined {
  const declarator = child(node, "declarator");
  // A K&R parameter is a bare name, which the grammar may take for a type.
  const isBare = node.first === node.last && isIdentifier(tokenAt(reader, node.first));
  if (node.first === node.last && /^(void|\.\.\.)$/.test(tokenAt(reader, node.first).text)) return undefined;
  const declared: Declared = isBare
    ? { type: reader.model.int, name: node.first, lengths: [], parameters: undefined }
    : readDeclarator(reader, declarator, readSpecifiers(reader, node).type);
  lengths.push(...declared.lengths);
  // One without a name still takes an argument.
  if (declared.name === undefined) return localVariable("", UNKNOWN, node.first, false);
  const type = obscuresType(reader.tokens, node.first, node.last + 1) ? UNKNOWN : adjusted(declared.type);
  const variable = localVariable(tokenAt(reader, declared.name).text, type, declared.name, false);
  variable.isRestricted = declared.isRestricted;
  declareName(reader, declared.name, { kind: "variable", variable });
  return variable;
}

function adjusted(type: Type): Type {
  return type.kind === "function" ? pointerTo(type) : decayed(type);
}
