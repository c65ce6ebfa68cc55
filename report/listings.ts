import { type MarkedEdit, tokensOf } from "../backend/marks.js";
import { lineStart, spanOf, startsLine } from "../backend/text.js";
import { components, reachable } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import { calleesOf, type Program } from "../chc/program.js";
import type { Flow } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import { locate, type Source, type Span } from "../syntax/diagnostic.js";
import type { Extent } from "../syntax/token.js";
import type { TranslationUnit } from "../syntax/tree.js";
import type { NumberedLoop } from "./graph.js";

/** A function's text. Its spans count from the start of that text. */
export interface Listing {
  readonly text: string;
  readonly firstLine: number;
  /** In order, and none inside another. */
  readonly statements: readonly ListedStatement[];
  /** The tests that are asked where the original does not ask them. */
  readonly newTests: readonly Span[];
  /** The new loops, each before those inside it. */
  readonly loops: readonly (Span & { readonly number: number })[];
}

/** A statement or a test. */
export interface ListedStatement extends Span {
  readonly predicate: string;
  /** In refined code: the versions that run this copy. */
  readonly versions?: readonly string[];
}

/** A file after refinement, and the edits that made it. */
export interface Edited extends Source {
  readonly edits: readonly MarkedEdit[];
}

/** A longer comment above a function would push the code out of sight. */
const MAX_HEADING_LINES = 3;

export function listOriginal(unit: TranslationUnit, definition: Extent, flow: Flow | undefined): Listing {
  return listing(unit.source, shownSpan(unit, definition), {
    statements: flow ? statementsOf(unit, flow) : [],
    newTests: [],
    loops: [],
  });
}

/** The line of the file on which a predicate's test or statement starts. */
export function lineOf(listing: Listing, predicate: string): number | undefined {
  const statement = listing.statements.find((found) => found.predicate === predicate);
  return statement && lineAt(listing, statement.start);
}

export function lineAt({ text, firstLine }: Listing, offset: number): number {
  return firstLine + (text.slice(0, offset).match(/\r\n?|\n/g)?.length ?? 0);
}

/** The refined function, and its new loops as sets of versions. */
export function listRefined(
  unit: TranslationUnit,
  flow: Flow,
  edited: Edited,
  { refined, nameOf }: { refined: Program; nameOf: (version: Version) => string },
): { listing: Listing; loops: NumberedLoop[] } {
  const moved = (offset: number): number =>
    edited.edits.reduce((sum, { start, end, text }) => sum + (end <= offset ? text.length - (end - start) : 0), offset);
  const shown = shownSpan(unit, flow.definition);
  const edits = edited.edits.filter((edit) => edit.end > shown.start && edit.start < shown.end);
  const versionsOf = groupBy(refined.predicates.values(), ({ version }) => version?.predicate);
  const untouched = statementsOf(unit, flow)
    .filter(({ start }) => !edits.some((edit) => edit.start <= start && start < edit.end))
    .map(({ predicate, start, end }) => ({
      predicate,
      start: moved(start),
      end: moved(start) + end - start,
      versions: versionsOf.get(predicate)?.map(({ name }) => name),
    }));
  const marks = edits.flatMap(({ start, marks: own }) => {
    const base = moved(start);
    return own.map((mark) => ({ ...mark, start: base + mark.start, end: base + mark.end }));
  });
  const copies = marks.flatMap(({ start, end, ...origin }) =>
    origin.kind === "copy" ? [{ start, end, predicate: origin.point.name, versions: origin.versions.map(nameOf) }] : [],
  );
  const statements = [...untouched, ...copies].sort((a, b) => a.start - b.start);
  const { spans, loops } = numberLoops(
    refined,
    marks.filter((mark) => mark.kind === "loop"),
    statements,
  );
  const newTests = marks.filter(({ kind }) => kind === "new test").map(({ start, end }) => ({ start, end }));
  const span = { start: moved(shown.start), end: moved(shown.end) };
  return { listing: listing(edited, span, { statements, newTests, loops: spans }), loops };
}

/** A printed loop's nodes are the versions printed in it, and the unprinted ones that close their cycles. */
function numberLoops(
  refined: Program,
  printedLoops: readonly Span[],
  statements: readonly ListedStatement[],
): { spans: Listing["loops"]; loops: NumberedLoop[] } {
  const printed = new Set(statements.flatMap(({ versions = [] }) => versions));
  const spans: (Span & { number: number })[] = [];
  const loops = new Map<string, NumberedLoop>();
  for (const { start, end } of printedLoops.toSorted((a, b) => a.start - b.start)) {
    const inside = statements.filter((inner) => start <= inner.start && inner.end <= end);
    const own = new Set(inside.flatMap(({ versions = [] }) => versions));
    const successors = (name: string): string[] =>
      calleesOf(refined, name).filter((next) => own.has(next) || !printed.has(next));
    const cycles = components(reachable(own, successors), successors).filter(
      ({ cyclic, nodes }) => cyclic && [...nodes].some((name) => own.has(name)),
    );
    const nodes = new Set(cycles.flatMap((cycle) => [...cycle.nodes]));
    // A "do { … } while (0)" never goes round.
    if (nodes.size === 0) continue;
    // A loop that is printed twice is still one loop of the graph.
    const key = [...nodes].sort().join();
    const outer = spans.findLast((span) => span.end >= end)?.number;
    const loop = loops.get(key) ?? { number: loops.size + 1, nodes, outer };
    loops.set(key, loop);
    spans.push({ start, end, number: loop.number });
  }
  return { spans, loops: [...loops.values()] };
}

function statementsOf(unit: TranslationUnit, { points }: Flow): ListedStatement[] {
  return points.flatMap((point) => {
    const extent = tokensOf(point);
    return extent ? [{ ...spanOf(unit, extent), predicate: point.name }] : [];
  });
}

/** The function, with the short comment above it. */
function shownSpan(unit: TranslationUnit, definition: Extent): Span {
  const { text } = unit.source;
  const { start, end } = spanOf(unit, definition);
  const comment = unit.comments.findLast((found) => found.end <= start);
  const isHeading =
    comment !== undefined &&
    startsLine(text, comment.start) &&
    text.slice(comment.end, start).trim() === "" &&
    locate(unit.source, start).line - locate(unit.source, comment.start).line <= MAX_HEADING_LINES;
  const first = isHeading ? comment.start : start;
  return { start: startsLine(text, first) ? lineStart(text, first) : first, end };
}

function listing(
  source: Source,
  shown: Span,
  { statements, newTests, loops }: Omit<Listing, "text" | "firstLine">,
): Listing {
  const relative = <Piece extends Span>(piece: Piece): Piece => ({
    ...piece,
    start: piece.start - shown.start,
    end: piece.end - shown.start,
  });
  return {
    text: source.text.slice(shown.start, shown.end),
    firstLine: locate(source, shown.start).line,
    statements: statements.map(relative),
    newTests: newTests.map(relative),
    loops: loops.map(relative),
  };
}
