import { groupBy } from "../chc/program.js";
import { closeRegions, nextOf, pointsIn, type Region, regionOf } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import { targetsOf, type Version, versionsFrom } from "../chc/versions.js";
import { present } from "../syntax/invariant.js";
import { covers, type Extent } from "../syntax/token.js";
import { childrenOf, type Statement } from "../syntax/tree.js";
import { blocksOf, type Code, codeIn, isLoopCode, ownTests, Unbuildable } from "./code.js";
import { buildGraph } from "./graph/build-graph.js";
import { reshape } from "./graph/reshape.js";
import { type Placement, placeDeclarations } from "./structure/declarations.js";
import { structure } from "./structure/structure.js";
import { tidy } from "./structure/tidy.js";
import { losesBranch, pointOf, type Subject } from "./subject.js";

/** A region that the versions change, and the version in which control enters it. */
export interface Change {
  readonly region: Region;
  readonly entry: Version;
  /** False if it only loses branches. */
  readonly splits: boolean;
}

export interface Plan extends Placement {
  readonly region: Region;
  /** Statements and tests, before and after. */
  readonly sourceSize: number;
  readonly size: number;
}

/** Statements before a `return` that may be copied in place of a jump to them. */
const MAX_TAIL = 2;

/** The smallest regions that hold every split and lost branch at the `wanted` points, with one version at each way in and out. */
export function findChanges(
  subject: Subject,
  entries: readonly Version[],
  wanted: (point: Point) => boolean = () => true,
): Change[] {
  const all = versionsFrom(entries);
  const versions = groupBy(all, (version) => pointOf(subject, version));
  const arrivals = groupBy(
    all.flatMap((from) => targetsOf(from).map((to) => ({ from: pointOf(subject, from), to }))),
    ({ to }) => pointOf(subject, to),
  );
  const entering = (region: Region): { from: Point | undefined; to: Version }[] => [
    ...entries.filter((to) => covers(region, pointOf(subject, to).at)).map((to) => ({ from: undefined, to })),
    ...pointsIn(subject.flow, region)
      .flatMap((point) => arrivals.get(point) ?? [])
      .filter(({ from }) => !covers(region, from.at)),
  ];
  const straysOf = (region: Region): Extent[] => {
    const ways = entering(region);
    const before = new Set(ways.map(({ to }) => to)).size > 1 ? ways.flatMap(({ from }) => from?.owner ?? []) : [];
    const inside = pointsIn(subject.flow, region).flatMap((point) => versions.get(point) ?? []);
    const leaving = groupBy(new Set(inside.flatMap(targetsOf)), (version) => pointOf(subject, version));
    return [
      ...before,
      ...[...leaving].flatMap(([point, reached]) =>
        reached.length > 1 && !covers(region, point.at) ? [point.owner] : [],
      ),
    ];
  };
  const seeds = [...versions].filter(
    ([point, copies]) => wanted(point) && (copies.length > 1 || copies.some((copy) => losesBranch(subject, copy))),
  );
  return closeRegions(
    subject.flow,
    seeds.map(([point]) => regionOf(point.owner)),
    straysOf,
  ).map((region) => ({
    region,
    entry: present(entering(region)[0], "a way into the region").to,
    splits: pointsIn(subject.flow, region).some((point) => (versions.get(point)?.length ?? 0) > 1),
  }));
}

export function sizeOfSource({ flow }: Subject, extent: Extent): number {
  return pointsIn(flow, extent).filter(({ owner }) => owner.kind !== "label").length;
}

/** The new code of a region, in at most `maxSize` statements and tests. It may throw `Unbuildable`. */
export function planChange(subject: Subject, { region, entry }: Change, maxSize: number): Plan {
  checkEditable(subject, region);
  const code = tidy(
    structure(reshape(buildGraph(subject, region, entry), 2 * maxSize + 2), tailOf(subject, region), 2 * maxSize + 2),
  );
  checkJumps(code, false);
  const sizeOf = (item: Code): number => {
    if (item.kind === "leaf" && item.leaf.kind === "whole") return sizeOfSource(subject, item.leaf.statement);
    return item.kind === "switch" ? item.arms.length : Math.max(1, ownTests(item).length);
  };
  const size = codeIn(code).reduce((sum, item) => sum + sizeOf(item), 0);
  if (size > maxSize) throw new Unbuildable("the code would grow past the budget");
  return { ...placeDeclarations(subject, region, code), region, size, sourceSize: sizeOfSource(subject, region) };
}

/** Directives and `__LINE__` tie code to its place in the file. */
export function checkEditable({ unit }: Pick<Subject, "unit">, region: Extent): void {
  const { tokens, directives, lastLineDependence } = unit;
  const [start, end] = [present(tokens[region.first]).start, present(tokens[region.last]).end];
  const previousEnd = tokens[region.first - 1]?.end ?? 0;
  const directive = directives.find(
    (found) => found.start < end && found.start >= (found.name === "pragma" ? previousEnd : start),
  );
  if (directive) throw new Unbuildable(`a #${directive.name} is in the way`);
  if (lastLineDependence >= start) throw new Unbuildable("__LINE__ or __COUNTER__ is used after it");
}

/** A `break` or `continue` that leaves the region must not end up in one of its new loops. */
function checkJumps(block: readonly Code[], inLoop: boolean): void {
  for (const item of block) {
    if (inLoop && item.kind === "leaf" && ["break", "continue"].includes(item.leaf.statement.kind))
      throw new Unbuildable("an exit would leave several loops");
    for (const inner of blocksOf(item)) checkJumps(inner, inLoop || isLoopCode(item));
  }
}

/** The straight way from the region's end to the function's, if it is short and means the same inside the region. */
function tailOf({ flow, unit }: Subject, region: Region): Code[] | undefined {
  const { definition } = flow;
  const tail: Code[] = [];
  for (let point: Point | undefined = nextOf(flow, region), steps = 0; point; point = point.steps[0]?.next) {
    const { action } = point;
    if (action.kind === "end") return definition.returns.kind === "void" ? [...tail, { kind: "return" }] : undefined;
    if (action.kind !== "run" || action.arm || steps++ > 2 * MAX_TAIL + 2) return undefined;
    const { statement } = action;
    if (["label", "case", "goto", "break"].includes(statement.kind)) continue;
    if (
      (statement.kind !== "expression" && statement.kind !== "return") ||
      (statement.kind === "expression" && tail.length >= MAX_TAIL)
    )
      return undefined;
    const start = present(unit.tokens[region.first]).start;
    if (
      statement.first < region.last ||
      seeDifferentNames(present(region.statements[0]), statement) ||
      unit.directives.some(
        (directive) => directive.start > start && directive.start < present(unit.tokens[statement.last]).end,
      )
    )
      return undefined;
    tail.push({ kind: "leaf", leaf: { kind: "step", point, statement, jumps: !point.steps[0]?.next, versions: [] } });
  }
  return tail;
}

/** Whether a declaration is in scope for only one of two statements. */
function seeDifferentNames(earlier: Statement, later: Statement): boolean {
  const declarationsSeen = (from: Statement): Statement[] => {
    const seen: Statement[] = [];
    for (let outer = from.parent; outer; outer = outer.parent)
      seen.push(...childrenOf(outer).filter((item) => item.kind === "declaration" && item.first < from.first));
    return seen;
  };
  const [here, there] = [declarationsSeen(earlier), declarationsSeen(later)];
  return here.length !== there.length || here.some((item) => !there.includes(item));
}
