import { refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import { characterAt } from "../characters.js";

export interface PrologToken {
  readonly kind: "name" | "quoted" | "variable" | "number" | "punctuation" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["←", ":-"],
  ["<-", ":-"],
  ["≤", "=<"],
  ["≥", ">="],
  ["≠", "=\\="],
]);

// Operators are matched one by one, so "X=-1" and "A+-B" are read as they are meant.
const PATTERNS = {
  space: String.raw`\s+|%[^\r\n]*|/\*[\s\S]*?\*/`,
  number: String.raw`\d+(?:\.\d+(?:[eE][-+]?\d+)?)?`,
  variable: String.raw`[\p{Lu}_][\p{L}\p{N}_]*`,
  name: String.raw`\p{L}[\p{L}\p{N}_]*|[:?]-|->|=:=|=\\=|\\==?|\\\+|#?(?:=<|>=|\\=|==?|<=?|>)|//|\*\*|/(?!\*)|[-+*^;!←≤≥≠]`,
  quoted: String.raw`'(?:[^'\\\r\n]|\\.|'')*'`,
  end: String.raw`\.(?=\s|%|$)`,
  punctuation: String.raw`[()[\]{},]`,
};
const KINDS = Object.keys(PATTERNS);
const TOKEN = new RegExp(`(${Object.values(PATTERNS).join(")|(")})`, "uy");
/** What a directive may hold besides tokens of ours. */
const DIRECTIVE = /(?:"(?:[^"\\\r\n]|\\.)*"|0'.|\S)/uy;

/** The tokens of each clause, up to its full stop. */
export function* sentences(source: Source, span: Span | undefined): Generator<PrologToken[]> {
  const text = source.text.slice(0, span?.end);
  let tokens: PrologToken[] = [];
  let depth = 0;
  const isDirective = (): boolean => tokens[0]?.kind === "name" && /^[:?]-$/.test(tokens[0].text);
  for (let start = span?.start ?? 0; start < text.length; ) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(text);
    if (!match) {
      DIRECTIVE.lastIndex = start;
      const opensComment = text.startsWith("/*", start);
      if (opensComment || !isDirective() || !DIRECTIVE.test(text)) throw strayError(source, start);
      start = DIRECTIVE.lastIndex;
      continue;
    }
    let [found] = match;
    const kind = KINDS.find((_, index) => match[index + 1] !== undefined);
    // "<-" is the arrow only straight after the head; in "X<-1" it is two operators.
    if (found === "<" && text[start + 1] === "-" && depth === 0 && !tokens.some(isArrow)) found = "<-";
    const end = start + found.length;
    if (kind === "punctuation" && found !== ",") depth += "([{".includes(found) ? 1 : -1;
    if (kind !== "space") {
      const spelling = kind === "quoted" ? found.slice(1, -1).replace(/\\(.)|'(')/g, "$1$2") : SYNONYMS.get(found);
      tokens.push({ kind: kind as PrologToken["kind"], text: spelling ?? found, start, end });
    }
    start = end;
    if (kind !== "end") continue;
    if (!isDirective()) yield tokens;
    [tokens, depth] = [[], 0];
  }
  const last = tokens.at(-1);
  if (last) throw refusal(source, last.end, "the last clause has no full stop");
}

function isArrow({ kind, text }: PrologToken): boolean {
  return kind === "name" && text === ":-";
}

function strayError(source: Source, start: number): Error {
  const character = characterAt(source.text, start);
  if (character === "/" || character === "'")
    return refusal(source, start, `this ${character === "/" ? "comment" : "quoted atom"} is never closed`);
  const shown = character.startsWith("U+") ? character : `'${character}'`;
  return refusal(source, start, `${shown} has no meaning in a constrained Horn clause`);
}
