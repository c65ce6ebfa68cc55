import { type Loop, loopsOf } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { targetsOf, type Version } from "../../chc/versions.js";

/** A test that can only leave a loop is less in the way than one that chooses a path through it, which counts 1. */
const EXIT_WEIGHT = 0.4;
/** A phase nested in another is better than a branch, but worse than one that follows the other. */
const NESTING_WEIGHT = 0.8;

/**
 * How hard the loops are to follow. A loop counts its own branches and exits, each source test once. A source loop
 * counts the mean of the loops that it became, so that splitting it into simpler ones lowers the sum.
 */
export function tangleOf(entries: readonly Version[], sourceLoops: readonly Loop<string>[]): number {
  const sourceOf = (loop: Loop<Version>): Loop<string> | undefined =>
    sourceLoops.findLast(
      (source) =>
        source.nodes.has(loop.head.predicate) &&
        [...loop.nodes].every((version) => source.nodes.has(version.predicate)),
    );
  let total = 0;
  for (const loops of groupBy(loopsOf(entries, targetsOf), sourceOf).values()) {
    const nesting = loops.filter((loop) => loop.inner.some((inner) => loops.includes(inner))).length;
    total += loops.reduce((sum, loop) => sum + ownTangle(loop), NESTING_WEIGHT * nesting) / loops.length;
  }
  return total;
}

function ownTangle({ nodes, inner }: Loop<Version>): number {
  const weights = new Map<string, number>();
  for (const version of nodes) {
    if (version.rules.length < 2 || inner.some((loop) => loop.nodes.has(version))) continue;
    const staying = version.rules.filter((rule) => rule.targets.some((target) => nodes.has(target)));
    // Cases of one outcome that go the same way are one path.
    const paths = groupBy(staying, (rule) => (rule.clause.outcome === undefined ? rule : rule.targets[0])).size;
    const weight = paths - 1 + (staying.length < version.rules.length ? EXIT_WEIGHT : 0);
    weights.set(version.predicate, Math.max(weight, weights.get(version.predicate) ?? 0));
  }
  return [...weights.values()].reduce((sum, weight) => sum + weight, 0);
}
