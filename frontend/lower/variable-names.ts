import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";

/** Gives each variable its name in the clauses when it is first met: its own, or "x#2" for the second `x`. */
export function variableNames(parameters: readonly CVariable[]): {
  names: Map<CVariable, Variable>;
  nameOf: (variable: CVariable) => Variable;
} {
  const names = new Map<CVariable, Variable>();
  const counts = new Map<string, number>();
  const nameOf = (variable: CVariable): Variable => {
    if (!names.has(variable)) {
      const count = (counts.get(variable.name) ?? 0) + 1;
      counts.set(variable.name, count);
      names.set(variable, count === 1 ? variable.name : `${variable.name}#${count}`);
    }
    return present(names.get(variable));
  };
  for (const parameter of parameters) nameOf(parameter);
  return { names, nameOf };
}
