import { loopsOf, reachable, traverse } from "../../chc/graph.js";
import { present } from "../../syntax/present.js";
import { type Node, nextNodes } from "../graph/nodes.js";

type Stops = readonly (Node | undefined)[];

/** Finds where the branches and loops of a reducible graph end. No search goes past one of its `bounds`. */
export class Joins {
  /** The end of the region, if some path gets there. */
  readonly exit: Node | undefined;
  private readonly rank: ReadonlyMap<Node, number>;
  private readonly exitsOf: ReadonlyMap<Node, readonly Node[]>;

  constructor(entry: Node) {
    const { order } = traverse([entry], nextNodes);
    this.exit = order.find((node) => node.operation.kind === "exit");
    this.rank = new Map(order.map((node, index) => [node, index]));
    this.exitsOf = new Map(
      loopsOf([entry], nextNodes).map(({ head, nodes }) => [
        head,
        [...new Set([...nodes].flatMap(nextNodes))].filter((node) => !nodes.has(node)),
      ]),
    );
  }

  headsLoop(node: Node): boolean {
    return this.exitsOf.has(node);
  }

  /** Where the paths from the targets meet again. Paths that end, or reach a `free` node, need not get there. */
  meetingPoint(targets: readonly Node[], bounds: Stops, free: Stops): Node | undefined {
    const isBound = (node: Node): boolean => bounds.includes(node) || node.operation.kind === "exit";
    const visits = new Map<Node, number>();
    for (const target of new Set(targets)) {
      for (const node of reachable([target], (from) => (isBound(from) ? [] : this.onward(from))))
        visits.set(node, (visits.get(node) ?? 0) + 1);
    }
    const isShared = (node: Node): boolean => isBound(node) || (visits.get(node) ?? 0) > 1;
    let frontier = [...reachable(targets, (node) => (isShared(node) ? [] : this.onward(node)))].filter(isShared);
    for (;;) {
      frontier = [...new Set(frontier)]
        .filter((node) => !free.includes(node))
        .sort((a, b) => present(this.rank.get(a)) - present(this.rank.get(b)));
      if (frontier.length <= 1) return frontier[0];
      // A `return` is the cheapest to copy, and then whatever comes first.
      const copied =
        frontier.find((node) => !isBound(node) && node.next.length === 0) ?? frontier.find((node) => !isBound(node));
      const givenUp = frontier.find((node) => node.operation.kind === "exit") ?? present(frontier.at(-1));
      frontier = copied
        ? [...frontier.filter((node) => node !== copied), ...this.onward(copied)]
        : frontier.filter((node) => node !== givenUp);
    }
  }

  /** The node that comes after a loop, and so where its `break` leads. */
  followOf(head: Node, bounds: Stops): Node | undefined {
    const exits = present(this.exitsOf.get(head));
    const meeting = exits.length > 1 ? this.meetingPoint(exits, bounds, []) : undefined;
    const arriving = exits.filter(
      (exit) => meeting && reachable([exit], (node) => (bounds.includes(node) ? [] : this.onward(node))).has(meeting),
    );
    if (arriving.length > 1) return meeting;
    return arriving[0] ?? head.next.find((next) => exits.includes(next)) ?? exits.at(-1);
  }

  /** Sees a loop as one node, so there are no cycles. */
  private onward(node: Node): readonly Node[] {
    return this.exitsOf.get(node) ?? node.next;
  }
}
