import type { Extent, Token, Word } from "../syntax/token.js";
import { CLOSERS, closerOf } from "./brackets.js";
import { isIdentifier, STATEMENT_WORDS } from "./keywords.js";

export interface Item extends Extent {
  /** The name, if it is a function definition. */
  readonly functionName: string | undefined;
  /** The brace that opens its body. */
  readonly bodyAt?: number;
}

/** All but the body of a function. */
export function headerOf({ first, last, bodyAt }: Item): Extent {
  return { first, last: bodyAt ?? last };
}

/** Cuts a file into declarations and functions by its brackets alone, so that a parse error costs only one of them. */
export function splitFile(tokens: readonly Word[]): Item[] {
  const items: Item[] = [];
  for (let first = 0; first < tokens.length; ) {
    let name: string | undefined;
    let [hasValue, isOldStyle, isFunction] = [false, false, false];
    let [last, bodyAt] = [first, first];
    for (; last < tokens.length; last++) {
      const text = tokens[last]?.text ?? "";
      if (text === ";" && !isOldStyle) break;
      hasValue ||= text === "=" || STATEMENT_WORDS.has(text);
      if (!CLOSERS.has(text)) continue;
      const close = closerOf(tokens, last);
      if (text === "(" && !hasValue) {
        // In "int (*f(void))(int)" the name is inside the brackets.
        const isWrapped =
          /^[*(]$/.test(tokens[last + 1]?.text ?? "") ||
          !isIdentifier(tokens[last - 1]) ||
          isBracketedName(tokens, last);
        name = isWrapped ? (name ?? tokens.slice(last, close).find(isIdentifier)?.text) : tokens[last - 1]?.text;
        isOldStyle ||= !isWrapped && declaresParametersAfter(tokens, last, close);
      }
      isFunction =
        text === "{" && !hasValue && name !== undefined && (isOldStyle || /^[)\]]$/.test(tokens[last - 1]?.text ?? ""));
      const endsItem = isFunction || (text === "{" && last === first);
      [bodyAt, last] = [last, close];
      if (endsItem) break;
    }
    const extent = { first, last: Math.min(last, tokens.length - 1) };
    items.push(isFunction ? { ...extent, functionName: name, bodyAt } : { ...extent, functionName: undefined });
    first = last + 1;
  }
  return items;
}

/** At the first bracket of "size_t (measure)(char *text)". */
export function isBracketedName(tokens: readonly Word[], open: number): boolean {
  const [before, name, after, next] = tokens.slice(open, open + 4);
  return before?.text === "(" && isIdentifier(name) && after?.text === ")" && next?.text === "(";
}

/** "f(a, b) int a, b; {" */
function declaresParametersAfter(tokens: readonly Word[], open: number, close: number): boolean {
  const names = tokens.slice(open + 1, close).filter((token) => token.text !== ",");
  if (!names.every(isIdentifier) || tokens[close + 1]?.kind !== "name") return false;
  for (let index = close + 1; index < tokens.length && !/^[;{]$/.test(tokens[index]?.text ?? ""); index++) {
    if (names.some((name) => name.text === tokens[index]?.text)) return true;
  }
  return false;
}

/** Whether an item outside any function can only be a statement. */
export function isStatement(tokens: readonly Token[], { first }: Item): boolean {
  const [head, next] = [tokens[first]?.text ?? "", tokens[first + 1]?.text ?? ""];
  return (
    STATEMENT_WORDS.has(head) ||
    /^(\{|\+\+|--)$/.test(head) ||
    (isIdentifier(tokens[first]) && /^(\+\+|--|:|\[|[-+*/%&|^]?=)$/.test(next))
  );
}

export function functionsAmong(items: readonly Item[]): Set<string> {
  return new Set(items.flatMap((item) => item.functionName ?? []));
}
