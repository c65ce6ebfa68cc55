import type { MarkedEdit, Origin } from "../../backend/marks.js";
import { spanOf } from "../../backend/text.js";
import { groupBy } from "../../chc/group-by.js";
import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { countBefore } from "../../syntax/search.js";
import type { Extent } from "../../syntax/token.js";
import type { CVariable, TranslationUnit } from "../../syntax/tree.js";

/** An edit, at its place in the new text. */
interface Placed extends Span {
  readonly edit: MarkedEdit;
  /** For each character, the tokens that the smallest marked piece around it was made from. */
  readonly sources: readonly (Extent | undefined)[];
}

/** Ties the names of an edited text to those of the text that it was made from. */
export class Provenance {
  private readonly placed: Placed[] = [];
  private readonly tokensByText: Map<string, number[]>;

  constructor(
    readonly before: TranslationUnit,
    readonly after: TranslationUnit,
    edits: readonly MarkedEdit[],
  ) {
    let shift = 0;
    for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      const sources = new Array<Extent | undefined>(edit.text.length);
      for (const mark of edit.marks.toSorted((a, b) => b.end - b.start - (a.end - a.start)))
        if (mark.kind === "copy" || mark.kind === "declaration") sources.fill(extentOf(mark), mark.start, mark.end);
      this.placed.push({ edit, sources, start: edit.start + shift, end: edit.start + shift + edit.text.length });
      shift += edit.text.length - (edit.end - edit.start);
    }
    this.tokensByText = groupBy(before.tokens.keys(), (index) => present(before.tokens[index]).text);
  }

  /** The old tokens of which a new one may be a copy. A renamed `x_2` is a copy of an `x`. */
  sourcesOf(index: number): number[] {
    const { text, start: offset } = present(this.after.tokens[index]);
    const namesakes = this.tokensByText.get(text) ?? this.tokensByText.get(text.replace(/_\d+$/, "")) ?? [];
    const { start, end } = this.spanBehind(offset);
    const countUpTo = (limit: number): number =>
      countBefore(namesakes, (other) => present(this.before.tokens[other]).start < limit);
    return namesakes.slice(countUpTo(start), countUpTo(end));
  }

  /** The old variables whose declaration a new variable may have. */
  originalsOf(variable: CVariable): CVariable[] {
    return this.sourcesOf(variable.declaredAt).flatMap((source) => {
      const meaning = this.before.meanings.get(source);
      return typeof meaning === "object" && meaning.declaredAt === source ? [meaning] : [];
    });
  }

  /** Where an edit's text starts in the new text. */
  startOf(edit: MarkedEdit): number {
    return present(this.placed.find((one) => one.edit === edit)).start;
  }

  /** For an offset of the new text that is not inside an edit. */
  oldOffsetOf(offset: number): number {
    const last = this.placed[countBefore(this.placed, ({ end }) => end <= offset) - 1];
    return last ? last.edit.end + offset - last.end : offset;
  }

  private spanBehind(offset: number): Span {
    const last = this.placed[countBefore(this.placed, ({ start }) => start <= offset) - 1];
    if (last && offset < last.end) {
      const source = last.sources[offset - last.start];
      return source ? spanOf(this.before, source) : last.edit;
    }
    const start = this.oldOffsetOf(offset);
    return { start, end: start + 1 };
  }
}

function extentOf(origin: Extract<Origin, { kind: "copy" | "declaration" }>): Extent {
  if (origin.kind === "declaration") return origin.statement;
  const { action, owner } = origin.point;
  // The tests that stand for a `switch` also have its labels.
  return action.kind === "run" ? action.statement : action.kind === "test" ? action.condition : owner;
}

/** Whether a variable is declared outside the function, and so is known by its name. */
export function isOutside({ storage, declaredAt }: CVariable): boolean {
  return storage === "global" || declaredAt < 0;
}
