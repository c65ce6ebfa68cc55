// A file's headers declare far more than its loops use, and parsing is the dearest part of reading.

import { groupBy } from "../../chc/group-by.js";
import type { Extent, Token } from "../../syntax/token.js";
import { closerOf } from "../brackets.js";
import { isIdentifier } from "../keywords.js";
import type { FileParts } from "../snippet.js";
import { headerOf, type Item } from "../split-file.js";

/** Up to so many tokens of its own, it costs next to nothing to check the syntax of a whole file. */
const SHORT_FILE = 1000;

export interface Selection {
  /** Only the functions with loops are wanted. With `checked`, syntax errors are reported in all the rest too. */
  readonly loopsOnly?: "checked" | "unchecked";
  /** The functions to read. By default all. */
  readonly only?: ReadonlySet<string>;
  /** Also read those of its headers that they may call. */
  readonly followsCalls?: boolean;
}

/** Which items are parsed, and which functions get a tree. */
export interface Reading {
  neededBy(functions: readonly Item[]): Set<Item>;
  wantsBody(item: Item): boolean;
  needs(item: Item): boolean;
  /** It is parsed only to report syntax errors. */
  checks(item: Item): boolean;
}

export function readingOf(
  tokens: readonly Token[],
  { items, snippet }: FileParts,
  { only, loopsOnly, followsCalls }: Selection,
): Reading {
  let finder: Reading["neededBy"] | undefined;
  const neededBy = (functions: readonly Item[]): Set<Item> => {
    finder ??= declarationFinder(tokens, items);
    return finder(functions);
  };
  const own = items.filter(({ first }) => !tokens[first]?.inHeader);
  const isWanted = (item: Item): boolean =>
    item.functionName !== undefined &&
    (only?.has(item.functionName) ?? (!loopsOnly || item === snippet || mayLoop(tokens, item)));
  const wanted = new Set(own.filter(isWanted));
  const inHeaders = followsCalls ? items.filter(({ first }) => tokens[first]?.inHeader) : [];
  const byName = groupBy(inHeaders, ({ functionName }) => functionName);
  for (const { first, last } of byName.size > 0 ? wanted : [])
    for (const { text } of tokens.slice(first, last + 1)) for (const item of byName.get(text) ?? []) wanted.add(item);
  const needed = only || loopsOnly ? neededBy([...wanted]) : undefined;
  const size = own.reduce((sum, { first, last }) => sum + last - first + 1, 0);
  const hasFunction = own.some(({ functionName }) => functionName !== undefined);
  const checksAll = !only && loopsOnly !== undefined && (loopsOnly === "checked" || size <= SHORT_FILE || !hasFunction);
  return {
    neededBy,
    wantsBody: (item) => wanted.has(item),
    needs: (item) => needed?.has(item) ?? true,
    checks: ({ first }) => checksAll && !tokens[first]?.inHeader,
  };
}

/** Whether the tokens have a loop other than "do … while (0)", or a `goto` to an earlier label. */
function mayLoop(tokens: readonly Token[], { first, last }: Extent): boolean {
  const labels = new Set<string | undefined>();
  for (let at = first; at <= last; at++) {
    const text = tokens[at]?.text;
    if (text === ":") labels.add(tokens[at - 1]?.text);
    else if (text === "for" || (text === "goto" && labels.has(tokens[at + 1]?.text))) return true;
    else if (text === "while" && !(tokens[at + 2]?.text === "0" && tokens[at + 3]?.text === ")")) return true;
  }
  return false;
}

/** Finds the items that may declare a name that some functions use, or one that those items use in turn. */
function declarationFinder(
  tokens: readonly Token[],
  items: readonly Item[],
): (functions: readonly Item[]) => Set<Item> {
  const declared = items.flatMap((item) => declaredBy(tokens, headerOf(item)).map((name) => ({ name, item })));
  const byName = groupBy(declared, ({ name }) => name);
  return (functions) => {
    const [needed, seen] = [new Set<Item>(), new Set<string>()];
    const pending: Extent[] = [...functions];
    const need = (name: string): void => {
      if (seen.has(name)) return;
      seen.add(name);
      for (const { item } of byName.get(name) ?? []) {
        if (!needed.has(item)) pending.push(headerOf(item));
        needed.add(item);
      }
    };
    for (const { first, last } of pending)
      for (const { kind, text, hiddenNames } of tokens.slice(first, last + 1)) {
        if (kind === "name") need(text);
        hiddenNames?.forEach(need);
      }
    return needed;
  };
}

/** At least the names that it declares. Those of members and parameters are left out, where brackets show them. */
function declaredBy(tokens: readonly Token[], { first, last }: Extent): string[] {
  const names: string[] = [];
  let [innerEnd, enumEnd] = [-1, -1];
  for (let at = first; at <= last; at++) {
    const [token, next] = [tokens[at], tokens[at + 1]?.text ?? ";"];
    if (token?.text === "enum") enumEnd = Math.max(enumEnd, endOfEnum(tokens, at));
    else if (at > innerEnd && startsInnerList(tokens, at, enumEnd)) innerEnd = closerOf(tokens, at);
    const isOuter = at > innerEnd || at < enumEnd || next === "{";
    if (token && isOuter && isIdentifier(token) && /^[()[{};,=:]$/.test(next)) names.push(token.text);
  }
  return names;
}

function endOfEnum(tokens: readonly Token[], keyword: number): number {
  let at = keyword + 1;
  while (tokens[at]?.kind === "name" || tokens[at]?.text === ":") at++;
  return tokens[at]?.text === "{" ? closerOf(tokens, at) : -1;
}

/** Members, an initialiser, or parameters of which the first has a type and a name. */
function startsInnerList(tokens: readonly Token[], at: number, enumEnd: number): boolean {
  if (tokens[at]?.text === "{") return at > enumEnd;
  const second = tokens[at + 2];
  return (
    tokens[at]?.text === "(" && tokens[at + 1]?.kind === "name" && (second?.kind === "name" || second?.text === "*")
  );
}
