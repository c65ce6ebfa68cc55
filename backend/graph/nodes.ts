import { reachable, refinePartition } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Point } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import { present } from "../../syntax/present.js";
import type { Expression } from "../../syntax/tree.js";
import { type Condition, type Leaf, testsIn } from "../code.js";

type Operation =
  /** The end of the region, or a point that no run gets to or leaves. */
  | { readonly kind: "exit" | "unreachable" | "nothing" }
  | { readonly kind: "leaf"; readonly leaf: Leaf }
  /** The first successor is for true. */
  | { readonly kind: "branch"; readonly condition: Condition }
  /** One list of values per successor; the last successor is the default. */
  | {
      readonly kind: "switch";
      readonly point: Point;
      readonly values: readonly (readonly Expression[])[];
      readonly versions: readonly Version[];
    };

/** A node of the graph of printable code. Passes change it in place. */
export interface Node {
  operation: Operation;
  next: Node[];
}

export function nextNodes(node: Node): Node[] {
  return node.next;
}

export function nodesFrom(entry: Node): Node[] {
  return [...reachable([entry], nextNodes)];
}

export function conditionKey(condition: Condition): string {
  if (condition.kind !== "test") return `${condition.kind}(${condition.parts.map(conditionKey).join()})`;
  return `${condition.negated ? "!" : ""}${condition.point.name}${condition.relation ?? ""}=${condition.equals?.first}`;
}

function operationKey(operation: Operation): string {
  if (operation.kind === "leaf")
    return `${operation.leaf.kind} ${operation.leaf.point.name} ${operation.leaf.statement.first}`;
  if (operation.kind === "switch")
    return `${operation.point.name} ${operation.values.map((values) => values.map((value) => value.first)).join(";")}`;
  return operation.kind === "branch" ? conditionKey(operation.condition) : operation.kind;
}

/** Merges nodes that print the same code from there on. Without the decided tests, more do than among the versions. */
export function shareEqualNodes(entry: Node): Node {
  const nodes = nodesFrom(entry);
  const classOf = refinePartition(
    nodes,
    (node) => operationKey(node.operation),
    (node, current) => node.next.map(current).join(),
  );
  const classes = groupBy(nodes, classOf);
  const chosen = (node: Node): Node => present(classes.get(classOf(node))?.[0]);
  for (const [kept, ...others] of classes.values()) {
    if (!kept) continue;
    kept.next = kept.next.map(chosen);
    for (const other of others) absorbVersions(kept, other);
  }
  return chosen(entry);
}

/** Notes that a node now also runs in the states of another with the same code. */
export function absorbVersions(node: Node, { operation: other }: Node): void {
  const { operation } = node;
  if (operation.kind === "leaf" && other.kind === "leaf") {
    node.operation = {
      kind: "leaf",
      leaf: { ...operation.leaf, versions: [...operation.leaf.versions, ...other.leaf.versions] },
    };
  } else if (operation.kind === "switch" && other.kind === "switch") {
    node.operation = { ...operation, versions: [...operation.versions, ...other.versions] };
  } else if (operation.kind === "branch" && other.kind === "branch") {
    const theirs = testsIn(other.condition);
    const widen = (condition: Condition): Condition =>
      condition.kind === "test"
        ? { ...condition, versions: [...condition.versions, ...(theirs.shift()?.versions ?? [])] }
        : { ...condition, parts: condition.parts.map(widen) };
    node.operation = { kind: "branch", condition: widen(operation.condition) };
  }
}
