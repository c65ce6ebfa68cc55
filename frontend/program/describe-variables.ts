import type { Places } from "../../chc/places.js";
import { locate } from "../../syntax/diagnostic.js";
import type { CVariable, TranslationUnit } from "../../syntax/tree.js";
import { trackedType } from "../lower/values/evaluate.js";
import { INPUT_ENDED } from "../memory/library-calls.js";
import { rootOf } from "../memory/locations/location.js";
import { isBound } from "../memory/scans.js";
import type { Procedures } from "./procedures.js";

/** The variables of the clauses, as the user knows them. All procedures must have been evaluated. */
export function describeVariables(
  { source, tokens }: TranslationUnit,
  { names, owners }: Procedures,
): Pick<Places, "nameOf" | "variableOf" | "typeOf"> {
  const variables = new Map([...names].map(([declared, name]) => [name, declared]));
  const qualified = (declared: CVariable, within: string): string => {
    const root = rootOf(declared);
    const owner = root.storage === "global" ? within : owners.get(root.storage === "static" ? root : declared);
    // "*p" => "*f::p"
    return owner === within ? declared.name : declared.name.replace(/^[*&]*/, `$&${owner}::`);
  };
  return {
    nameOf(name, within, among = []) {
      const declared = variables.get(name);
      if (!declared || isBound(declared) || declared === INPUT_ENDED) return undefined;
      const text = qualified(declared, within);
      const others = among.flatMap((other) => variables.get(other) ?? []);
      const isHidden = others.some((other) => qualified(other, within) === text && isFurtherIn(other, declared));
      if (!isHidden) return text;
      if (declared.storage === "global") return `::${text}`;
      return `${text}@${locate(source, tokens[declared.declaredAt]?.start ?? 0).line}`;
    },
    variableOf: (name) => variables.get(name),
    typeOf(name) {
      const declared = variables.get(name);
      return declared && trackedType(declared);
    },
  };
}

/** Of two namesakes that are both live, the first would hide the second. */
function isFurtherIn(inner: CVariable, outer: CVariable): boolean {
  return inner.storage !== "global" && (outer.storage === "global" || inner.declaredAt > outer.declaredAt);
}
