// Refinement for termination of a whole program: a schedule for each loop, from the outside in.

import { compress } from "../../chc/compress.js";
import { type Loop, loopsOf } from "../../chc/graph.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import { calleesOf, clausesOf, type Fact, type Program } from "../../chc/program.js";
import type { Version } from "../../chc/versions.js";
import { inTime } from "../../logic/deadline.js";
import { TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { fold, namesIn } from "../fold.js";
import type { Properties } from "../generalise.js";
import { withDefinitions } from "./define.js";
import { follow } from "./follow.js";
import { type Course, copiesIn, type LoopNodes } from "./schedule.js";
import { ScheduleSearch } from "./search.js";
import type { Judge } from "./stretch.js";
import { Survey } from "./survey.js";

export interface CourseSettings {
  readonly judge: Judge;
  readonly solver: Solver;
  readonly maxGrowth: number;
  readonly properties?: Properties;
  readonly generate?: boolean;
  /** Stop at the first loop that gets no schedule. */
  readonly isAllOrNothing?: boolean;
}

export interface Courses {
  /** For the loops that have to change. */
  readonly courses: readonly Course[];
  /** The loops for which no schedule was found, in some copy. */
  readonly open: readonly LoopNodes[];
}

/** The loops that are left when the solver's time runs out are open. */
export function findCourses(program: Program, settings: CourseSettings): Courses {
  const { judge, solver, properties, generate = true } = settings;
  const all = loopsOf(
    program.entries.map((entry) => entry.predicate),
    (name) => calleesOf(program, name),
  );
  const heads = new Set(all.map(({ head }) => head));
  const terrain = { program, heads, solver, asksAtHead: false };
  const nested = new Set(all.flatMap(({ inner }) => inner));
  const open = new Set<LoopNodes>();

  const coursesOf = (loop: Loop<string>, arrivalsAt: (loop: LoopNodes) => Fact[], maxSize: number): Course[] => {
    if (settings.isAllOrNothing && open.size > 0) return [];
    const found = inTime(() => {
      const isOwn = (name: string): boolean => !loop.inner.some(({ nodes }) => nodes.has(name));
      const own = new Set(
        [...loop.nodes]
          .filter(isOwn)
          .flatMap((name) => clausesOf(program, name))
          .map(({ steps }) => steps),
      );
      const given = properties?.get(loop.head) ?? [];
      const search = new ScheduleSearch(
        { ...terrain, judge, maxSize, given, generate, canAsk: () => true, canMark: ({ steps }) => own.has(steps) },
        loop,
        arrivalsAt(loop),
      );
      if (search.isRanked()) return "ranked";
      const [schedule] = search.schedules();
      return schedule && { schedule, survey: search.surveyOf(schedule) };
    });
    if (!found) open.add(loop);
    if (typeof found !== "object") return loop.inner.flatMap((one) => coursesOf(one, arrivalsAt, maxSize));
    const copies = copiesIn(found.schedule);
    const inner = copies.map((copy) => {
      const within = (one: LoopNodes): Fact[] => found.survey.arrivalsAt(one, copy);
      return [copy, loop.inner.flatMap((one) => coursesOf(one, within, maxSize / copies.length))] as const;
    });
    return [{ loop, schedule: found.schedule, inner: new Map(inner) }];
  };

  let survey: Survey | undefined;
  const arrivalsAt = (loop: LoopNodes): Fact[] => {
    survey ??= new Survey(terrain, []);
    return survey.arrivalsAt(loop);
  };
  const outermost = all.filter((loop) => !nested.has(loop));
  const courses = outermost.flatMap((loop) => coursesOf(loop, arrivalsAt, settings.maxGrowth));
  return { courses, open: [...open] };
}

/** The versions of a program under some schedules. `asLinear` gives what a prover sees of a program. */
export function versionsUnder(
  program: Program,
  courses: readonly Course[],
  asLinear: (program: Program) => Program,
  solver: Solver,
): readonly Version[] {
  const { entries } = follow(program, courses, { asksAtHead: false, isTrial: false }, solver);
  const copies = fold(program, entries, solver);
  const names = namesIn(copies, entries);
  const invariants = convexCallInvariants(compress(asLinear(copies), solver).program, solver);
  return withDefinitions(program, entries, (version) => invariants.get(names.get(version) ?? "") ?? TRUE, solver);
}
