import { styleText } from "node:util";
import { diffArrays } from "diff";
import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";

interface Terminal {
  readonly columns: number;
  readonly colour: boolean;
}

interface Line {
  readonly number: number;
  readonly text: string;
}

/** The sign between the two sides, as in `sdiff`, so that nothing depends on colour. */
type Sign = " " | "|" | "<" | ">";

interface Row {
  readonly left?: Line;
  readonly sign: Sign;
  readonly right?: Line;
}

const DEFAULT_COLUMNS = 120;
/** Below this, a side would hold hardly a word. */
const MIN_SIDE_COLUMNS = 8;
/** Unchanged lines kept on each side of a change. */
const CONTEXT_LINES = 4;
const TAB_COLUMNS = 4;
/** Aligning takes time in the square of the changes. Past this many, the lines are simply put side by side. */
const MAX_ALIGNED_CHANGES = 4000;

/** Standard output as a terminal. A file or a pipe gets the width in `COLUMNS`, and no colour. */
export function terminalOf(toFile: boolean): Terminal {
  const isTerminal = !toFile && process.stdout.isTTY === true;
  return {
    columns: (isTerminal && process.stdout.columns) || Math.floor(Number(process.env.COLUMNS)) || DEFAULT_COLUMNS,
    colour: isTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb",
  };
}

/** The two texts side by side. Long lines are wrapped, and long stretches without a change are folded. */
export function sideBySide(original: string, refined: string, { columns, colour }: Terminal): string {
  const [before, after] = [linesOf(original), linesOf(refined)];
  const digits = String(Math.max(before.length, after.length)).length;
  const room = columns - " | ".length - 2 * (digits + 1);
  // A narrow left side leaves the rest to the right.
  const longest = before.reduce((most, line) => Math.max(most, stringWidth(line.text)), 0);
  const leftWidth = Math.max(MIN_SIDE_COLUMNS, Math.min(longest, Math.floor(room / 2)));
  const rightWidth = Math.max(MIN_SIDE_COLUMNS, room - leftWidth);
  const paint = (style: Parameters<typeof styleText>[0], text: string): string =>
    colour && text.trim() ? styleText(style, text, { validateStream: false }) : text;
  const padded = (text: string): string => text + " ".repeat(leftWidth - stringWidth(text));

  const print = ({ left, sign, right }: Row): string[] => {
    const [lefts, rights] = [wrap(left?.text ?? "", leftWidth), wrap(right?.text ?? "", rightWidth)];
    return Array.from({ length: Math.max(lefts.length, rights.length) }, (_, index) => {
      const side = (line: Line | undefined, text: string, style: "red" | "green"): string =>
        `${paint("dim", String((index === 0 && line?.number) || "").padStart(digits))} ${sign === " " ? text : paint(style, text)}`;
      return `${side(left, padded(lefts[index] ?? ""), "red")} ${sign} ${side(right, rights[index] ?? "", "green")}`;
    });
  };
  const margin = " ".repeat(digits + 1);
  const lines = foldUnchanged(align(before, after)).flatMap((row) =>
    typeof row === "number" ? [paint("dim", `${margin}... ${row} unchanged lines`)] : print(row),
  );
  const heading = paint("bold", `${margin}${padded("original")}   ${margin}refined`);
  return [heading, ...lines].map((line) => `${line.trimEnd()}\n`).join("");
}

/** Control characters are replaced, so that the source cannot drive the terminal. */
function linesOf(text: string): Line[] {
  const expand = (line: string): string =>
    line.split("\t").reduce((done, next) => done + " ".repeat(TAB_COLUMNS - (stringWidth(done) % TAB_COLUMNS)) + next);
  return text
    .replace(/(\r\n?|\n)$/, "")
    .split(/\r\n?|\n/)
    .map((line, index) => ({ number: index + 1, text: expand(line.replace(/[^\P{Cc}\t]/gu, "?")).trimEnd() }));
}

/** Lines that differ only in their indentation count as the same, unless they only close a block. */
function align(before: Line[], after: Line[]): Row[] {
  const keys = (lines: readonly Line[]): string[] =>
    lines.map(({ text }) => (text.trim() === "}" ? text : text.trimStart()));
  const changes = diffArrays(keys(before), keys(after), { maxEditLength: MAX_ALIGNED_CHANGES }) ?? [];
  const rows: Row[] = [];
  let [left, right] = [0, 0];
  const pairUpTo = (leftEnd: number, rightEnd: number, both: Sign): void => {
    while (left < leftEnd || right < rightEnd) {
      if (left >= leftEnd) rows.push({ sign: ">", right: after[right++] });
      else if (right >= rightEnd) rows.push({ left: before[left++], sign: "<" });
      else rows.push({ left: before[left++], sign: both, right: after[right++] });
    }
  };
  let [leftEnd, rightEnd] = [0, 0];
  for (const { added, removed, count } of changes) {
    if (!added && !removed) {
      pairUpTo(leftEnd, rightEnd, "|");
      pairUpTo(leftEnd + count, rightEnd + count, " ");
    }
    if (!added) leftEnd += count;
    if (!removed) rightEnd += count;
  }
  pairUpTo(before.length, after.length, "|");
  return rows;
}

/** A number stands for that many rows left out. */
function foldUnchanged(rows: readonly Row[]): (Row | number)[] {
  const isNearChange = (index: number): boolean =>
    rows.slice(Math.max(0, index - CONTEXT_LINES), index + CONTEXT_LINES + 1).some((row) => row.sign !== " ");
  const result: (Row | number)[] = [];
  let far: Row[] = [];
  const flush = (): void => {
    result.push(...(far.length > CONTEXT_LINES ? [far.length] : far));
    far = [];
  };
  for (const [index, row] of rows.entries()) {
    if (isNearChange(index)) {
      flush();
      result.push(row);
    } else far.push(row);
  }
  flush();
  return result;
}

/** By the columns that characters take on a terminal, and at spaces where there are some. */
function wrap(text: string, width: number): string[] {
  return stringWidth(text) <= width ? [text] : wrapAnsi(text, width, { hard: true, trim: false }).split("\n");
}
