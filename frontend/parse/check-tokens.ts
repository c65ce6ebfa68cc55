import { refusal, type Source } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import type { Token } from "../../syntax/token.js";
import { CLOSERS, CLOSING } from "../brackets.js";

/** What a PDF or a word processor puts in the place of C: the characters, their name, and what to write. */
const LOOK_ALIKES: readonly (readonly [string, string, string])[] = [
  ["≤⩽≦", "a less-than-or-equal sign", "'<='"],
  ["≥⩾≧", "a greater-than-or-equal sign", "'>='"],
  ["≠", "a not-equal sign", "'!='"],
  ["−", "a minus sign", "'-'"],
  ["–—‐‑", "a dash", "'-' or '--'"],
  ["×∗·", "a multiplication sign", "'*'"],
  ["∧", "a logical and", "'&&'"],
  ["∨", "a logical or", "'||'"],
  ["¬", "a not sign", "'!'"],
  ["“”„", "a curly quotation mark", "'\"'"],
  ["‘’", "a curly apostrophe", '"\'"'],
  ["\u00a0\u202f", "a non-breaking space", "a plain space"],
  ["\u2002\u2003\u2009\u3000", "a typographic space", "a plain space"],
  ["\u200b\u2060\ufeff\u00ad", "an invisible character", "nothing"],
];

/** Refuses text that cannot be C: a foreign character, or an unclosed string or bracket. */
export function checkTokens(source: Source, tokens: readonly Token[]): void {
  const open: Token[] = [];
  for (const token of tokens) {
    const at = token.spelling?.start ?? token.start;
    if (token.kind === "stray") {
      const fault = describeStray(token.text);
      if (fault) throw refusal(source, at, fault);
    } else if (CLOSERS.has(token.text)) {
      open.push(token);
      if (open.length > MAX_NESTING) throw refusal(source, at, `brackets nest deeper than the limit of ${MAX_NESTING}`);
    } else if (CLOSING.has(token.text)) {
      const opener = open.pop();
      if (!opener) throw refusal(source, at, `this '${token.text}' closes nothing`);
      if (CLOSERS.get(opener.text) !== token.text) {
        throw refusal(source, opener.start, `this '${opener.text}' is never closed: a '${token.text}' comes first`);
      }
    }
  }
  const unclosed = open.pop();
  if (unclosed) throw refusal(source, unclosed.start, `this '${unclosed.text}' is never closed`);
}

/** Nothing for printable ASCII such as `@`, which costs only the function that it is in. */
function describeStray(text: string): string | undefined {
  if (text === '"') return "this string is never closed";
  if (text === "'") return "this character constant is never closed";
  if (/^[ -~]$/.test(text)) return undefined;
  const code = `U+${(text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
  const shown = /[\p{C}\p{Z}]/u.test(text) ? code : `'${text}' (${code})`;
  const known = LOOK_ALIKES.find(([characters]) => characters.includes(text));
  if (!known) return `the character ${shown} is not C`;
  const [, name, replacement] = known;
  return `${shown} is ${name}, which is not C; write ${replacement} instead`;
}
