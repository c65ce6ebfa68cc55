import { present } from "../syntax/present.js";
import type { Token } from "../syntax/token.js";
import { closerOf } from "./brackets.js";
import { isIdentifier } from "./keywords.js";
import { functionsAmong, type Item, isStatement } from "./split-file.js";
import { roleOf } from "./standard-library.js";

export const SNIPPET_NAME = "snippet";

export interface FileParts {
  readonly items: Item[];
  readonly snippet?: Item;
  /** A statement before a function, which would be part of a run but is not part of the snippet. */
  readonly stray?: Item;
}

/** Where statements follow the last function, or the headers, all that follows is one snippet. */
export function findSnippet(tokens: readonly Token[], items: Item[], isForced: boolean): FileParts {
  const own = items.filter((item) => !tokens[item.first]?.inHeader);
  const defined = functionsAmong(items);
  const start = own.findLastIndex((item) => item.functionName !== undefined) + 1;
  const [before, rest] = [own.slice(0, start).filter((item) => item.functionName === undefined), own.slice(start)];
  // Old C declares an `int` by "x = 1;", and a macro that we do not see may declare anything by "name(x);".
  const isControl = (item: Item): boolean => isStatement(tokens, item) && !isIdentifier(tokens[item.first]);
  const isCertain = (item: Item): boolean => isControl(item) || callsKnownFunction(tokens, item, defined);
  const isLikely = (item: Item): boolean => isCertain(item) || isStatement(tokens, item);
  const hasMain = defined.has("main");
  const isSnippet = (isForced || rest.some(hasMain ? isControl : isLikely)) && /^[;}]$/.test(tokens.at(-1)?.text ?? "");
  if (!isSnippet) return { items, stray: hasMain ? undefined : before.find(isCertain) };

  const snippet = { first: present(rest[0]).first, last: tokens.length - 1, functionName: SNIPPET_NAME };
  const stray = before.find((item) => isLikely(item) || isCall(tokens, item));
  return { items: [...items.filter((item) => item.last < snippet.first), snippet], snippet, stray };
}

function isCall(tokens: readonly Token[], { first, last }: Item): boolean {
  return isIdentifier(tokens[first]) && tokens[first + 1]?.text === "(" && closerOf(tokens, first + 1) === last - 1;
}

/** "assert(x > 0);", or "f(2);" where the file defines `f`. "f();" could be old C's declaration of it. */
function callsKnownFunction(tokens: readonly Token[], item: Item, defined: ReadonlySet<string>): boolean {
  const name = present(tokens[item.first]).text;
  const hasArguments = item.last > item.first + 3;
  return isCall(tokens, item) && (roleOf(name, 1) !== "other" || (defined.has(name) && hasArguments));
}
