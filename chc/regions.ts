import { present } from "../syntax/present.js";
import { countBefore } from "../syntax/search.js";
import { covers, type Extent } from "../syntax/token.js";
import { isLoop, type Statement } from "../syntax/tree.js";
import { components } from "./graph.js";
import { type Flow, type Point, successorsOf } from "./step.js";

/** One statement, or several in a row in one block. */
export interface Region extends Extent {
  readonly statements: readonly Statement[];
}

export function regionOf(statement: Statement): Region {
  return { statements: [statement], first: statement.first, last: statement.last };
}

/** The smallest region that has both. */
function enclose(region: Region, other: Extent): Region {
  const [first, last] = [Math.min(region.first, other.first), Math.max(region.last, other.last)];
  if (first === region.first && last === region.last) return region;
  let outer = present(region.statements[0]);
  while (outer.parent && (outer === region.statements[0] || !covers(outer, first) || !covers(outer, last)))
    outer = outer.parent;
  if (outer.kind !== "block") return regionOf(outer);
  const statements = outer.items.filter((item) => item.last >= first && item.first <= last);
  return { statements, first: present(statements[0]).first, last: present(statements.at(-1)).last };
}

export function pointsIn({ points }: Flow, { first, last }: Extent): readonly Point[] {
  const firstFrom = (token: number): number => countBefore(points, ({ at }) => at < token);
  return points.slice(firstFrom(first), firstFrom(last + 1));
}

export function entryOf(flow: Flow, region: Region): Point {
  return present(flow.entryOf.get(present(region.statements[0])));
}

export function nextOf(flow: Flow, region: Region): Point {
  return present(flow.nextOf.get(present(region.statements.at(-1))));
}

/** The points outside that jump to a label inside. */
function jumpsInto(flow: Flow, region: Extent): Point[] {
  return pointsIn(flow, region)
    .filter(({ owner }) => owner.kind === "label" || owner.kind === "case")
    .flatMap((label) =>
      label.predecessors.filter(
        (from) =>
          !covers(region, from.at) &&
          (from.owner.kind === "goto" || from.steps.some((step) => step.label === label.owner)),
      ),
    );
}

/** Grows the regions until each holds its strays and the jumps into it, and no two overlap. */
export function closeRegions(
  flow: Flow,
  seeds: readonly Region[],
  straysOf: (region: Region) => readonly Extent[] = () => [],
): Region[] {
  const closed: Region[] = [];
  for (const seed of seeds.toSorted((a, b) => a.first - b.first || b.last - a.last)) {
    if (seed.last <= (closed.at(-1)?.last ?? -1)) continue;
    let region = seed;
    for (let before: Region | undefined; region.first !== before?.first || region.last !== before.last; ) {
      before = region;
      while (region.first <= (closed.at(-1)?.last ?? -1)) region = enclose(region, present(closed.pop()));
      region = [...jumpsInto(flow, region).map((point) => point.owner), ...straysOf(region)].reduce(enclose, region);
    }
    closed.push(region);
  }
  return closed;
}

/** The outermost loops, with those made of `goto`s. Only code in these is ever copied. */
export function loopRegions(flow: Flow): Region[] {
  const seeds = flow.points.filter((point) => isLoop(point.owner)).map((point) => regionOf(point.owner));
  if (flow.points.some((point) => point.owner.kind === "goto")) {
    for (const { head, nodes, cyclic } of components(flow.points, successorsOf)) {
      if (cyclic) seeds.push([...nodes].map((point) => point.owner).reduce(enclose, regionOf(head.owner)));
    }
  }
  return closeRegions(flow, seeds);
}

/** Where a loop statement decides on another round: at its condition, or where that would stand. */
export function headOf(flow: Flow, loop: Statement): Point {
  const last = loop.kind === "for" && loop.update ? loop.update : "body" in loop ? loop.body : loop;
  return present(flow.nextOf.get(last));
}
