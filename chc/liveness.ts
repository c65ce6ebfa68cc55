/** How values pass through one node of a graph. */
export interface Dataflow<Node, Name> {
  /** Needed whatever comes after. */
  readonly reads: Iterable<Name>;
  readonly ways: readonly Way<Node, Name>[];
}

/** Some assignments, and the nodes that can follow them. */
export interface Way<Node, Name> {
  readonly next: readonly Node[];
  /** Each variable that is assigned, with those that its new value is computed from. */
  readonly assigns: readonly (readonly [Name, Iterable<Name>])[];
  /** Variables that get an unknown value. */
  readonly forgets?: readonly Name[];
}

export interface Liveness<Node, Name> {
  has(node: Node, name: Name): boolean;
  /** Nodes with the same variables share the array. */
  list(node: Node): readonly Name[];
}

/**
 * A variable is live on entering a node if a later read depends on it, directly or through assignments. Lists start in
 * the order of `first`. It settles soonest if each node comes before its successors. Sets are bit masks, as a graph can
 * have thousands of nodes.
 */
export function liveness<Node, Name>(
  nodes: readonly Node[],
  dataflowOf: (node: Node) => Dataflow<Node, Name>,
  first: Iterable<Name> = [],
): Liveness<Node, Name> {
  const bits = new Map<Name, bigint>();
  const maskOf = (names: Iterable<Name>): bigint => {
    let mask = 0n;
    for (const name of names) {
      const bit = bits.get(name) ?? 1n << BigInt(bits.size);
      bits.set(name, bit);
      mask |= bit;
    }
    return mask;
  };
  maskOf(first);
  const summarise = ({ next, assigns, forgets }: Way<Node, Name>): WaySummary<Node> => {
    const flows = assigns.map(([name, sources]) => ({ into: maskOf([name]), from: maskOf(sources) }));
    return { next, flows, kept: ~flows.reduce((mask, { into }) => mask | into, maskOf(forgets ?? [])) };
  };
  const summaries = nodes.toReversed().map((node) => {
    const { reads, ways } = dataflowOf(node);
    return { node, read: maskOf(reads), ways: ways.map(summarise) };
  });

  const live = new Map<Node, bigint>();
  const liveAt = (node: Node): bigint => live.get(node) ?? 0n;
  for (let changed = true; changed; ) {
    changed = false;
    for (const { node, read, ways } of summaries) {
      const needed = ways.reduce((mask, way) => mask | neededBefore(way, liveAt), read);
      changed ||= needed !== liveAt(node);
      live.set(node, needed);
    }
  }

  const all = [...bits.keys()];
  const lists = new Map<string, Name[]>();
  return {
    has: (node, name) => (liveAt(node) & (bits.get(name) ?? 0n)) !== 0n,
    list(node) {
      const digits = liveAt(node).toString(2);
      const list = lists.get(digits) ?? all.filter((_, index) => digits[digits.length - 1 - index] === "1");
      lists.set(digits, list);
      return list;
    },
  };
}

interface WaySummary<Node> {
  readonly next: readonly Node[];
  readonly flows: readonly { readonly into: bigint; readonly from: bigint }[];
  readonly kept: bigint;
}

function neededBefore<Node>({ next, flows, kept }: WaySummary<Node>, liveAt: (node: Node) => bigint): bigint {
  const after = next.reduce((mask, node) => mask | liveAt(node), 0n);
  return flows.reduce((mask, { into, from }) => (after & into ? mask | from : mask), after & kept);
}
