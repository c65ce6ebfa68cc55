import type { Subject } from "../backend/subject.js";
import type { Truths } from "../frontend/lower/remember-tests.js";
import type { Naming } from "../frontend/lower/variable-names.js";
import type { Memory } from "../frontend/memory/memory.js";
import type { RefinementSettings } from "../specialiser/refine/segment.js";
import type { Judge } from "../specialiser/schedule/stretch.js";
import type { Statement } from "../syntax/tree.js";

/** A function whose loops are to be split, with the options for that. */
export interface Setting extends Subject, RefinementSettings {
  readonly truths: Truths;
  readonly memory: Memory;
  /** Decided tests go everywhere, and not only in the loops that gain. */
  readonly dropsDeadTests: boolean;
  /** With one, the aim is a ranking function for each loop. */
  readonly judge?: Judge;
  /** Loops that are to be split as for reading all the same. */
  readonly givenUp?: readonly Statement[];
  /** A new test may be computed in this type of 64 bits, where it would overflow otherwise. */
  readonly wideType?: string;
}

/** For expressions whose variables and cells are all in the clauses. */
export function namingOf({ names, memory }: Setting): Naming {
  return { nameOf: (key) => names.get(key) ?? "", memory };
}

/** Thrown where a split would be right, but is not made. The message says why. */
export class Declined extends Error {}

export const NO_SPLIT = "no split takes it out of the loop";

/** The result, or why it was declined. */
export function attempt<Result extends object>(work: () => Result): Result | string {
  try {
    return work();
  } catch (error) {
    if (error instanceof Declined) return error.message;
    throw error;
  }
}
