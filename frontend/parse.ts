import type { Deadline } from "../logic/deadline.js";
import { dataModelOf } from "../syntax/data-model.js";
import { bugWarning, type Diagnostic, diagnose, isBug, refusal, type Source } from "../syntax/diagnostic.js";
import { checkInput } from "../syntax/input.js";
import { present } from "../syntax/invariant.js";
import type { Extent } from "../syntax/token.js";
import {
  type Builds,
  type FunctionDefinition,
  linkParents,
  type SkippedFunction,
  type Statement,
  type TranslationUnit,
} from "../syntax/tree.js";
import { UNKNOWN } from "../syntax/types.js";
import { OTHER_INTEGERS } from "./attributes.js";
import { checkTokens } from "./check-tokens.js";
import { absorbExtensions } from "./extensions.js";
import { dependsOnCondition, type Preprocessed, type PreprocessorOptions, preprocess } from "./preprocess.js";
import { readDeclaration, readFunction } from "./read-declarations.js";
import { readExpression } from "./read-expressions.js";
import { readBareSpecifier, readItems, readStatement, TooDeep } from "./read-statements.js";
import { type Reader, Scope, Unsupported } from "./scope.js";
import { findSnippet, SNIPPET_NAME } from "./snippet.js";
import { type Item, splitFile } from "./split-file.js";
import { standardLibraryOf } from "./standard-library.js";
import { child, type Hints, type Node, parseTokens } from "./tree-sitter.js";
import { findUnseenCode, linkedByPragmas } from "./unseen-code.js";

/** A hint can uncover another misparse, but seldom more than once. */
const MAX_PARSES = 8;
/** So many declarations that do not parse, with none that does, show that a file is not C. */
const MAX_LEADING_FAILURES = 50;

class ParseError extends Unsupported {}

export interface ParseSettings {
  readonly builds: Builds;
  /** Longer functions without a loop are skipped. */
  readonly maxLoopFreeTokens?: number;
  /** The functions to read. By default all. */
  readonly only?: ReadonlySet<string>;
  /** What follows the last function is a snippet, even if it only declares. */
  readonly endsInSnippet?: boolean;
  /** After it, the functions that remain are skipped. */
  readonly deadline?: Deadline;
}

/** Reads a C file into our own tree, with macros, scopes and types resolved. */
export function parseC(source: Source, options: PreprocessorOptions, settings: ParseSettings): TranslationUnit {
  checkInput(source);
  const preprocessed = preprocess(source, options, settings.builds);
  const { comments, directives, lastLineDependence } = preprocessed;
  checkTokens(source, preprocessed.tokens);
  const tokens = absorbExtensions(preprocessed.tokens);
  if (tokens.length === 0 && directives.length === 0) throw refusal(source, 0, "there is no C in this file");

  const { items, snippet, stray } = findSnippet(tokens, splitFile(tokens), settings.endsInSnippet ?? false);
  const definedFunctions = new Set(items.flatMap((item) => item.functionName ?? []));
  const context = contextOf({ ...preprocessed, tokens }, definedFunctions, options, settings);
  const functions: (FunctionDefinition | SkippedFunction)[] = [];
  const unread: Item[] = [];
  const diagnostics: Diagnostic[] = [];
  let understood = 0;
  for (const item of items) {
    const { first, last, functionName: name } = item;
    const { inHeader, start } = present(tokens[first]);
    const withBody = !inHeader && (settings.only?.has(name ?? "") ?? true);
    try {
      checkReadable({ ...preprocessed, tokens }, item, settings);
      const definition = readItem(context, item, item === snippet, withBody);
      if (definition) functions.push(definition);
      else if (name !== undefined) unread.push(item);
      understood++;
    } catch (error) {
      if (!isBug(error)) throw error;
      const offset = error instanceof Unsupported ? tokens[error.token]?.start : start;
      if (error instanceof TooDeep) throw refusal(source, offset, error.message);
      const diagnostic =
        error instanceof Unsupported
          ? diagnose(error instanceof ParseError ? "warning" : "note", source, offset, error.message)
          : bugWarning(source, offset, error);
      unread.push(item);
      if (name === undefined) forgetNames(context, item);
      if (!(error instanceof ParseError) || (name !== undefined && item !== snippet)) understood++;
      if (inHeader) continue;
      if (name !== undefined) functions.push({ name, diagnostic, first, last });
      else if (diagnostic.severity === "warning") diagnostics.push(diagnostic);
      if (understood === 0 && diagnostics.length >= MAX_LEADING_FAILURES) break;
    }
  }
  if (stray && settings.builds === "one") {
    const why = "a statement before a function is not read; put the functions first";
    const diagnostic = diagnose("note", source, tokens[stray.first]?.start, why);
    if (snippet && functions.at(-1)?.name === SNIPPET_NAME) functions.pop();
    functions.push({ name: SNIPPET_NAME, diagnostic, first: stray.first, last: stray.last });
  }
  const [failure] = diagnostics;
  if (understood === 0 && failure && !snippet)
    throw refusal(source, tokens[0]?.start, `there is no C in this file: ${failure.message}`);
  const { model, builds, meanings, redeclarations, functionAttributes } = context;
  const unseen = findUnseenCode({
    ...preprocessed,
    source,
    tokens,
    items,
    unread,
    definedFunctions,
    functionAttributes,
  });
  const trivia = { comments, directives, lastLineDependence };
  return {
    source,
    model,
    builds,
    tokens,
    ...trivia,
    functions,
    definedFunctions,
    unseen,
    meanings,
    redeclarations,
    diagnostics,
  };
}

type FileContext = Omit<Reader, "scope" | "hints" | "expressionDepth" | "statementDepth" | "expression" | "statement">;

function contextOf(
  { tokens, missingHeader, pragmas, skipped }: Preprocessed,
  definedFunctions: ReadonlySet<string>,
  options: PreprocessorOptions,
  { builds }: ParseSettings,
): FileContext {
  const model = dataModelOf(options.dataModel);
  const hasPlainLayouts =
    builds === "one" &&
    missingHeader === undefined &&
    skipped.names.size === 0 &&
    !pragmas.some(({ words }) => /^(pack|ms_struct|options)$/.test(words[0] ?? "")) &&
    !tokens.some((token) => token.attributes?.some(({ name }) => /pack|^_?align(ed|as)?$|_struct|_Pragma/i.test(name)));
  return {
    tokens,
    builds,
    model,
    library: standardLibraryOf(model),
    missingHeader,
    hasPlainLayouts,
    functionsWithBodies: new Set([...definedFunctions, ...skipped.functions]),
    file: new Scope(),
    functionAttributes: new Map(),
    obscured: new Set(linkedByPragmas(pragmas)),
    meanings: new Map(),
    redeclarations: new Set(),
  };
}

/** Throws `Unsupported` for an item that is not worth parsing, or whose tokens may not be the ones that are compiled. */
function checkReadable(
  { tokens, openConditions, missingHeader, pragmas }: Preprocessed,
  { first, last, functionName }: Item,
  { builds, maxLoopFreeTokens = Infinity, deadline }: ParseSettings,
): void {
  const own = tokens.slice(first, last + 1);
  const [start, end] = [present(own[0]), present(own.at(-1))];
  if (functionName !== undefined) {
    if (deadline?.hasPassed) throw new Unsupported(first, "time ran out before it was read");
    if (last - first > maxLoopFreeTokens && !own.some((token) => /^(while|for|goto)$/.test(token.text)))
      throw new Unsupported(first, `it has no loop, and over ${maxLoopFreeTokens} tokens`);
    if (pragmas.some(({ words, offset }) => offset < start.start && OTHER_INTEGERS.test(words.join(" "))))
      throw new Unsupported(first, "a #pragma changes the rules of its integers");
    const runsInThreads = pragmas.some(
      ({ words, offset }) => start.start < offset && offset < end.end && /^(omp|acc) (?!simd)/.test(words.join(" ")),
    );
    if (runsInThreads && builds === "any")
      throw new Unsupported(first, "a #pragma may run its code in several threads");
  }
  const troubled = own.findIndex((token) => token.problem);
  if (troubled >= 0) throw new Unsupported(first + troubled, present(own[troubled]?.problem));
  const condition = start.inHeader ? undefined : openConditions.find((at) => start.start < at && at < end.end);
  // A verdict is about the one function that is compiled, while a refined function is right wherever it is.
  const branch = builds === "one" && functionName !== undefined ? undefined : start.branch;
  const varies = own.findIndex((token) => token.branch !== branch || token.start > (condition ?? Infinity));
  if (varies >= 0) throw new Unsupported(first + varies, dependsOnCondition(builds, missingHeader));
}

/** What a declaration that we could not read says about a name is unknown, whatever came before or comes after. */
function forgetNames({ file, tokens, obscured }: FileContext, { first, last }: Extent): void {
  for (const { text } of tokens.slice(first, last + 1)) {
    const binding = file.own(text);
    if (binding?.kind === "variable") binding.variable.type = UNKNOWN;
    obscured.add(text);
  }
}

/** Parses again for as long as the scopes show that the grammar took a name for the wrong kind. */
function readItem(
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
    const root = parseTokens(context.tokens, item, hints, isSnippet);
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
  if (reader.snippet) {
    const body: Statement = {
      kind: "block",
      items: readItems(reader, present(child(node, "body")).children),
      braced: false,
      first,
      last,
    };
    linkParents(body);
    for (const written of reader.snippet.callWrites) written.push(...reader.snippet.variables);
    return {
      name: SNIPPET_NAME,
      returns: UNKNOWN,
      parameters: reader.snippet.variables,
      body,
      isSnippet: true,
      first,
      last,
    };
  }
  if (root.children.length > 1)
    throw new ParseError(present(root.children[1]).first, "syntax error: a ';' is missing before this");
  if (node.type === "function_definition") return readFunction(reader, node, withBody);
  if (node.type === "declaration") readDeclaration(reader, node);
  else if (/^(struct|union|enum)_specifier$/.test(node.type)) readBareSpecifier(reader, node);
  else throw new ParseError(first, "syntax error: this is neither a declaration nor a function");
  return undefined;
}
