// A snippet need not declare its names. What stands around each tells what it is.

import type { DataModel } from "../syntax/data-model.js";
import type { Token } from "../syntax/token.js";
import { type Member, pointerTo, type Type } from "../syntax/types.js";

const records = new WeakMap<readonly Token[], Type>();

/** `int`, unless the name is indexed, has a member or follows a `*` that starts an operand. */
export function guessedType(tokens: readonly Token[], name: string, model: DataModel): Type {
  return typeOfUses(tokens, usesOf(tokens, name, false), model);
}

function usesOf(tokens: readonly Token[], name: string, isMember: boolean): number[] {
  return tokens.flatMap(({ text }, at) => (text === name && namesMember(tokens, at) === isMember ? [at] : []));
}

function namesMember(tokens: readonly Token[], at: number): boolean {
  return /^(\.|->)$/.test(tokens[at - 1]?.text ?? "");
}

function typeOfUses(tokens: readonly Token[], uses: readonly number[], model: DataModel): Type {
  const isBefore = (text: string): boolean => uses.some((at) => tokens[at + 1]?.text === text);
  if (isBefore("->")) return pointerTo(recordOf(tokens, model));
  if (isBefore(".")) return recordOf(tokens, model);
  const isReadThrough = (at: number): boolean =>
    tokens[at - 1]?.text === "*" &&
    /^([-+*/%&|^!~<>=?:;,({}[]|[-+*/%&|^!<>=]=|&&|\|\||else|do|return|)$/.test(tokens[at - 2]?.text ?? "");
  return isBefore("[") || uses.some(isReadThrough) ? pointerTo(model.int) : model.int;
}

/** One struct has all the members that the snippet names. */
function recordOf(tokens: readonly Token[], model: DataModel): Type {
  const known = records.get(tokens);
  if (known) return known;
  const members = new Map<string, Member>();
  const record: Type = { kind: "record", definition: { members } };
  records.set(tokens, record);
  for (const name of new Set(tokens.filter((_, at) => namesMember(tokens, at)).map(({ text }) => text)))
    members.set(name, { type: typeOfUses(tokens, usesOf(tokens, name, true), model), storage: name });
  return record;
}
