import { loopsOf, predecessors, traverse } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import { present } from "../../syntax/present.js";
import { outgoing, successorsIn, type TransitionSystem } from "../transition-system/system.js";

/** Where the code of each location stands. One that follows nothing stands in its only transition. */
interface Nesting {
  /** The locations of the loop that a location heads. */
  readonly loops: ReadonlyMap<string, ReadonlySet<string>>;
  /** The locations that follow a location's own code, in order. */
  readonly afterLocation: ReadonlyMap<string, readonly string[]>;
  /** The locations that follow the loop that a location heads, in order. */
  readonly afterLoop: ReadonlyMap<string, readonly string[]>;
  /** For those that follow nothing: how many locations stand in them. */
  readonly inlined: ReadonlyMap<string, number>;
}

/** A location with several ways in follows its dominator, and one that leaves a loop follows that loop. */
export function nestingOf({ start, transitions }: TransitionSystem): Nesting {
  const [successors, leaving] = [successorsIn(transitions), outgoing(transitions)];
  const { order } = traverse([start], successors);
  const position = new Map(order.map((name, index) => [name, index]));
  const isBefore = (first: string, second: string): boolean =>
    present(position.get(first)) < present(position.get(second));
  const sources = predecessors(order, (name) =>
    leaving(name).flatMap(({ targets }) => targets.map((one) => one.predicate)),
  );
  const forest = loopsOf([start], successors);

  const dominators = new Map<string, string>();
  const common = (first: string, second: string): string => {
    let [one, other] = [first, second];
    while (one !== other) {
      if (isBefore(one, other)) other = present(dominators.get(other));
      else one = present(dominators.get(one));
    }
    return one;
  };
  const places = order.slice(1).map((name) => {
    const forward = sources(name).filter((source) => isBefore(source, name));
    const dominator = forward.reduce(common);
    dominators.set(name, dominator);
    const left = forest.find(({ nodes }) => nodes.has(dominator) && !nodes.has(name));
    if (left) return { name, kind: "loop", owner: left.head };
    return { name, kind: forward.length > 1 ? "location" : "inlined", owner: dominator };
  });

  const sizes = new Map<string, number>();
  for (const { name, owner } of places.toReversed()) sizes.set(owner, (sizes.get(owner) ?? 1) + (sizes.get(name) ?? 1));
  // A location without transitions has no code.
  const ofKind = (kind: string) => places.filter((place) => place.kind === kind && leaving(place.name).length > 0);
  const followers = (kind: string): Map<string, string[]> =>
    new Map(
      [...groupBy(ofKind(kind), ({ owner }) => owner)].map(([owner, group]) => [owner, group.map(({ name }) => name)]),
    );
  return {
    loops: new Map(forest.map(({ head, nodes }) => [head, nodes])),
    afterLocation: followers("location"),
    afterLoop: followers("loop"),
    inlined: new Map(ofKind("inlined").map(({ name }) => [name, sizes.get(name) ?? 1])),
  };
}
