import { groupBy } from "../../chc/group-by.js";
import { nextOf, type Region } from "../../chc/regions.js";
import type { Point, Step } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { covers } from "../../syntax/token.js";
import { type Expression, isLoop, type Statement } from "../../syntax/tree.js";
import { type Condition, comparesAlike, connect, type Leaf, operandOf, type Test } from "../code.js";
import { pointOf, type Subject, stepOf } from "../subject.js";
import type { Intact } from "./intact.js";
import { intactStatement } from "./intact.js";
import type { Node } from "./nodes.js";

/** The graph of what a region prints: no decided test, label or jump, and one node for each statement that is intact. */
export function buildGraph(subject: Subject, region: Region, entry: Version): Node {
  const exit: Node = { operation: { kind: "exit" }, next: [] };
  const after = nextOf(subject.flow, region);
  const nodes = new Map<Version, Node>();
  const pending: (() => void)[] = [];
  const isInside = (version: Version): boolean => covers(region, pointOf(subject, version).at);

  /** The next version, if this one prints nothing. */
  const skip = (version: Version): Version | undefined => {
    const { action } = pointOf(subject, version);
    const targets = new Set(version.rules.map((rule) => rule.targets[0]));
    const [target] = targets;
    if (!target || targets.size > 1) return undefined;
    if ("condition" in action) return isDecided(version) && isPure(action.condition) ? target : undefined;
    const isSilent =
      action.kind === "run" && ["label", "case", "for", "goto", "break", "continue"].includes(action.statement.kind);
    return isSilent && (isInside(target) || pointOf(subject, target) === after) ? target : undefined;
  };

  const nodeFor = (start: Version): Node => {
    const passed = new Set<Version>();
    let version = start;
    let whole: Intact | undefined;
    while (isInside(version) && !nodes.has(version) && !passed.has(version)) {
      whole = intactStatement(subject, region, version);
      const next = whole ? undefined : skip(version);
      if (!next) break;
      passed.add(version);
      version = next;
    }
    if (!isInside(version)) return exit;
    let node = nodes.get(version);
    if (!node) {
      const made: Node = { operation: { kind: "nothing" }, next: [] };
      if (passed.has(version)) made.next = [made];
      else pending.push(() => Object.assign(made, describe(subject, version, whole, nodeFor)));
      node = made;
    }
    for (const known of [...passed, version]) nodes.set(known, node);
    return node;
  };

  const first = nodeFor(entry);
  for (const fill of pending) fill();
  return first;
}

/** What a version prints, and the nodes that follow it. */
function describe(
  subject: Subject,
  version: Version,
  whole: Intact | undefined,
  nodeFor: (next: Version) => Node,
): Node {
  const point = pointOf(subject, version);
  const { action } = point;
  const leaf = (kind: Leaf["kind"], statement: Statement, target: Version | undefined): Node => ({
    operation: { kind: "leaf", leaf: { kind, point, statement, jumps: !target, versions: [version] } },
    next: target ? [nodeFor(target)] : [],
  });
  if (whole) return leaf("whole", whole.statement, whole.next);
  const [rule] = version.rules;
  if (action.kind === "run") {
    const escapes = ["goto", "break", "continue"].includes(action.statement.kind);
    return leaf("step", action.statement, escapes ? undefined : rule?.targets[0]);
  }
  if (!rule) return { operation: { kind: "unreachable" }, next: [] };
  if (isDecided(version) && new Set(version.rules.map(({ targets }) => targets[0])).size === 1)
    return leaf("effects", point.owner, rule.targets[0]);
  const ways = version.rules.map((way) => ({ step: stepOf(way), node: nodeFor(present(way.targets[0])) }));
  return action.kind === "switch" ? describeSwitch(point, version, ways) : describeTest(point, version, ways);
}

function isDecided({ rules }: Version): boolean {
  return new Set(rules.map((rule) => stepOf(rule).outcome ?? stepOf(rule).label)).size === 1;
}

interface Way {
  readonly step: Step;
  readonly node: Node;
}

function branch(condition: Condition, whenTrue: Node, whenFalse: Node): Node {
  return { operation: { kind: "branch", condition }, next: [whenTrue, whenFalse] };
}

function describeTest(point: Point, version: Version, ways: readonly Way[]): Node {
  const test: Test = { kind: "test", point, negated: false, versions: [version] };
  const [below, above] = ["<", ">"].map((relation) => ways.find(({ step }) => step.relation === relation)?.node);
  const equal = ways.find(({ step }) => !step.relation)?.node;
  const half = (relation: "<" | ">", taken: Node, other: Node): Node => branch({ ...test, relation }, taken, other);
  if (below && above && below !== above) {
    if (!equal || equal === above) return half("<", below, above);
    return equal === below ? half(">", above, below) : half("<", below, half(">", above, equal));
  }
  // "while (i != n)" => "while (i < n)", which shows a prover the way that `i` goes.
  const endsLoop = ways.some(({ step }) => !step.relation && !covers(point.owner, present(step.next).at));
  const onlySide = below && above ? undefined : (below ?? above);
  if (equal && onlySide && isLoop(point.owner) && endsLoop && operandOf(point).kind === "comparison")
    return half(below ? "<" : ">", onlySide, equal);
  const [whenTrue, whenFalse] = [true, false].map((outcome) => ways.find(({ step }) => step.outcome === outcome)?.node);
  return branch(test, whenTrue ?? present(whenFalse), whenFalse ?? present(whenTrue));
}

function describeSwitch(point: Point, version: Version, ways: readonly Way[]): Node {
  const caseValue = ({ step: { label } }: Way): Expression | undefined =>
    label?.kind === "case" ? label.value : undefined;
  // If no value is left for the default, the last arm takes its place.
  const otherwise = (ways.find((way) => !caseValue(way)) ?? present(ways.at(-1))).node;
  const listed = ways.filter((way) => way.node !== otherwise);
  const arms = [...groupBy(listed, (way) => way.node)];
  const values = arms.map(([, group]) => group.map((way) => present(caseValue(way))));
  const [only] = values;
  const isComparable = only?.every((value) => comparesAlike(point, value));
  if (only && isComparable && values.length === 1 && (only.length === 1 || isPure(operandOf(point)))) {
    const tests = only.map((equals): Test => ({ kind: "test", point, negated: false, equals, versions: [version] }));
    return branch(connect("or", tests), present(arms[0])[0], otherwise);
  }
  if (!only && isPure(operandOf(point))) return { operation: { kind: "nothing" }, next: [otherwise] };
  return {
    operation: { kind: "switch", point, values: [...values, []], versions: [version] },
    next: [...arms.map(([node]) => node), otherwise],
  };
}
