// Each reason for a missing verdict names a line, a cause and a remedy.

import type { Hindrance } from "../../chc/places.js";
import { START } from "../../chc/step.js";
import type { Input } from "../input/input.js";

/** Clauses have no lines, so their reasons name a predicate. */
export interface Reason extends Hindrance {
  readonly line?: number;
}

export const MORE_TIME = "try a longer --timeout";

/** For a program so large that there was no time to say more. */
export function outOfTimeIn({ c }: Input): Reason {
  return { line: c?.places?.predicates.get(START)?.line, reason: "time ran out", remedy: MORE_TIME };
}

/** The first ones that differ. */
export function fewReasons(reasons: readonly Reason[], count = Infinity): Reason[] {
  const own = reasons.map(({ line, reason, remedy }) => ({ line, reason, remedy }));
  return [...new Map(own.map((one) => [describeReason(one), one])).values()].slice(0, count);
}

export function describeReason({ line, reason, remedy }: Reason): string {
  return `${line === undefined ? "" : `line ${line}: `}${reason}; ${remedy}`;
}

/** The calls whose code is not seen, which can stand in the way of any verdict. */
export function unseenReasons({ c }: Input): Reason[] {
  return fewReasons([...(c?.places?.unseen.values() ?? [])]);
}
