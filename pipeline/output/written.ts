import type { Diagnostic } from "../../syntax/diagnostic.js";

export interface Written {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}
