import { type DataModelName, dataModelOf } from "../../syntax/data-model.js";
import { refusal, type Source, type Span, UsageError } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import type { OpenBranch, Token } from "../../syntax/token.js";
import type { Builds, TranslationUnit } from "../../syntax/tree.js";
import { evaluateCondition } from "./if-condition.js";
import { lex, type RawToken } from "./lex.js";
import { MacroStates, OUTSIDE, type Position } from "./macro-states.js";
import { expand, expandAll, type Macro, type MacroTable, type Piece, parseMacro } from "./macros.js";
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

function isDirective(token: RawToken | undefined): boolean {
  return token?.text === "#" && token.startsLine;
}

/** Each directive, and each stretch of code between two. */
function runsOf(tokens: readonly RawToken[]): RawToken[][] {
  const runs: RawToken[][] = [];
  for (const token of tokens) {
    const run = runs.at(-1);
    if (!run || isDirective(token) || (token.startsLine && isDirective(run[0]))) runs.push([token]);
    else run.push(token);
  }
  return runs;
}

/** The `X` of an "#ifndef X", "#define X" that reaches to the end of the file, and has no `#else`. No flag sets it. */
function guardOf(runs: readonly RawToken[][]): string | undefined {
  const wordsOf = (run: readonly RawToken[] = []): string[] =>
    isDirective(run[0]) ? run.slice(1, 4).map(({ text }) => text) : [];
  const start = runs.findIndex((run) => wordsOf(run)[0] !== "pragma");
  const [[opener, name], definition] = [wordsOf(runs[start]), wordsOf(runs[start + 1])];
  if (opener !== "ifndef" || definition.join(" ") !== `define ${name}`) return undefined;
  let depth = 0;
  const end = runs.findIndex((run) => {
    const [word = ""] = wordsOf(run);
    depth += word.startsWith("if") ? 1 : word === "endif" ? -1 : 0;
    return word === "endif" ? depth === 0 : depth === 1 && word.startsWith("el");
  });
  return end === runs.length - 1 && depth === 0 ? name : undefined;
}

class Preprocessor implements MacroTable {
  private readonly states: MacroStates;
  private readonly conditionals: Conditional[] = [];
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
    const flags = (this.options.define ?? []).map((flag) => {
      if (!/^[A-Za-z_]\w*(\([^)]*\))?(=|$)/.test(flag))
        throw new UsageError(`-D needs NAME or NAME=VALUE, not '${flag}'`);
      return flag.includes("=") ? flag.replace("=", " ") : `${flag} 1`;
    });
    this.states.defineAll(flags, OUTSIDE);
    for (const name of this.options.undefine ?? []) this.states.record(name, undefined, OUTSIDE);
    this.readFile(this.source, 0);
    const { tokens, directives, lastLineDependence, openConditions, skipped, pragmas } = this;
    const [comments, { missingHeader }] = [this.comments.sort((a, b) => a.start - b.start), this.states];
    return { tokens, comments, directives, missingHeader, lastLineDependence, openConditions, skipped, pragmas };
  }

  resolve(name: Piece): Macro | Piece {
    const state = this.states.get(name.text);
    if (!state || state.keepsName) return name;
    if (this.states.isCertain(name.text, this.branch)) return state.macro ?? name;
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

  private get branch(): OpenBranch | undefined {
    return this.conditionals.findLast((conditional) => conditional.branch)?.branch;
  }

  private get isTaking(): boolean {
    return this.conditionals.every((conditional) => conditional.state === "taking");
  }

  private get position(): Position {
    return { branch: this.branch, isTaken: this.isTaking };
  }

  /** What `assert` would be, if it were defined here. */
  private assertionHere(isMacro: boolean): Token["assertion"] {
    const isKnown = this.states.isCertain("NDEBUG", this.branch);
    return { isMacro, isCompiledOut: isKnown ? this.states.get("NDEBUG")?.macro !== undefined : undefined };
  }

  private readFile(file: Source, depth: number): void {
    const { tokens, comments } = lex(file);
    this.spend(depth === 0 ? 0 : tokens.length + 1, depth > MAX_INCLUDE_DEPTH);
    if (depth === 0) for (const comment of comments) this.comments.push(comment);
    const enclosing = this.conditionals.length;
    const runs = runsOf(tokens);
    const guard = guardOf(runs);
    if (guard !== undefined && !this.states.get(guard)) this.states.record(guard, undefined, this.position);
    for (const run of runs) {
      if (depth === 0) this.offset = run[0]?.start ?? 0;
      if (isDirective(run[0])) this.obey(run, file, depth, enclosing);
      else if (this.isTaking) this.emit(run, depth > 0);
      else if (!this.conditionals.at(-1)?.dead) this.skipped.add(run);
    }
    const unclosed = this.conditionals[enclosing];
    if (unclosed) throw refusal(file, unclosed.at, "this #if is never closed");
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
        if (text === "__LINE__" || text === "__COUNTER__" || text === "__builtin_LINE")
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
          problem: this.skipped.isUnfinished ? dependsOnCondition(this.builds, this.states.missingHeader) : problem,
          configurable,
          assertion: text === "assert" ? (this.assertion ?? this.assertionHere(false)) : undefined,
        });
        this.skipped.isUnfinished = false;
      }
      if (!inHeader) this.offset = run[to + 1]?.start ?? end;
    });
  }

  private obey(line: readonly RawToken[], file: Source, depth: number, enclosing: number): void {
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
        !this.states.get(subject) &&
        /^[a-z]/.test(subject) &&
        macro?.parameters !== undefined &&
        !macro.body.some((token) => /^(break|continue|goto)$/.test(token.text));
      if (this.conditionals.at(-1)?.dead) return;
      if (this.branch) this.skipped.addNames(macro?.body ?? []);
      if (!standsForFunction) this.states.record(subject, macro, this.position);
    } else if (this.conditionals.at(-1)?.dead) {
      return;
    } else if (name === "pragma") {
      this.pragmas.push({ words: rest.map((token) => token.text), offset: this.offset });
      const operand = rest[2]?.text.slice(1, -1) ?? "";
      if (subject === "once" && this.isTaking) this.includedOnce.add(file.file);
      if (subject === "push_macro") this.states.push(operand);
      if (subject === "pop_macro") this.states.pop(operand, this.position);
    } else if (/^(include|include_next|import)$/.test(name)) {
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
      open ||= !this.states.isCertain(macro, this.branch);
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
      if (name === "assert.h") this.assertion = this.branch ? { isMacro: this.isTaking } : this.assertionHere(true);
      if (isStandardHeader(name)) this.states.includeStandard(name, this.position);
      else if (this.isTaking || this.builds === "one") this.states.missingHeader ??= name;
    } else if (!this.includedOnce.has(header.file) && (this.isTaking || !this.skimmed.has(header.file))) {
      // A header in a skipped branch is read too, for the macros that it would define under other flags.
      if (!this.isTaking) this.skimmed.add(header.file);
      this.readFile(header, depth + 1);
    }
  }
}
