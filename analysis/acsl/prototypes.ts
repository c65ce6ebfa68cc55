// What a verifier is told to assume of the functions that a file only declares.

import type { Edit } from "../../backend/text.js";
import { present } from "../../syntax/present.js";
import type { ExpressionOf, TranslationUnit } from "../../syntax/tree.js";
import { isAnnotated } from "./comment.js";

/** The tokens at which a declaration starts, and at which its parameters end. */
export interface Prototype {
  readonly first: number;
  readonly closing: number;
}

/** That it does not return, or only if its operand holds. That operand may need a name. */
export function promiseOf(
  { tokens }: TranslationUnit,
  { role }: ExpressionOf<"call">,
  { closing }: Prototype,
): { clauses: string[]; edits: Edit[] } {
  if (role === "halt") return { clauses: ["ensures \\false"], edits: [] };
  const [before, last] = [present(tokens[closing - 2]), present(tokens[closing - 1])];
  if ((role !== "assume" && role !== "assert") || last.kind !== "name") return { clauses: [], edits: [] };
  const isNamed =
    !/^(\(|const|volatile|enum)$/.test(before.text) &&
    !/^(int|long|short|char|unsigned|signed|_Bool|const)$/.test(last.text);
  const edits = isNamed ? [] : [{ start: last.end, end: last.end, text: " condition" }];
  return { clauses: [`ensures ${isNamed ? last.text : "condition"} != 0`], edits };
}

/** The first declaration of each function that the file itself declares alone, as in "int f(void);", with no contract yet. */
export function prototypesIn(unit: TranslationUnit): Map<string, Prototype> {
  const { tokens, functions, definedFunctions } = unit;
  const found = new Map<string, Prototype>();
  const definitions = new Map(functions.map(({ first, last }) => [first, last]));
  let [first, depth, opening, isPlain] = [0, 0, -1, true];
  for (let at = 0; at < tokens.length; at++) {
    const { text, spelling } = present(tokens[at]);
    const end = at === first ? definitions.get(at) : undefined;
    if (text === "(" && depth === 0) [opening, isPlain] = [at, isPlain && opening < 0];
    depth += /^[({[]$/.test(text) ? 1 : /^[)}\]]$/.test(text) ? -1 : 0;
    if (depth === 0 && /^(,|=|typedef)$/.test(text)) isPlain = false;
    if (end === undefined && (depth > 0 || text !== ";")) continue;
    const name = tokens[opening - 1]?.text ?? "";
    if (end === undefined && isPlain && spelling && tokens[at - 1]?.text === ")" && !found.has(name))
      found.set(name, { first, closing: at - 1 });
    at = end ?? at;
    [first, depth, opening, isPlain] = [at + 1, 0, -1, true];
  }
  return new Map([...found].filter(([name, { first }]) => !definedFunctions.has(name) && !isAnnotated(unit, first)));
}
