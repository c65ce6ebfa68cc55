import { atLeast, type Formula, TRUE } from "../../logic/formula.js";
import { type Variable, variable, ZERO } from "../../logic/term.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { isUnbounded, rangeOf } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { trackedType } from "./evaluate.js";

// What is known when the function that is analysed starts.

/** The value of a global or a static variable. An `unknown` one is some value, but not one that a run may choose. */
export function startingValue(
  { unseen }: TranslationUnit,
  entry: FunctionDefinition,
  declared: CVariable,
): bigint | "input" | "unknown" {
  const { name, type, storage, initialiser, isDefined, isInternal, isAssigned, addressTaken } = declared;
  const isPrivate = storage === "static" || isInternal === true;
  const isFixed = type.constant
    ? isDefined || initialiser !== undefined
    : isPrivate && !isAssigned && !addressTaken && !unseen.names.has(name);
  // A static variable is no input, but earlier calls may have changed it.
  if (!isFixed && !startsAsDeclared(entry, declared)) return storage === "global" ? "input" : "unknown";
  if (unseen.unsettled.has(name)) return "unknown";
  if (!initialiser) return isDefined ? 0n : "unknown";
  return constantValue({ ...initialiser, kind: "cast", operand: initialiser, type }) ?? "unknown";
}

/** Outside `main`, globals are inputs, unless a snippet's file gives them a value. */
export function startsAsDeclared(
  { name, isSnippet }: FunctionDefinition,
  { storage, initialiser }: CVariable,
): boolean {
  return name === "main" || (isSnippet && storage === "global" && initialiser !== undefined);
}

/** `argc` is never negative. */
export function startingGuard({ name, parameters }: FunctionDefinition, nameOf: (key: CVariable) => Variable): Formula {
  const [count] = name === "main" ? parameters : [];
  return count && trackedType(count) ? atLeast(variable(nameOf(count)), ZERO) : TRUE;
}

/** The ranges of those inputs whose types do not put them into the clauses. */
export function limitsOfInputs(inputs: readonly Variable[], names: ReadonlyMap<CVariable, Variable>): Formula[] {
  return [...names].flatMap(([declared, name]) => {
    const type = trackedType(declared);
    return type && isUnbounded(type) && inputs.includes(name) ? [rangeOf(variable(name), type)] : [];
  });
}
