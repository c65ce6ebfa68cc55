import { isWithinBranch, type OpenBranch } from "../../syntax/token.js";
import type { CVariable } from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";

export type Binding =
  | { readonly kind: "variable"; readonly variable: CVariable }
  | { readonly kind: "type"; readonly type: Type }
  | { readonly kind: "enumerator"; readonly value: bigint | undefined }
  /** `parameter` is the type of the first, for a function that assumes or asserts it. */
  | { readonly kind: "function"; readonly type: Type; readonly halts: boolean; readonly parameter?: Type };

/** Tags are kept under "struct name" and the like. */
export class Scope {
  private readonly bindings = new Map<string, { binding: Binding; branch: OpenBranch | undefined }>();

  constructor(
    readonly parent?: Scope,
    /** C takes this scope and that of the function's body for one. */
    readonly holdsParameters = false,
  ) {}

  declare(name: string, binding: Binding, branch: OpenBranch | undefined): void {
    this.bindings.set(name, { binding, branch });
  }

  entries(): [string, Binding][] {
    return [...this.bindings].map(([name, { binding }]) => [name, binding]);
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
