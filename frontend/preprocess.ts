import { type DataModel, type DataModelName, dataModelOf } from "../syntax/data-model.js";
import { refusal, type Source, type Span, UsageError } from "../syntax/diagnostic.js";
import { MAX_NESTING } from "../syntax/input.js";
import { isWithinBranch, type OpenBranch, type Token } from "../syntax/token.js";
import type { Builds, TranslationUnit } from "../syntax/tree.js";
import { evaluateCondition } from "./if-condition.js";
import { lex, type RawToken } from "./lex.js";
import { spellLiteral } from "./literals.js";
import { expand, expandAll, type Macro, type MacroTable, type Piece, parseMacro } from "./macros.js";
import { splitFile } from "./split-file.js";
import { expandedMacrosOf, isStandardHeader, macroNamesOf } from "./standard-headers.js";
import { standardLibraryOf } from "./standard-library.js";
import { PREDEFINED_NAMES, predefinedMacros } from "./target-macros.js";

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
  /** The names in code that is skipped, though such an `#if` could let it in, and the functions that it defines. */
  readonly skippedNames: ReadonlySet<string>;
  readonly skippedFunctions: ReadonlySet<string>;
  /** The words of each `#pragma`, and where it stands in the main file. */
  readonly pragmas: readonly { readonly words: readonly string[]; readonly offset: number }[];
}

const MAX_INCLUDE_DEPTH = 64;
/** Tokens that macros and headers may add to one file. */
const MAX_ADDED_TOKENS = 2_000_000;
const PREDEFINED = ["__STDC__ 1", "__STDC_HOSTED__ 1"];

/** What is known of a name that some directive or flag has defined or undefined. */
interface MacroState {
  readonly macro: Macro | undefined;
  /** The state is certain only for code in this branch. */
  readonly branch: OpenBranch | undefined;
  /** Every definition seen, in any branch, is one number. */
  readonly alwaysNumber: boolean;
  /** It is one of the target's, which only `#if` expands. In code, the reader knows it by its name. */
  readonly keepsName?: boolean;
}

/** Stands for a macro whose value we do not know. No condition with it has a value. */
const UNKNOWN_VALUE = definitionOf("_ ?").macro;

function definitionOf(text: string): { name: string; macro: Macro } {
  const [name, ...rest] = lex({ file: "<command line>", text }).tokens;
  return { name: name?.text ?? "", macro: parseMacro(rest) };
}

interface Conditional {
  /** `pending` until a branch is taken, and `done` after it. */
  state: "taking" | "pending" | "done";
  /** The branch that a compiler flag could select or deselect, if this is one. */
  branch: OpenBranch | undefined;
  /** An earlier branch is taken whatever the flags, or the whole conditional is skipped whatever the flags. */
  settled: boolean;
  /** Under no flags is this branch compiled. */
  dead: boolean;
  readonly at: number;
}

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

class Preprocessor implements MacroTable {
  private readonly states = new Map<string, MacroState>();
  private readonly conditionals: Conditional[] = [];
  private readonly includedOnce = new Set<string>();
  private readonly skimmed = new Set<string>();
  private readonly tokens: Token[] = [];
  private readonly comments: Span[] = [];
  private readonly directives: (Span & { name: string })[] = [];
  private readonly openConditions: number[] = [];
  private readonly skippedNames = new Set<string>();
  private readonly skippedFunctions = new Set<string>();
  private readonly pragmas: { words: string[]; offset: number }[] = [];
  /** Patterns of names that the target or its headers may define. */
  private readonly families = new Set<string>();
  private readonly model: DataModel;
  private missingHeader: string | undefined;
  /** What NDEBUG said where `<assert.h>` was last included. */
  private assertion: Pick<Token, "isCompiledOut"> | undefined;
  /** Skipped code that other flags would let in ends in the middle of a declaration. */
  private followsSkippedPart = false;
  private lastLineDependence = -1;
  private addedTokens = 0;
  /** Where we are in the main file. */
  private offset = 0;

  constructor(
    private readonly source: Source,
    private readonly options: PreprocessorOptions,
    private readonly builds: Builds,
  ) {
    this.model = dataModelOf(options.dataModel);
  }

  run(): Preprocessed {
    const flags = (this.options.define ?? []).map((flag) => {
      if (!/^[A-Za-z_]\w*(\([^)]*\))?(=|$)/.test(flag))
        throw new UsageError(`-D needs NAME or NAME=VALUE, not '${flag}'`);
      return flag.includes("=") ? flag.replace("=", " ") : `${flag} 1`;
    });
    if (this.builds === "one") {
      this.defineAll(predefinedMacros(this.model));
      this.defineByName(PREDEFINED_NAMES);
    }
    this.defineAll([...PREDEFINED, ...flags]);
    for (const name of ["__cplusplus", ...(this.options.undefine ?? [])]) this.record(name, undefined);
    this.readFile(this.source, 0);
    const { tokens, directives, missingHeader, lastLineDependence, openConditions, skippedNames, pragmas } = this;
    return {
      tokens,
      comments: this.comments.sort((a, b) => a.start - b.start),
      directives,
      missingHeader,
      lastLineDependence,
      openConditions,
      skippedNames,
      skippedFunctions: this.skippedFunctions,
      pragmas,
    };
  }

  resolve(name: Piece): Macro | Piece {
    const state = this.states.get(name.text);
    if (!state || state.keepsName) return name;
    if (this.isCertain(name.text)) return state.macro ?? name;
    if (state.alwaysNumber) return { ...name, configurable: true };
    return {
      ...name,
      problem: `the macro ${name.text} depends on an #if; ${remedyFor(this.builds, this.missingHeader)}`,
    };
  }

  spend(tokens: number, tooDeep: boolean): void {
    this.addedTokens += tokens;
    if (tooDeep) throw refusal(this.source, this.offset, "macros or headers nest deeper than the limit");
    if (this.addedTokens > MAX_ADDED_TOKENS)
      throw refusal(this.source, this.offset, `macros and headers expand past the limit of ${MAX_ADDED_TOKENS} tokens`);
  }

  private get branch(): OpenBranch | undefined {
    return this.conditionals.findLast((conditional) => conditional.branch)?.branch;
  }

  private get isTaking(): boolean {
    return this.conditionals.every((conditional) => conditional.state === "taking");
  }

  private isCertain(name: string): boolean {
    const state = this.states.get(name);
    if (state) return isWithinBranch(this.branch, state.branch);
    if (this.builds === "any" || this.missingHeader !== undefined) return false;
    return !new RegExp(`^(${[...this.families].join("|").replaceAll("*", ".*")})$`).test(name);
  }

  /** Whether `assert` is compiled out, if it is defined here. */
  private get assertionHere(): Pick<Token, "isCompiledOut"> {
    return this.isCertain("NDEBUG") ? { isCompiledOut: this.states.get("NDEBUG")?.macro !== undefined } : {};
  }

  private record(name: string, macro: Macro | undefined): void {
    const isNumber =
      !macro ||
      (!macro.parameters &&
        /^(\(-?0\)|0)$/.test(macro.body.map((token) => (token.kind === "number" ? "0" : token.text)).join("")));
    const before = this.states.get(name);
    // A skipped definition changes nothing here, but would under other flags.
    this.states.set(name, {
      macro: this.isTaking ? macro : before?.macro,
      branch: this.branch,
      alwaysNumber: isNumber && (before?.alwaysNumber ?? true),
    });
  }

  private defineAll(definitions: readonly string[]): void {
    for (const { name, macro } of definitions.map(definitionOf)) this.record(name, macro);
  }

  private defineByName(names: readonly string[]): void {
    const { constants } = standardLibraryOf(this.model);
    for (const name of names) {
      if (name.includes("*")) this.families.add(name);
      else if (!this.states.get(name)?.macro) {
        const literal = constants.get(name);
        const macro = literal ? definitionOf(`_ ${spellLiteral(literal)}`).macro : UNKNOWN_VALUE;
        this.states.set(name, { macro, branch: this.branch, alwaysNumber: false, keepsName: true });
      }
    }
  }

  private readFile(file: Source, depth: number): void {
    const { tokens, comments } = lex(file);
    this.spend(depth === 0 ? 0 : tokens.length + 1, depth > MAX_INCLUDE_DEPTH);
    if (depth === 0) for (const comment of comments) this.comments.push(comment);
    const enclosing = this.conditionals.length;
    const isDirective = (index: number): boolean => tokens[index]?.text === "#" && tokens[index].startsLine;
    for (let start = 0, end = 1; start < tokens.length; start = end++) {
      while (end < tokens.length && !(isDirective(start) ? tokens[end]?.startsLine : isDirective(end))) end++;
      const run = tokens.slice(start, end);
      if (depth === 0) this.offset = run[0]?.start ?? 0;
      if (isDirective(start)) this.obey(run, tokens.slice(end, end + 4), file, depth, enclosing);
      else if (this.isTaking) this.emit(run, depth > 0);
      else if (!this.conditionals.at(-1)?.dead) this.skip(run);
    }
    const unclosed = this.conditionals[enclosing];
    if (unclosed) throw refusal(file, unclosed.at, "this #if is never closed");
  }

  private skip(run: readonly RawToken[]): void {
    for (const { kind, text } of run) if (kind === "name") this.skippedNames.add(text);
    for (const { functionName } of splitFile(run)) if (functionName) this.skippedFunctions.add(functionName);
    const end = run.findLastIndex(({ text }) => /^[;{}]$/.test(text));
    const word = run.slice(end + 1).find(({ text }) => !/^(static|extern|_*inline_*|__extension__)$/.test(text));
    if (end >= 0) this.followsSkippedPart = false;
    if (word && !/^__(attribute|declspec)/.test(word.text)) this.followsSkippedPart = true;
  }

  private emit(run: readonly RawToken[], inHeader: boolean): void {
    const { branch } = this;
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
        if (text === "__LINE__" || text === "__COUNTER__")
          this.lastLineDependence = inHeader ? this.lastLineDependence : start;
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
          problem: this.followsSkippedPart ? dependsOnCondition(this.builds, this.missingHeader) : problem,
          configurable,
          isCompiledOut: text === "assert" ? (this.assertion ?? this.assertionHere).isCompiledOut : undefined,
        });
        this.followsSkippedPart = false;
      }
      if (!inHeader) this.offset = run[to + 1]?.start ?? end;
    });
  }

  private obey(
    line: readonly RawToken[],
    following: readonly RawToken[],
    file: Source,
    depth: number,
    enclosing: number,
  ): void {
    const [hash, keyword, ...rest] = line;
    // Line markers of preprocessed files say nothing about the program.
    if (!hash || keyword?.kind !== "name") return;
    const name = keyword.text;
    if (depth === 0) this.directives.push({ start: hash.start, end: line.at(-1)?.end ?? hash.end, name });
    const subject = rest[0]?.text ?? "";
    if (/^(if|elif)(n?def)?$|^(else|endif)$/.test(name)) {
      if (name.startsWith("if")) {
        if (this.conditionals.length >= MAX_NESTING) this.spend(0, true);
        const dead = this.conditionals.at(-1)?.dead ?? false;
        this.conditionals.push({ state: "pending", branch: undefined, settled: dead, dead, at: hash.start });
        const isGuard =
          name === "ifndef" &&
          following[1]?.text === "define" &&
          following[2]?.text === subject &&
          (following[3]?.startsLine ?? true);
        if (isGuard && !this.states.has(subject)) this.record(subject, undefined);
      }
      const conditional = this.conditionals.length > enclosing ? this.conditionals.pop() : undefined;
      if (!conditional) throw refusal(file, hash.start, `this #${name} has no #if`);
      if (name !== "endif") this.conditionals.push(this.nextBranch(conditional, name, rest));
      if (conditional.branch && depth === 0) this.openConditions.push(hash.start);
    } else if (name === "define" || name === "undef") {
      const macro = name === "define" ? parseMacro(rest.slice(1)) : undefined;
      // Libraries offer a function as a macro under other flags, and mean it to do the same.
      const standsForFunction =
        depth > 0 &&
        !this.isTaking &&
        !this.states.has(subject) &&
        /^[a-z]/.test(subject) &&
        macro?.parameters !== undefined &&
        !macro.body.some((token) => /^(break|continue|goto)$/.test(token.text));
      if (!this.conditionals.at(-1)?.dead && !standsForFunction) this.record(subject, macro);
    } else if (this.isTaking && name === "pragma") {
      this.pragmas.push({ words: rest.map((token) => token.text), offset: this.offset });
      if (subject === "once") this.includedOnce.add(file.file);
      if (subject === "pop_macro")
        this.states.set(rest[2]?.text.slice(1, -1) ?? "", {
          macro: undefined,
          branch: { parent: undefined },
          alwaysNumber: false,
        });
    } else if (/^(include|include_next|import)$/.test(name) && !this.conditionals.at(-1)?.dead) {
      this.include(rest, file, depth);
    }
  }

  /** Called while the conditional is off the stack, as its conditions belong to the code around it. */
  private nextBranch(conditional: Conditional, name: string, operands: readonly RawToken[]): Conditional {
    const { value, open } = conditional.settled
      ? { value: false, open: false }
      : name === "else"
        ? { value: true, open: false }
        : this.decide(name, operands);
    conditional.state = conditional.state === "pending" ? (value ? "taking" : "pending") : "done";
    conditional.dead = !value && !open;
    conditional.settled ||= value && !open;
    if (open || conditional.branch) conditional.branch = { parent: this.branch };
    return conditional;
  }

  private decide(name: string, operands: readonly RawToken[]): { value: boolean; open: boolean } {
    let open = false;
    const isDefined = (macro: string): boolean => {
      open ||= !this.isCertain(macro);
      return this.states.get(macro)?.macro !== undefined;
    };
    if (name.endsWith("def")) return { value: isDefined(operands[0]?.text ?? "") !== name.endsWith("ndef"), open };
    const pieces: Piece[] = [];
    for (let index = 0; index < operands.length; index++) {
      const token = operands[index] as RawToken;
      if (token.text !== "defined") pieces.push({ ...token, spelling: undefined });
      else {
        const bracketed = operands[index + 1]?.text === "(";
        pieces.push({
          kind: "number",
          text: isDefined(operands[index + (bracketed ? 2 : 1)]?.text ?? "") ? "1" : "0",
          followsSpace: true,
          spelling: undefined,
        });
        index += bracketed ? 3 : 1;
      }
    }
    const resolve = (piece: Piece): Macro | Piece =>
      (isDefined(piece.text) && this.states.get(piece.text)?.macro) || piece;
    const value = evaluateCondition(
      expandAll(pieces, { resolve, spend: (count, tooDeep) => this.spend(count, tooDeep) }),
    );
    return { value: value ?? false, open: open || value === undefined };
  }

  private include(operands: readonly RawToken[], includer: Source, depth: number): void {
    const pieces = operands.map((token) => ({ ...token, spelling: undefined }));
    const spelt = (pieces[0]?.kind === "name" ? expandAll(pieces, this) : pieces).map((piece) => piece.text).join("");
    const [name, quoted] = [spelt.slice(1, -1), spelt.startsWith('"')];
    // The system's own copy of a standard header would only add what depends on its compiler.
    const header =
      quoted || !isStandardHeader(name) ? this.options.readHeader?.(name, includer.file, quoted) : undefined;
    if (!header) {
      if (!this.isTaking) {
        if (name === "assert.h") this.assertion = {};
      } else if (isStandardHeader(name)) {
        if (name === "assert.h") {
          this.assertion = this.branch ? {} : this.assertionHere;
          // It defines `assert` anew each time.
          if (this.states.get("assert")?.macro) this.record("assert", undefined);
        }
        this.defineAll(expandedMacrosOf(name));
        if (this.builds === "one") this.defineByName(macroNamesOf(name));
      } else this.missingHeader ??= name;
    } else if (!this.includedOnce.has(header.file) && (this.isTaking || !this.skimmed.has(header.file))) {
      // A header in a skipped branch is read too, for the macros that it would define under other flags.
      if (!this.isTaking) this.skimmed.add(header.file);
      this.readFile(header, depth + 1);
    }
  }
}
