import { createRequire } from "node:module";
import type Parser from "tree-sitter";
import type { Extent, Token } from "../../syntax/token.js";
import { KEYWORDS, MODIFIERS, TYPE_WORDS } from "../keywords.js";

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
 * each, so that no name or literal can confuse it. A snippet is parsed as the body of a function.
 */
export function parseTokens(tokens: readonly Token[], extent: Extent, hints: Hints, asSnippet: boolean): Node | number {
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
  { first, last }: Extent,
  hints: Hints,
  asSnippet: boolean,
): { text: string; tokenAt: Int32Array } {
  const spellings: string[] = [];
  for (let index = first; index <= last; index++)
    spellings.push(`${spell(tokens, index, hints, !asSnippet && index === firstAfterModifiers(tokens, first))} `);
  const opening = asSnippet ? "int v ( ) { " : "";
  const text = `${opening}${spellings.join("")}${asSnippet ? "}" : ""}`;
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

function firstAfterModifiers(tokens: readonly Token[], first: number): number {
  return MODIFIERS.has(tokens[first]?.text ?? "") ? first + 1 : first;
}

function spell(tokens: readonly Token[], index: number, hints: Hints, startsDeclaration: boolean): string {
  const { kind, text } = tokens[index] as Token;
  if (kind === "number" || kind === "character") return "0";
  if (kind === "string") return '""';
  if (kind === "stray" || text.startsWith("#")) return "@";
  // The grammar wants a statement after a label.
  if (kind === "punctuation") return text === ":" && tokens[index + 1]?.text === "}" ? ": ;" : text;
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
  // C89's "main() {" returns int.
  return startsDeclaration && tokens[index + 1]?.text === "(" && tokens[index + 2]?.text !== "*" ? "int v" : "v";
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
