// Where an lvalue lies: in a variable or behind a pointer, and then down some members and elements.

import { type DataModel, layoutOf } from "../../../syntax/data-model.js";
import { present } from "../../../syntax/present.js";
import type { CVariable, Expression } from "../../../syntax/tree.js";
import {
  hasSameShape,
  integer,
  type Member,
  type RecordDefinition,
  type Type,
  UNKNOWN,
} from "../../../syntax/types.js";
import { type Origin, objectOf, objectsAmong, UNSEEN_CODE } from "./origins.js";

/** A linear sum. */
export interface Index {
  readonly terms: ReadonlyMap<CVariable, bigint>;
  readonly constant: bigint;
  /** It is computed in an unsigned type as wide as a pointer, so `(size_t)-1` is one back. */
  readonly wraps?: boolean;
}

export interface Element {
  readonly kind: "element";
  readonly type: Type;
  /** Absent if it is no linear sum. */
  readonly index: Index | undefined;
  /** The declared array that it stays in. Without one, it may lie anywhere in the object. */
  readonly array?: { readonly length?: bigint };
  /** Its value is the index. */
  readonly subscript?: Expression;
}

export type Part =
  Element | { readonly kind: "member"; readonly type: Type; readonly name: string; readonly member: Member };

export interface Location {
  /** The variable that it lies in, or the pointer that it lies behind. Without either, only its origins tell. */
  readonly root?: { readonly variable: CVariable; readonly isPointer: boolean };
  readonly origins: readonly Origin[];
  /** The first is an element: `x` is `(&x)[0]`. */
  readonly parts: readonly Part[];
}

/**
 * A variable of the clauses that stands for the `value` at a location, for its `address`, or for the `length` of the string
 * there. Its name is C.
 */
export interface Cell extends CVariable {
  readonly role: "value" | "address" | "length";
  readonly location: Location;
  readonly key: string;
  /** Its name is spelt from its location, and so means it wherever its variables are in scope. */
  readonly isPlain: boolean;
}

export function isCell(variable: CVariable): variable is Cell {
  return "location" in variable;
}

/** The declared variable that a cell is reached from. */
export function rootOf(variable: CVariable): CVariable {
  return isCell(variable) ? rootOf(present(variable.location.root).variable) : variable;
}

export function constantIndex(constant: bigint): Index {
  return { terms: new Map(), constant };
}

/** The index, if it is a constant. */
export function numberOf(index: Index | undefined): bigint | undefined {
  return index?.terms.size === 0 ? index.constant : undefined;
}

export function addIndices(left: Index | undefined, factor: bigint, right: Index | undefined): Index | undefined {
  if (!left || !right) return undefined;
  const terms = new Map(left.terms);
  for (const [variable, coefficient] of right.terms) {
    const sum = (terms.get(variable) ?? 0n) + factor * coefficient;
    if (sum === 0n) terms.delete(variable);
    else terms.set(variable, sum);
  }
  return { terms, constant: left.constant + factor * right.constant, wraps: left.wraps || right.wraps };
}

export const FIRST = constantIndex(0n);

function firstOf(type: Type): Element {
  return { kind: "element", type, index: FIRST };
}

const ofVariables = new WeakMap<CVariable, Location>();

export function locationOf(variable: CVariable): Location {
  if (isCell(variable)) return variable.location;
  // An attribute that we do not know may make it another name of any global.
  if (variable.type.kind === "unknown" && variable.storage !== "automatic") return ANYWHERE;
  const root = { variable, isPointer: false };
  const location = ofVariables.get(variable) ?? {
    root,
    origins: [objectOf(variable)],
    parts: [firstOf(variable.type)],
  };
  ofVariables.set(variable, location);
  return location;
}

/** What a pointer with those origins points to. */
export function behind(pointer: CVariable | undefined, origins: readonly Origin[], type: Type): Location {
  const root = pointer && { variable: pointer, isPointer: true };
  return { root, origins: objectsAmong(origins), parts: [firstOf(type)] };
}

/** All that code which we do not see can change. */
export const ANYWHERE = behind(undefined, [UNSEEN_CODE], UNKNOWN);

export function lastOf({ parts }: Location): Part {
  return present(parts.at(-1));
}

export function below(location: Location, parts: readonly Part[]): Location {
  return { ...location, parts: [...location.parts, ...parts] };
}

function endingIn(location: Location, part: Part): Location {
  return { ...location, parts: location.parts.with(-1, part) };
}

/** The same address, taken for that of another type. */
export function viewedAs(location: Location, type: Type): Location {
  const { parts } = location;
  const last = lastOf(location);
  if (hasSameShape(last.type, type)) return endingIn(location, { ...last, type });
  if (last.kind === "member" || last.array || numberOf(last.index) !== 0n) return below(location, [firstOf(type)]);
  return parts.length === 1
    ? endingIn(location, firstOf(type))
    : viewedAs({ ...location, parts: parts.slice(0, -1) }, type);
}

/**
 * Some elements further on. Only a subscript on an array itself is sure to stay in it: real code does walk a pointer from
 * one member or row into the next.
 */
export function movedBy(
  location: Location,
  step: Index | undefined,
  subscript?: Expression,
  isDirect = false,
): Location {
  const { root, parts } = location;
  const last = lastOf(location);
  if (numberOf(step) === 0n) return location;
  const onward = below(location, [{ kind: "element", type: last.type, index: step }]);
  if (last.kind === "member") return onward;
  const index = addIndices(last.index, 1n, step);
  const moved = endingIn(location, { ...last, index, subscript: numberOf(last.index) === 0n ? subscript : undefined });
  if (!last.array || (parts.length === 2 && root?.isPointer === false)) return moved;
  const [number, { length }] = [numberOf(index), last.array];
  const staysIn =
    number === undefined ? isDirect : number >= 0n && (isOpenEnded(parts, parts.length - 1) || number < (length ?? 0n));
  return staysIn ? moved : onward;
}

/** Whether a part is an element of an array that may go on behind the end of its struct. */
export function isOpenEnded(parts: readonly Part[], at: number): boolean {
  const part = parts[at];
  return (
    part?.kind === "element" && !!part.array && (part.array.length ?? 0n) <= 1n && parts[at - 1]?.kind === "member"
  );
}

const BYTES = { kind: "array", target: integer(8, false) } as const;

/** So many bytes from there on, or all up to the end of the object. */
export function bytesAt(location: Location, length: bigint | undefined): Location {
  return below(location, [firstOf(length === undefined ? BYTES : { ...BYTES, length })]);
}

export function wholeObjectOf(location: Location): Location {
  return below(location, [{ kind: "element", type: UNKNOWN, index: undefined }]);
}

/** In bytes from the root, as far as it is known. */
export function rangeOf({ parts }: Location, model: DataModel): { start?: bigint; end?: bigint } {
  let start = 0n;
  for (const part of parts) {
    const number = part.kind === "member" ? 1n : numberOf(part.index);
    const size = part.kind === "member" ? part.member.offset : layoutOf(part.type, model)?.size;
    if (number === undefined || (number !== 0n && size === undefined)) return {};
    start += number * (size ?? 0n);
  }
  const size = layoutOf(present(parts.at(-1)).type, model)?.size;
  return { start, end: size === undefined ? undefined : start + size };
}

export function elementsIn({ parts }: Location): Element[] {
  return parts.filter((part) => part.kind === "element");
}

/** The variables and cells that its address is computed from. */
export function addressInputsOf(location: Location): CVariable[] {
  const indices = elementsIn(location).flatMap(({ index }) => [...(index?.terms.keys() ?? [])]);
  return location.root?.isPointer ? [location.root.variable, ...indices] : indices;
}

export function hasConstantIndices(location: Location): boolean {
  return elementsIn(location).every(({ index }) => numberOf(index) !== undefined);
}

export function haveSameRoot({ root: first }: Location, { root: second }: Location): boolean {
  return first !== undefined && first.variable === second?.variable && first.isPointer === second.isPointer;
}

/** Equal just for locations that are written alike. */
export function keyOf({ root, origins, parts }: Location): string {
  if (!root) return `? ${origins.map(({ id }) => id).sort()}`;
  const keys = parts.map((part, at) => {
    const type = at === parts.length - 1 || (part.kind === "element" && !part.array) ? typeKey(part.type) : "";
    if (part.kind === "member") return `.${part.name} ${type}`;
    const terms = [...(part.index?.terms ?? [])].map(([variable, factor]) => `${factor} ${variableKey(variable)}`);
    return `[${terms.sort()} ${part.index?.constant} ${part.array ? "" : "free"}] ${type}`;
  });
  return `${root.isPointer ? "*" : ""}${variableKey(root.variable)}${keys.join("")}`;
}

function variableKey(variable: CVariable): string {
  return isCell(variable) ? `(${variable.key})` : `${variable.name}@${variable.declaredAt}`;
}

const identities = new WeakMap<Type | RecordDefinition, number>();
let count = 0;

function identityOf(key: Type | RecordDefinition): string {
  const identity = identities.get(key) ?? count++;
  identities.set(key, identity);
  return `#${identity}`;
}

export function typeKey(type: Type): string {
  if (type.kind === "record") return identityOf(type.definition);
  if (type.kind === "array") return `${type.length ?? identityOf(type)} ${typeKey(type.target)}`;
  if (type.kind === "pointer") return `pointer to ${typeKey(type.target)}`;
  return type.kind === "integer" ? `${type.signed} ${type.bits}` : `${type.kind} ${"bits" in type ? type.bits : ""}`;
}
