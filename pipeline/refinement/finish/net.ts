import { misusedName } from "../../../analysis/check/names.js";
import { Provenance } from "../../../analysis/check/provenance.js";
import type { MarkedEdit } from "../../../backend/marks.js";
import { applyEdits, spanOf } from "../../../backend/text.js";
import { buildFlow } from "../../../frontend/lower/flow.js";
import { bugWarning, type Diagnostic } from "../../../syntax/diagnostic.js";
import type { FunctionDefinition, TranslationUnit } from "../../../syntax/tree.js";
import { type CInputOptions, readUnit } from "../../input/functions.js";

// The net under every rewrite of C: no new text of a function gets out unless it parses, and its names resolve as before.

export interface Rewrite {
  readonly definition: FunctionDefinition;
  readonly edits: readonly MarkedEdit[];
}

/** A warning for each rewrite that must be dropped, and if there is none, the new text as it was read. */
export function inspect(
  unit: TranslationUnit,
  rewrites: readonly Rewrite[],
  options: CInputOptions,
): { faults: Map<FunctionDefinition, Diagnostic>; provenance?: Provenance } {
  const read = (some: readonly Rewrite[]): { fault: unknown; provenance?: Provenance } => {
    try {
      const provenance = reread(unit, some, options);
      return { provenance, fault: some.map(({ definition }) => problemIn(provenance, definition)).find(Boolean) };
    } catch (error) {
      return { fault: error };
    }
  };
  const changed = rewrites.filter(({ edits }) => edits.length > 0);
  const all = changed.length > 0 ? read(changed) : undefined;
  if (all?.fault === undefined) return { faults: new Map(), provenance: all?.provenance };
  // One bad function can spoil the reading of all, so each is only read alone once something is wrong.
  const faults = changed.flatMap((rewrite) => {
    const { fault } = read([rewrite]);
    const { definition } = rewrite;
    return fault === undefined
      ? []
      : [[definition, bugWarning(unit.source, spanOf(unit, definition).start, fault)] as const];
  });
  return { faults: new Map(faults) };
}

/** Parses the rewritten functions in their file. */
export function reread(unit: TranslationUnit, rewrites: readonly Rewrite[], options: CInputOptions): Provenance {
  const edits = rewrites.flatMap((rewrite) => rewrite.edits);
  const only = new Set(rewrites.map(({ definition }) => definition.name));
  const endsInSnippet = rewrites.some(({ definition }) => definition.isSnippet);
  // A snippet may have lost all its statements.
  const text = applyEdits(unit.source.text, edits) + (endsInSnippet ? "\n;" : "");
  return new Provenance(unit, readUnit(text, options, { builds: unit.builds, only, endsInSnippet }), edits);
}

function problemIn(provenance: Provenance, { name }: FunctionDefinition): string | undefined {
  const { functions, tokens } = provenance.after;
  const found = functions.find((other) => other.name === name);
  if (!found || "diagnostic" in found)
    return `the new ${name} cannot be read (${found?.diagnostic.message ?? "it is gone"})`;
  buildFlow(tokens, found);
  const misuse = misusedName(provenance, found);
  return misuse && `in the new ${name}, ${misuse}`;
}
