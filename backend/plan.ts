import { pointsIn, type Region } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import { countBefore } from "../syntax/search.js";
import type { Extent } from "../syntax/token.js";
import { attributesIn, isPrintable } from "../syntax/token.js";
import type { Directive, TranslationUnit } from "../syntax/tree.js";
import type { Change } from "./changes.js";
import { blocksOf, type Code, codeIn, isLoopCode, ownTests, PAST_BUDGET, Unbuildable } from "./code.js";
import { buildGraph } from "./graph/build-graph.js";
import { reshape } from "./graph/reshape.js";
import { type Placement, placeDeclarations } from "./structure/declarations.js";
import { structure } from "./structure/structure.js";
import { tailOf } from "./structure/tail.js";
import { tidy } from "./structure/tidy.js";
import type { Subject } from "./subject.js";
import { spanOf } from "./text.js";

export interface Plan extends Placement {
  readonly region: Region;
  /** Statements and tests, before and after. */
  readonly sourceSize: number;
  readonly size: number;
  /** Those that it was split on, if the loops are phases. */
  readonly phaseTests?: ReadonlySet<Point>;
}

export function sizeOfSource({ flow }: Subject, extent: Extent): number {
  return pointsIn(flow, extent).filter(({ owner }) => owner.kind !== "label").length;
}

/** The new code of a region, in at most `maxSize` statements and tests. It may throw `Unbuildable`. */
export function planChange(
  subject: Subject,
  { region, entry }: Pick<Change, "region" | "entry">,
  maxSize: number,
): Plan {
  const obstacle = whyNotEditable(subject.unit, region);
  if (obstacle) throw new Unbuildable(obstacle);
  // Tidying removes jumps and joins tests, so the passes before it get room to spare.
  const maxUntidied = 2 * maxSize + 2;
  const graph = reshape(buildGraph(subject, region, entry), maxUntidied);
  const code = tidy(structure(graph, tailOf(subject, region), maxUntidied));
  checkJumps(code, false);
  const sizeOf = (item: Code): number => {
    if (item.kind === "leaf" && item.leaf.kind === "whole") return sizeOfSource(subject, item.leaf.statement);
    return item.kind === "switch" ? item.arms.length : Math.max(1, ownTests(item).length);
  };
  const size = codeIn(code).reduce((sum, item) => sum + sizeOf(item), 0);
  if (size > maxSize) throw new Unbuildable(PAST_BUDGET);
  return { ...placeDeclarations(subject, region, code), region, size, sourceSize: sizeOfSource(subject, region) };
}

export const LINE_DEPENDENCE = "__LINE__ or __COUNTER__ is used after it";

export function directivesBetween({ directives }: TranslationUnit, start: number, end: number): Directive[] {
  const upTo = (offset: number): number => countBefore(directives, (directive) => directive.start < offset);
  return directives.slice(upTo(start), upTo(end));
}

/** Code that is written anew would lose its directives, and `__LINE__` ties code to its place in the file. */
function whyNotEditable(unit: TranslationUnit, region: Extent): string | undefined {
  const { tokens, lastLineDependence } = unit;
  const { start, end } = spanOf(unit, region);
  const directive = directivesBetween(unit, tokens[region.first - 1]?.end ?? 0, end).find(
    ({ name, start: at }) => name === "pragma" || (at >= start && name !== "line"),
  );
  if (directive) return directive.doubt ?? `a #${directive.name} is in the way`;
  if (attributesIn(tokens, region.first, region.last).some(({ name }) => name === "_Pragma"))
    return "a _Pragma is in the way";
  return lastLineDependence >= start ? LINE_DEPENDENCE : undefined;
}

export function isEditable(unit: TranslationUnit, extent: Extent): boolean {
  return isPrintable(unit.tokens, extent) && whyNotEditable(unit, extent) === undefined;
}

/** A `break` or `continue` that leaves the region must not end up in one of its new loops. */
function checkJumps(block: readonly Code[], inLoop: boolean): void {
  for (const item of block) {
    if (inLoop && item.kind === "leaf" && ["break", "continue"].includes(item.leaf.statement.kind))
      throw new Unbuildable("an exit would leave several loops");
    for (const inner of blocksOf(item)) checkJumps(inner, inLoop || isLoopCode(item));
  }
}
