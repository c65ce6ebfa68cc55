import type { Source, Span } from "../../syntax/diagnostic.js";
import type { RawToken } from "./lex.js";
import { lex } from "./lex.js";

export function isDirective(token: RawToken | undefined): boolean {
  return token?.text === "#" && token.startsLine;
}

export interface LexedFile {
  readonly runs: readonly (readonly RawToken[])[];
  readonly comments: readonly Span[];
  readonly size: number;
  readonly guard: string | undefined;
}

const lexed = new WeakMap<Source, LexedFile>();

/** A header is split into tokens once, however many files include it. */
export function lexedFile(file: Source): LexedFile {
  const known = lexed.get(file);
  if (known) return known;
  const { tokens, comments } = lex(file);
  const runs = runsOf(tokens);
  const result = { runs, comments, size: tokens.length, guard: guardOf(runs) };
  lexed.set(file, result);
  return result;
}

/** Each directive, and each stretch of code between two. */
function runsOf(tokens: readonly RawToken[]): RawToken[][] {
  const runs: RawToken[][] = [];
  for (const token of tokens) {
    const run = runs.at(-1);
    if (!run || isDirective(token) || (token.startsLine && isDirective(run[0]))) runs.push([token]);
    else run.push(token);
  }
  return runs;
}

/** The `X` of an "#ifndef X", "#define X" that reaches to the end of the file, and has no `#else`. No flag sets it. */
function guardOf(runs: readonly RawToken[][]): string | undefined {
  const wordsOf = (run: readonly RawToken[] = []): string[] =>
    isDirective(run[0]) ? run.slice(1, 4).map(({ text }) => text) : [];
  const start = runs.findIndex((run) => wordsOf(run)[0] !== "pragma");
  const [[opener, name], definition] = [wordsOf(runs[start]), wordsOf(runs[start + 1])];
  if (opener !== "ifndef" || definition.join(" ") !== `define ${name}`) return undefined;
  let depth = 0;
  const firstBranchEnd = runs.findIndex((run) => {
    const [word = ""] = wordsOf(run);
    if (word.startsWith("if")) depth++;
    if (word === "endif") depth--;
    return word === "endif" ? depth === 0 : depth === 1 && word.startsWith("el");
  });
  return firstBranchEnd === runs.length - 1 && depth === 0 ? name : undefined;
}
