import { createRequire } from "node:module";
import type Parser from "tree-sitter";
import type { Extent, Token, Word } from "../../syntax/token.js";

/** A named node of the grammar. */
export interface Node extends Extent {
  readonly type: string;
  readonly field: string | undefined;
  readonly children: Node[];
}

/** What the scopes have shown a name to be where the grammar, which has no symbol table, took it for the other. */
export type Hints = Map<number, "type" | "value">;

export const TYPE_WORDS: ReadonlySet<string> = new Set([
  "void",
  "char",
  "short",
  "int",
  "long",
  "float",
  "double",
  "signed",
  "unsigned",
  "_Bool",
  "__int128",
]);
export const MODIFIERS: ReadonlySet<string> = new Set([
  "const",
  "volatile",
  "static",
  "extern",
  "auto",
  "register",
  "typedef",
]);
export const STATEMENT_WORDS: ReadonlySet<string> = new Set([
  "if",
  "else",
  "while",
  "do",
  "for",
  "switch",
  "case",
  "default",
  "break",
  "continue",
  "return",
  "goto",
]);
const KEYWORDS = new Set([...TYPE_WORDS, ...MODIFIERS, ...STATEMENT_WORDS, "struct", "union", "enum", "sizeof"]);

export function isIdentifier(token: Word | undefined): boolean {
  return token?.kind === "name" && !KEYWORDS.has(token.text);
}

/** The binding takes its input in chunks smaller than its buffer. */
const CHUNK = 16_384;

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
  const { first, last } = extent;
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

  parser ??= loadParser();
  // Error recovery can take time that grows with the square of the input.
  parser.setTimeoutMicros(1_000_000 + 20 * text.length);
  const root: Parser.SyntaxNode | undefined = parser.parse((at) => text.slice(at, at + CHUNK))?.rootNode;
  if (!root) parser.reset();
  if (!root || root.hasError) return root ? (tokenAt[firstError(root)] ?? last) : first;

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
