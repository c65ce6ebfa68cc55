import type { Deadline } from "../../logic/deadline.js";
import { dataModelOf } from "../../syntax/data-model.js";
import { bugWarning, type Diagnostic, diagnose, isBug, refusal, type Source } from "../../syntax/diagnostic.js";
import { checkInput } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import type { Extent, Token } from "../../syntax/token.js";
import type { Builds, FunctionDefinition, SkippedFunction, TranslationUnit } from "../../syntax/tree.js";
import { UNKNOWN } from "../../syntax/types.js";
import {
  dependsOnCondition,
  type Preprocessed,
  type PreprocessorOptions,
  preprocess,
} from "../preprocess/preprocess.js";
import type { FileParts } from "../snippet.js";
import { findSnippet, SNIPPET_NAME } from "../snippet.js";
import { functionsAmong, type Item, splitFile } from "../split-file.js";
import { standardLibraryOf } from "../standard-library.js";
import { Unsupported } from "../unsupported.js";
import { OTHER_INTEGERS } from "./attributes.js";
import { checkTokens } from "./check-tokens.js";
import { absorbExtensions } from "./extensions.js";
import { type FileContext, ParseError, readItem } from "./read-item.js";
import { TooDeep } from "./read-statements.js";
import { Scope } from "./scope.js";
import { findUnseenCode, linkedByPragmas } from "./unseen-code.js";

/** So many declarations that do not parse, with none that does, show that a file is not C. */
const MAX_LEADING_FAILURES = 50;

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
  const raw = preprocess(source, options, settings.builds);
  checkTokens(source, raw.tokens);
  const preprocessed = { ...raw, tokens: absorbExtensions(raw.tokens) };
  const { tokens, comments, directives, lastLineDependence } = preprocessed;
  if (tokens.length === 0 && directives.length === 0) throw refusal(source, 0, "there is no C in this file");

  const file = findSnippet(tokens, splitFile(tokens), settings.endsInSnippet ?? false);
  const { items } = file;
  const definedFunctions = functionsAmong(items);
  const context = contextOf(preprocessed, definedFunctions, options, settings);
  const { functions, unread, diagnostics } = readItems(source, preprocessed, file, context, settings);
  const { model, builds, meanings, redeclarations, functionAttributes } = context;
  const unseen = findUnseenCode({ ...preprocessed, source, items, unread, definedFunctions, functionAttributes });
  return {
    source,
    model,
    builds,
    tokens,
    comments,
    directives,
    lastLineDependence,
    functions,
    definedFunctions,
    unseen,
    meanings,
    redeclarations,
    diagnostics,
  };
}

/** An item that cannot be read costs only itself. `unread` are those that get no tree. */
function readItems(
  source: Source,
  preprocessed: Preprocessed,
  { items, snippet, stray }: FileParts,
  context: FileContext,
  settings: ParseSettings,
): Pick<TranslationUnit, "functions" | "diagnostics"> & { readonly unread: readonly Item[] } {
  const { tokens } = preprocessed;
  const functions: (FunctionDefinition | SkippedFunction)[] = [];
  const unread: Item[] = [];
  const diagnostics: Diagnostic[] = [];
  let looksLikeC = false;
  for (const item of items) {
    const { first, last, functionName: name } = item;
    const { inHeader } = present(tokens[first]);
    const withBody = !inHeader && (settings.only?.has(name ?? "") ?? true);
    try {
      checkReadable(preprocessed, item, settings);
      const definition = readItem(context, item, item === snippet, withBody);
      if (definition) functions.push(definition);
      else if (name !== undefined) unread.push(item);
      looksLikeC = true;
    } catch (error) {
      const diagnostic = diagnoseFailure(source, tokens, item, error);
      unread.push(item);
      if (name === undefined) forgetNames(context, item);
      if (!(error instanceof ParseError) || (name !== undefined && item !== snippet)) looksLikeC = true;
      if (inHeader) continue;
      if (name !== undefined) functions.push({ name, diagnostic, first, last });
      else if (diagnostic.severity === "warning") diagnostics.push(diagnostic);
      if (!looksLikeC && diagnostics.length >= MAX_LEADING_FAILURES) break;
    }
  }
  if (stray && settings.builds === "one") {
    const why = "a statement before a function is not read; put the functions first";
    const diagnostic = diagnose("note", source, tokens[stray.first]?.start, why);
    if (snippet && functions.at(-1)?.name === SNIPPET_NAME) functions.pop();
    functions.push({ name: SNIPPET_NAME, diagnostic, first: stray.first, last: stray.last });
  }
  const [failure] = diagnostics;
  if (!looksLikeC && failure && !snippet)
    throw refusal(source, tokens[0]?.start, `there is no C in this file: ${failure.message}`);
  return { functions, unread, diagnostics };
}

/** Why an item is skipped. An error that refuses the whole file is thrown on. */
function diagnoseFailure(source: Source, tokens: readonly Token[], item: Item, error: unknown): Diagnostic {
  if (!isBug(error)) throw error;
  if (!(error instanceof Unsupported)) return bugWarning(source, tokens[item.first]?.start, error);
  const offset = tokens[error.token]?.start;
  if (error instanceof TooDeep) throw refusal(source, offset, error.message);
  return diagnose(error instanceof ParseError ? "warning" : "note", source, offset, error.message);
}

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
