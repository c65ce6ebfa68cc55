import { isWithinBranch, type OpenBranch, type Token } from "../syntax/token.js";
import type { CVariable, Expression, Statement } from "../syntax/tree.js";
import type { Type } from "../syntax/types.js";
import type { Hints, Node } from "./tree-sitter.js";

export type Binding =
  | { readonly kind: "variable"; readonly variable: CVariable }
  | { readonly kind: "type"; readonly type: Type }
  | { readonly kind: "enumerator"; readonly value: bigint | undefined }
  | { readonly kind: "function"; readonly type: Type; readonly halts: boolean };

/** C that we do not understand well enough to touch the function around it. */
export class Unsupported extends Error {
  constructor(
    readonly token: number,
    reason: string,
  ) {
    super(reason);
  }
}

/** Tags are kept under "struct name" and the like. */
export class Scope {
  private readonly bindings = new Map<string, { binding: Binding; branch: OpenBranch | undefined }>();

  constructor(readonly parent?: Scope) {}

  declare(name: string, binding: Binding, branch: OpenBranch | undefined): void {
    this.bindings.set(name, { binding, branch });
  }

  own(name: string): Binding | undefined {
    return this.bindings.get(name)?.binding;
  }

  /** `certain` is false if other compiler flags could declare the name in another way. */
  find(name: string, use: OpenBranch | undefined): { binding: Binding; certain: boolean } | undefined {
    const entry = this.bindings.get(name);
    return entry
      ? { binding: entry.binding, certain: isWithinBranch(use, entry.branch) }
      : this.parent?.find(name, use);
  }
}

/** What reading one declaration or function of a file needs. Types, expressions and statements contain each other. */
export interface Reader {
  readonly tokens: readonly Token[];
  readonly file: Scope;
  scope: Scope;
  readonly hints: Hints;
  readonly missingHeader: string | undefined;
  readonly definedFunctions: ReadonlySet<string>;
  /** In a snippet, the scope that takes undeclared names as `int` variables, and those that it took. */
  readonly snippet?: { readonly scope: Scope; readonly variables: CVariable[] };
  expressionDepth: number;
  statementDepth: number;
  expression(node: Node): Expression;
  statement(node: Node): Statement;
}

export function tokenAt(reader: Reader, index: number): Token {
  return reader.tokens[index] as Token;
}

export function inNewScope<Result>(reader: Reader, read: () => Result): Result {
  const outer = reader.scope;
  reader.scope = new Scope(outer);
  try {
    return read();
  } finally {
    reader.scope = outer;
  }
}
