import { groupBy } from "../../chc/group-by.js";
import { lex, type RawToken } from "../../frontend/preprocess/lex.js";
import { locate, type Source, type Span } from "../../syntax/diagnostic.js";
import type { ListedStatement, Listing } from "../listings.js";
import { type Content, html, type Markup } from "./html.js";
import { colourOf, linkTo, loopBadge } from "./links.js";

const CONTROL_WORDS = new Set("break case continue default do else for goto if return sizeof switch while".split(" "));
const TYPE_WORDS = new Set(
  `_Bool auto bool char const double enum extern float inline int long register restrict short signed static struct
  typedef union unsigned void volatile`.split(/\s+/),
);

/** What became of a statement of the original. */
export interface Fate {
  /** `decided` is a test that is gone from some copies, and `gone` has no copy at all. */
  readonly kind: "kept" | "decided" | "gone";
  /** The new loops that have a copy. */
  readonly loops: readonly number[];
}

/** Highlighted C, with a bar beside each new loop. The original's lines name the loops that their statements went to. */
export function renderCode(listing: Listing, label: string, fateOf?: (predicate: string) => Fate): Markup {
  const { text, firstLine, loops } = listing;
  const source = { file: label, text };
  const parts: (ListedStatement | Span)[] = [...listing.statements, ...listing.newTests].sort(
    (a, b) => a.start - b.start,
  );
  const [tokens, statements] = [byLine(source, highlights(source)), byLine(source, parts)];
  const rows = linesOf(source).map((line, index) => {
    const own = statements.get(index + 1) ?? [];
    const coloured = (span: Span): Content =>
      weave(
        span,
        tokens.get(index + 1) ?? [],
        plain,
        (part, { style }) => html`<span class="${style}">${plain(part)}</span>`,
      );
    const linked = (part: Span, piece: ListedStatement | Span): Content =>
      "predicate" in piece
        ? html`<span class="statement ${fateOf?.(piece.predicate).kind}"${linkTo(piece.predicate, piece.versions)}>${coloured(part)}</span>`
        : html`<span class="new-test" title="New test">${coloured(part)}</span>`;
    const around = loops.filter((loop) => loop.start <= line.end && loop.end > line.start);
    const badges = new Set([
      ...around.filter((loop) => loop.start >= line.start).map((loop) => loop.number),
      ...own.flatMap((piece) => ("predicate" in piece && fateOf?.(piece.predicate).loops) || []),
    ]);
    const bars = around.map((loop) => html`<i${colourOf(loop.number)}></i>`);
    const labels = [...badges].sort((a, b) => a - b).map(loopBadge);
    const indentation = /^\s*/.exec(plain(line).replaceAll("\t", "    "))?.[0].length;
    const innermost = around.at(-1);
    return html`<div class="line"${innermost && colourOf(innermost.number)}>
      <span class="gutter" data-line="${firstLine + index}">${bars}</span>
      <code style="--indent:${indentation}">${weave(line, own, coloured, linked)}${labels}</code></div>`;
  });
  return html`<div class="code" role="group" aria-label="${label}" data-roving><div class="lines">${rows}</div></div>`;

  function plain({ start, end }: Span): string {
    return text.slice(start, end);
  }
}

function linesOf(source: Source): Span[] {
  const starts = Array.from(source.text.matchAll(/^.*$/gm), ({ index }) => index);
  // Only C's own line ends count, and "\r\n" is one.
  return starts
    .filter((start) => locate(source, start).column === 1)
    .map((start) => ({ start, end: start + locate(source, start).lineText.length }));
}

/** A stretch of text in pieces: those that the spans cover, and those between them. */
function weave<Piece extends Span>(
  { start, end }: Span,
  pieces: readonly Piece[],
  between: (span: Span) => Content,
  covered: (span: Span, piece: Piece) => Content,
): Content {
  const parts: Content[] = [];
  let position = start;
  for (const piece of pieces) {
    const part = { start: Math.max(position, piece.start), end: Math.min(end, piece.end) };
    if (part.start >= part.end) continue;
    parts.push(between({ start: position, end: part.start }), covered(part, piece));
    position = part.end;
  }
  return [parts, between({ start: position, end })];
}

/** Each span under every line that it touches. */
function byLine<Piece extends Span>(source: Source, pieces: readonly Piece[]): Map<number, Piece[]> {
  const placed = pieces.flatMap((piece) => {
    const [first, last] = [locate(source, piece.start).line, locate(source, piece.end).line];
    return Array.from({ length: last - first + 1 }, (_, index) => ({ line: first + index, piece }));
  });
  return new Map([...groupBy(placed, ({ line }) => line)].map(([line, own]) => [line, own.map(({ piece }) => piece)]));
}

function highlights(source: Source): (Span & { style: string })[] {
  const { tokens, comments } = lex(source);
  const styled = tokens.flatMap((token) => {
    const style = highlightOf(token);
    return style ? [{ start: token.start, end: token.end, style }] : [];
  });
  return [...styled, ...comments.map((comment) => ({ ...comment, style: "comment" }))].sort(
    (a, b) => a.start - b.start,
  );
}

function highlightOf({ kind, text }: RawToken): string | undefined {
  if (kind === "name" && CONTROL_WORDS.has(text)) return "keyword";
  if (kind === "name" && TYPE_WORDS.has(text)) return "type";
  return kind === "number" || kind === "string" || kind === "character" ? "literal" : undefined;
}
