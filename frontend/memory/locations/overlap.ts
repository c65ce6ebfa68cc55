// How two locations with one root lie to each other. Types never tell them apart, only members and offsets do.

import type { DataModel } from "../../../syntax/data-model.js";
import { hasSameShape } from "../../../syntax/types.js";
import { addIndices, type Element, isOpenEnded, type Location, numberOf, type Part, rangeOf } from "./location.js";

export type Overlap =
  | { readonly kind: "apart" | "maybe" }
  /** They are one place if the indices of each pair are equal, and apart otherwise. */
  | { readonly kind: "same if"; readonly pairs: readonly (readonly [Element, Element])[] }
  /** The second starts so many bytes behind the first, and one of them lies within the other. */
  | { readonly kind: "nested"; readonly offset: bigint; readonly isSecondInside: boolean };

export const APART: Overlap = { kind: "apart" };
export const MAYBE: Overlap = { kind: "maybe" };

export function overlapUnderOneRoot(first: Location, second: Location, model: DataModel): Overlap {
  return byParts(first.parts, second.parts) ?? byBytes(first, second, model);
}

/** Nothing where a cast or a union takes the same bytes for something else. */
function byParts(first: readonly Part[], second: readonly Part[]): Overlap | undefined {
  const leavesItsPart = (part: Part, at: number): boolean => at > 0 && part.kind === "element" && !part.array;
  if (first.some(leavesItsPart) || second.some(leavesItsPart)) return undefined;
  // What goes on behind its struct is only sure to be apart from the other members of that.
  const mayReach = (at: number): boolean =>
    [first, second].some((parts) => parts.some((_, later) => later > at + 1 && isOpenEnded(parts, later)));
  const pairs: [Element, Element][] = [];
  for (const [at, one] of first.entries()) {
    const other = second[at];
    if (one.kind === "member" && other?.kind === "member") {
      if (one.member.storage !== other.member.storage) return mayReach(at) ? undefined : APART;
      if (one.name !== other.name) return undefined;
    } else if (one.kind === "element" && other?.kind === "element" && hasSameShape(one.type, other.type)) {
      const distance = numberOf(addIndices(one.index, -1n, other.index));
      if (distance !== 0n && mayReach(at)) return undefined;
      if (distance === undefined) pairs.push([one, other]);
      else if (distance !== 0n) return APART;
    } else return undefined;
  }
  return first.length === second.length ? { kind: "same if", pairs } : undefined;
}

function byBytes(first: Location, second: Location, model: DataModel): Overlap {
  const [one, other] = [rangeOf(first, model), rangeOf(second, model)];
  if (one.start === undefined || other.start === undefined) return MAYBE;
  if ((one.end !== undefined && one.end <= other.start) || (other.end !== undefined && other.end <= one.start))
    return APART;
  if (one.end === undefined || other.end === undefined) return MAYBE;
  const isSecondInside = one.start <= other.start && other.end <= one.end;
  const isNested = isSecondInside || (other.start <= one.start && one.end <= other.end);
  return isNested ? { kind: "nested", offset: other.start - one.start, isSecondInside } : MAYBE;
}

/** The parts that lead from the first down to the second, if that is sure to lie in it. */
export function partsBetween(outer: Location, inner: Location): readonly Part[] | undefined {
  const overlap = byParts(outer.parts, inner.parts.slice(0, outer.parts.length));
  const rest = inner.parts.slice(outer.parts.length);
  const staysInside = rest.every((part, at) => part.kind === "member" || (part.array && !isOpenEnded(rest, at)));
  return overlap?.kind === "same if" && overlap.pairs.length === 0 && staysInside ? rest : undefined;
}
