import type { DataModel } from "../../syntax/data-model.js";
import { isWithinBranch, type OpenBranch } from "../../syntax/token.js";
import type { Builds } from "../../syntax/tree.js";
import { spellLiteral } from "../literals.js";
import { standardLibraryOf } from "../standard-library.js";
import { lex } from "./lex.js";
import { type Macro, parseMacro } from "./macros.js";
import { Coverage } from "./open/coverage.js";
import { TARGET_MACRO } from "./open/remedy.js";
import type { PreprocessorOptions } from "./options.js";
import { modelOf, standardOf } from "./options.js";
import {
  expandedMacrosOf,
  isAlwaysDefined,
  isFeatureMacro,
  isNeverStandard,
  macroNamesOf,
  namesWithFeatures,
} from "./standard-headers.js";
import { PREDEFINED_NAMES, predefinedMacros } from "./target-macros.js";

/** What is known of a name that some directive or flag has defined or undefined. */
interface MacroState {
  readonly macro: Macro | undefined;
  /** The state is certain only for code in this branch. */
  readonly branch: OpenBranch | undefined;
  /** Those that may hold in some build. */
  readonly definitions: readonly Macro[];
  /** The macros that settle which does. */
  readonly flags: readonly string[];
  /** It is one of the target's, which only `#if` expands. In code, the reader knows it by its name. */
  readonly keepsName?: boolean;
}

/** Where a directive stands. It is not `taken` in a branch that only other flags would let in. */
export interface Position {
  readonly branch: OpenBranch | undefined;
  readonly isTaken: boolean;
}

export const OUTSIDE: Position = { branch: undefined, isTaken: true };

/** Each file has the same definitions of the target and its headers. */
const parsed = new Map<string, { name: string; macro: Macro }>();

/** Stands for a macro whose value we do not know. No condition with it has a value. */
const UNKNOWN_VALUE = definitionOf("_ ?").macro;

function definitionOf(text: string): { name: string; macro: Macro } {
  const known = parsed.get(text);
  if (known) return known;
  const [name, ...rest] = lex({ file: "<command line>", text }).tokens;
  const definition = { name: name?.text ?? "", macro: parseMacro(rest) };
  parsed.set(text, definition);
  return definition;
}

const VERSION_MACROS = ["__GNUC__", "__GNUC_MINOR__", "__GNUC_PATCHLEVEL__"];

/** A branch that no code is in. What holds only there is certain nowhere. */
const NOWHERE: OpenBranch = { parent: undefined, flags: [] };

/** Names, and patterns in which a `*` stands for any text. */
class Families {
  private readonly names = new Set<string>();
  private readonly patterns = new Set<string>();
  private expression: RegExp | undefined;

  add(pattern: string): this {
    const isPattern = pattern.includes("*");
    if (isPattern && !this.patterns.has(pattern)) this.expression = undefined;
    (isPattern ? this.patterns : this.names).add(pattern);
    return this;
  }

  has(name: string): boolean {
    this.expression ??= new RegExp(`^(${[...this.patterns].join("|").replaceAll("*", ".*")})$`);
    return this.names.has(name) || this.expression.test(name);
  }
}

let featured: Families | undefined;

function mayComeWithFeatures(name: string): boolean {
  featured ??= namesWithFeatures().reduce((families, one) => families.add(one), new Families());
  return featured.has(name);
}

/** Which macros are defined, and how sure that is. */
export class MacroStates {
  /** The first header that was not found. It could define any macro. */
  missingHeader: string | undefined;
  readonly model: DataModel;
  readonly coverage = new Coverage();
  private readonly states = new Map<string, MacroState>();
  private readonly features = new Set<string>();
  private readonly pushed = new Map<string, (MacroState | undefined)[]>();
  /** The names that the target or its headers may define. */
  private readonly families = new Families();
  /** The standard headers, and their macros, that are there whatever the flags. A second `#include` adds nothing. */
  private readonly included = new Set<string>();
  /** A standard header, or the compiler, may define any name that starts with `_`. */
  private hasReserved: boolean;
  private hasFeatures = false;

  constructor(
    private readonly builds: Builds,
    options: PreprocessorOptions,
  ) {
    const { std, anyCompiler = false } = options;
    const model = modelOf(options);
    [this.model, this.hasReserved] = [model, anyCompiler];
    this.defineAll(["__STDC__ 1", "__STDC_HOSTED__ 1"], OUTSIDE);
    this.record("__cplusplus", undefined, OUTSIDE);
    if (builds === "one") {
      this.defineAll(predefinedMacros(model), OUTSIDE);
      for (const name of PREDEFINED_NAMES) {
        if (name.includes("*")) this.families.add(name);
        else this.defineByName(name, OUTSIDE);
      }
      for (const name of anyCompiler ? VERSION_MACROS : []) this.defineByName(name, OUTSIDE);
    }
    if (std === undefined) return;
    const { version, isStrict } = standardOf(std);
    this.record("__STDC_VERSION__", version ? definitionOf(`_ ${version}`).macro : undefined, OUTSIDE);
    this.record("__STRICT_ANSI__", isStrict ? definitionOf("_ 1").macro : undefined, OUTSIDE);
  }

  get(name: string): MacroState | undefined {
    return this.states.get(name);
  }

  /** Whether the name is defined, or not, in just the way that `get` says, wherever code in that branch is compiled. */
  isCertain(name: string, branch: OpenBranch | undefined): boolean {
    const state = this.states.get(name);
    if (state) return isWithinBranch(branch, state.branch);
    if (this.builds === "any" || this.missingHeader !== undefined) return false;
    const mayBeUnlisted = name.startsWith("_") ? this.hasReserved : this.hasFeatures && mayComeWithFeatures(name);
    if (mayBeUnlisted && !isNeverStandard(name)) return false;
    return !this.families.has(name);
  }

  /** The flags that settle an `#if` on a name that is not certain. */
  flagsFor(name: string): readonly string[] {
    const state = this.states.get(name);
    const isTargets = this.families.has(name) || (name.startsWith("__") && !isNeverStandard(name));
    const own = isTargets && this.builds === "any" ? TARGET_MACRO : name;
    return [...(state?.flags ?? []), ...(state?.macro ? [] : [own])];
  }

  record(name: string, macro: Macro | undefined, { branch, isTaken }: Position): void {
    const before = this.states.get(name);
    this.coverage.note(name, macro !== undefined);
    if (isFeatureMacro(name)) this.features.add(name);
    // A skipped definition changes nothing here, but would under other flags.
    this.states.set(name, {
      macro: isTaken ? macro : before?.macro,
      branch,
      definitions: [...((branch && before?.definitions) || []), ...(macro ? [macro] : [])],
      flags: branch ? [...new Set([...(before?.flags ?? []), ...branch.flags])] : [],
    });
  }

  /** Each reads like the rest of a `#define`. */
  defineAll(definitions: readonly string[], position: Position): void {
    for (const { name, macro } of definitions.map(definitionOf)) this.record(name, macro, position);
  }

  push(name: string): void {
    this.pushed.set(name, [...(this.pushed.get(name) ?? []), this.states.get(name)]);
  }

  pop(name: string, { branch }: Position): void {
    const stack = this.pushed.get(name) ?? [];
    if (stack.length === 0) return;
    const saved = stack.pop();
    this.coverage.note(name, false);
    if (branch) this.record(name, UNKNOWN_VALUE, { branch: NOWHERE, isTaken: false });
    else if (saved) this.states.set(name, saved);
    else this.states.delete(name);
  }

  includeStandard(header: string, position: Position): void {
    // `<assert.h>` alone defines its macro anew each time.
    if (this.included.has(header) && header !== "assert.h") return;
    const hasFeatures = [...this.features].some(
      (name) => this.states.get(name)?.macro ?? this.states.get(name)?.branch,
    );
    this.hasReserved = true;
    this.hasFeatures ||= hasFeatures;
    const expanded = expandedMacrosOf(header).map(definitionOf);
    const { constants } = standardLibraryOf(this.model);
    for (const name of macroNamesOf(header)) {
      if (this.included.has(name) && name !== "assert") continue;
      const isSure =
        !name.includes("*") && (!hasFeatures || (constants.has(name) && name !== "SSIZE_MAX") || isAlwaysDefined(name));
      const own = expanded.find((definition) => definition.name === name);
      if (own) {
        if (position.isTaken) this.record(name, own.macro, position);
      } else if (this.states.get(name)?.macro || (isSure && position.isTaken && this.builds === "one")) {
        this.defineByName(name, position);
      }
      this.families.add(name);
      if (!position.branch) this.included.add(name);
    }
    if (!position.branch) this.included.add(header);
  }

  private defineByName(name: string, { branch, isTaken }: Position): void {
    const literal = standardLibraryOf(this.model).constants.get(name);
    const macro = literal ? definitionOf(`_ ${spellLiteral(literal)}`).macro : UNKNOWN_VALUE;
    // Where it replaces the file's own macro only under some flags, its uses are as open as any such macro's.
    const isReplacedOrNot =
      branch !== undefined && this.states.get(name)?.keepsName === undefined && this.states.has(name);
    if (isReplacedOrNot) this.record(name, UNKNOWN_VALUE, { branch: NOWHERE, isTaken });
    else this.states.set(name, { macro, branch, definitions: [UNKNOWN_VALUE], flags: [], keepsName: true });
  }
}
