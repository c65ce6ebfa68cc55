import type { Deadline } from "../../logic/deadline.js";
import { bugWarning, type Diagnostic, diagnose, isBug, refusal, type Source } from "../../syntax/diagnostic.js";
import { checkInput } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import type { Extent, Token } from "../../syntax/token.js";
import type { Builds, FunctionDefinition, SkippedFunction, TranslationUnit, UnseenCode } from "../../syntax/tree.js";
import { UNKNOWN } from "../../syntax/types.js";
import { isIdentifier } from "../keywords.js";
import type { PreprocessorOptions } from "../preprocess/options.js";
import { modelOf } from "../preprocess/options.js";
import { type Preprocessed, preprocess } from "../preprocess/preprocess.js";
import type { FileParts } from "../snippet.js";
import { findSnippet, SNIPPET_NAME } from "../snippet.js";
import { functionsAmong, headerOf, type Item, splitFile } from "../split-file.js";
import { standardLibraryOf } from "../standard-library.js";
import { Unsupported } from "../unsupported.js";
import { OTHER_INTEGERS } from "./attributes.js";
import { checkTokens } from "./check-tokens.js";
import { absorbExtensions } from "./extensions.js";
import type { Reading, Selection } from "./needed-items.js";
import { readingOf } from "./needed-items.js";
import { type FileContext, ParseError, readItem } from "./read-item.js";
import { TooDeep } from "./read-statements.js";
import { Scope } from "./scope.js";
import { findUnseenCode, linkedByPragmas } from "./unseen-code.js";

/** So many declarations that do not parse, with none that does, show that a file is not C. */
const MAX_LEADING_FAILURES = 50;

export interface ParseSettings extends Selection {
  readonly builds: Builds;
  /** Longer functions without a loop are skipped. */
  readonly maxLoopFreeTokens?: number;
  /** Read it as the build without further flags has it. That shows where there is anything to gain, and no more. */
  readonly isTrusting?: boolean;
  /** What follows the last function is a snippet, even if it only declares. */
  readonly endsInSnippet?: boolean;
  /** After it, the functions that remain are skipped. */
  readonly deadline?: Deadline;
}

/** Reads a C file into our own tree, with macros, scopes and types resolved. */
export function parseC(source: Source, options: PreprocessorOptions, settings: ParseSettings): TranslationUnit {
  checkInput(source);
  const caution = settings.isTrusting ? "trust" : settings.builds === "any" ? "judge" : "refuse";
  const raw = preprocess(source, options, options.asBuilt ? "one" : settings.builds, caution);
  checkTokens(source, raw.tokens);
  const preprocessed = { ...raw, tokens: absorbExtensions(raw.tokens) };
  const { tokens, comments, directives, lastLineDependence } = preprocessed;
  if (tokens.length === 0 && directives.length === 0) throw refusal(source, 0, "there is no C in this file");

  const file = findSnippet(tokens, splitFile(tokens), settings.endsInSnippet ?? false);
  const { items } = file;
  const definedFunctions = functionsAmong(items);
  const context = contextOf(preprocessed, definedFunctions, options, settings);
  const reading = { ...settings, ...readingOf(tokens, file, settings) };
  const { functions, headerFunctions, unread, diagnostics } = readItems(
    source,
    preprocessed,
    file,
    context,
    reading,
    options,
  );
  const { model, builds, meanings, redeclarations, functionAttributes } = context;
  let unseen: UnseenCode | undefined;
  return {
    source,
    model,
    builds,
    tokens,
    comments,
    directives,
    lastLineDependence,
    functions,
    headerFunctions,
    definedFunctions,
    get unseen(): UnseenCode {
      unseen ??= findUnseenCode({ ...preprocessed, source, items, unread, definedFunctions, functionAttributes });
      return unseen;
    },
    meanings,
    redeclarations,
    isTrusted: caution === "trust" && (preprocessed.isOpen || options.otherIntegers !== undefined),
    doubtAbout: (name) => {
      const own = items.filter(({ functionName }) => functionName === name);
      return doubtAmong(source, preprocessed, own, reading.neededBy(own));
    },
    diagnostics,
  };
}

/** The first thing in a function that depends on the build, or else in what it uses. */
function doubtAmong(
  source: Source,
  { tokens, doubtOf }: Preprocessed,
  own: readonly Item[],
  needed: ReadonlySet<Item>,
): Diagnostic | undefined {
  const tokensOf = ({ first, last }: Extent): Token[] => tokens.slice(first, last + 1);
  const inside = own.flatMap(tokensOf);
  const found = inside.find(({ problem }) => problem) ?? inside.findLast(({ doubt }) => doubt);
  if (found) return diagnose("note", source, found.start, found.problem ?? present(found.doubt));
  const used = [...needed].map(headerOf).flatMap(tokensOf);
  const open = used.find(({ doubt, branch }) => doubt ?? branch);
  const subject = "a declaration that it uses depends on an #if";
  return open && diagnose("note", source, inside[0]?.start, open.doubt ?? doubtOf(open.branch, subject));
}

/** An item that cannot be read costs only itself. `unread` are those that get no tree. */
function readItems(
  source: Source,
  preprocessed: Preprocessed,
  { items, snippet, stray }: FileParts,
  context: FileContext,
  settings: ParseSettings & Reading,
  { otherIntegers }: PreprocessorOptions,
): Pick<TranslationUnit, "functions" | "headerFunctions" | "diagnostics"> & { readonly unread: readonly Item[] } {
  const { tokens } = preprocessed;
  const functions: (FunctionDefinition | SkippedFunction)[] = [];
  const headerFunctions: FunctionDefinition[] = [];
  const unread: Item[] = [];
  const diagnostics: Diagnostic[] = [];
  let looksLikeC = items.some((item) => item.functionName !== undefined && item !== snippet);
  for (const item of items) {
    const { first, last, functionName: name } = item;
    const { inHeader } = present(tokens[first]);
    const [isWanted, isChecked] = [settings.wantsBody(item), settings.checks(item)];
    const withBody = isWanted || isChecked;
    const isPassedOver = settings.loopsOnly && name !== undefined && !inHeader && !isWanted;
    const loopFree = isPassedOver ? withoutLoops(source, name, item) : undefined;
    try {
      let definition: FunctionDefinition | undefined;
      if (withBody || settings.needs(item)) {
        if (isWanted && otherIntegers && !settings.isTrusting)
          throw new Unsupported(first, `${otherIntegers} changes the rules of its integers`);
        checkReadable(preprocessed, withBody ? item : { ...headerOf(item), functionName: undefined }, settings);
        definition = readItem(context, item, item === snippet, withBody);
        looksLikeC = true;
      }
      const found = loopFree ?? definition;
      if (definition && inHeader) headerFunctions.push(definition);
      else if (found) functions.push(found);
      if (!definition && name !== undefined) unread.push(item);
    } catch (error) {
      const diagnostic = diagnoseFailure(source, tokens, item, error);
      unread.push(item);
      if (name === undefined) forgetNames(context, item);
      if (!(error instanceof ParseError)) looksLikeC = true;
      if (inHeader) continue;
      const isReported = diagnostic.severity === "warning" && (isChecked || !isPassedOver);
      if (name !== undefined) functions.push((!isReported && loopFree) || { name, diagnostic, first, last });
      else if (isReported) diagnostics.push(diagnostic);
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
  return { functions, headerFunctions, unread, diagnostics };
}

function withoutLoops(source: Source, name: string, { first, last }: Extent): SkippedFunction {
  return { name, diagnostic: diagnose("note", source, undefined, "it has no loop"), isLoopFree: true, first, last };
}

/** Why an item is skipped. An error that refuses the whole file is thrown on. */
function diagnoseFailure(source: Source, tokens: readonly Token[], item: Item, error: unknown): Diagnostic {
  if (!isBug(error)) throw error;
  if (!(error instanceof Unsupported)) return bugWarning(source, tokens[item.first]?.start, error);
  const offset = tokens[error.token]?.start;
  if (error instanceof TooDeep) throw refusal(source, offset, error.message);
  // What stands for several builds need not be C, though each of them is.
  const isNear = error instanceof ParseError ? item : { first: error.token, last: error.token };
  const doubted = tokens.slice(isNear.first, isNear.last + 1).find(({ doubt, configurable }) => doubt && !configurable);
  if (doubted?.doubt) return diagnose("note", source, doubted.start, doubted.doubt);
  return diagnose(error instanceof ParseError ? "warning" : "note", source, offset, error.message);
}

function contextOf(
  { tokens, missingHeader, pragmas, skipped }: Preprocessed,
  definedFunctions: ReadonlySet<string>,
  options: PreprocessorOptions,
  { builds, isTrusting = false }: ParseSettings,
): FileContext {
  const model = modelOf(options);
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
    isTrusting,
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
  { tokens, openConditions, pragmas, doubtOf }: Preprocessed,
  { first, last, functionName }: Item,
  { builds, maxLoopFreeTokens = Infinity, deadline }: ParseSettings,
): void {
  const own = tokens.slice(first, last + 1);
  const [start, end] = [present(own[0]), present(own.at(-1))];
  if (functionName !== undefined) {
    if (deadline?.hasPassed) throw new Unsupported(first, "time ran out before it was read");
    if (last - first > maxLoopFreeTokens && !own.some((token) => /^(while|for|goto)$/.test(token.text)))
      throw new Unsupported(first, `it has no loop, and over ${maxLoopFreeTokens} tokens`);
    const jump = own.findIndex(({ text }, at) => text === "goto" && own[at + 1]?.text === "*");
    if (jump >= 0) throw new Unsupported(first + jump, "a computed goto is not supported");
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
  const condition = start.inHeader
    ? undefined
    : openConditions.find(({ start: at }) => start.start < at && at < end.end);
  // A verdict is about the one function that is compiled, while a refined function is right wherever it is.
  const branch = builds === "one" && functionName !== undefined ? undefined : start.branch;
  const varies = own.findIndex((token) => token.branch !== branch || token.start > (condition?.start ?? Infinity));
  if (varies >= 0) throw new Unsupported(first + varies, condition?.doubt ?? doubtOf(own[varies]?.branch ?? branch));
}

/** What a declaration that we could not read says about a name is unknown, whatever came before or comes after. */
function forgetNames({ file, tokens, obscured }: FileContext, { first, last }: Extent): void {
  const alias = tokens[last - 1];
  if (alias && tokens[first]?.text === "typedef" && isIdentifier(alias))
    file.declare(alias.text, { kind: "type", type: UNKNOWN }, undefined);
  for (const { text } of tokens.slice(first, last + 1)) {
    const binding = file.own(text);
    if (binding?.kind === "variable") binding.variable.type = UNKNOWN;
    obscured.add(text);
  }
}
