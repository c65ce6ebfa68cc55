import type { DataModel } from "../../syntax/data-model.js";
import type { Attribute, Extent, Token } from "../../syntax/token.js";
import type { Builds, CVariable, Expression, ExpressionOf, Statement } from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";
import type { StandardLibrary } from "../standard-library.js";
import { type Binding, Scope } from "./scope.js";
import type { Hints, Node } from "./tree-sitter.js";

/** Bare statements take each undeclared name as an `int` variable, which may be a global of the code around them. */
export interface Snippet {
  readonly scope: Scope;
  readonly variables: CVariable[];
  /** The `mayAssign` of each call that could change those variables. They are added once all are known. */
  readonly callWrites: CVariable[][];
}

/** What reading one declaration or function of a file needs. Types, expressions and statements contain each other. */
export interface Reader {
  readonly tokens: readonly Token[];
  readonly file: Scope;
  scope: Scope;
  readonly hints: Hints;
  readonly builds: Builds;
  readonly model: DataModel;
  readonly library: StandardLibrary;
  readonly missingHeader: string | undefined;
  /** A name that is not declared is taken for what it looks like, even if a header is missing. */
  readonly isTrusting: boolean;
  /** No flag, pragma or attribute could change where the members of a struct lie. */
  readonly hasPlainLayouts: boolean;
  /** The names of the functions that have a body, in this build or in another. */
  readonly functionsWithBodies: ReadonlySet<string>;
  /** Those of all declarations of each function so far. */
  readonly functionAttributes: Map<string, Attribute[]>;
  /** Globals of which a pragma, or a declaration that we could not read, may say anything. */
  readonly obscured: Set<string>;
  readonly meanings: Map<number, CVariable | "other">;
  readonly redeclarations: Set<number>;
  readonly snippet?: Snippet;
  expressionDepth: number;
  statementDepth: number;
  expression(node: Node): Expression;
  statement(node: Node): Statement;
}

export function tokenAt(reader: Reader, index: number): Token {
  return reader.tokens[index] as Token;
}

/** Declares the ordinary name at a token in the current scope. */
export function declareName(reader: Reader, index: number, binding: Binding): void {
  const { scope } = reader;
  const { text, branch } = tokenAt(reader, index);
  const earlier = scope.own(text) ?? (scope.parent?.holdsParameters ? scope.parent.own(text) : undefined);
  const isLocal = (other: Binding): boolean => other.kind === "variable" && other.variable.storage !== "global";
  if (earlier && [earlier, binding].some(isLocal)) reader.redeclarations.add(index);
  scope.declare(text, binding, branch);
  noteMeaning(reader, index, binding);
}

/** Looks up the ordinary name at a token. */
export function findName(reader: Reader, index: number): ReturnType<Scope["find"]> {
  const { text, branch } = tokenAt(reader, index);
  const found = reader.scope.find(text, branch);
  if (found) noteMeaning(reader, index, found.binding);
  return found;
}

function noteMeaning({ meanings }: Reader, index: number, binding: Binding): void {
  meanings.set(index, binding.kind === "variable" ? binding.variable : "other");
}

export function inNewScope<Result>(reader: Reader, read: () => Result, holdsParameters = false): Result {
  const outer = reader.scope;
  reader.scope = new Scope(outer, holdsParameters);
  try {
    return read();
  } finally {
    reader.scope = outer;
  }
}

export function opaque(
  { first, last }: Extent,
  what: ExpressionOf<"opaque">["what"],
  type: Type,
  operands: readonly Expression[] = [],
): Expression {
  return { kind: "opaque", what, operands, type, first, last };
}
