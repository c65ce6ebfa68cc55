import type { Word } from "../syntax/token.js";

export const CLOSERS: ReadonlyMap<string, string> = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);
export const CLOSING: ReadonlySet<string> = new Set(CLOSERS.values());

/** The index of the bracket that closes the one at `index`. */
export function closerOf(tokens: readonly Word[], index: number): number {
  let depth = 0;
  for (let at = index; at < tokens.length; at++) {
    const text = tokens[at]?.text ?? "";
    if (CLOSERS.has(text)) depth++;
    else if (CLOSING.has(text) && --depth === 0) return at;
  }
  return tokens.length - 1;
}

/** What a token adds to the depth of round brackets. */
export function depthChange(text: string | undefined): number {
  if (text === "(") return 1;
  return text === ")" ? -1 : 0;
}

/** The words outside all brackets, with the opening ones. */
export function outerWords<One extends Word>(words: readonly One[]): One[] {
  const outer: One[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as One;
    outer.push(word);
    if (CLOSERS.has(word.text)) at = closerOf(words, at);
  }
  return outer;
}
