import { type DataModel, layoutOfRecord } from "../../syntax/data-model.js";
import { hasSideEffect } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { attributesIn } from "../../syntax/token.js";
import type { Expression } from "../../syntax/tree.js";
import {
  BOOL,
  convertConstant,
  emptyRecord,
  FLOATING,
  INT,
  isVariablyModified,
  longLongIf,
  pointerTo,
  type RecordDefinition,
  type Type,
  UNKNOWN,
  VOID,
} from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { MODIFIERS, TYPE_WORDS } from "../keywords.js";
import { Unsupported } from "../unsupported.js";
import { obscuresType } from "./attributes.js";
import { declareName, findName, type Reader, tokenAt } from "./reader.js";
import { child, type Node } from "./tree-sitter.js";

interface Specifiers {
  readonly type: Type;
  /** Such as `static` and `typedef`. */
  readonly words: ReadonlySet<string>;
  readonly declaresTag: boolean;
}

/** specifiers: (storage-class | qualifier | type-specifier)+ */
export function readSpecifiers(reader: Reader, node: Node): Specifiers {
  const words = node.children
    .filter((part) => ["primitive_type", "type_qualifier", "storage_class_specifier"].includes(part.type))
    .map((part) => tokenAt(reader, part.first).text);
  const specifier = present(child(node, "type"), "a type specifier");
  const declaresTag = child(specifier, "body") !== undefined;
  const type = specifiedType(reader, specifier, words);
  return { type: qualified(type, words), words: new Set(words.filter((word) => MODIFIERS.has(word))), declaresTag };
}

function specifiedType(reader: Reader, specifier: Node, words: readonly string[]): Type {
  const builtin = words.filter((word) => TYPE_WORDS.has(word));
  if (builtin.length > 0) return builtinType(builtin, reader.model);
  return /^(struct|union|enum)_/.test(specifier.type) ? readTagged(reader, specifier) : readTypeName(reader, specifier);
}

function qualified(type: Type, words: readonly string[]): Type {
  if (type.kind === "array") return { ...type, target: qualified(type.target, words) };
  return {
    ...type,
    volatile: type.volatile || words.includes("volatile"),
    constant: type.constant || words.includes("const"),
  };
}

function builtinType(words: readonly string[], model: DataModel): Type {
  const has = (word: string): boolean => words.includes(word);
  if (has("__int128")) return UNKNOWN;
  if (has("void")) return VOID;
  if (has("_Bool")) return BOOL;
  if (has("float") || has("double")) return has("long") ? FLOATING : { kind: "floating", bits: has("float") ? 32 : 64 };
  if (has("char") && !has("signed") && !has("unsigned")) return model.char;
  const isLongLong = words.indexOf("long") !== words.lastIndexOf("long");
  return longLongIf(isLongLong, model.integer(isLongLong ? 64 : bitsOf(words, model), !has("unsigned")));
}

function bitsOf(words: readonly string[], model: DataModel): number {
  if (words.includes("char")) return 8;
  if (words.includes("short")) return 16;
  return words.includes("long") ? model.long.bits : model.int.bits;
}

function readTypeName(reader: Reader, node: Node): Type {
  const { text, hiddenNames = [], typeOf, branch } = tokenAt(reader, node.first);
  // C89's implicit int stands on the token of the function's name.
  if (node.type === "primitive_type" && !reader.hints.has(node.first)) return reader.model.int;
  for (const name of hiddenNames) {
    const binding = reader.scope.find(name, undefined)?.binding;
    if (binding?.kind === "variable" && isVariablyModified(binding.variable.type))
      throw new Unsupported(node.first, `${text} may evaluate the variable-length array ${name}`);
  }
  const named = typeOf !== undefined && reader.builds === "one" ? reader.scope.find(typeOf, branch) : undefined;
  if (named?.certain && named.binding.kind === "variable") {
    const { type, declaredAt } = named.binding.variable;
    if (/^(integer|pointer)$/.test(type.kind) && !type.volatile && declaredAt >= 0) return { ...type, constant: false };
  }
  const found = findName(reader, node.first);
  if (found?.binding.kind === "type" && node.type !== "macro_type_specifier")
    return found.certain ? found.binding.type : UNKNOWN;
  if (found?.binding.kind === "type") reader.hints.set(node.first, "type");
  else if (found || node.type === "macro_type_specifier") reader.hints.set(node.first, "value");
  // Projects define `bool` in many ways.
  if (text === "bool" && reader.missingHeader !== undefined) return UNKNOWN;
  return reader.library.types.get(text) ?? UNKNOWN;
}

/** (struct | union | enum) name? body? */
function readTagged(reader: Reader, node: Node): Type {
  const [name, body] = [child(node, "name"), child(node, "body")];
  const { text: keyword, branch } = tokenAt(reader, node.first);
  const tag = name && `${keyword} ${tokenAt(reader, name.first).text}`;
  const found = tag === undefined || (body && !reader.scope.own(tag)) ? undefined : reader.scope.find(tag, branch);
  const known = found?.binding.kind === "type" ? found.binding.type : undefined;
  if (known && !body) return found?.certain ? known : UNKNOWN;
  const record = known?.kind === "record" ? known : emptyRecord();
  const type = keyword === "enum" ? readEnumerators(reader, node) : record;
  if (tag !== undefined) reader.scope.declare(tag, { kind: "type", type }, branch);
  if (type.kind === "record" && body) readMembers(reader, node, type.definition);
  return type;
}

function readMembers(reader: Reader, node: Node, definition: RecordDefinition): void {
  const { text: keyword, branch, doubt } = tokenAt(reader, node.first);
  const mayOverlap = keyword === "union" || doubt !== undefined;
  const slots: { name?: string; type: Type }[] = [];
  for (const member of child(node, "body")?.children ?? []) {
    const base = readSpecifiers(reader, member).type;
    const declarators = member.children.filter((part) => part.field === "declarator");
    // A bit-field promotes by its width, not by its type.
    const isObscure =
      member.children.some((part) => part.type === "bitfield_clause") ||
      tokenAt(reader, member.first).branch !== branch ||
      obscuresType(reader.tokens, member.first, member.last);
    if (declarators.length === 0) slots.push({ type: UNKNOWN });
    if (declarators.length === 0 && base.kind === "record")
      for (const [name, inner] of base.definition.members) {
        const storage = mayOverlap ? "" : `${slots.length} ${inner.storage}`;
        definition.members.set(name, { type: base.volatile || isObscure ? UNKNOWN : inner.type, storage });
      }
    for (const declarator of declarators) {
      const declared = readDeclarator(reader, declarator, base);
      const length = declared.lengths.find(hasSideEffect);
      if (length) throw new Unsupported(length.first, "the length of this member may have a side effect");
      const name = declared.name === undefined ? undefined : tokenAt(reader, declared.name).text;
      const type = isObscure ? UNKNOWN : declared.type;
      slots.push({ name: isObscure ? undefined : name, type });
      if (name !== undefined) definition.members.set(name, { type, storage: mayOverlap ? "" : name });
    }
  }
  const names = slots.flatMap(({ name }) => name ?? []);
  if (!mayOverlap && names.length === slots.length && reader.builds === "one") definition.order = names;
  const types = slots.map(({ type }) => type);
  const layout = reader.hasPlainLayouts ? layoutOfRecord(types, keyword === "union", reader.model) : undefined;
  definition.layout = layout;
  for (const [index, name] of layout ? names.entries() : [])
    present(definition.members.get(name)).offset = layout?.offsets[index];
}

/** As in GCC and clang, an enum is unsigned unless it has a negative value. */
function readEnumerators(reader: Reader, node: Node): Type {
  const enumerators = child(node, "body")?.children ?? [];
  const values: (bigint | undefined)[] = [];
  let next: bigint | undefined = 0n;
  for (const enumerator of enumerators) {
    const given = child(enumerator, "value");
    const computed: bigint | undefined = given ? constantValue(reader.expression(given)) : next;
    const value: bigint | undefined =
      computed !== undefined && convertConstant(computed, INT) === computed ? computed : undefined;
    declareName(reader, enumerator.first, { kind: "enumerator", value });
    values.push(value);
    next = value === undefined ? undefined : value + 1n;
  }
  const isResized =
    child(node, "underlying_type") ||
    obscuresType(reader.tokens, node.first, node.last + 1) ||
    attributesIn(reader.tokens, node.first, node.last + 1).some(({ name }) => name === "packed");
  if (isResized || values.length === 0 || values.includes(undefined)) return UNKNOWN;
  const isSigned = values.some((value) => (value ?? 0n) < 0n);
  return reader.model.integer(INT.bits, isSigned);
}

export interface Declared {
  readonly type: Type;
  /** The index of the name's token. */
  readonly name: number | undefined;
  readonly lengths: readonly Expression[];
  /** Its last `*` has a `restrict`. */
  readonly isRestricted?: boolean;
  /** The parameter list nearest the name. */
  readonly parameters: Node | undefined;
}

/** declarator: name | "*" qualifier* declarator | declarator "[" length? "]" | declarator "(" parameters ")" | "(" declarator ")" */
export function readDeclarator(reader: Reader, declarator: Node | undefined, base: Type): Declared {
  const lengths: Expression[] = [];
  let type = base;
  let parameters: Node | undefined;
  for (let node = declarator; node; node = innerDeclarator(node)) {
    if (node.type.endsWith("identifier"))
      return {
        type,
        name: node.first,
        lengths,
        parameters,
        isRestricted: type.kind === "pointer" && saysRestrict(reader, node.first),
      };
    if (node.type.endsWith("pointer_declarator")) {
      type = qualified(
        pointerTo(type),
        node.children.filter((part) => part.type === "type_qualifier").map((part) => tokenAt(reader, part.first).text),
      );
    } else if (node.type.endsWith("function_declarator")) {
      type = { kind: "function", returns: type };
      parameters = child(node, "parameters");
    } else if (node.type.endsWith("array_declarator")) {
      const size = child(node, "size");
      const expression = size && reader.expression(size);
      const length = expression && constantValue(expression);
      if (expression && length === undefined) lengths.push(expression);
      type = { kind: "array", target: type, length, variable: expression !== undefined && length === undefined };
    }
  }
  return { type, name: undefined, lengths, parameters };
}

/** Whether `restrict` stands between a name and the `*` before it, in every build. */
function saysRestrict({ tokens }: Reader, nameAt: number): boolean {
  const first = tokens[nameAt - 1]?.text === "const" ? nameAt - 1 : nameAt;
  const isSure = tokens
    .slice(first, nameAt + 1)
    .every(({ doubt, branch }) => !doubt && branch === tokens[first - 1]?.branch);
  return (
    tokens[first - 1]?.text === "*" &&
    isSure &&
    attributesIn(tokens, first, nameAt).some(({ name }) => name === "restrict")
  );
}

/** In brackets, the grammar gives it no field name. */
function innerDeclarator(node: Node): Node | undefined {
  return (
    child(node, "declarator") ??
    node.children.find((part) => part.field === undefined && /declarator$|identifier$/.test(part.type))
  );
}

/** The type in a cast or a `sizeof`. Nothing if naming it runs code or declares something. */
export function readTypeDescriptor(reader: Reader, node: Node): Type | undefined {
  const { type: base, declaresTag } = readSpecifiers(reader, node);
  const { type } = readDeclarator(reader, child(node, "declarator"), base);
  if (isVariablyModified(type) || (declaresTag && reader.scope !== reader.file)) return undefined;
  return obscuresType(reader.tokens, node.first, node.last + 1) ? UNKNOWN : type;
}
