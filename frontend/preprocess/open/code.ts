// Code that differs from one build to another becomes code that may do what any build does. It has the text of the
// macro or the `#if` that it stands for, so it is only ever copied whole.

import { present } from "../../../syntax/present.js";
import type { OpenCode, Token, Word } from "../../../syntax/token.js";
import { CLOSERS, CLOSING, outerWords } from "../../brackets.js";
import { STATEMENT_WORDS } from "../../keywords.js";

/** A function that may change whatever a call can, and whose result chooses the build. */
export const OPEN_CALL = "__builtin_open_build";
/** Attributes of a declaration whose type, or whose storage class, depends on the build. */
export const OPEN_TYPE = "open_build_type";
export const OPEN_STORAGE = "open_build_storage";

export interface OpenToken extends Token {
  readonly open?: OpenCode<OpenToken>;
}

export function wordsIn(text: string): Word[] {
  return text.split(" ").map((word) => ({ kind: /^\w/.test(word) ? "name" : "punctuation", text: word }));
}

/** Whether it is an expression that no operator around it could take apart. */
export function isClosed(words: readonly (Word & { readonly open?: OpenCode<Word> })[]): boolean {
  const outer = outerWords(words);
  const start = outer.findIndex(({ text }) => !/^[-+!~*&]$/.test(text));
  const fits = ({ kind, text, open }: (typeof words)[number]): boolean => {
    if (open) return open.builds.every(isClosed);
    return kind === "punctuation" ? /^([([.]|->|\+\+|--)$/.test(text) : !STATEMENT_WORDS.has(text);
  };
  return start >= 0 && outer.slice(start).every(fits);
}

function isBalanced(words: readonly Word[]): boolean {
  const awaited: (string | undefined)[] = [];
  for (const { kind, text } of words) {
    if (CLOSERS.has(text)) awaited.push(CLOSERS.get(text));
    else if (kind === "stray" || (CLOSING.has(text) && awaited.pop() !== text)) return false;
  }
  return awaited.length === 0;
}

/** Writes each open token as C. One that has no such form gives way to its likely build, with its doubt as a problem. */
export function closeOpenCode(tokens: readonly OpenToken[], bracket?: "{" | "("): Token[] {
  const output: Token[] = [];
  const brackets: string[] = bracket ? [bracket] : [];
  let pending: string | undefined;
  const add = (token: Token): void => {
    output.push(pending ? { ...token, problem: pending } : token);
    pending = undefined;
    if (CLOSERS.has(token.text)) brackets.push(token.text);
    else if (CLOSING.has(token.text)) brackets.pop();
  };
  for (let at = 0; at < tokens.length; at++) {
    const token = present(tokens[at]);
    const { open, doubt } = token;
    if (!open) {
      add(token);
      continue;
    }
    const [next, further] = [tokens[at + 1], tokens[at + 2]];
    const isMacro = !token.text.startsWith("#");
    const semicolon = isMacro && next?.text === ";" ? next : undefined;
    const place = { previous: output.at(-1)?.text ?? bracket, next: (semicolon ? further : next)?.text };
    const isSound = brackets.length > 0 && !token.problem && open.builds.every(isBalanced);
    if (isSound && isMacro && next?.text !== "(" && open.builds.every(isClosed)) {
      for (const made of spread(token, asExpression(open.builds))) add(made);
    } else if (isSound && brackets.at(-1) === "{" && standsAsStatement(open.builds, place, semicolon !== undefined)) {
      const builds = open.builds.map((build) => (semicolon ? [...build, semicolon] : build));
      const made = spread(token, asStatement(builds), semicolon);
      for (const one of made) add(one);
      if (semicolon) at++;
    } else {
      const likely = spread(token, likelyIn(open.likely));
      for (const made of likely) add({ ...made, problem: token.problem ?? doubt });
      if (likely.length === 0) pending = doubt;
    }
  }
  return output;
}

function likelyIn(tokens: readonly OpenToken[]): Token[] {
  return tokens.flatMap((token) => (token.open ? likelyIn(token.open.likely) : [token]));
}

type Made = Word & Partial<Token>;

/** The words as the tokens of one invocation. With a `semicolon`, the last takes its place. */
function spread(invocation: OpenToken, words: readonly Made[], semicolon?: Token): Token[] {
  const { start, end, inHeader, branch, doubt } = invocation;
  return words.map((word, index) => {
    const isLast = index === words.length - 1;
    if (isLast && semicolon) return { ...semicolon, text: word.text };
    const [opens, closes] = [index === 0 && invocation.opens, isLast && invocation.closes];
    return { ...word, start, end, opens, closes, spelling: undefined, inHeader, branch, doubt };
  });
}

/** "((unknown)(open() ? (A) : open() ? (B) : open()))" */
function asExpression(builds: readonly (readonly OpenToken[])[]): Made[] {
  return [
    ...wordsIn(`( ( __attribute__ ( ( ${OPEN_TYPE} ) ) int ) (`),
    ...builds.flatMap((build) => [...wordsIn(`${OPEN_CALL} ( ) ? (`), ...closeOpenCode(build, "("), ...wordsIn(") :")]),
    ...wordsIn(`${OPEN_CALL} ( ) ) )`),
  ];
}

/** "{ if (open()) { A } else if (open()) { B } else ; }" */
function asStatement(builds: readonly (readonly OpenToken[])[]): Made[] {
  const opening = { kind: "punctuation", text: "{", opensBuild: true } as const;
  const arms = builds.flatMap((build) => [
    ...wordsIn(`if ( ${OPEN_CALL} ( ) )`),
    opening,
    ...closeOpenCode(build, "{"),
    ...wordsIn("} else"),
  ]);
  return [opening, ...arms, ...wordsIn("; }")];
}

/** Whether braces around each build would leave its meaning, and that of the code around it. */
function standsAsStatement(
  builds: readonly (readonly OpenToken[])[],
  { previous = "", next }: { readonly previous?: string; readonly next?: string },
  hasSemicolon: boolean,
): boolean {
  const jumps = (build: readonly OpenToken[]): boolean =>
    build.some(({ text, open }) => /^(break|continue|goto|case|default)$/.test(text) || open?.builds.some(jumps));
  const isEnded = (build: readonly OpenToken[]): boolean => {
    const last = build.at(-1);
    return !last || (last.open ? last.open.builds.every(isEnded) : /^[;}]$/.test(last.text));
  };
  const isOne = (build: readonly OpenToken[]): boolean => {
    const outer = outerWords(build);
    if (outer.some(({ open }) => open && !open.builds.every(isOne))) return false;
    const shape = outer.map(({ text }) => text).join(" ");
    return (
      /^(\{|do \{ while \()$/.test(shape) || !outer.some(({ text }) => /^[;{]$/.test(text) || STATEMENT_WORDS.has(text))
    );
  };
  if (builds.some(jumps) || !(hasSemicolon || builds.every(isEnded))) return false;
  if (/^[;{}:]$/.test(previous) && next !== "else") return true;
  return hasSemicolon && /^([;{}:)]|else|do)$/.test(previous) && builds.every(isOne);
}
