import { refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import type { Token } from "../../syntax/token.js";

/** A token before preprocessing. */
export interface RawToken extends Span {
  readonly kind: Token["kind"];
  readonly text: string;
  readonly startsLine: boolean;
  readonly followsSpace: boolean;
}

const BLANKS = /[ \t\f\v\cZ]+/y;
const PATTERNS = [
  /(\r\n?|\n)/,
  /(\/\/[^\r\n]*|\/\*)/,
  /((?:u8|[uUL])?"[^"\\\r\n]*(?:\\[^\r\n][^"\\\r\n]*)*")/,
  /((?:u8|[uUL])?'[^'\\\r\n]*(?:\\[^\r\n][^'\\\r\n]*)*')/,
  /([\p{ID_Start}_$][\p{ID_Continue}$]*)/u,
  /(\.?\d(?:[eEpP][+-]|[\w.])*)/,
  /(\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||##|[-+*/%&|^<>=!]=|[-+*/%&|^<>=!~?:;,.()[\]{}#])/,
  /[\s\S]/,
];
const TOKEN = new RegExp(PATTERNS.map((pattern) => pattern.source).join("|"), "uy");
const CONTINUATION = /\\[ \t]*(?:\r\n?|\n)/g;

export function lex(source: Source): { tokens: RawToken[]; comments: Span[] } {
  const text = source.text.replace(CONTINUATION, "");
  const originalOffset = offsetMapper(source.text);
  const tokens: RawToken[] = [];
  const comments: Span[] = [];
  let [startsLine, followsSpace] = [true, false];
  for (let at = text.startsWith("\ufeff") ? 1 : 0; at < text.length; ) {
    BLANKS.lastIndex = at;
    if (BLANKS.test(text)) {
      at = BLANKS.lastIndex;
      followsSpace = true;
      continue;
    }
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text) as RegExpExecArray;
    const matched = match[0];
    const newline = match[1];
    const comment = match[2];
    const start = originalOffset(at);
    const close = comment === "/*" ? text.indexOf("*/", at + 2) : undefined;
    if (close === -1) throw refusal(source, start, "this comment is never closed");
    at = close === undefined ? at + matched.length : close + 2;
    const end = originalOffset(at - 1) + 1;
    if (comment) comments.push({ start, end });
    if (newline) startsLine = true;
    if (comment || newline) {
      followsSpace = true;
      continue;
    }
    tokens.push({ kind: kindOf(match), text: matched, start, end, startsLine, followsSpace });
    startsLine = followsSpace = false;
  }
  return { tokens, comments };
}

/** By the group of `PATTERNS` that matched. */
function kindOf(match: RegExpExecArray): Token["kind"] {
  if (match[5]) return "name";
  if (match[7]) return "punctuation";
  if (match[6]) return "number";
  if (match[3]) return "string";
  return match[4] ? "character" : "stray";
}

/** Maps rising offsets in the text without its backslash continuations to offsets in the text. */
function offsetMapper(text: string): (offset: number) => number {
  const continuations = [...text.matchAll(CONTINUATION)];
  let [passed, removed] = [0, 0];
  return (offset) => {
    for (let next = continuations[passed]; next && next.index <= offset + removed; next = continuations[++passed])
      removed += next[0].length;
    return offset + removed;
  };
}
