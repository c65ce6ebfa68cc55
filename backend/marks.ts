import { groupBy } from "../chc/group-by.js";
import type { Point } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import type { Span } from "../syntax/diagnostic.js";
import { present } from "../syntax/present.js";
import type { Extent } from "../syntax/token.js";
import type { Edit } from "./text.js";

/** What a piece of new text is: a loop, a new test, a copy of a point that runs in some versions, or a declaration. */
export type Origin =
  | { readonly kind: "new test" }
  /** `source` is the offset of the loop that it is a copy of, if it is one. */
  | { readonly kind: "loop"; readonly source?: number }
  | { readonly kind: "copy"; readonly point: Point; readonly versions: readonly Version[] }
  | { readonly kind: "declaration"; readonly statement: Extent };

type Mark = Span & Origin;

export interface MarkedEdit extends Edit {
  /** Their offsets count from the start of the edit's text. */
  readonly marks: readonly Mark[];
}

/** No source has a zero byte. */
const MARKER = /\0m(\d+);/g;

/** Follows pieces of text through indenting and joining, by a marker on each side that is taken out at the end. */
export class Marker {
  private readonly origins: Origin[] = [];

  /** The text to put both before and after a piece. */
  delimiter(origin: Origin): string {
    return `\0m${this.origins.push(origin) - 1};`;
  }

  /** Marks from the start of the first line to the end of the last. */
  around(lines: readonly string[], origin: Origin): string[] {
    const delimiter = this.delimiter(origin);
    return lines.map(
      (line, index) => `${index === 0 ? delimiter : ""}${line}${index === lines.length - 1 ? delimiter : ""}`,
    );
  }

  extract(edit: Edit): MarkedEdit {
    const found: { origin: Origin; offset: number }[] = [];
    let removed = 0;
    const text = edit.text.replace(MARKER, (marker, number: string, offset: number) => {
      found.push({ origin: present(this.origins[Number(number)]), offset: offset - removed });
      removed += marker.length;
      return "";
    });
    const marks = [...groupBy(found, ({ origin }) => origin)].map(([origin, [start, end]]) => ({
      ...origin,
      start: present(start).offset,
      end: present(end).offset,
    }));
    return { ...edit, text, marks };
  }
}

/** Where the loop that has an offset of the edited text stands in the source. */
export function sourceOfLoop(edits: readonly MarkedEdit[], offset: number): number {
  let shift = 0;
  for (const { start, end, text, marks } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    const inEdit = offset - shift - start;
    if (inEdit < 0) break;
    if (inEdit < text.length) {
      const loops = marks.flatMap((mark) =>
        mark.kind === "loop" && mark.start <= inEdit && inEdit < mark.end ? mark : [],
      );
      return loops.sort((a, b) => b.start - a.start)[0]?.source ?? start;
    }
    shift += text.length - (end - start);
  }
  return offset - shift;
}

/** The tokens that a reader takes a point for. The start and end of a function have none. */
export function tokensOf({ action }: Point): Extent | undefined {
  if ("condition" in action) return action.condition;
  if (action.kind !== "run") return undefined;
  const { statement, arm } = action;
  return arm?.chosen ?? (statement.kind === "for" ? { first: statement.first, last: statement.first } : statement);
}
