// What a verifier needs to know of the functions that a loop calls, and what makes it check that each one ends.

import type { Edit } from "../../backend/text.js";
import { present } from "../../syntax/present.js";
import type { ExpressionOf, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { annotation } from "./comment.js";
import { callsIn, type Footprints, spellLocations } from "./footprint.js";
import { promiseOf } from "./prototypes.js";

export interface Proved {
  readonly definition: FunctionDefinition;
  /** Each of its loops has a variant. */
  readonly isRanked: boolean;
  /** What the proof takes for granted, in ACSL. */
  readonly assumption?: string;
}

export interface Contracts {
  readonly edits: readonly Edit[];
  /** The functions whose loops all have a variant, with the call that may not return all the same. */
  readonly doubts: ReadonlyMap<FunctionDefinition, ExpressionOf<"call">>;
}

export function contractsOf(unit: TranslationUnit, proved: readonly Proved[], footprints: Footprints): Contracts {
  const functions = proved.filter(({ definition }) => footprints.definitions.has(definition.name));
  const byName = new Map(functions.map((one) => [one.definition.name, one]));
  const mayCallBack = unit.tokens.some(
    ({ text }, at) => unit.definedFunctions.has(text) && unit.tokens[at + 1]?.text !== "(",
  );
  const isTakenToReturn = ({ name = "", role }: ExpressionOf<"call">): boolean =>
    footprints.prototypes.has(name) && (role !== "other" || !mayCallBack) && !unit.unseen.behind.has(name);
  const ending = new Map<Proved, boolean>();
  const doubts = new Map<FunctionDefinition, ExpressionOf<"call">>();
  const ends = (one: Proved): boolean => {
    if (ending.has(one)) return present(ending.get(one));
    // A recursive call finds this.
    ending.set(one, false);
    const doubt = callsIn(one.definition).find((call) => {
      const callee = byName.get(call.name ?? "");
      return !(callee ? ends(callee) : isTakenToReturn(call));
    });
    if (one.isRanked && doubt) doubts.set(one.definition, doubt);
    ending.set(one, one.isRanked && !doubt);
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
    return !definition.isSnippet && clauses.length > 0 ? [annotation(unit, definition.first, clauses)] : [];
  });
  const declared = [...footprints.prototypes].flatMap(([name, prototype]) => {
    const call = called.get(name);
    if (!call || !isTakenToReturn(call)) return [];
    const isInput = calls.every((one) => one.name !== name || footprints.isInput(one));
    const { clauses, edits } = promiseOf(unit, call, prototype);
    const all = ["terminates \\true", ...(isInput ? ["assigns \\nothing"] : []), ...clauses];
    return [annotation(unit, prototype.first, all), ...edits];
  });
  return { edits: [...declared, ...own], doubts };
}
