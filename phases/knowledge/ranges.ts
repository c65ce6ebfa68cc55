import { trackedType } from "../../frontend/lower/evaluate.js";
import { and, type Formula, TRUE } from "../../logic/formula.js";
import { type Term, variable } from "../../logic/term.js";
import type { CVariable } from "../../syntax/tree.js";
import { type IntegerType, rangeOf } from "../../syntax/types.js";
import type { Setting } from "../setting.js";

export function fits(term: Term, type: IntegerType): Formula {
  return type.mathematical ? TRUE : rangeOf(term, type);
}

/** That each of the variables has a value of its type. */
export function rangesOf({ names }: Setting, variables: readonly CVariable[]): Formula {
  return and(
    variables.map((one) => {
      const [name, type] = [names.get(one), trackedType(one)];
      return name !== undefined && type ? fits(variable(name), type) : TRUE;
    }),
  );
}
