// What the locations of a function are to one of its callers.

import { hasSideEffect } from "../../syntax/effects.js";
import { type CVariable, type ExpressionOf, type FunctionDefinition, subexpressions } from "../../syntax/tree.js";
import type { Cells } from "./cells.js";
import {
  behind,
  below,
  type Element,
  hasConstantIndices,
  isCell,
  type Location,
  lastOf,
  movedBy,
  numberOf,
  type Part,
  viewedAs,
} from "./location.js";
import { isFollowed, isOwn, type Origins } from "./origins.js";

interface Side {
  readonly definition: FunctionDefinition;
  readonly origins: Origins;
  readonly cells: Cells;
}

/** Whether a location has its root in a global, or in what a parameter is at the function's start. */
export function comesFromCaller({ root }: Location, { parameters }: FunctionDefinition): boolean {
  if (!root || isCell(root.variable)) return false;
  return parameters.includes(root.variable) || (!root.isPointer && root.variable.storage !== "automatic");
}

/** Whether it is still the caller's location at the function's end. A parameter itself is a copy. */
export function staysWithCaller(location: Location, definition: FunctionDefinition): boolean {
  const { root } = location;
  if (!root || !comesFromCaller(location, definition)) return false;
  return root.isPointer
    ? isFollowed(root.variable) && !root.variable.isAssigned
    : root.variable.storage !== "automatic";
}

/** A location behind one pointer, as it lies behind another. */
export function rebased({ parts: [first, ...rest] }: Location, base: Location): Location {
  const { type, index } = first as Element;
  return below(movedBy(viewedAs(base, type), index), rest);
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
    if (!location.root || !comesFromCaller(location, definition)) return undefined;
    const position = definition.parameters.indexOf(location.root.variable);
    if (position < 0) return location;
    const operand = this.call.operands[position];
    if (!operand || hasSideEffect(operand)) return undefined;
    const { cells } = this.caller;
    const base = location.root.isPointer ? cells.pointee(operand) : cells.locate(operand);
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
    const location = this.atStart(variable.location);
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
