import { locate, type Source } from "../syntax/diagnostic.js";
import { present } from "../syntax/invariant.js";
import type { Attribute, Token } from "../syntax/token.js";
import type { UnseenCode } from "../syntax/tree.js";
import { isLinking } from "./attributes.js";
import type { Preprocessed } from "./preprocess.js";
import type { Item } from "./split-file.js";
import { isFailureName } from "./standard-library.js";
import { isIdentifier } from "./tree-sitter.js";

/** What reading a file has found, and what it had to leave. */
export interface Findings extends Pick<Preprocessed, "pragmas" | "skippedNames" | "skippedFunctions"> {
  readonly source: Source;
  readonly tokens: readonly Token[];
  readonly items: readonly Item[];
  /** Those that have no tree. */
  readonly unread: readonly Item[];
  readonly definedFunctions: ReadonlySet<string>;
  readonly functionAttributes: ReadonlyMap<string, readonly Attribute[]>;
}

export function findUnseenCode(findings: Findings): UnseenCode {
  const { tokens, unread, skippedNames } = findings;
  const names = new Set(skippedNames);
  for (const { first, last } of unread) for (let at = first; at <= last; at++) names.add(present(tokens[at]).text);
  for (const { hiddenNames = [] } of tokens) for (const name of hiddenNames) names.add(name);
  return {
    names,
    behind: hiddenFunctions(findings),
    beforeMain: hook(findings, /^(constructor|startup|(pre)?init|ctors|XCU)$/, "before"),
    afterMain: hook(findings, /^(destructor|exit|fini|dtors)$/, "after"),
  };
}

/** The names that a pragma ties to another symbol. */
export function linkedByPragmas(pragmas: Preprocessed["pragmas"]): string[] {
  return pragmas.flatMap(({ words: [kind, ...rest] }) =>
    kind === "redefine_extname" || (kind === "weak" && rest.includes("="))
      ? rest.slice(0, kind === "weak" ? 1 : 2)
      : [],
  );
}

function hiddenFunctions(findings: Findings): Map<string, string> {
  const { tokens, unread, definedFunctions } = findings;
  const behind = new Map<string, string>();
  for (const name of findings.skippedFunctions) behind.set(name, "may be defined under an #if that is not settled");
  for (const { first, last, functionName } of unread) {
    const own = functionName === undefined ? tokens.slice(first, last + 1) : [];
    const body = own.findIndex((token) => token.text === "{");
    const declared = own.some((token) => token.attributes?.some(isLinking)) ? own : own.slice(0, Math.max(0, body));
    for (const { text } of declared.filter(isIdentifier)) behind.set(text, "is named in code that could not be read");
  }
  for (const name of linkedByPragmas(findings.pragmas)) behind.set(name, "a #pragma ties to another function");
  for (const [name, attributes] of findings.functionAttributes) {
    for (const { name: kind, operands } of attributes.filter(isLinking)) {
      const symbol = operands.join("").replaceAll('"', "");
      if (symbol === name) continue;
      if (definedFunctions.has(name)) behind.set(symbol, `is another name of ${name}`);
      else if (kind === "ifunc") behind.set(name, `${symbol} chooses when the program starts`);
      else if (definedFunctions.has(symbol) || isFailureName(symbol) || behind.has(symbol))
        behind.set(name, `is another name of ${symbol}`);
    }
  }
  return behind;
}

/** An attribute, a section or a pragma that has code run without a call. Assembly may do the same. */
function hook(
  { source, tokens, items, pragmas, skippedNames }: Findings,
  word: RegExp,
  when: string,
): string | undefined {
  const at = (offset: number, what: string): string =>
    `${what} at line ${locate(source, offset).line} may run code ${when} main, which is not followed`;
  const isHook = ({ name, operands }: Attribute): boolean =>
    word.test(name) ||
    (name === "section" && operands.some((text) => text.split(/[\W_]/).some((part) => word.test(part))));
  const marked = tokens.find((token) => token.attributes?.some(isHook));
  if (marked) return at(marked.start, "the attribute");
  const pragma = pragmas.find(({ words }) => word.test(words[0] ?? ""));
  if (pragma) return at(pragma.offset, "the #pragma");
  const assembly = items
    .map(({ first }) => present(tokens[first]))
    .find((token) => token.attributes?.some(({ name }) => name === "asm"));
  if (assembly) return at(assembly.start, "the assembly");
  const isSkipped = [...skippedNames].some((name) => /structor/.test(name) && word.test(name.replaceAll("_", "")));
  return isSkipped ? `code under an #if that is not settled may run ${when} main` : undefined;
}
