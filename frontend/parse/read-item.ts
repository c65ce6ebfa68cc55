import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import { type FunctionDefinition, linkParents, type Statement } from "../../syntax/tree.js";
import { UNKNOWN } from "../../syntax/types.js";
import { SNIPPET_NAME } from "../snippet.js";
import type { Item } from "../split-file.js";
import { headerOf } from "../split-file.js";
import { Unsupported } from "../unsupported.js";
import { readDeclaration, readFunction } from "./read-declarations.js";
import { readExpression } from "./read-expressions.js";
import { readBareSpecifier, readBlockItems, readStatement } from "./read-statements.js";
import type { Reader, Snippet } from "./reader.js";
import { Scope } from "./scope.js";
import { child, type Hints, type Node, parseTokens } from "./tree-sitter.js";

/** A hint can uncover another misparse, but seldom more than once. */
const MAX_PARSES = 8;

export class ParseError extends Unsupported {}

/** What the readers of all items of a file share. */
export type FileContext = Omit<
  Reader,
  "scope" | "hints" | "expressionDepth" | "statementDepth" | "expression" | "statement"
>;

/** Parses again for as long as the scopes show that the grammar took a name for the wrong kind. */
export function readItem(
  context: FileContext,
  item: Item,
  isSnippet: boolean,
  withBody: boolean,
): FunctionDefinition | undefined {
  const hints: Hints = new Map();
  for (let parses = 0; parses < MAX_PARSES; parses++) {
    for (let at = item.first; parses > 0 && at <= item.last; at++) {
      context.meanings.delete(at);
      context.redeclarations.delete(at);
    }
    const root = parseTokens(context.tokens, withBody ? item : { ...item, ...headerOf(item) }, hints, isSnippet);
    if (typeof root === "number") throw new ParseError(root, `syntax error near '${context.tokens[root]?.text}'`);
    const scope = isSnippet ? new Scope(context.file) : context.file;
    const reader: Reader = {
      ...context,
      scope,
      hints,
      ...(isSnippet ? { snippet: { scope, variables: [], callWrites: [] } } : {}),
      expressionDepth: 0,
      statementDepth: 0,
      expression: (node) => readExpression(reader, node),
      statement: (node) => readStatement(reader, node),
    };
    const hintsBefore = hints.size;
    try {
      const definition = readRoot(reader, root, withBody);
      if (hints.size === hintsBefore) return definition;
    } catch (error) {
      if (!(error instanceof Unsupported) || hints.size === hintsBefore) throw error;
    }
  }
  throw new Unsupported(item.first, "the parser cannot tell types from values here");
}

function readRoot(reader: Reader, root: Node, withBody: boolean): FunctionDefinition | undefined {
  const { first, last } = root;
  const [node] = root.children;
  if (!node || (node.type === "expression_statement" && first === last)) return undefined;
  if (reader.snippet) return readSnippet(reader, reader.snippet, present(child(node, "body")), root);
  if (root.children.length > 1)
    throw new ParseError(present(root.children[1]).first, "syntax error: a ';' is missing before this");
  if (node.type === "function_definition") return readFunction(reader, node, withBody);
  if (node.type === "declaration") readDeclaration(reader, node);
  else if (/^(struct|union|enum)_specifier$/.test(node.type)) readBareSpecifier(reader, node);
  else throw new ParseError(first, "syntax error: this is neither a declaration nor a function");
  return undefined;
}

function readSnippet(reader: Reader, snippet: Snippet, block: Node, { first, last }: Extent): FunctionDefinition {
  const body: Statement = { kind: "block", items: readBlockItems(reader, block.children), braced: false, first, last };
  linkParents(body);
  for (const written of snippet.callWrites) written.push(...snippet.variables);
  return { name: SNIPPET_NAME, returns: UNKNOWN, parameters: snippet.variables, body, isSnippet: true, first, last };
}
