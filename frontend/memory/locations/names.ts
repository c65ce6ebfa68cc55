// Cells as C: "s->n", "*p", "a[i + 1]".

import { C_NOTATION, printTerm } from "../../../logic/print.js";
import { add, constant, scale, variable } from "../../../logic/term.js";
import type { Extent, Token } from "../../../syntax/token.js";
import { type Index, type Location, numberOf, typeKey } from "./location.js";

/** Nothing if it would take a cast. */
export function spellLocation({ root, parts }: Location): string | undefined {
  if (!root) return undefined;
  let [text, type] = [root.variable.name, root.variable.type];
  const postfixed = (suffix: string): string => (/^[*&(]/.test(text) ? `(${text})` : text) + suffix;
  let isPointer = false;
  for (const [at, part] of parts.entries()) {
    const isItself = at === 0 && !root.isPointer;
    const declared = part.kind === "member" ? part.member.type : isItself || !("target" in type) ? type : type.target;
    if (typeKey(declared) !== typeKey(part.type)) return undefined;
    if (part.kind === "member") text = postfixed(`${isPointer ? "->" : "."}${part.name}`);
    else if (!part.index || (at > 0 && !part.array) || (isItself && numberOf(part.index) !== 0n)) return undefined;
    else if (at > 0 || numberOf(part.index) !== 0n)
      text = postfixed(`${isPointer ? "[0]" : ""}[${spellIndex(part.index)}]`);
    isPointer = at === 0 && root.isPointer && part.kind === "element" && numberOf(part.index) === 0n;
    type = part.type;
  }
  return isPointer ? `*${text}` : text;
}

function spellIndex({ terms, constant: value }: Index): string {
  const summands = [...terms].map(([{ name }, factor]) => scale(variable(name), factor));
  return printTerm(summands.reduce(add, constant(value)), C_NOTATION);
}

/** Some tokens, with a space only where a reader wants one. */
export function spellTokens(tokens: readonly Token[], { first, last }: Extent): string {
  return tokens.slice(first, last + 1).reduce((text, { text: word }) => {
    const followsOperand = /[\w\]]$/.test(text);
    if (followsOperand && /^[-+/%&|^]$|^(<<|>>)$/.test(word)) return `${text} ${word} `;
    return text + (/\w$/.test(text) && /^[\w*]/.test(word) ? ` ${word}` : word);
  }, "");
}

/** A name that any format can take as it is: "s->n" => "s_n", "*p" => "p_0", "&x" => "x_address" */
export function stemOf(name: string): string {
  const suffix = name.startsWith("*") ? "_0" : name.startsWith("&") ? "_address" : "";
  return `${name.replace(/[^\p{L}\p{N}_$]+/gu, "_").replace(/^_|_$/g, "")}${suffix}`;
}
