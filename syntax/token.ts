import type { Span } from "./diagnostic.js";

/** A branch of an `#if` whose outcome a compiler flag could change. */
export interface OpenBranch {
  readonly parent: OpenBranch | undefined;
  /** The macros that settle it, and the branches around it. */
  readonly flags: readonly string[];
}

/** Code that depends on the build, as each build has it, and as the one without further flags does. */
export interface OpenCode<Part> {
  readonly builds: readonly (readonly Part[])[];
  readonly likely: readonly Part[];
}

/** A GNU or C23 attribute, or a word such as `inline` that the grammar need not see. */
export interface Attribute {
  /** Without the `__` around it. */
  readonly name: string;
  readonly operands: readonly string[];
}

/** A token after preprocessing. For one that a macro made, the span is that of the whole invocation. */
export interface Token extends Span {
  readonly kind: "name" | "number" | "character" | "string" | "punctuation" | "stray";
  readonly text: string;
  /** Whether it is the first, and the last, of the tokens that its span stands for. */
  readonly opens: boolean;
  readonly closes: boolean;
  /** Where it is spelt in the file, unless it comes from a macro's body or from a header. */
  readonly spelling: Span | undefined;
  readonly inHeader: boolean;
  readonly branch: OpenBranch | undefined;
  /** Why code with this token cannot be understood. */
  readonly problem?: string;
  /** Why it may be another token in another build, and what settles that. */
  readonly doubt?: string;
  /** A brace that is not in the program, so that what is declared behind it is declared around it too. */
  readonly opensBuild?: boolean;
  /** A macro for a number that depends on compiler flags. */
  readonly configurable?: boolean;
  /** A `volatile` that stands for `_Atomic`. */
  readonly isAtomic?: boolean;
  /** For `assert`: whether `<assert.h>` has defined it, and if that is known, whether NDEBUG takes it out. */
  readonly assertion?: { readonly isMacro: boolean; readonly isCompiledOut?: boolean };
  /** Those that stood before it. Its span includes them. */
  readonly attributes?: readonly Attribute[];
  /** The names in operands that the grammar does not see, as those of `typeof`. */
  readonly hiddenNames?: readonly string[];
  /** For "typeof(x)": that name. */
  readonly typeOf?: string;
}

/** What a token is before and after preprocessing. */
export type Word = Pick<Token, "kind" | "text">;

/** Token indexes; `last` is inclusive. */
export interface Extent {
  readonly first: number;
  readonly last: number;
}

export function covers(extent: Extent, index: number): boolean {
  return extent.first <= index && index <= extent.last;
}

/** Whether the tokens have a text of their own, and do not begin or end inside a macro. */
export function isPrintable(tokens: readonly Token[], { first, last }: Extent): boolean {
  return tokens[first]?.opens === true && tokens[last]?.closes === true;
}

/** Whether code in `use` is compiled only if code in `declared` is. */
export function isWithinBranch(use: OpenBranch | undefined, declared: OpenBranch | undefined): boolean {
  return use === declared || (use !== undefined && isWithinBranch(use.parent, declared));
}

/** The tokens of an extent, whatever space lies between them. */
export function wordsOf(tokens: readonly Token[], { first, last }: Extent): string {
  return tokens
    .slice(first, last + 1)
    .map(({ text }) => text)
    .join(" ");
}

export function attributesIn(tokens: readonly Token[], first: number, last: number): Attribute[] {
  const found: Attribute[] = [];
  for (let index = first; index <= last; index++) found.push(...(tokens[index]?.attributes ?? []));
  return found;
}
