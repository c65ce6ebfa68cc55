import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import { isCell } from "../memory/locations/location.js";
import { stemOf } from "../memory/locations/names.js";
import type { Memory } from "../memory/memory.js";

/** What it takes to say an expression of one function in the variables of its clauses. */
export interface Naming {
  readonly nameOf: (variable: CVariable) => Variable;
  readonly memory: Memory;
}

/** Gives each variable its name in the clauses when it is first met: its own, or "x#2" for the second `x`. */
export function variableNames(parameters: readonly CVariable[]): {
  names: Map<CVariable, Variable>;
  nameOf: (variable: CVariable) => Variable;
} {
  const names = new Map<CVariable, Variable>();
  const counts = new Map<string, number>();
  const nameOf = (variable: CVariable): Variable => {
    if (!names.has(variable)) {
      const stem = isCell(variable) ? stemOf(variable.name) : variable.name;
      const count = (counts.get(stem) ?? 0) + 1;
      counts.set(stem, count);
      names.set(variable, count === 1 ? stem : `${stem}#${count}`);
    }
    return present(names.get(variable));
  };
  for (const parameter of parameters) nameOf(parameter);
  return { names, nameOf };
}
