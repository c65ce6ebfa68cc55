import { type DataModelName, dataModelOf } from "../../syntax/data-model.js";
import { refusal, type Source, type Span, UsageError } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import type { Token } from "../../syntax/token.js";
import type { Builds, TranslationUnit } from "../../syntax/tree.js";
import { Conditionals } from "./conditionals.js";
import { type BranchChoice, decideCondition } from "./if-condition.js";
import { lex, type RawToken } from "./lex.js";
import { MacroStates, OUTSIDE } from "./macro-states.js";
import { expand, expandAll, type Macro, type MacroTable, type Piece, parseMacro } from "./macros.js";
import { guardOf, isDirective, runsOf } from "./runs.js";
import { SkippedCode } from "./skipped-code.js";
import { isStandardHeader } from "./standard-headers.js";

export interface PreprocessorOptions {
  /** As for `cc -D`: `NAME`, `NAME=VALUE` or `NAME(x)=VALUE`. */
  readonly define?: readonly string[];
  /** Names known not to be defined, as for `cc -U`. */
  readonly undefine?: readonly string[];
  /** Finds a header. `includer` is the file with the `#include`, and `quoted` tells `"a.h"` from `<a.h>`. */
  readonly readHeader?: (name: string, includer: string, quoted: boolean) => Source | undefined;
  /** The widths of C's types. By default `lp64`. */
  readonly dataModel?: DataModelName;
}

export interface Preprocessed extends Pick<TranslationUnit, "comments" | "directives" | "lastLineDependence"> {
  readonly tokens: Token[];
  /** The first header that was not found. It could define any macro. */
  readonly missingHeader: string | undefined;
  /** Where each `#if` stands whose outcome a compiler flag could change. */
  readonly openConditions: readonly number[];
  readonly skipped: Pick<SkippedCode, "names" | "functions">;
  /** The words of each `#pragma`, and where it stands in the main file. */
  readonly pragmas: readonly { readonly words: readonly string[]; readonly offset: number }[];
}

const MAX_INCLUDE_DEPTH = 64;
/** Tokens that macros and headers may add to one file. */
const MAX_ADDED_TOKENS = 2_000_000;

export function preprocess(source: Source, options: PreprocessorOptions, builds: Builds): Preprocessed {
  return new Preprocessor(source, options, builds).run();
}

function remedyFor(builds: Builds, missingHeader: string | undefined): string {
  const flags = "settle it with -D or -U";
  return builds === "one" && missingHeader ? `give the folder of ${missingHeader} with -I, or ${flags}` : flags;
}

export function dependsOnCondition(builds: Builds, missingHeader: string | undefined): string {
  const cause = builds === "any" ? "compiler flags" : "a macro that is not known";
  return `an #if makes this code depend on ${cause}; ${remedyFor(builds, missingHeader)}`;
}

/** "N=3" => "N 3", and "DEBUG" => "DEBUG 1" */
function definitionByFlag(flag: string): string {
  if (!/^[A-Za-z_]\w*(\([^)]*\))?(=|$)/.test(flag)) throw new UsageError(`-D needs NAME or NAME=VALUE, not '${flag}'`);
  return flag.includes("=") ? flag.replace("=", " ") : `${flag} 1`;
}

/** A file while it is read. */
interface Inclusion {
  readonly file: Source;
  /** 0 for the main file. */
  readonly depth: number;
  /** How many conditionals were open when it began. It cannot close those. */
  readonly enclosing: number;
}

class Preprocessor implements MacroTable {
  private readonly states: MacroStates;
  private readonly conditionals = new Conditionals();
  private readonly includedOnce = new Set<string>();
  private readonly skimmed = new Set<string>();
  private readonly tokens: Token[] = [];
  private readonly comments: Span[] = [];
  private readonly directives: (Span & { name: string })[] = [];
  private readonly openConditions: number[] = [];
  private readonly skipped = new SkippedCode();
  private readonly pragmas: { words: string[]; offset: number }[] = [];
  /** As the last `#include <assert.h>` left it. */
  private assertion: Token["assertion"];
  private lastLineDependence = -1;
  private addedTokens = 0;
  /** Where we are in the main file. */
  private offset = 0;

  constructor(
    private readonly source: Source,
    private readonly options: PreprocessorOptions,
    private readonly builds: Builds,
  ) {
    this.states = new MacroStates(builds, dataModelOf(options.dataModel));
  }

  run(): Preprocessed {
    this.states.defineAll((this.options.define ?? []).map(definitionByFlag), OUTSIDE);
    for (const name of this.options.undefine ?? []) this.states.record(name, undefined, OUTSIDE);
    this.readFile(this.source, 0);
    const { tokens, directives, lastLineDependence, openConditions, skipped, pragmas } = this;
    const comments = this.comments.sort((a, b) => a.start - b.start);
    const { missingHeader } = this.states;
    return { tokens, comments, directives, missingHeader, lastLineDependence, openConditions, skipped, pragmas };
  }

  resolve(name: Piece): Macro | Piece {
    const state = this.states.get(name.text);
    if (!state || state.keepsName) return name;
    if (this.states.isCertain(name.text, this.conditionals.branch)) return state.macro ?? name;
    if (state.alwaysNumber) return { ...name, configurable: true };
    return {
      ...name,
      problem: `the macro ${name.text} depends on an #if; ${remedyFor(this.builds, this.states.missingHeader)}`,
    };
  }

  spend(tokens: number, tooDeep: boolean): void {
    this.addedTokens += tokens;
    if (tooDeep) throw refusal(this.source, this.offset, "macros or headers nest deeper than the limit");
    if (this.addedTokens > MAX_ADDED_TOKENS)
      throw refusal(this.source, this.offset, `macros and headers expand past the limit of ${MAX_ADDED_TOKENS} tokens`);
  }

  /** What `assert` would be, if it were defined here. */
  private assertionHere(isMacro: boolean): Token["assertion"] {
    const isKnown = this.states.isCertain("NDEBUG", this.conditionals.branch);
    return { isMacro, isCompiledOut: isKnown ? this.states.get("NDEBUG")?.macro !== undefined : undefined };
  }

  private readFile(file: Source, depth: number): void {
    const { tokens, comments } = lex(file);
    this.spend(depth === 0 ? 0 : tokens.length + 1, depth > MAX_INCLUDE_DEPTH);
    if (depth === 0) for (const comment of comments) this.comments.push(comment);
    const enclosing = this.conditionals.depth;
    const runs = runsOf(tokens);
    const guard = guardOf(runs);
    if (guard !== undefined && !this.states.get(guard))
      this.states.record(guard, undefined, this.conditionals.position);
    for (const run of runs) {
      if (depth === 0) this.offset = run[0]?.start ?? 0;
      if (isDirective(run[0])) this.obey(run, { file, depth, enclosing });
      else if (this.conditionals.isTaking) this.emit(run, depth > 0);
      else if (!this.conditionals.isDead) this.skipped.add(run);
    }
    const unclosed = this.conditionals.offsetAt(enclosing);
    if (unclosed !== undefined) throw refusal(file, unclosed, "this #if is never closed");
  }

  private emit(run: readonly RawToken[], inHeader: boolean): void {
    const { branch } = this.conditionals;
    const pieces = run.map((token) => ({
      kind: token.kind,
      text: token.text,
      followsSpace: token.followsSpace,
      spelling: inHeader ? undefined : token,
    }));
    let emptyFrom: number | undefined;
    expand(pieces, this, (made, from, to) => {
      const start = inHeader ? this.offset : (emptyFrom ?? run[from]?.start ?? 0);
      const end = inHeader ? this.offset : (run[to]?.end ?? 0);
      // "TRACE(x);" is a statement with that text, even if the macro is empty. Elsewhere it travels like a comment.
      emptyFrom = made.length === 0 && run[to + 1]?.text === ";" ? start : undefined;
      if (made.length === 0 && emptyFrom === undefined && !inHeader) this.comments.push({ start, end });
      for (const [index, { kind, text, spelling, problem, configurable }] of made.entries()) {
        const dependsOnLine = text === "__LINE__" || text === "__COUNTER__" || text === "__builtin_LINE";
        if (dependsOnLine && !inHeader) this.lastLineDependence = start;
        this.tokens.push({
          kind,
          text,
          start,
          end,
          opens: index === 0,
          closes: index === made.length - 1,
          spelling,
          inHeader,
          branch,
          problem: this.skipped.isUnfinished ? dependsOnCondition(this.builds, this.states.missingHeader) : problem,
          configurable,
          assertion: text === "assert" ? (this.assertion ?? this.assertionHere(false)) : undefined,
        });
        this.skipped.isUnfinished = false;
      }
      if (!inHeader) this.offset = run[to + 1]?.start ?? end;
    });
  }

  private obey(line: readonly RawToken[], inclusion: Inclusion): void {
    const [hash, keyword, ...operands] = line;
    // Line markers of preprocessed files say nothing about the program.
    if (!hash || keyword?.kind !== "name") return;
    const name = keyword.text;
    if (inclusion.depth === 0) this.directives.push({ start: hash.start, end: line.at(-1)?.end ?? hash.end, name });
    if (/^(if|elif)(n?def)?$|^(else|endif)$/.test(name)) this.obeyConditional(name, operands, hash.start, inclusion);
    else if (this.conditionals.isDead) return;
    else if (name === "define") this.define(operands[0]?.text ?? "", parseMacro(operands.slice(1)), inclusion);
    else if (name === "undef") this.states.record(operands[0]?.text ?? "", undefined, this.conditionals.position);
    else if (name === "pragma") this.obeyPragma(operands, inclusion);
    else if (/^(include|include_next|import)$/.test(name)) this.include(operands, inclusion);
  }

  private obeyConditional(name: string, operands: readonly RawToken[], at: number, inclusion: Inclusion): void {
    const { conditionals } = this;
    if (name.startsWith("if")) {
      if (conditionals.depth >= MAX_NESTING) this.spend(0, true);
      conditionals.open(at);
    }
    if (conditionals.depth <= inclusion.enclosing) throw refusal(inclusion.file, at, `this #${name} has no #if`);
    const decide = (): BranchChoice =>
      name === "else"
        ? { value: true, open: false }
        : decideCondition(name, operands, this.states, conditionals.branch, this.spend.bind(this));
    const isOpen = name === "endif" ? conditionals.close() : conditionals.enterBranch(decide);
    if (isOpen && inclusion.depth === 0) this.openConditions.push(at);
  }

  private define(name: string, macro: Macro, { depth }: Inclusion): void {
    // Libraries offer a function as a macro under other flags, and mean it to do the same.
    const standsForFunction =
      depth > 0 &&
      !this.conditionals.isTaking &&
      !this.states.get(name) &&
      /^[a-z]/.test(name) &&
      macro.parameters !== undefined &&
      !macro.body.some((token) => /^(break|continue|goto)$/.test(token.text));
    if (this.conditionals.branch) this.skipped.addNames(macro.body);
    if (!standsForFunction) this.states.record(name, macro, this.conditionals.position);
  }

  private obeyPragma(operands: readonly RawToken[], { file }: Inclusion): void {
    const words = operands.map((token) => token.text);
    this.pragmas.push({ words, offset: this.offset });
    // push_macro ( "NAME" )
    const [kind, , quotedName = ""] = words;
    if (kind === "once" && this.conditionals.isTaking) this.includedOnce.add(file.file);
    if (kind === "push_macro") this.states.push(quotedName.slice(1, -1));
    if (kind === "pop_macro") this.states.pop(quotedName.slice(1, -1), this.conditionals.position);
  }

  private include(operands: readonly RawToken[], { file: includer, depth }: Inclusion): void {
    const pieces = operands.map((token) => ({ ...token, spelling: undefined }));
    const spelt = (pieces[0]?.kind === "name" ? expandAll(pieces, this) : pieces).map((piece) => piece.text).join("");
    const [name, quoted] = [spelt.slice(1, -1), spelt.startsWith('"')];
    // The system's own copy of a standard header would only add what depends on its compiler.
    const header =
      quoted || !isStandardHeader(name) ? this.options.readHeader?.(name, includer.file, quoted) : undefined;
    if (!header) {
      if (name === "assert.h")
        this.assertion = this.conditionals.branch ? { isMacro: this.conditionals.isTaking } : this.assertionHere(true);
      if (isStandardHeader(name)) this.states.includeStandard(name, this.conditionals.position);
      else if (this.conditionals.isTaking || this.builds === "one") this.states.missingHeader ??= name;
    } else if (!this.includedOnce.has(header.file) && (this.conditionals.isTaking || !this.skimmed.has(header.file))) {
      // A header in a skipped branch is read too, for the macros that it would define under other flags.
      if (!this.conditionals.isTaking) this.skimmed.add(header.file);
      this.readFile(header, depth + 1);
    }
  }
}
