import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import { type Code, PAST_BUDGET, Unbuildable } from "../code.js";
import type { Node } from "../graph/nodes.js";
import { Joins } from "./joins.js";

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
  const joins = new Joins(entry);
  let written = 0;

  function sequence(from: Node, context: Context, opensLoop = false): Code[] {
    const { stop, head, follow, outerHeads, depth } = context;
    if (depth > MAX_NESTING) throw new Unbuildable("the code would nest too deep");
    const bounds = [stop, head, follow, ...outerHeads];
    const block: Code[] = [];
    for (let node: Node | undefined = from, isHead = opensLoop; node && (isHead || node !== stop); isHead = false) {
      if (++written > maxStatements) throw new Unbuildable(PAST_BUDGET);
      const operation: Node["operation"] = node.operation;
      if (!isHead && (node === head || node === follow))
        return [...block, { kind: node === head ? "continue" : "break" }];
      if (operation.kind === "exit" || outerHeads.includes(node)) {
        if (operation.kind !== "exit" || !tail) throw new Unbuildable("an exit would leave several loops");
        return [...block, ...tail];
      }
      if (!isHead && joins.headsLoop(node)) {
        const after: Node | undefined = joins.followOf(node, bounds);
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
        const meeting: Node | undefined = joins.meetingPoint(node.next, bounds, [head, follow]);
        const isEnd = meeting?.operation.kind === "exit" && meeting !== stop;
        const join: Node | undefined = isEnd ? stop : (meeting ?? stop);
        const arms = node.next.map((next) => sequence(next, { ...context, stop: join, depth: depth + 1 }));
        block.push(choice(operation, arms));
        node = join;
      } else {
        if (operation.kind === "leaf") block.push({ kind: "leaf", leaf: operation.leaf });
        node = node.next[0];
      }
    }
    return block;
  }

  return sequence(entry, { stop: joins.exit, outerHeads: [], depth: 0 });
}

function choice(operation: Node["operation"] & { kind: "branch" | "switch" }, arms: readonly Code[][]): Code {
  if (operation.kind === "switch")
    return { ...operation, arms: arms.map((body, index) => ({ values: present(operation.values[index]), body })) };
  return { kind: "if", condition: operation.condition, consequence: present(arms[0]), alternative: present(arms[1]) };
}
