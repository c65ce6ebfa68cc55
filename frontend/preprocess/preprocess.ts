import { reachable } from "../../chc/graph.js";
import { refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import type { OpenBranch, Token } from "../../syntax/token.js";
import type { Builds, Directive, TranslationUnit } from "../../syntax/tree.js";
import { Conditionals } from "./conditionals.js";
import { type BranchChoice, decideCondition } from "./if-condition.js";
import type { RawToken } from "./lex.js";
import { MacroStates, OUTSIDE } from "./macro-states.js";
import type { Judge } from "./macros.js";
import { expand, expandAll, type Macro, type MacroTable, type Piece, parseMacro } from "./macros.js";
import type { OpenToken } from "./open/code.js";
import { closeOpenCode } from "./open/code.js";
import { judgeOf } from "./open/macros.js";
import { Output } from "./open/output.js";
import { remedyFor } from "./open/remedy.js";
import { Renamings } from "./open/renamings.js";
import type { PreprocessorOptions } from "./options.js";
import { definitionByFlag } from "./options.js";
import { isDirective, lexedFile } from "./runs.js";
import { SkippedCode } from "./skipped-code.js";
import { isStandardHeader } from "./standard-headers.js";

/**
 * What becomes of a macro or an `#if` that a flag could change. We `refuse` the code that it is in, `judge` it by what
 * any build could do, or `trust` the build without further flags.
 */
export type Caution = "refuse" | "judge" | "trust";

export interface Preprocessed extends Pick<TranslationUnit, "comments" | "directives" | "lastLineDependence"> {
  readonly tokens: Token[];
  /** The first header that was not found. It could define any macro. */
  readonly missingHeader: string | undefined;
  /** Each part of an `#if` whose outcome a compiler flag could change, unless it was judged. */
  readonly openConditions: readonly Directive[];
  /** Whether a flag or a missing header could change anything. */
  readonly isOpen: boolean;
  /** Why code in a branch depends on the build, and what settles that. */
  doubtOf(branch: OpenBranch | undefined, subject?: string): string;
  readonly skipped: Pick<SkippedCode, "names" | "functions">;
  /** The words of each `#pragma`, and where it stands in the main file. */
  readonly pragmas: readonly { readonly words: readonly string[]; readonly offset: number }[];
}

const MAX_INCLUDE_DEPTH = 64;
/** Tokens that macros and headers may add to one file. */
const MAX_ADDED_TOKENS = 2_000_000;

export function preprocess(
  source: Source,
  options: PreprocessorOptions,
  builds: Builds,
  caution: Caution = "refuse",
): Preprocessed {
  return new Preprocessor(source, options, builds, caution).run();
}

/** "5", "(5)" or "(-5)" */
function isNumber({ parameters, body }: Macro): boolean {
  const shape = body.map((token) => (token.kind === "number" ? "0" : token.text)).join("");
  return !parameters && /^(\(-?0\)|0)$/.test(shape);
}

function dependsOnLine(text: string): boolean {
  return text === "__LINE__" || text === "__COUNTER__" || text === "__builtin_LINE";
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
  private readonly output = new Output();
  private readonly renamings = new Renamings();
  private readonly comments: Span[] = [];
  private readonly directives: Directive[] = [];
  private readonly openConditions: Directive[] = [];
  private isOpen = false;
  private lastOpenFlags: readonly string[] = [];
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
    private readonly caution: Caution,
  ) {
    this.states = new MacroStates(builds, options);
  }

  run(): Preprocessed {
    const { source, options, states, caution } = this;
    states.defineAll((options.define ?? []).map(definitionByFlag), OUTSIDE);
    for (const name of options.undefine ?? []) states.record(name, undefined, OUTSIDE);
    if (caution === "judge") this.renamings.noteOwn(lexedFile(source).runs);
    for (const name of options.includeFirst ?? []) this.includeFile(name, true, { file: source, depth: 0 });
    this.readFile(source, 0);
    const { directives, lastLineDependence, openConditions, skipped, pragmas } = this;
    return {
      tokens: caution === "judge" ? closeOpenCode(this.output.tokens) : this.output.tokens,
      comments: this.comments.sort((a, b) => a.start - b.start),
      directives,
      missingHeader: states.missingHeader,
      lastLineDependence,
      openConditions,
      isOpen: this.isOpen || states.missingHeader !== undefined,
      doubtOf: (branch, subject) => this.doubtOf(branch?.flags, subject),
      skipped,
      pragmas,
    };
  }

  resolve(name: Piece): Macro | Judge | Piece {
    const state = this.states.get(name.text);
    if (state?.keepsName) return name;
    if (!state?.definitions.length) return this.undefinedName(name);
    const { macro, definitions, flags } = state;
    if (this.caution === "trust" || this.states.isCertain(name.text, this.conditionals.branch)) return macro ?? name;
    const doubt = this.doubtOf(flags, `the macro ${name.text} depends on an #if`);
    const isAlwaysMacro = this.states.coverage.has(name.text);
    if (definitions.every(isNumber) && (isAlwaysMacro || this.caution === "refuse"))
      return { ...name, configurable: true, doubt };
    if (this.caution === "refuse") return { ...name, problem: doubt };
    const isRenaming = this.renamings.areAll(name.text, definitions, (other) => this.states.get(other) !== undefined);
    return isRenaming ? name : judgeOf({ definitions, likely: macro, isAlwaysMacro, doubt });
  }

  /** In "IS_ENABLED(CONFIG_X)", a flag changes what `##` makes of a name in capitals. */
  private undefinedName(name: Piece): Piece {
    const { text } = name;
    const mayBeFlag = /^[A-Z][A-Z\d_]*$/.test(text) && !this.renamings.isUsed(text);
    if (!mayBeFlag || this.states.isCertain(text, this.conditionals.branch)) return name;
    this.isOpen = true;
    if (this.caution === "trust") return name;
    return {
      ...name,
      unlessDefined: this.doubtOf(this.states.flagsFor(text), `${text} may be a macro, and is pasted`),
    };
  }

  private doubtOf(flags: readonly string[] = [], subject?: string): string {
    const cause = this.builds === "any" ? "compiler flags" : "a macro that is not known";
    const remedy = remedyFor(flags, this.builds, this.states.missingHeader);
    return `${subject ?? `an #if makes this code depend on ${cause}`}; ${remedy}`;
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
    const { runs, comments, size, guard } = lexedFile(file);
    const isGuarded = guard !== undefined && depth > 0 && this.states.get(guard)?.macro !== undefined;
    if (isGuarded && this.states.isCertain(guard, this.conditionals.branch)) return;
    this.spend(depth === 0 ? 0 : size + 1, depth > MAX_INCLUDE_DEPTH);
    if (depth === 0) for (const comment of comments) this.comments.push(comment);
    const enclosing = this.conditionals.depth;
    if (guard !== undefined && !this.states.get(guard))
      this.states.record(guard, undefined, this.conditionals.position);
    for (const run of runs) {
      if (depth === 0) this.offset = run[0]?.start ?? 0;
      if (isDirective(run[0])) this.obey(run, { file, depth, enclosing });
      else if (this.conditionals.isTaking) this.emit(run, depth > 0);
      else if (this.conditionals.isDead || this.caution === "trust") continue;
      else if (this.output.isInRegion) this.emit(run, depth > 0);
      else this.skip(run, depth > 0);
    }
    const unclosed = this.conditionals.offsetAt(enclosing);
    if (unclosed !== undefined) throw refusal(file, unclosed, "this #if is never closed");
  }

  private skip(run: readonly RawToken[], inHeader: boolean): void {
    this.skipped.add(run);
    const bodiesOf = (name: string): string[] =>
      (this.states.get(name)?.definitions ?? []).flatMap(({ body }) => body.map(({ text }) => text));
    const words = inHeader ? [] : run.map(({ text }) => text);
    if ([...reachable(words, bodiesOf)].some(dependsOnLine)) this.lastLineDependence = present(run.at(-1)).start;
  }

  private emit(run: readonly RawToken[], inHeader: boolean): void {
    const { isTaking } = this.conditionals;
    const branch = this.caution === "trust" ? undefined : this.conditionals.branch;
    const pieces = run.map((token) => ({
      kind: token.kind,
      text: token.text,
      followsSpace: token.followsSpace,
      spelling: inHeader ? undefined : token,
    }));
    let [start, end] = [0, 0];
    const tokenOf = (piece: Piece, index: number, all: readonly Piece[]): OpenToken => {
      const { kind, text, spelling, problem, configurable, doubt, open } = piece;
      if (dependsOnLine(text) && !inHeader) this.lastLineDependence = start;
      if (this.caution === "judge" && kind === "name") this.renamings.noteUse(text);
      return {
        kind,
        text,
        start,
        end,
        opens: index === 0,
        closes: index === all.length - 1,
        spelling,
        inHeader,
        branch,
        problem: this.skipped.isUnfinished ? this.doubtOf(this.lastOpenFlags) : problem,
        configurable,
        doubt,
        open: open && { likely: open.likely.map(tokenOf), builds: open.builds.map((build) => build.map(tokenOf)) },
        assertion: text === "assert" ? (this.assertion ?? this.assertionHere(false)) : undefined,
      };
    };
    let emptyFrom: number | undefined;
    expand(pieces, this, (made, from, to) => {
      start = inHeader ? this.offset : (emptyFrom ?? run[from]?.start ?? 0);
      end = inHeader ? this.offset : (run[to]?.end ?? 0);
      // "TRACE(x);" is a statement with that text, even if the macro is empty. Elsewhere it travels like a comment.
      emptyFrom = made.length === 0 && run[to + 1]?.text === ";" ? start : undefined;
      if (made.length === 0 && emptyFrom === undefined && !inHeader) this.comments.push({ start, end });
      for (let index = 0; index < made.length; index++) {
        this.output.add(tokenOf(made[index] as Piece, index, made), isTaking);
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
    const span = { start: hash.start, end: line.at(-1)?.end ?? hash.end };
    const isConditional = /^(if|elif)(n?def)?$|^(else|endif)$/.test(name);
    const open = isConditional ? this.obeyConditional(name, operands, span, inclusion) : undefined;
    if (inclusion.depth === 0) {
      const doubt = open && this.caution !== "trust" ? this.doubtOf(open.branch.flags) : undefined;
      const words = operands.map(({ text }) => text).join(" ");
      // What another build would obey counts as if this one did.
      const directive = { ...span, name, operands: words, isActive: !this.conditionals.isDead, doubt };
      this.directives.push(directive);
      if (doubt && !open?.isJudged) this.openConditions.push(directive);
    }
    if (isConditional || this.conditionals.isDead) return;
    if (!/^(line|error|warning)$/.test(name)) this.output.noteDirective();
    if (name === "define") this.define(operands[0]?.text ?? "", parseMacro(operands.slice(1)), inclusion);
    else if (name === "undef") this.states.record(operands[0]?.text ?? "", undefined, this.conditionals.position);
    else if (name === "pragma") this.obeyPragma(operands, inclusion);
    else if (/^(include|include_next|import)$/.test(name)) this.include(operands, inclusion);
  }

  /** Gives the branch that it starts or ends, if a flag could change what is taken. */
  private obeyConditional(
    name: string,
    operands: readonly RawToken[],
    { start: at, end }: Span,
    inclusion: Inclusion,
  ): { branch: OpenBranch; isJudged: boolean } | undefined {
    const { conditionals, output } = this;
    const { coverage } = this.states;
    if (name.startsWith("if")) {
      if (conditionals.depth >= MAX_NESTING) this.spend(0, true);
      conditionals.open(at);
      coverage.open([name, ...operands.map(({ text }) => text)]);
    }
    if (conditionals.depth <= inclusion.enclosing) throw refusal(inclusion.file, at, `this #${name} has no #if`);
    const decide = (): BranchChoice =>
      name === "else"
        ? { value: true, open: false }
        : decideCondition(name, operands, this.states, conditionals.branch, this.spend.bind(this));
    const { depth, branch: ending } = conditionals;
    const start = present(conditionals.offsetAt(depth - 1));
    if (name === "endif") coverage.close(conditionals.isExhaustive);
    const isOpen = name === "endif" ? conditionals.close() : conditionals.enterBranch(decide);
    if (name !== "endif" && !conditionals.isDead) coverage.enterBranch();
    if (!isOpen) return undefined;
    const branch = present(name === "endif" ? ending : conditionals.branch);
    [this.isOpen, this.lastOpenFlags] = [true, branch.flags];
    const isJudged = this.caution === "judge" && inclusion.depth === 0 && (output.isInBraces || output.isInRegion);
    if (isJudged && name !== "endif") output.enterBranch(depth, conditionals.isTaking);
    else if (isJudged)
      output.leave(depth, { start, end, branch: conditionals.branch, doubt: this.doubtOf(branch.flags) });
    return { branch, isJudged };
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
    this.renamings.noteDefinition(name);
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

  private include(operands: readonly RawToken[], inclusion: Inclusion): void {
    const pieces = operands.map((token) => ({ ...token, spelling: undefined }));
    const spelt = (pieces[0]?.kind === "name" ? expandAll(pieces, this) : pieces).map((piece) => piece.text).join("");
    this.includeFile(spelt.slice(1, -1), spelt.startsWith('"'), inclusion);
  }

  private includeFile(name: string, quoted: boolean, { file: includer, depth }: Omit<Inclusion, "enclosing">): void {
    // The system's own copy of a standard header would only add what depends on its compiler.
    const header =
      quoted || !isStandardHeader(name) ? this.options.readHeader?.(name, includer.file, quoted) : undefined;
    if (!header) {
      if (name === "assert.h")
        this.assertion = this.conditionals.branch ? { isMacro: this.conditionals.isTaking } : this.assertionHere(true);
      if (isStandardHeader(name)) this.states.includeStandard(name, this.conditionals.position);
      // If all of a build's folders were searched in vain, then that build does not come here.
      else if (this.conditionals.isTaking || (this.builds === "one" && !this.options.asBuilt))
        this.states.missingHeader ??= name;
    } else if (!this.includedOnce.has(header.file) && (this.conditionals.isTaking || !this.skimmed.has(header.file))) {
      // A header in a skipped branch is read too, for the macros that it would define under other flags.
      if (!this.conditionals.isTaking) this.skimmed.add(header.file);
      this.readFile(header, depth + 1);
    }
  }
}
