import { loopsOf, reachable, traverse } from "../../chc/graph.js";
import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/invariant.js";
import { type Code, Unbuildable } from "../code.js";
import { type Node, nextNodes } from "../graph/nodes.js";

/** Where the code being written stands. */
interface Context {
  /** The node that falling off its end leads to. */
  readonly stop: Node | undefined;
  /** Where `continue` and `break` lead. */
  readonly head?: Node;
  readonly follow?: Node;
  /** The heads of the loops further out, which no jump can reach. */
  readonly outerHeads: readonly Node[];
  readonly depth: number;
}

/**
 * Writes a reducible graph as nested `if`s and `while (1)` loops, copying what they cannot share. `tail` is the code
 * from the region's end to the function's, if that is short enough to stand in for a jump out of several loops.
 */
export function structure(entry: Node, tail: readonly Code[] | undefined, maxStatements: number): Code[] {
  const { order } = traverse([entry], nextNodes);
  const rank = new Map(order.map((node, index) => [node, index]));
  const exitsOf = new Map(
    loopsOf([entry], nextNodes).map(({ head, nodes }) => [
      head,
      [...new Set([...nodes].flatMap(nextNodes))].filter((node) => !nodes.has(node)),
    ]),
  );
  /** Sees a loop as one node, so there are no cycles. */
  const onward = (node: Node): readonly Node[] => exitsOf.get(node) ?? node.next;
  let written = 0;

  /** Where the paths from the targets meet again. Paths that end, or reach a `free` node, need not get there. */
  function meetingPoint(
    targets: readonly Node[],
    bounds: readonly (Node | undefined)[],
    free: readonly (Node | undefined)[],
  ): Node | undefined {
    const isBound = (node: Node): boolean => bounds.includes(node) || node.operation.kind === "exit";
    const visits = new Map<Node, number>();
    for (const target of new Set(targets)) {
      for (const node of reachable([target], (from) => (isBound(from) ? [] : onward(from))))
        visits.set(node, (visits.get(node) ?? 0) + 1);
    }
    const isShared = (node: Node): boolean => isBound(node) || (visits.get(node) ?? 0) > 1;
    let frontier = [...reachable(targets, (node) => (isShared(node) ? [] : onward(node)))].filter(isShared);
    for (;;) {
      frontier = [...new Set(frontier)]
        .filter((node) => !free.includes(node))
        .sort((a, b) => present(rank.get(a)) - present(rank.get(b)));
      if (frontier.length <= 1) return frontier[0];
      // A `return` is the cheapest to copy, and then whatever comes first.
      const copied =
        frontier.find((node) => !isBound(node) && node.next.length === 0) ?? frontier.find((node) => !isBound(node));
      const givenUp = frontier.find((node) => node.operation.kind === "exit") ?? present(frontier.at(-1));
      frontier = copied
        ? [...frontier.filter((node) => node !== copied), ...onward(copied)]
        : frontier.filter((node) => node !== givenUp);
    }
  }

  function followOf(head: Node, { stop, head: outerHead, follow, outerHeads }: Context): Node | undefined {
    const exits = present(exitsOf.get(head));
    const bounds = [stop, outerHead, follow, ...outerHeads];
    const meeting = exits.length > 1 ? meetingPoint(exits, bounds, []) : undefined;
    const arriving = exits.filter(
      (exit) => meeting && reachable([exit], (node) => (bounds.includes(node) ? [] : onward(node))).has(meeting),
    );
    return arriving.length > 1
      ? meeting
      : (arriving[0] ?? head.next.find((next) => exits.includes(next)) ?? exits.at(-1));
  }

  function sequence(from: Node, context: Context, opensLoop = false): Code[] {
    const { stop, head, follow, outerHeads, depth } = context;
    if (depth > MAX_NESTING) throw new Unbuildable("the code would nest too deep");
    const block: Code[] = [];
    for (let node: Node | undefined = from, isHead = opensLoop; node && (isHead || node !== stop); isHead = false) {
      if (++written > maxStatements) throw new Unbuildable("the code would grow past the budget");
      const operation: Node["operation"] = node.operation;
      if (!isHead && (node === head || node === follow))
        return [...block, { kind: node === head ? "continue" : "break" }];
      if (operation.kind === "exit" || outerHeads.includes(node)) {
        if (operation.kind !== "exit" || !tail) throw new Unbuildable("an exit would leave several loops");
        return [...block, ...tail];
      }
      if (!isHead && exitsOf.has(node)) {
        const after: Node | undefined = followOf(node, context);
        const inside = {
          stop: node,
          head: node,
          follow: after,
          outerHeads: head ? [...outerHeads, head] : outerHeads,
          depth: depth + 1,
        };
        block.push({ kind: "while", body: sequence(node, inside, true) });
        node = after;
      } else if (operation.kind === "branch" || operation.kind === "switch") {
        const meeting: Node | undefined = meetingPoint(node.next, [stop, head, follow, ...outerHeads], [head, follow]);
        const isEnd = meeting?.operation.kind === "exit" && meeting !== stop;
        const join: Node | undefined = isEnd ? stop : (meeting ?? stop);
        const arms = node.next.map((next) => sequence(next, { ...context, stop: join, depth: depth + 1 }));
        if (operation.kind === "switch")
          block.push({
            ...operation,
            arms: arms.map((body, index) => ({ values: present(operation.values[index]), body })),
          });
        else
          block.push({
            kind: "if",
            condition: operation.condition,
            consequence: present(arms[0]),
            alternative: present(arms[1]),
          });
        node = join;
      } else {
        if (operation.kind === "leaf") block.push({ kind: "leaf", leaf: operation.leaf });
        node = node.next[0];
      }
    }
    return block;
  }

  return sequence(entry, { stop: order.find((node) => node.operation.kind === "exit"), outerHeads: [], depth: 0 });
}
