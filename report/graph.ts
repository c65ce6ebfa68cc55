import { type Loop, loopsOf } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import { type Clause, calleesOf, clausesOf, type Program } from "../chc/program.js";
import { outcomeOf } from "../chc/versions.js";
import { and, conjuncts, type Formula, TRUE } from "../logic/formula.js";
import { present } from "../syntax/present.js";
import { nodeFacts } from "./facts.js";
import type { Phrasing } from "./phrasing.js";

/** A dependency graph, ready to be drawn. */
export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly loops: readonly NumberedLoop[];
}

export interface GraphNode {
  /** Distinct within the graph. */
  readonly key: string;
  /** Its name, then what holds in it. */
  readonly lines: readonly string[];
  readonly isEntry: boolean;
  readonly edges: readonly GraphEdge[];
}

/** A clause. One with several calls has several targets, and a fact has none. */
interface GraphEdge {
  readonly lines: readonly string[];
  readonly targets: readonly string[];
}

/** A loop has one number, and so one colour, wherever it is shown. */
export interface NumberedLoop {
  readonly number: number;
  /** The keys of its nodes, with those of inner loops. */
  readonly nodes: ReadonlySet<string>;
  readonly outer: number | undefined;
}

/** A node per predicate and an edge per clause. A version's guard is shown on its node, not again on its edges. */
export function dependencyGraph(program: Program, phrasing: Phrasing, loops: readonly NumberedLoop[]): Graph {
  const entries = new Set(program.entries.map((entry) => entry.predicate));
  const factsOf = nodeFacts(
    [...program.predicates.values()].flatMap(({ version }) => version ?? []),
    phrasing,
  );
  const nodes = [...program.predicates.values()].map(({ name, version }) => ({
    key: name,
    lines: [name, ...(version ? factsOf(version) : [])],
    isEntry: entries.has(name),
    edges: edgesOf(
      clausesOf(program, name).map((clause) => ({
        clause: withoutGuard(clause, version?.constraint ?? TRUE),
        targets: clause.calls.map((call) => call.predicate),
      })),
      phrasing,
    ),
  }));
  return { nodes, loops };
}

function withoutGuard(clause: Clause, definition: Formula): Clause {
  const known = new Set(conjuncts(definition).map((part) => part.key));
  return { ...clause, constraint: and(conjuncts(clause.constraint).filter((part) => !known.has(part.key))) };
}

/** The cases of one outcome share an edge unless they part ways: "x < 0" and "x > 0" => "x != 0". */
export function edgesOf(
  ways: readonly { clause: Clause; targets: readonly string[] }[],
  phrasing: Phrasing,
): GraphEdge[] {
  return [...groupBy(ways, (way) => outcomeOf(way.clause)).values()].flatMap((cases) => {
    const { clause, targets } = present(cases[0]);
    const isWhole =
      cases.length > 1 && clause.steps.length > 0 && cases.every((way) => `${way.targets}` === `${targets}`);
    if (!isWhole) return cases.map((way) => ({ lines: phrasing.clause(way.clause), targets: way.targets }));
    const steps = clause.steps.map((step) => ({ ...step, relation: undefined }));
    const lines = new Set(cases.map((way) => phrasing.clause({ ...way.clause, steps }).join(", ")));
    return [{ lines: [[...lines].join(" || ")], targets }];
  });
}

/** The cycles of the dependency graph, numbered from the entries on. */
export function numberCycles(program: Program): NumberedLoop[] {
  const roots = [...program.entries.map((entry) => entry.predicate), ...program.predicates.keys()];
  const forest = loopsOf(roots, (name) => calleesOf(program, name));
  const numbered: NumberedLoop[] = [];
  const visit = ({ nodes, inner }: Loop<string>, outer: number | undefined): void => {
    const number = numbered.push({ number: numbered.length + 1, nodes, outer });
    for (const loop of inner) visit(loop, number);
  };
  const nested = new Set(forest.flatMap((loop) => loop.inner));
  for (const loop of forest) if (!nested.has(loop)) visit(loop, undefined);
  return numbered;
}

/** The innermost of the loops that have the node. Outer loops are listed first. */
export function loopAround(loops: readonly NumberedLoop[], key: string): NumberedLoop | undefined {
  return loops.findLast((loop) => loop.nodes.has(key));
}
