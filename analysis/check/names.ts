import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition } from "../../syntax/tree.js";
import { isOutside, type Provenance } from "./provenance.js";

/** What is wrong with the first name of a new function that does not mean what it meant where it was copied from. */
export function misusedName(provenance: Provenance, { first, last }: FunctionDefinition): string | undefined {
  const { before, after } = provenance;
  const standsFor = (variable: CVariable, old: CVariable): boolean =>
    isOutside(variable)
      ? isOutside(old) && old.name === variable.name
      : provenance.originalsOf(variable).includes(old) &&
        !(variable.type.constant && variable.isAssigned && !old.isAssigned);

  for (let index = first; index <= last; index++) {
    const { kind, text } = present(after.tokens[index]);
    if (kind !== "name") continue;
    const sources = provenance.sourcesOf(index);
    if (after.redeclarations.has(index) && !sources.some((source) => before.redeclarations.has(source)))
      return `${text} would be declared twice`;
    const meaning = after.meanings.get(index);
    const meansTheSame = (source: number): boolean => {
      const old = before.meanings.get(source);
      return typeof meaning === "object" && typeof old === "object" ? standsFor(meaning, old) : meaning === old;
    };
    // Keywords and helper variables are the only names that are new.
    const isRight =
      sources.length > 0 ? sources.some(meansTheSame) : text.startsWith("cfr_") === (meaning !== undefined);
    if (!isRight) return meaning === undefined ? `${text} would not be declared` : `${text} would be another one`;
  }
  return undefined;
}
