import { rankingJudge } from "../../../analysis/termination/judge.js";
import { asLinear } from "../../../analysis/termination/linear.js";
import type { Program } from "../../../chc/program.js";
import { type Version, versionsFrom } from "../../../chc/versions.js";
import { Deadline, strictlyInTime } from "../../../logic/deadline.js";
import { and } from "../../../logic/formula.js";
import { fold, namesIn } from "../../../specialiser/fold.js";
import type { Refinement } from "../../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../../specialiser/refine/segment.js";
import { findCourses, versionsUnder } from "../../../specialiser/schedule/refine.js";
import { present } from "../../../syntax/present.js";

/** What is left of the time is for the versions, and for the loops that stay open. */
const SHARE_OF_SEARCH = 0.7;

type Readable = (program: Program, settings: RefinementSettings) => Refinement;

/** Versions in which each loop has a linear ranking function. One that stays `open` is refined as for reading. */
export function refineForTermination(
  program: Program,
  settings: RefinementSettings,
  readable: Readable,
): Refinement & { readonly open?: readonly string[] } {
  const { deadline = new Deadline() } = settings;
  const solver = settings.solver.until(deadline);
  const found = strictlyInTime(deadline, () => {
    const hasty = solver.withTimeShare(SHARE_OF_SEARCH);
    const search = { ...settings, solver: hasty, judge: rankingJudge(hasty) };
    const { courses, open } = findCourses(asLinear(program, solver), search);
    const finished = !hasty.deadline.hasPassed;
    return { entries: versionsUnder(program, courses, (copies) => asLinear(copies, solver), solver), open, finished };
  });
  if (!found) return { ...readable(program, settings), finished: false };
  if (found.open.length === 0) return { ...found, open: [] };

  const copies = fold(program, found.entries, settings.solver);
  const origins = new Map([...namesIn(copies, found.entries)].map(([version, name]) => [name, version]));
  const open = [...origins].filter(([, { predicate }]) => found.open.some(({ nodes }) => nodes.has(predicate)));
  const properties = new Map(open.map(([name, { predicate }]) => [name, settings.properties?.get(predicate) ?? []]));
  const further = readable(copies, {
    ...settings,
    properties,
    givesProperties: (name) => properties.has(name),
    observe: undefined,
  });
  const entries = composed(further.entries, copies, origins);
  return { entries, open: found.open.map(({ head }) => head), finished: found.finished && further.finished };
}

/** Versions of versions, as versions of what those were made from. */
function composed(entries: readonly Version[], copies: Program, origins: ReadonlyMap<string, Version>): Version[] {
  const sources = new Map(
    [...origins.values()].flatMap(({ rules }) => rules).map((rule, index) => [present(copies.clauses[index]), rule]),
  );
  const made = new Map(
    versionsFrom(entries).map((version): [Version, Version] => {
      const { predicate, definition } = present(origins.get(version.predicate));
      return [version, { predicate, definition: and([definition, version.definition]), rules: [] }];
    }),
  );
  const madeOf = (version: Version): Version => present(made.get(version));
  for (const [{ rules }, version] of made)
    for (const { clause, targets } of rules)
      version.rules.push({ ...present(sources.get(clause)), targets: targets.map(madeOf) });
  return entries.map(madeOf);
}
