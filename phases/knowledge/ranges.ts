import { trackedType } from "../../frontend/lower/values/evaluate.js";
import { and, type Formula, TRUE } from "../../logic/formula.js";
import { variable } from "../../logic/term.js";
import type { CVariable } from "../../syntax/tree.js";
import { fits } from "../../syntax/types.js";
import type { Setting } from "../setting.js";

/** That each of the variables has a value of its type. */
export function rangesOf({ names }: Setting, variables: readonly CVariable[]): Formula {
  return and(
    variables.map((one) => {
      const [name, type] = [names.get(one), trackedType(one)];
      return name !== undefined && type ? fits(variable(name), type) : TRUE;
    }),
  );
}
