import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import type { Leaf } from "../code.js";
import type { Plan } from "../plan.js";
import type { Names } from "../structure/names.js";
import { applyEdits, dedented, type Edit, indentationAt, spanOf } from "../text.js";
import type { Speller } from "./expressions.js";

/** The pieces of a region's source, with the names that its variables have in the new code. */
export class SourceText implements Speller {
  private readonly renames: readonly Edit[];
  private readonly helpers = new Map<Leaf, string>();

  constructor(
    private readonly unit: TranslationUnit,
    { region, renamed }: Plan,
    private readonly names: Names,
  ) {
    this.renames = names.rename(region, renamed);
  }

  get tokens(): Speller["tokens"] {
    return this.unit.tokens;
  }

  textOf(extent: Extent, edits: readonly Edit[] = []): string {
    return this.textAt(spanOf(this.unit, extent), edits);
  }

  helperFor(leaf: Leaf): string {
    return present(this.helpers.get(leaf));
  }

  /** Names the variable in which a leaf stores the operand of a `switch`. */
  newHelperFor(leaf: Leaf): string {
    this.helpers.set(leaf, this.names.fresh("cfr_value"));
    return this.helperFor(leaf);
  }

  /** With `\n` for line ends, and its further lines indented as if the first were not. */
  textAt(span: Span, edits: readonly Edit[] = []): string {
    const { text } = this.unit.source;
    const indentation = indentationAt(text, span.start);
    const renames = this.renames.filter(
      (rename) => !edits.some((edit) => edit.start <= rename.start && rename.end <= edit.end),
    );
    return dedented(applyEdits(text, [...renames, ...edits], span), indentation);
  }
}
