import { createRequire } from "node:module";
import type Parser from "tree-sitter";
import type { Extent, Token } from "../../syntax/token.js";
import { isIdentifier, KEYWORDS, MODIFIERS, TYPE_WORDS } from "../keywords.js";
import type { Item } from "../split-file.js";
import { isBracketedName } from "../split-file.js";

/** A named node of the grammar. */
export interface Node extends Extent {
  readonly type: string;
  readonly field: string | undefined;
  readonly children: Node[];
}

/** What the scopes have shown a name to be where the grammar, which has no symbol table, took it for the other. */
export type Hints = Map<number, "type" | "value">;

/** The binding takes its input in chunks smaller than its buffer. */
const CHUNK = 16_384;

/** Error recovery can take time that grows with the square of the input, so each parse has a limit. */
const BASE_MICROSECONDS = 1_000_000;
const MICROSECONDS_PER_CHARACTER = 20;

let parser: Parser | undefined;

function loadParser(): Parser {
  const require = createRequire(import.meta.url);
  const loaded: Parser = new (require("tree-sitter"))();
  // Without `nodeTypeInfo`, the binding does not generate a class per kind of node, which we never use.
  loaded.setLanguage({ ...require("tree-sitter-c"), nodeTypeInfo: [] });
  return loaded;
}

/**
 * Parses some tokens, or gives the index of the first that does not fit. The grammar sees a plain spelling of
 * each, so that no name or literal can confuse it. A snippet is parsed as the body of a function. So that only a
 * function's header is read, its item may end with the brace that opens the body.
 */
export function parseTokens(tokens: readonly Token[], extent: Item, hints: Hints, asSnippet: boolean): Node | number {
  const { text, tokenAt } = plainText(tokens, extent, hints, asSnippet);
  parser ??= loadParser();
  parser.setTimeoutMicros(BASE_MICROSECONDS + MICROSECONDS_PER_CHARACTER * text.length);
  const root: Parser.SyntaxNode | undefined = parser.parse((at) => text.slice(at, at + CHUNK))?.rootNode;
  if (!root) {
    parser.reset();
    return extent.first;
  }
  return root.hasError ? (tokenAt[firstError(root)] ?? extent.last) : copyTree(root, extent, tokenAt);
}

/** What the grammar gets to see, and for each of its characters the index of the token. */
function plainText(
  tokens: readonly Token[],
  { first, last, bodyAt }: Item,
  hints: Hints,
  asSnippet: boolean,
): { text: string; tokenAt: Int32Array } {
  const spellings: string[] = [];
  const declarationAt = asSnippet ? -1 : firstAfterModifiers(tokens, first);
  const unnamed = unnamedBitFields(tokens, { first, last });
  for (let index = first; index <= last; index++)
    spellings.push(`${unnamed.has(index) ? "v " : ""}${spell(tokens, index, hints, index === declarationAt)} `);
  const opening = asSnippet ? "int v ( ) { " : "";
  const text = `${opening}${spellings.join("")}${asSnippet || bodyAt === last ? "}" : ""}`;
  const tokenAt = new Int32Array(text.length + 1).fill(last).fill(first, 0, opening.length);
  let offset = opening.length;
  for (const [index, spelling] of spellings.entries()) {
    tokenAt.fill(first + index, offset, offset + spelling.length);
    offset += spelling.length;
  }
  return { text, tokenAt };
}

/** The named nodes as plain data, with token indexes for positions. */
function copyTree(root: Parser.SyntaxNode, { first, last }: Extent, tokenAt: Int32Array): Node {
  const cursor = root.walk();
  const top: Node = { type: "root", field: undefined, first, last, children: [] };
  const ancestors = [top];
  for (let more = cursor.gotoFirstChild(); more; ) {
    if (cursor.nodeIsNamed) {
      const node: Node = {
        type: cursor.nodeType,
        field: cursor.currentFieldName,
        first: tokenAt[cursor.startIndex] ?? last,
        last: tokenAt[cursor.endIndex - 1] ?? last,
        children: [],
      };
      ancestors.at(-1)?.children.push(node);
      if (cursor.gotoFirstChild()) {
        ancestors.push(node);
        continue;
      }
    }
    while (more && !cursor.gotoNextSibling()) more = cursor.gotoParent() && ancestors.pop() !== top;
  }
  return top;
}

/** The colons of "struct { int :3; }". The grammar wants a name before each. */
function unnamedBitFields(tokens: readonly Token[], { first, last }: Extent): Set<number> {
  const textAt = (at: number): string => tokens[at]?.text ?? "";
  const colons = new Set<number>();
  const inRecord: boolean[] = [];
  for (let at = first; at <= last; at++) {
    const text = textAt(at);
    if (text === "{") inRecord.push([1, 2].some((back) => /^(struct|union)$/.test(textAt(at - back))));
    else if (text === "}") inRecord.pop();
    else if (text === ":" && inRecord.at(-1)) {
      let before = at - 2;
      while (MODIFIERS.has(textAt(before))) before--;
      const isType = isIdentifier(tokens[at - 1]) ? /^([;{]|enum)$/.test(textAt(before)) : KEYWORDS.has(textAt(at - 1));
      if (isType || textAt(at - 1) === ",") colons.add(at);
    }
  }
  return colons;
}

function firstAfterModifiers(tokens: readonly Token[], first: number): number {
  return MODIFIERS.has(tokens[first]?.text ?? "") ? first + 1 : first;
}

function spell(tokens: readonly Token[], index: number, hints: Hints, startsDeclaration: boolean): string {
  const { kind, text } = tokens[index] as Token;
  if (kind === "number" || kind === "character") return "0";
  if (kind === "string") return '""';
  if (kind === "stray" || text.startsWith("#")) return "@";
  if (kind === "punctuation") return spellPunctuation(tokens, index);
  if (TYPE_WORDS.has(text)) {
    // "long const unsigned" => "int const const": the grammar takes only some of the orders that C allows.
    let before = index - 1;
    while (MODIFIERS.has(tokens[before]?.text ?? "")) before--;
    return TYPE_WORDS.has(tokens[before]?.text ?? "") ? "const" : "int";
  }
  if (text === "typedef") return "static";
  if (KEYWORDS.has(text)) return text;
  const hint = hints.get(index);
  if (hint) return hint === "type" ? "int" : "NULL";
  if (!startsDeclaration || tokens[index + 1]?.text !== "(" || tokens[index + 2]?.text === "*") return "v";
  // C89's "main() {" returns int.
  return isBracketedName(tokens, index + 1) ? "int" : "int v";
}

function spellPunctuation(tokens: readonly Token[], index: number): string {
  const [text = "", next] = [tokens[index]?.text, tokens[index + 1]?.text];
  // The two ends of a case range are as the operands of the weakest operator.
  if (text === "...") return next === ")" || tokens[index - 1]?.text === "," ? text : "||";
  // The grammar wants a statement after a label.
  return text === ":" && next === "}" ? ": ;" : text;
}

function firstError(root: Parser.SyntaxNode): number {
  for (let node = root; ; ) {
    const inner = node.children.find((child) => child.hasError || child.isMissing);
    if (!inner) return node.isMissing ? Math.max(0, node.startIndex - 1) : node.startIndex;
    node = inner;
  }
}

export function child(node: Node, field: string): Node | undefined {
  return node.children.find((candidate) => candidate.field === field);
}
