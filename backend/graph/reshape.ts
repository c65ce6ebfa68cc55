import { type Loop, loopsOf, predecessors, reachable } from "../../chc/graph.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { type Condition, connect, negate, operandOf, PAST_BUDGET, testsIn, Unbuildable } from "../code.js";
import { absorbVersions, conditionKey, type Node, nextNodes, nodesFrom, shareEqualNodes } from "./nodes.js";

/** Statements that may be copied to move a loop's test from its middle to its head. */
export const MAX_ROTATED = 6;
/** Each can give an outer loop a new exit to unite, so the process need not end by itself. */
const MAX_UNITED_EXITS = 8;

/** Brings the graph into a form that `while` and `if` can express, with no more than `maxNodes` nodes. */
export function reshape(given: Node, maxNodes: number): Node {
  let entry = shareEqualNodes(given);
  joinTests(entry, (first, second) => testsIn(first)[0]?.point.owner === testsIn(second)[0]?.point.owner);
  entry = shareEqualNodes(entry);
  for (let rounds = MAX_UNITED_EXITS; rounds > 0 && uniteExits(entry); rounds--) entry = shareEqualNodes(entry);
  joinTests(entry, () => true);
  return startLoopsAtTests(makeReducible(shareEqualNodes(entry), maxNodes));
}

function conditionOf({ operation }: Node): Condition | undefined {
  return operation.kind === "branch" ? operation.condition : undefined;
}

/** "if (a) { if (b) X }" => "if (a && b) X", and likewise for `||`. */
function joinTests(entry: Node, mayJoin: (first: Condition, second: Condition) => boolean): void {
  for (let changed = true; changed; ) {
    changed = false;
    const nodes = nodesFrom(entry);
    const before = predecessors(nodes, nextNodes);
    const used = new Set<Node>();
    for (const node of nodes) {
      for (const side of [0, 1]) {
        const [inner, shared] = [node.next[side], node.next[1 - side]];
        const [first, second] = [conditionOf(node), inner && conditionOf(inner)];
        if (!first || !second || !inner || !shared) continue;
        if (inner === entry || inner === node || used.has(node) || used.has(inner)) continue;
        if (before(inner).length > 1 || !inner.next.includes(shared) || !mayJoin(first, second)) continue;
        const agrees = inner.next[1 - side] === shared;
        node.operation = {
          kind: "branch",
          condition: connect(side === 0 ? "and" : "or", [first, agrees ? second : negate(second)]),
        };
        node.next[side] = present(inner.next[agrees ? side : 1 - side]);
        used.add(inner).add(node);
        changed = true;
      }
    }
  }
}

function isRepeatable(node: Node): boolean {
  const condition = conditionOf(node);
  return condition !== undefined && testsIn(condition).every((test) => isPure(operandOf(test.point)));
}

/**
 * Lets a loop's exits share the way out by asking a pure test again, as a person would, so that phases follow each other:
 * "while (a) { if (!b) { do B while (a); break; } A }" => "while (a && b) A; while (a) B"
 */
function uniteExits(entry: Node): boolean {
  const loops = loopsOf([entry], nextNodes);
  const before = predecessors(nodesFrom(entry), nextNodes);
  for (const loop of loops.toReversed()) {
    const exits = [...loop.nodes].flatMap((node) =>
      node.next.flatMap((target, side) => (loop.nodes.has(target) ? [] : [{ node, side, target }])),
    );
    for (const { node, side, target } of exits.filter((exit) => isRepeatable(exit.node))) {
      const others = exits.filter((exit) => exit.target !== target);
      const key = conditionKey(present(conditionOf(node)));
      const isTwin = (other: Node): boolean =>
        other.next[side] === target && isRepeatable(other) && conditionKey(present(conditionOf(other))) === key;
      const onward = (other: Node): Node[] => (other === target || loop.nodes.has(other) ? [] : other.next);

      const neighbour = others.find(
        (exit) =>
          exit.node === node.next[1 - side] &&
          exit.node !== loop.head &&
          before(exit.node).length === 1 &&
          isRepeatable(exit.node),
      );
      const leadsToLoop = (from: Node): boolean =>
        [...reachable([from], onward)].some((other) => other !== target && loops.some(({ head }) => head === other));
      if (neighbour && !isTwin(neighbour.target) && leadsToLoop(neighbour.target)) {
        const again: Node = { operation: node.operation, next: node.next.with(1 - side, neighbour.target) };
        node.next[side] = again;
        neighbour.node.next[neighbour.side] = again;
        return true;
      }
      for (const other of others) {
        const straight = reachable([other.target], (next) => (next.next.length === 1 ? onward(next) : []));
        const twin = [...straight].find((next) => !loop.nodes.has(next) && isTwin(next));
        if (!twin) continue;
        absorbVersions(twin, node);
        node.next[side] = twin;
        return true;
      }
    }
  }
  return false;
}

/** Gives each loop one entry, by copying the way from its other entries to the head that needs the least of it. */
function makeReducible(entry: Node, maxNodes: number): Node {
  for (;;) {
    const nodes = nodesFrom(entry);
    if (nodes.length > maxNodes) throw new Unbuildable(PAST_BUDGET);
    const before = predecessors(nodes, nextNodes);
    const entriesOf = (loop: Loop<Node>): Node[] =>
      [...loop.nodes].filter((node) => node === entry || before(node).some((from) => !loop.nodes.has(from)));
    const loop = loopsOf([entry], nextNodes).find((candidate) => entriesOf(candidate).length > 1);
    if (!loop) return entry;
    const entries = entriesOf(loop);
    const wayTo = (head: Node): Set<Node> =>
      reachable(
        entries.filter((node) => node !== head),
        (node) => node.next.filter((next) => next !== head && loop.nodes.has(next)),
      );
    const way = entries.map(wayTo).reduce((best, other) => (other.size < best.size ? other : best));
    peel(way, loop, entry);
  }
}

/** Copies some nodes of a loop for the paths that enter it. Returns the graph's entry, which may be a copy. */
function peel(way: Iterable<Node>, loop: Loop<Node>, entry: Node): Node {
  const copies = new Map([...way].map((node) => [node, { ...node }]));
  for (const node of [...nodesFrom(entry).filter((outside) => !loop.nodes.has(outside)), ...copies.values()]) {
    node.next = node.next.map((next) => copies.get(next) ?? next);
  }
  return copies.get(entry) ?? entry;
}

/** A loop that is entered in the middle of its branches would look like several. Its head moves on to its exit test. */
function startLoopsAtTests(given: Node): Node {
  let entry = given;
  for (const { head } of loopsOf([given], nextNodes)) {
    const loop = head.next.length === 1 ? loopsOf([entry], nextNodes).find((found) => found.head === head) : undefined;
    if (!loop) continue;
    const way = [...reachable([head], (node) => (node.next.length === 1 ? node.next : []))];
    const test = present(way.pop());
    const before = predecessors(loop.nodes, nextNodes);
    const isMidway = way.some((node) => before(node).length > 1);
    if (isMidway && way.length <= MAX_ROTATED && test.next.some((next) => !loop.nodes.has(next)))
      entry = peel(way, loop, entry);
  }
  return entry;
}
