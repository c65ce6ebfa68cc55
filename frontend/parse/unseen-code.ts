import { locate, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { type Attribute, attributesIn, type Token } from "../../syntax/token.js";
import type { UnseenCode } from "../../syntax/tree.js";
import { isIdentifier } from "../keywords.js";
import type { Preprocessed } from "../preprocess/preprocess.js";
import type { Item } from "../split-file.js";
import { isFailureName } from "../standard-library.js";
import { isLinking } from "./attributes.js";

/** What reading a file has found, and what it had to leave. */
interface Findings extends Pick<Preprocessed, "pragmas" | "skipped"> {
  readonly source: Source;
  readonly tokens: readonly Token[];
  readonly items: readonly Item[];
  /** Those that have no tree. */
  readonly unread: readonly Item[];
  readonly definedFunctions: ReadonlySet<string>;
  readonly functionAttributes: ReadonlyMap<string, readonly Attribute[]>;
}

/** The ways to have code run without a call. */
interface Hooks {
  readonly when: string;
  readonly attribute: string;
  readonly section: RegExp;
  readonly pragma: RegExp;
}

const BEFORE_MAIN: Hooks = {
  when: "before",
  attribute: "constructor",
  section: /\.(pre)?init(_array|")|\.ctors|\.CRT\$X[CI]|mod_init_func/,
  pragma: /^(startup|init)$/,
};
const AFTER_MAIN: Hooks = {
  when: "after",
  attribute: "destructor",
  section: /\.fini(_array|")|\.dtors|\.CRT\$X[PT]|mod_term_func/,
  pragma: /^(exit|fini)$/,
};

export function findUnseenCode(findings: Findings): UnseenCode {
  const { tokens, unread, skipped } = findings;
  const unsettled = new Set([...skipped.names, ...tokens.flatMap(({ text, branch }) => (branch ? [text] : []))]);
  const names = new Set(unsettled);
  for (const { first, last } of unread) for (let at = first; at <= last; at++) names.add(present(tokens[at]).text);
  for (const { hiddenNames = [] } of tokens) for (const name of hiddenNames) names.add(name);
  for (const name of linkedNames(findings)) names.add(name);
  return {
    names,
    unsettled,
    behind: hiddenFunctions(findings),
    beforeMain: hook(findings, BEFORE_MAIN),
    afterMain: hook(findings, AFTER_MAIN),
  };
}

/** Those that the linker can reach by another way: by an alias, from assembly, or in a section of their own. */
function linkedNames({ tokens, items, pragmas }: Findings): string[] {
  const wordsIn = (texts: readonly string[]): string[] => texts.join(" ").match(/[A-Za-z_]\w*/g) ?? [];
  const inItems = items.flatMap(({ first, last }) => {
    const attributes = attributesIn(tokens, first, last);
    const isPlaced = attributes.some(({ name }) => name === "section");
    const own = isPlaced ? tokens.slice(first, last + 1).map(({ text }) => text) : [];
    return wordsIn([...own, ...attributes.filter(isLinking).flatMap(({ operands }) => operands)]);
  });
  return [
    ...inItems,
    ...pragmas.flatMap(({ words }) => (/^(weak|redefine_extname)$/.test(words[0] ?? "") ? words : [])),
  ];
}

/** The names that a pragma ties to another symbol. */
export function linkedByPragmas(pragmas: Preprocessed["pragmas"]): string[] {
  return pragmas.flatMap(({ words: [kind, ...rest] }) => {
    if (kind === "redefine_extname") return rest.slice(0, 2);
    return kind === "weak" && rest.includes("=") ? rest.slice(0, 1) : [];
  });
}

function hiddenFunctions(findings: Findings): Map<string, string> {
  const { tokens, unread, definedFunctions } = findings;
  const behind = new Map<string, string>();
  for (const name of findings.skipped.functions) behind.set(name, "may be defined under an #if that is not settled");
  const mayLink = [...findings.skipped.names].some((name) => /^_*(alias|weakref|ifunc|asm)_*$/.test(name));
  for (const name of mayLink ? findings.skipped.names : [])
    if (!definedFunctions.has(name) && /^[a-z]/.test(name) && isIdentifier({ kind: "name", text: name }))
      behind.set(name, "may be another name of a function, under an #if that is not settled");
  for (const { first, last, functionName } of unread) {
    const own = functionName === undefined ? tokens.slice(first, last + 1) : [];
    const body = own.findIndex((token) => token.text === "{");
    const declared =
      mayLink || own.some((token) => token.attributes?.some(isLinking)) ? own : own.slice(0, Math.max(0, body));
    const names = declared.filter((token, at) => isIdentifier(token) && /^[()]$/.test(declared[at + 1]?.text ?? ""));
    for (const { text } of names) behind.set(text, "is named in code that could not be read");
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

/** Why code may run at that time. Assembly outside a function may set up any hook. */
function hook({ source, tokens, items, pragmas, skipped }: Findings, hooks: Hooks): string | undefined {
  const at = (offset: number, what: string): string =>
    `${what} at line ${locate(source, offset).line} may run code ${hooks.when} main, which is not followed`;
  const isHook = ({ name, operands }: Attribute): boolean =>
    name === hooks.attribute || (name === "section" && hooks.section.test(operands.join("").replaceAll('""', "")));
  const marked = tokens.find((token) => token.attributes?.some(isHook));
  if (marked) return at(marked.start, "the attribute");
  const pragma = pragmas.find(({ words }) => hooks.pragma.test(words[0] ?? ""));
  if (pragma) return at(pragma.offset, "the #pragma");
  const assembly = items
    .map(({ first }) => present(tokens[first]))
    .find((token) =>
      token.attributes?.some(
        ({ name, operands }) => name === "asm" && !/^"\s*\.(symver|ident)\b[^;\\]*"$/.test(operands.join("")),
      ),
    );
  if (assembly) return at(assembly.start, "the assembly");
  const isSkipped = [hooks.attribute, `__${hooks.attribute}__`].some((name) => skipped.names.has(name));
  return isSkipped ? `code under an #if that is not settled may run ${hooks.when} main` : undefined;
}
