import { groupBy } from "../chc/group-by.js";
import { closeRegions, pointsIn, type Region, regionOf } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import { targetsOf, type Version, versionsFrom } from "../chc/versions.js";
import { present } from "../syntax/present.js";
import { covers, type Extent } from "../syntax/token.js";
import { losesBranch, pointOf, type Subject } from "./subject.js";

/** A region that the versions change, and the version in which control enters it. */
export interface Change {
  readonly region: Region;
  readonly entry: Version;
  /** False if it only loses branches. */
  readonly splits: boolean;
}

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
