// A run that is shown to a user must not rest on an access that may be undefined, or on contents that no memory can have.

import { layoutOf } from "../../syntax/data-model.js";
import { type Cell, elementsIn, haveSameRoot, type Location, lastOf, numberOf, rangeOf } from "./locations/location.js";
import type { Origin } from "./locations/origins.js";
import { objectsAmong } from "./locations/origins.js";
import { APART } from "./locations/overlap.js";
import type { Memory } from "./memory.js";

/** The objects of a location, with those of each caller in the place of a parameter's. */
function objectsOf(memory: Memory, origins: readonly Origin[], seen = new Set<Origin>()): Origin[] {
  return origins.flatMap((origin) => {
    if (origin.kind !== "parameter" || memory.callers.length === 0) return origin;
    if (seen.has(origin)) return [];
    seen.add(origin);
    return memory.callers.flatMap(({ caller, call }) =>
      objectsOf(caller, objectsAmong(caller.origins.forCallee(memory.origins, call, origin)), seen),
    );
  });
}

/** Whether it may lie behind a pointer that was never given an object. */
export function mayBeWild(memory: Memory, { origins }: Location): boolean {
  return objectsOf(memory, origins).some(({ kind }) => kind === "wild");
}

/** Whether nothing suggests that it lies outside its object, provided that each subscript stays in its declared array. */
export function seemsInside(memory: Memory, location: Location): boolean {
  const { model } = memory.unit;
  const free = elementsIn(location).filter(({ array }) => !array);
  if (!location.root || free.some(({ index }) => numberOf(index) === undefined)) return false;
  const { start, end } = rangeOf(
    { ...location, parts: location.parts.slice(0, location.parts.indexOf(free.at(-1) ?? lastOf(location)) + 1) },
    model,
  );
  const isWhole = free.length === 1 && start === 0n;
  const hasRoom = (size: bigint | undefined): boolean => size !== undefined && end !== undefined && end <= size;
  return (
    (start ?? -1n) >= 0n &&
    objectsOf(memory, location.origins).every((origin) => {
      if (origin.kind === "allocation") return hasRoom(origin.size);
      if (origin.kind !== "variable") return origin.kind !== "wild" && (origin.kind !== "unknown" || isWhole);
      const size = layoutOf(origin.variable.type, model)?.size;
      return hasRoom(size) || (isWhole && (size === undefined || end === undefined));
    })
  );
}

/** Whether a cell that has no known value may have any, whatever the other cells have. */
export function isIndependent(memory: Memory, cell: Cell): boolean {
  const overlaps = (other: Cell): boolean =>
    other !== cell &&
    other.role === "value" &&
    haveSameRoot(cell.location, other.location) &&
    memory.overlap(cell.location, other.location) !== APART;
  return cell.role === "address" || (cell.role === "value" && ![...memory.tracked].some(overlaps));
}
