// A macro that a compiler flag could change is judged by all the definitions that can be seen.

import type { Word } from "../../../syntax/token.js";
import { closerOf } from "../../brackets.js";
import { isIdentifier, TYPE_WORDS } from "../../keywords.js";
import { expandAll, type Judge, type Macro, type Piece, troubled } from "../macros.js";
import { isClosed, OPEN_CALL, OPEN_STORAGE, OPEN_TYPE, wordsIn } from "./code.js";

export interface OpenMacro {
  readonly definitions: readonly Macro[];
  /** The one that holds if no flag is given. */
  readonly likely: Macro | undefined;
  /** No build has it as the name of a function or a variable. */
  readonly isAlwaysMacro: boolean;
  /** Why it is open, and what settles it. */
  readonly doubt: string;
}

const QUALIFIER = /^(const|volatile|__const|__volatile__)$/;
const STORAGE = /^(static|extern)$/;
const ATTRIBUTE = /^(__attribute(__)?|__declspec|_Alignas)$/;
/** These change nothing that we look at. */
const IDLE_WORD =
  /^(_*(inline|forceinline|restrict|extension|stdcall|cdecl|fastcall|far|near|huge|pascal|export)_*|register|_Noreturn|WINAPIV?|APIENTRY|CALLBACK)$/;
/** Past this many tokens for all its builds, an invocation is not followed. Nested ones double at each level. */
const MAX_PIECES = 2000;

export function judgeOf({ definitions, likely, isAlwaysMacro, doubt }: OpenMacro): Judge {
  return (name, group, table, depth) => {
    const self = { ...name, hidden: new Set([...(name.hidden ?? []), name.text]) };
    const made = (words: readonly Word[]): Piece[] =>
      words.map(({ kind, text }) => ({ ...self, kind, text, spelling: undefined, doubt }));
    const expansion = (definition: Macro | undefined, operands: readonly Piece[]): Piece[] => {
      const resolve: typeof table.resolve = (piece) => (piece === name ? (definition ?? self) : table.resolve(piece));
      return expandAll([name, ...operands], { resolve, spend: table.spend.bind(table) }, depth + 1);
    };
    const takesOperands = definitions.some(({ parameters }) => parameters);
    if (group.length === 0 && definitions.every(({ parameters }) => parameters)) return { pieces: [name], used: 0 };

    const own = takesOperands ? group : [];
    const bare = definitions.map((definition) => expansion(definition, own));
    const isKeyword = QUALIFIER.test(name.text) || STORAGE.test(name.text) || IDLE_WORD.test(name.text);
    const all = !isAlwaysMacro && (takesOperands || isKeyword) ? [...bare, expansion(undefined, own)] : bare;
    const isPlain = all.flat().every(({ open, problem }) => !open && !problem);
    const mayBeCall = group.length > 0 && all.every((one) => one.length === 0) && (takesOperands || !isAlwaysMacro);
    const summary = isPlain && !mayBeCall ? specifiersFor(all) : undefined;
    if (summary) return { pieces: made(summary), used: own.length };
    const isValue = isPlain && isAlwaysMacro && !takesOperands;
    if (isValue && all.every((one) => one.length > 0 && one.every(({ kind }) => kind === "string")))
      return { pieces: made([{ kind: "string", text: '""' }]), used: 0 };
    if (isValue && all.every(isConstant)) return { pieces: [{ ...self, configurable: true, doubt }], used: 0 };

    const builds = own.length === group.length ? bare : definitions.map((definition) => expansion(definition, group));
    const chosen = (likely && builds[definitions.indexOf(likely)]) ?? expansion(undefined, group);
    // It may be a function, which evaluates all its operands.
    const mayAct = group.some(({ text }) => /^(\+\+|--|&|[-+*/%&|^]?=|<<=|>>=)$/.test(text));
    const needsCall = mayAct || mayBeCall || (group.length > 0 && !isAlwaysMacro);
    const call = needsCall ? [[...made(wordsIn(OPEN_CALL)), ...expandAll(group, table, depth + 1)]] : [];
    const open = { likely: chosen, builds: [...builds, ...(likely ? call : [chosen])] };
    const pieces = sizeOf(open.builds.flat()) > MAX_PIECES ? troubled(chosen, self, doubt) : [{ ...self, doubt, open }];
    return { pieces, used: group.length };
  };
}

function sizeOf(pieces: readonly Piece[]): number {
  return pieces.reduce((sum, { open }) => sum + (open ? sizeOf(open.builds.flat()) : 1), 0);
}

function isConstant(pieces: readonly Piece[]): boolean {
  return isClosed(pieces) && pieces.every(({ kind, configurable }) => kind !== "name" || configurable);
}

/** Words that stand for all the builds, if each is only a type, a storage class, qualifiers or attributes. */
function specifiersFor(builds: readonly (readonly Word[])[]): Word[] | undefined {
  const parts = builds.map(specifiersIn);
  const attributes = parts.flatMap((part) => part.attributes);
  const storage = distinct(parts.flatMap((part) => part.storage));
  const isStorageOpen = parts.some((part) => part.storage.length !== storage.length);
  const common = [...attributes, ...(isStorageOpen ? attribute(OPEN_STORAGE) : []), ...storage];
  const rests = parts.map(({ rest }) => rest);
  if (rests.flat().every(({ text }) => QUALIFIER.test(text))) return [...common, ...distinct(rests.flat())];
  if (!rests.every(isTypeName)) return undefined;
  // An export macro hands on the type that it is given.
  const isDecorated = rests.some((rest, index) => rest.length < (builds[index]?.length ?? 0));
  const isOne = new Set(rests.map((rest) => rest.map(({ text }) => text).join(" "))).size === 1;
  if (isOne && isDecorated) return [...common, ...(rests[0] ?? [])];
  const isType = isDecorated || rests.flat().some((word) => word.kind === "name" && !isIdentifier(word));
  // In "T p, q;" a `*` would belong to `p` alone.
  return isType && !rests.flat().some(({ text }) => text === "*")
    ? [...common, ...attribute(OPEN_TYPE), ...wordsIn("int")]
    : undefined;
}

function specifiersIn(words: readonly Word[]): Record<"attributes" | "storage" | "rest", Word[]> {
  const found = { attributes: [] as Word[], storage: [] as Word[], rest: [] as Word[] };
  for (let at = 0; at < words.length; at++) {
    const word = words[at] as Word;
    if (ATTRIBUTE.test(word.text) && words[at + 1]?.text === "(") {
      const end = closerOf(words, at + 1);
      found.attributes.push(...words.slice(at, end + 1));
      at = end;
    } else if (STORAGE.test(word.text)) found.storage.push(word);
    else if (!IDLE_WORD.test(word.text)) found.rest.push(word);
  }
  return found;
}

/** "unsigned long", "struct s *" or one name, but not "int x". */
function isTypeName(words: readonly Word[]): boolean {
  const shape = words
    .filter(({ text }) => !QUALIFIER.test(text))
    .map((word) => (isIdentifier(word) ? "name" : TYPE_WORDS.has(word.text) ? "int" : word.text));
  return /^(int( int)*|((struct|union|enum) )?name)( \*)*$/.test(shape.join(" "));
}

function distinct(words: readonly Word[]): Word[] {
  return [...new Map(words.map((word) => [word.text, word])).values()];
}

function attribute(name: string): Word[] {
  return wordsIn(`__attribute__ ( ( ${name} ) )`);
}
