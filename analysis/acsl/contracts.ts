// What a verifier needs to know of the functions that a loop calls, and what makes it check that each one ends.

import type { Edit } from "../../backend/text.js";
import { present } from "../../syntax/present.js";
import {
  type ExpressionOf,
  expressionsOf,
  type FunctionDefinition,
  statementsOf,
  subexpressions,
  type TranslationUnit,
} from "../../syntax/tree.js";
import { annotation, isAnnotated } from "./comment.js";
import { type Footprints, spellLocations } from "./footprint.js";

export interface Proved {
  readonly definition: FunctionDefinition;
  /** Each of its loops has a variant. */
  readonly isRanked: boolean;
  /** What the proof takes for granted, in C. */
  readonly assumption?: string;
}

export function contractsOf(unit: TranslationUnit, functions: readonly Proved[], footprints: Footprints): Edit[] {
  const byName = new Map(functions.map((one) => [one.definition.name, one]));
  const ending = new Map<Proved, boolean>();
  const ends = (one: Proved): boolean => {
    if (ending.has(one)) return present(ending.get(one));
    ending.set(one, false);
    const returns = ({ name = "" }: ExpressionOf<"call">): boolean => {
      const callee = byName.get(name);
      return callee ? ends(callee) : name !== "" && !unit.definedFunctions.has(name);
    };
    ending.set(one, one.isRanked && callsIn(one.definition).every(returns));
    return ends(one);
  };
  const calls = functions.flatMap(({ definition }) => callsIn(definition));
  const called = new Map(calls.map((call) => [call.name, call]));

  const own = functions.flatMap((one) => {
    const { definition, assumption } = one;
    const written = called.has(definition.name) ? footprints.ofFunction(definition) : undefined;
    const clauses = [
      ...(assumption === undefined ? [] : [`requires ${assumption}`]),
      ...(ends(one) ? ["terminates \\true"] : []),
      ...(written ? [`assigns ${spellLocations(written)}`] : []),
    ];
    const hasRoom = !definition.isSnippet && !isAnnotated(unit, definition.first);
    return hasRoom && clauses.length > 0 ? [annotation(unit, definition.first, clauses)] : [];
  });
  const declared = [...prototypesIn(unit)].flatMap(([name, prototype]) => {
    const call = called.get(name);
    if (!call || unit.definedFunctions.has(name) || isAnnotated(unit, prototype.first)) return [];
    const isInput = calls.every((one) => one.name !== name || footprints.isInput(one));
    const { clauses, edits } = promiseOf(unit, call, prototype);
    const all = ["terminates \\true", ...(isInput ? ["assigns \\nothing"] : []), ...clauses];
    return [annotation(unit, prototype.first, all), ...edits];
  });
  return [...declared, ...own];
}

function callsIn(definition: FunctionDefinition): ExpressionOf<"call">[] {
  return subexpressions(statementsOf(definition).flatMap(expressionsOf)).filter((part) => part.kind === "call");
}

/** The tokens at which a declaration starts, and at which its parameters end. */
interface Prototype {
  readonly first: number;
  readonly closing: number;
}

/** That it does not return, or only if its operand holds. That operand may need a name. */
function promiseOf(
  { tokens }: TranslationUnit,
  { role }: ExpressionOf<"call">,
  { closing }: Prototype,
): { clauses: string[]; edits: Edit[] } {
  if (role === "halt") return { clauses: ["ensures \\false"], edits: [] };
  const [before, last] = [present(tokens[closing - 2]), present(tokens[closing - 1])];
  if ((role !== "assume" && role !== "assert") || last.kind !== "name") return { clauses: [], edits: [] };
  const isNamed = before.text !== "(" && last.text !== "int";
  const edits = isNamed ? [] : [{ start: last.end, end: last.end, text: " condition" }];
  return { clauses: [`ensures ${isNamed ? last.text : "condition"} != 0`], edits };
}

/** The first declaration of each function that the file itself declares alone, as in "int f(void);". */
function prototypesIn({ tokens, functions }: TranslationUnit): Map<string, Prototype> {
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
  return found;
}
