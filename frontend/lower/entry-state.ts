import { atLeast, type Formula, TRUE } from "../../logic/formula.js";
import { type Variable, variable, ZERO } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { isNullConstant } from "../../syntax/tree.js";
import type { Type } from "../../syntax/types.js";
import { isUnbounded, rangeOf } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { INPUT_ENDED } from "../memory/library-calls.js";
import { initialiserAt } from "../memory/locations/initialisers.js";
import type { Cell, Part } from "../memory/locations/location.js";
import { isCell } from "../memory/locations/location.js";
import { heldAs } from "../memory/measure.js";
import type { Memory } from "../memory/memory.js";
import { isIndependent } from "../memory/validity.js";
import { trackedType } from "./values/evaluate.js";

// What is known when the function that is analysed starts.

type Start = bigint | "input" | "unknown";

/** The value of a variable or a cell. An `unknown` one is some value, but not one that a run may choose. */
export function startingValue(memory: Memory, variable: CVariable): Start {
  const { unit, definition } = memory;
  if (variable === INPUT_ENDED) return 0n;
  if (isCell(variable)) return startOfCell(memory, variable);
  if (variable.storage !== "automatic") return startOfShared(unit, definition, variable, []);
  // What `argv` holds is not ours to choose.
  return definition.name === "main" && variable.type.kind === "pointer" ? "unknown" : "input";
}

function startOfCell(memory: Memory, cell: Cell): Start {
  const { role, location, isPlain } = cell;
  const { variable, isPointer } = present(location.root);
  if (role === "address") return "input";
  const isShared = !isPointer && variable.storage !== "automatic";
  if (isShared && !isPlain) return "unknown";
  const start = isShared
    ? startOfShared(memory.unit, memory.definition, variable, location.parts.slice(1))
    : startingValue(memory, variable);
  if (start === "input") return isIndependent(memory, cell) ? start : "unknown";
  return isShared ? start : "unknown";
}

/** The value of a global or a static variable, or of a part of one, that nothing can change. */
export function fixedValue(unit: TranslationUnit, variable: CVariable): bigint | undefined {
  const root = isCell(variable) ? variable.location.root : { variable, isPointer: false };
  if (!root || root.isPointer || root.variable.storage === "automatic" || !heldAs(variable.type)) return undefined;
  if (isCell(variable) && (variable.role !== "value" || !variable.isPlain)) return undefined;
  const parts = isCell(variable) ? variable.location.parts.slice(1) : [];
  const value = isFixed(unit, root.variable, parts) ? declaredValue(unit, root.variable, parts) : "unknown";
  return value === "unknown" ? undefined : value;
}

function isFixed({ unseen }: TranslationUnit, declared: CVariable, parts: readonly Part[]): boolean {
  const { name, type, initialiser, isDefined = false, isAssigned, addressTaken } = declared;
  if (isConstant(type)) return isDefined || initialiser !== undefined;
  return isPrivate(declared) && parts.length === 0 && !isAssigned && !addressTaken && !unseen.names.has(name);
}

function isPrivate({ storage, isInternal }: CVariable): boolean {
  return storage === "static" || isInternal === true;
}

/** Of a global or a static variable, or of the member or element that some parts lead to. */
function startOfShared(
  unit: TranslationUnit,
  entry: FunctionDefinition,
  declared: CVariable,
  parts: readonly Part[],
): Start {
  const { type, storage } = declared;
  // A static variable is no input, but earlier calls may have changed it. Whether they do change an array, we do not know.
  if (isFixed(unit, declared, parts) || startsAsDeclared(entry, declared)) return declaredValue(unit, declared, parts);
  return storage === "global" && !(isPrivate(declared) && (parts.length > 0 || type.kind === "pointer"))
    ? "input"
    : "unknown";
}

function declaredValue({ unseen }: TranslationUnit, declared: CVariable, parts: readonly Part[]): bigint | "unknown" {
  const { name, type, initialiser, isDefined } = declared;
  if (unseen.unsettled.has(name) || (!initialiser && !isDefined)) return "unknown";
  const given = initialiserAt(initialiser, type, parts);
  if (given === "zero" || (given && isNullConstant(given))) return 0n;
  return (
    (given && constantValue({ ...given, kind: "cast", operand: given, type: parts.at(-1)?.type ?? type })) ?? "unknown"
  );
}

function isConstant(type: Type): boolean {
  return type.kind === "array" ? isConstant(type.target) : type.constant === true;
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
