// Which cells become variables of the clauses.

import { reachable } from "../../chc/graph.js";
import { covers } from "../../syntax/token.js";
import { type CVariable, type Expression, type ExpressionOf, isLoop, withoutParentheses } from "../../syntax/tree.js";
import type { MemoryFunction } from "./library.js";
import type { Cells } from "./locations/cells.js";
import {
  addressInputsOf,
  bytesAt,
  type Cell,
  constantIndex,
  elementsIn,
  isCell,
  type Location,
  numberOf,
} from "./locations/location.js";
import type { Origins } from "./locations/origins.js";
import { exitTestsOf, movingIn } from "./loops.js";

/**
 * To split loops, only the cells that `stay` in place in one matter. Most proofs only need those that the `exits` of loops
 * ask about, but some need `all`, and each of the `elements` of a small array.
 */
export type Tracking = "stay" | "exits" | "all" | "elements";

/** Each costs a look at every store, and perhaps an argument of every predicate. */
const MAX_CELLS = 96;
const MAX_ELEMENTS = 16;

interface Tracker {
  readonly tracking: Tracking;
  readonly origins: Origins;
  readonly cells: Cells;
  functionOf(call: ExpressionOf<"call">): MemoryFunction | undefined;
}

/** Those in loops come first. `passed` are those that its callees take. */
export function cellsToTrack(tracker: Tracker, passed: readonly CVariable[]): Set<Cell> {
  const { tracking, origins, cells } = tracker;
  const inLoops = origins.statements.filter(isLoop).flatMap((loop) => {
    const extents = tracking === "exits" ? exitTestsOf(loop) : [loop];
    const isAsked = (part: Expression): boolean =>
      (part.type.kind === "array" ? [loop] : extents).some((extent) => covers(extent, part.first));
    const parts = origins.expressions.filter(isAsked);
    const named = parts.flatMap((part) => cellsNamedBy(tracker, part));
    const moves = tracking === "stay" && named.length > 0 ? movingIn(cells, loop) : undefined;
    return named.filter((one) => !moves?.(one));
  });
  const isInLoops = tracking === "stay" || tracking === "exits";
  const others = isInLoops ? [] : origins.expressions.flatMap((part) => cellsNamedBy(tracker, part));
  const inputsOf = ({ location }: Cell): Cell[] => addressInputsOf(location).filter(isCell);
  const tracked = new Set<Cell>();
  for (const cell of [...inLoops, ...others, ...passed].filter(isCell)) {
    if (tracked.size < MAX_CELLS && !tracked.has(cell)) for (const one of reachable([cell], inputsOf)) tracked.add(one);
  }
  return tracked;
}

/** Whether a function names a cell, or an element of a small array, that is not among those. */
export function namesOtherCells(tracker: Tracker, tracked: ReadonlySet<Cell>): boolean {
  const named = tracker.origins.expressions.flatMap((part) => cellsNamedBy(tracker, part, "elements"));
  return named.filter(isCell).some((cell) => !tracked.has(cell));
}

function cellsNamedBy(tracker: Tracker, part: Expression, tracking = tracker.tracking): CVariable[] {
  const { cells } = tracker;
  if (part.kind === "call") {
    const [operand] = tracking !== "stay" && tracker.functionOf(part)?.result === "length" ? part.operands : [];
    return [(operand && cells.cellAt("length", bytesAt(cells.pointee(operand), undefined), part)) ?? []].flat();
  }
  const lvalue = part.kind === "address" ? withoutParentheses(part.operand) : part;
  if (lvalue.kind !== "memory" && lvalue.kind !== "variable") return [];
  if (part.kind === "address" || part.type.kind === "array") {
    const isComputed = lvalue.kind === "memory" && !lvalue.member;
    return isComputed ? [] : [cells.cellAt("address", cells.locate(lvalue), lvalue) ?? []].flat();
  }
  const elements = tracking === "elements" && part.kind === "memory" ? possibleElements(cells.locate(part)) : undefined;
  return elements?.flatMap((one) => cells.cellAt("value", one) ?? []) ?? [cells.valueIn(part) ?? []].flat();
}

/** Each place that a location with variable indices can be, if those are into small arrays. */
export function possibleElements(location: Location): Location[] | undefined {
  let found = [location];
  const open = elementsIn(location).filter(({ index }) => numberOf(index) === undefined);
  for (const element of open) {
    const [at, length] = [location.parts.indexOf(element), Number(element.array?.length ?? Infinity)];
    // A length of 1 at the end of a struct stands for any.
    if (!location.root || length < 2 || found.length * length > MAX_ELEMENTS) return undefined;
    const indices = Array.from({ length }, (_, index) => constantIndex(BigInt(index)));
    found = found.flatMap((one) =>
      indices.map((index) => ({ ...one, parts: one.parts.with(at, { ...element, index, subscript: undefined }) })),
    );
  }
  return open.length > 0 ? found : undefined;
}
