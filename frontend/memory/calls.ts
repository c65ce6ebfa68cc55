// What the locations of a function are to one of its callers.

import { hasSideEffect } from "../../syntax/effects.js";
import { type CVariable, type ExpressionOf, type FunctionDefinition, subexpressions } from "../../syntax/tree.js";
import { hasSameShape } from "../../syntax/types.js";
import type { Cells } from "./locations/cells.js";
import {
  behind,
  below,
  type Element,
  hasConstantIndices,
  isCell,
  type Location,
  lastOf,
  locationOf,
  movedBy,
  numberOf,
  type Part,
  viewedAs,
} from "./locations/location.js";
import { isFollowed, isOwn, type Origins, UNKNOWN_OBJECT } from "./locations/origins.js";

interface Side {
  readonly definition: FunctionDefinition;
  readonly origins: Origins;
  readonly cells: Cells;
}

/** Whether a location is reached from a global, or from what a parameter is at the function's start. */
export function comesFromCaller(location: Location, definition: FunctionDefinition): boolean {
  const { variable } = location.root ?? {};
  if (!variable || !hasConstantIndices(location)) return false;
  if (isCell(variable)) return comesFromCaller(variable.location, definition);
  return definition.parameters.includes(variable) || variable.storage !== "automatic";
}

/** Whether it lies in a global, or behind a parameter that never changes, and so is one place to a caller all through. */
export function staysWithCaller({ root }: Location, { parameters }: FunctionDefinition): boolean {
  if (!root?.isPointer) return root !== undefined && root.variable.storage !== "automatic";
  return parameters.includes(root.variable) && isFollowed(root.variable) && !root.variable.isAssigned;
}

/** Whether it is such a place, or lies behind a pointer in one. The caller sees if that pointer changes. */
export function isHandedBack(location: Location, definition: FunctionDefinition): boolean {
  const { root } = location;
  return (
    staysWithCaller(location, definition) ||
    (root?.isPointer === true && isHandedBack(locationOf(root.variable), definition))
  );
}

/** A location behind one pointer, as it lies behind another. */
export function rebased({ parts: [first, ...rest] }: Location, base: Location): Location {
  const { type, index } = first as Element;
  return below(movedBy(viewedAs(base, type), index), rest);
}

/** A store, for a caller that we do not know, and that has let all its operands escape. */
export function forAnyCaller(store: Location): Location {
  if (store.root?.isPointer === false) return store;
  const outer = store.origins.flatMap((origin) => {
    if (origin.kind === "parameter" || origin.kind === "restricted") return UNKNOWN_OBJECT;
    return isOwn(origin) ? [] : origin;
  });
  return behind(undefined, outer, lastOf(store).type);
}

/** With no index that is a variable. */
export function withoutVariables(location: Location): Location {
  const forgotten = (part: Part): Part =>
    part.kind === "member" || numberOf(part.index) !== undefined
      ? part
      : { ...part, index: undefined, subscript: undefined };
  return { ...location, parts: location.parts.map(forgotten) };
}

export class CallSite<Caller extends Side> {
  /** One operand may change where another points, before or after that is evaluated. */
  private readonly hasOpenOrder: boolean;

  constructor(
    readonly caller: Caller,
    readonly callee: Caller,
    readonly call: ExpressionOf<"call">,
  ) {
    const parts = subexpressions(call.operands);
    this.hasOpenOrder = parts.some((part) =>
      part.kind === "call" ? part.role === "other" : part.kind === "assignment",
    );
  }

  /** Where a location is at the callee's start. Nothing if that is not known. */
  atStart(given: Location): Location | undefined {
    const { definition } = this.callee;
    const location = withoutVariables(given);
    const { root } = location;
    if (!root) return undefined;
    const position = definition.parameters.indexOf(root.variable);
    if (position < 0) {
      const isShared = isCell(root.variable) || root.variable.storage !== "automatic";
      const variable = isShared ? this.counterpartOf(root.variable) : undefined;
      return variable && !(root.isPointer && this.hasOpenOrder)
        ? { ...location, root: { ...root, variable } }
        : undefined;
    }
    const operand = this.call.operands[position];
    if (!operand || hasSideEffect(operand)) return undefined;
    const isCopy = root.variable.type.kind === "record" && hasSameShape(root.variable.type, operand.type);
    if (!root.isPointer && !isCopy) return undefined;
    const { cells } = this.caller;
    const base = root.isPointer ? cells.pointee(operand) : cells.locate(operand);
    return this.hasOpenOrder && !isFixed(base) ? undefined : rebased(location, base);
  }

  /** Where it may be at any time of the call. Nothing if only the callee has it. */
  during(location: Location): Location | undefined {
    const known = staysWithCaller(location, this.callee.definition) ? this.atStart(location) : undefined;
    if (known) return known;
    const outer = location.origins.filter((origin) => !isOwn(origin));
    const origins = outer.flatMap((origin) => this.caller.origins.forCallee(this.callee.origins, this.call, origin));
    return outer.length > 0 ? behind(undefined, origins, lastOf(location).type) : undefined;
  }

  /** The caller's variable or cell for one of the callee's. */
  counterpartOf(variable: CVariable): CVariable | undefined {
    if (!isCell(variable)) return variable;
    const isOfCopy = variable.role === "address" && variable.location.origins.some(isOwn);
    const location = isOfCopy ? undefined : this.atStart(variable.location);
    return location && this.caller.cells.cellAt(variable.role, location);
  }
}

function isFixed(location: Location): boolean {
  const { root } = location;
  const isSteady =
    root?.isPointer === false ||
    (root !== undefined && isFollowed(root.variable) && !isCell(root.variable) && !root.variable.isAssigned);
  return isSteady && hasConstantIndices(location);
}
