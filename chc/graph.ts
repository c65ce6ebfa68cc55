import { present } from "../syntax/present.js";
import { groupBy } from "./group-by.js";

/** Graphs are given by their successors. Nothing here recurses along a path, since paths can be very long. */
export type Successors<Node> = (node: Node) => readonly Node[];

/** In breadth-first order. */
export function reachable<Node>(roots: Iterable<Node>, successors: Successors<Node>): Set<Node> {
  const seen = new Set(roots);
  for (const node of seen) for (const next of successors(node)) seen.add(next);
  return seen;
}

interface Traversal<Node> {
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

/** A node with its edges and marks at hand, since the searches below meet each node many times. */
interface Vertex<Node> {
  readonly node: Node;
  readonly next: Vertex<Node>[];
  before: Vertex<Node>[];
  /** The last search that saw it, and the component that it was last put in. */
  search: object | undefined;
  part: Vertex<Node>[] | undefined;
  /** The next edge to follow. */
  cursor: number;
}

function verticesFrom<Node>(roots: Iterable<Node>, successors: Successors<Node>): Vertex<Node>[] {
  const table = new Map<Node, Vertex<Node>>();
  const vertexOf = (node: Node): Vertex<Node> => {
    let vertex = table.get(node);
    if (!vertex) {
      vertex = { node, next: [], before: [], search: undefined, part: undefined, cursor: 0 };
      table.set(node, vertex);
    }
    return vertex;
  };
  const starts = Array.from(roots, vertexOf);
  for (const { node, next } of table.values()) for (const other of successors(node)) next.push(vertexOf(other));
  return starts;
}

/** Kosaraju's algorithm on the edges into the vertices that `isOpen` accepts. Each part starts with its head. */
function partsFrom<Node>(starts: readonly Vertex<Node>[], isOpen: (vertex: Vertex<Node>) => boolean): Vertex<Node>[][] {
  const search = {};
  const [order, stack]: [Vertex<Node>[], Vertex<Node>[]] = [[], []];
  const visit = (vertex: Vertex<Node>): void => {
    if (vertex.search === search) return;
    vertex.search = search;
    vertex.cursor = 0;
    vertex.before = [];
    stack.push(vertex);
  };
  for (const start of starts) {
    visit(start);
    for (let top = stack[0]; top; top = stack[stack.length - 1]) {
      const next = top.next[top.cursor++];
      if (!next) order.push(present(stack.pop()));
      else if (isOpen(next)) visit(next);
    }
  }
  order.reverse();
  for (const vertex of order) for (const next of vertex.next) if (isOpen(next)) next.before.push(vertex);
  for (const vertex of order) vertex.part = undefined;
  const parts: Vertex<Node>[][] = [];
  for (const head of order) {
    if (head.part) continue;
    const part = [head];
    head.part = part;
    for (const { before } of part) {
      for (const vertex of before) {
        if (vertex.part) continue;
        vertex.part = part;
        part.push(vertex);
      }
    }
    parts.push(part);
  }
  return parts;
}

function isCyclic<Node>(part: readonly Vertex<Node>[]): boolean {
  const head = present(part[0]);
  return part.length > 1 || head.before.includes(head);
}

function nodesOf<Node>(part: readonly Vertex<Node>[]): { head: Node; nodes: Set<Node> } {
  const nodes = new Set<Node>();
  for (const { node } of part) nodes.add(node);
  return { head: present(part[0]).node, nodes };
}

/** The strongly connected components, each before those that it leads to. */
export function components<Node>(roots: Iterable<Node>, successors: Successors<Node>): Component<Node>[] {
  return partsFrom(verticesFrom(roots, successors), () => true).map((part) => {
    const { head, nodes } = nodesOf(part);
    return { head, nodes, cyclic: isCyclic(part) };
  });
}

export interface Loop<Node> {
  readonly head: Node;
  /** With those of the inner loops. */
  readonly nodes: ReadonlySet<Node>;
  readonly inner: Loop<Node>[];
}

/** The loop forest, each loop before its inner ones. These are the cycles that are left without the edges to its head. */
export function loopsOf<Node>(roots: Iterable<Node>, successors: Successors<Node>): Loop<Node>[] {
  const loops: Loop<Node>[] = [];
  const pending: { part: Vertex<Node>[]; outer?: Loop<Node> }[] = [];
  for (const part of partsFrom(verticesFrom(roots, successors), () => true)) if (isCyclic(part)) pending.push({ part });
  for (const { part, outer } of pending) {
    const { head, nodes } = nodesOf(part);
    const loop = { head, nodes, inner: [] };
    loops.push(loop);
    outer?.inner.push(loop);
    const inner = partsFrom(part.slice(0, 1), (vertex) => vertex.part === part && vertex !== part[0]);
    for (const one of inner) if (isCyclic(one)) pending.push({ part: one, outer: loop });
  }
  return loops;
}

/**
 * The coarsest partition whose classes agree on `signature`, as a class number per node. A signature may
 * depend on the classes of the node's successors. Nodes of different kinds start apart.
 */
export function refinePartition<Node>(
  nodes: readonly Node[],
  kindOf: (node: Node) => string,
  signature: (node: Node, classOf: (other: Node) => number) => string,
): (node: Node) => number {
  const classes = new Map<Node, number>();
  const classOf = (node: Node): number => classes.get(node) ?? 0;
  let count = 0;
  /** Gives the groups of a class new numbers if there are several, and adds those that could split again to `open`. */
  const split = (members: readonly Node[], keyOf: (node: Node) => string, open: Node[][]): void => {
    const groups = groupBy(members, keyOf);
    for (const group of groups.values()) {
      if (groups.size > 1) {
        count++;
        for (const node of group) classes.set(node, count);
      }
      if (group.length > 1) open.push(group);
    }
  };
  let open: Node[][] = [];
  split(nodes, kindOf, open);
  for (let before = -1; before !== count; ) {
    before = count;
    const still: Node[][] = [];
    // From the end, so that a difference travels back along a path in one round.
    for (const members of open.reverse()) split(members, (node) => signature(node, classOf), still);
    open = still.reverse();
  }
  return classOf;
}
