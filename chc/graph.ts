import { present } from "../syntax/invariant.js";

/** Graphs are given by their successors. Nothing here recurses along a path, since paths can be very long. */
export type Successors<Node> = (node: Node) => readonly Node[];

/** In breadth-first order. */
export function reachable<Node>(roots: Iterable<Node>, successors: Successors<Node>): Set<Node> {
  const seen = new Set(roots);
  for (const node of seen) for (const next of successors(node)) seen.add(next);
  return seen;
}

export interface Traversal<Node> {
  /** Reverse postorder: a node stands before its successors, except along back edges. */
  readonly order: Node[];
  readonly backEdgeTargets: Set<Node>;
}

export function traverse<Node>(roots: Iterable<Node>, successors: Successors<Node>): Traversal<Node> {
  const finished = new Map<Node, boolean>();
  const order: Node[] = [];
  const backEdgeTargets = new Set<Node>();
  const stack: { node: Node; next: readonly Node[]; index: number }[] = [];
  const visit = (node: Node): void => {
    if (finished.get(node) === false) backEdgeTargets.add(node);
    if (finished.has(node)) return;
    finished.set(node, false);
    stack.push({ node, next: successors(node), index: 0 });
  };
  for (const root of roots) {
    visit(root);
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (top.index < top.next.length) visit(present(top.next[top.index++]));
      else {
        stack.pop();
        finished.set(top.node, true);
        order.push(top.node);
      }
    }
  }
  return { order: order.reverse(), backEdgeTargets };
}

export function predecessors<Node>(nodes: Iterable<Node>, successors: Successors<Node>): Successors<Node> {
  const table = new Map<Node, Node[]>();
  for (const node of nodes) {
    for (const next of successors(node)) {
      const known = table.get(next);
      if (known) known.push(node);
      else table.set(next, [node]);
    }
  }
  return (node) => table.get(node) ?? [];
}

export interface Component<Node> {
  /** The node by which the traversal entered. */
  readonly head: Node;
  readonly nodes: ReadonlySet<Node>;
  readonly cyclic: boolean;
}

/** The strongly connected components (Kosaraju), each before those that it leads to. */
export function components<Node>(roots: Iterable<Node>, successors: Successors<Node>): Component<Node>[] {
  const { order } = traverse(roots, successors);
  const before = predecessors(order, successors);
  const placed = new Set<Node>();
  const result: Component<Node>[] = [];
  for (const head of order) {
    if (placed.has(head)) continue;
    const nodes = reachable([head], (node) => before(node).filter((other) => !placed.has(other)));
    for (const node of nodes) placed.add(node);
    result.push({ head, nodes, cyclic: nodes.size > 1 || before(head).includes(head) });
  }
  return result;
}

export interface Loop<Node> {
  readonly head: Node;
  /** With those of the inner loops. */
  readonly nodes: ReadonlySet<Node>;
  readonly inner: Loop<Node>[];
}

/** The loop forest, each loop before its inner ones. These are the cycles that are left without the edges to its head. */
export function loopsOf<Node>(roots: Iterable<Node>, successors: Successors<Node>): Loop<Node>[] {
  const find = (from: Iterable<Node>, edges: Successors<Node>): Loop<Node>[] =>
    components(from, edges).flatMap(({ head, nodes, cyclic }) => (cyclic ? [{ head, nodes, inner: [] }] : []));
  const loops = find(roots, successors);
  for (const { head, nodes, inner } of loops) {
    inner.push(...find([head], (node) => successors(node).filter((next) => next !== head && nodes.has(next))));
    loops.push(...inner);
  }
  return loops;
}

/**
 * The coarsest partition whose classes agree on `signature`, as a class number per node. A signature may
 * depend on the classes of the node's successors.
 */
export function refinePartition<Node>(
  nodes: readonly Node[],
  signature: (node: Node, classOf: (other: Node) => number) => string,
): (node: Node) => number {
  let classes = new Map<Node, number>();
  const classOf = (node: Node): number => classes.get(node) ?? 0;
  for (let count = -1; ; ) {
    const numbers = new Map<string, number>();
    const next = new Map<Node, number>();
    for (const node of nodes) {
      const key = `${classOf(node)} ${signature(node, classOf)}`;
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      next.set(node, present(numbers.get(key)));
    }
    classes = next;
    if (numbers.size === count || numbers.size === nodes.length) return classOf;
    count = numbers.size;
  }
}
