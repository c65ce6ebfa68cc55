// A plan as specialised clauses, for `--check`, `--trace` and the report. The new tests become a case split in front of
// the points where they are asked, and each copy of a point is a version of its predicate.

import type { Copy, Marks, Phase, Shape } from "../backend/shape.js";
import { callsUnder } from "../chc/invariants/conjunctive.js";
import { type Clause, clausesOf } from "../chc/program.js";
import { entryOf, headOf, pointsIn, regionOf } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import type { Rule, Version } from "../chc/versions.js";
import { targetsOf, versionsFrom } from "../chc/versions.js";
import { mergeBounds } from "../logic/bounds.js";
import { and, disjuncts, FALSE, type Formula, or, TRUE } from "../logic/formula.js";
import type { Properties } from "../specialiser/generalise.js";
import { type CaseSplit, splitBefore } from "../specialiser/refine/case-split.js";
import type { Specialisation } from "../specialiser/specialise.js";
import { present } from "../syntax/present.js";
import { covers, type Extent } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { stepsUnder } from "./knowledge/copy.js";
import type { Setting } from "./setting.js";

export interface PlanVersions {
  /** The function's clauses, with the case splits. */
  readonly split: CaseSplit;
  readonly entries: readonly Version[];
  /** The versions that each of the plan's own stands for. */
  readonly standIns: ReadonlyMap<Version, readonly Version[]>;
  readonly copyOf: ReadonlyMap<Version, Copy>;
}

/** The function's copy, or that of one phase. After a round of a phase, the first of `pending` that fits goes on. */
interface InCopy {
  readonly kind: "copy";
  readonly copy: Copy;
  readonly extent?: Statement;
  readonly outer?: InCopy;
  readonly pending: readonly Shape[];
  /** Where a round goes on after each marked point. */
  readonly restarts?: ReadonlyMap<Point, InCopy>;
  /** What it knows beyond its copy, having passed no mark. */
  readonly unmarked?: Copy["unmarked"];
}

/** In the initialiser or the condition of a loop that has a shape. */
interface InHeader {
  readonly kind: "header";
  readonly extent: Statement;
  readonly outer: InCopy;
  readonly pending: readonly Shape[];
  readonly phase?: InCopy;
}

interface InRebuilt {
  readonly kind: "rebuilt";
  readonly extent: Extent;
  readonly outer: InCopy;
  readonly version: Version;
}

type Place = InCopy | InHeader | InRebuilt;
type Holds = (property: Formula) => boolean;

/** Control comes to a point. */
interface Visit {
  readonly point: Point;
  readonly state: Formula;
  /** What the point's version knows beyond what its copy does. */
  readonly lasting: Formula;
  /** The answers to the new tests. */
  readonly holds: Holds;
}

export function versionsOf(setting: Setting, copy: Copy): PlanVersions {
  return new Linker(setting, copy).link();
}

class Linker {
  private readonly top: InCopy;
  private readonly places = new Map<InCopy, Map<Phase, InCopy>>();
  private readonly asked = new Map<string, Formula[]>();
  private readonly split: CaseSplit;
  private readonly made = new Map<object, Map<string, Version>>();
  private readonly pending: (() => void)[] = [];
  private readonly standIns = new Map<Version, Version[]>();
  private readonly copyOf = new Map<Version, Copy>();

  constructor(
    private readonly setting: Setting,
    copy: Copy,
  ) {
    this.top = { kind: "copy", copy, pending: [] };
    this.survey(this.top);
    this.split = splitBefore(setting.program, this.asked, setting.solver);
  }

  link(): PlanVersions {
    const entry = this.arrive(this.top, this.setting.flow.start, present(this.setting.program.entries[0]).constraint);
    for (const fill of this.pending) fill();
    return { split: this.split, entries: [entry], standIns: this.standIns, copyOf: this.copyOf };
  }

  /** Notes the place of each phase, and where each new test is asked. */
  private survey(outer: InCopy): void {
    const { flow } = this.setting;
    const places = new Map<Phase, InCopy>();
    this.places.set(outer, places);
    const afterMarks = new Map<Marks, readonly Shape[]>();
    const visit = (shape: Shape, loop: Statement, later: readonly Shape[]): void => {
      const ask = ({ name }: Point, properties: readonly Formula[]): unknown =>
        this.asked.set(name, [...(this.asked.get(name) ?? []), ...properties]);
      if (shape.kind === "nest") ask(headOf(flow, loop), shape.frame.guards);
      if (shape.kind === "nest" && shape.marks) afterMarks.set(shape.marks, [shape, ...later]);
      if ("first" in shape) {
        visit(shape.first, loop, shape.rest ? [shape.rest, ...later] : later);
        if (shape.rest) visit(shape.rest, loop, shape.kind === "nest" ? [shape, ...later] : later);
      } else if (shape.kind === "choice") {
        const properties = shape.arms.map(({ holds }) => holds);
        ask(headOf(flow, loop), properties);
        if (shape.isAtStart) ask(entryOf(flow, regionOf(loop)), properties);
        for (const arm of shape.arms) visit(arm.shape, loop, later);
      } else if (shape.kind === "phase") {
        ask(headOf(flow, loop), shape.guards);
        const { copy, isOnce } = shape;
        const base = { kind: "copy", copy, extent: loop, outer } as const;
        // The outermost mark that a round passes decides.
        let restarts = new Map<Point, InCopy>();
        for (const marks of copy.marks ?? []) {
          const marked: InCopy = { ...base, pending: present(afterMarks.get(marks)), restarts };
          restarts = new Map([...[...marks.points].map((point) => [point, marked] as const), ...restarts]);
        }
        const place = { ...base, pending: isOnce ? later : [shape, ...later], restarts, unmarked: copy.unmarked };
        places.set(shape, place);
        for (const one of new Set([place, ...restarts.values()])) this.survey(one);
      }
    };
    for (const [loop, shape] of outer.copy.inner) visit(shape, loop, []);
  }

  /** The version that a step leads to. */
  private arrive(from: Place, point: Point, state: Formula): Version {
    let place = from;
    while (place.extent && !covers(place.extent, point.at)) place = present(place.outer);
    // The new code may ask which phase the loop's condition failed in, so the next point must still know.
    const lasting = from.kind === "header" && place !== from ? state : TRUE;
    const cases = this.split.cases.get(point.name);
    if (!cases) return this.settle(place, { point, state, lasting, holds: () => false });
    return this.version(place, present(cases[0]).clause.head, state, () =>
      cases
        .filter(({ clause }) => this.setting.solver.maybeSatisfiable(and([state, clause.constraint])))
        .map(({ clause, holds }) => ({
          clause,
          targets: [this.settle(place, { point, state: and([state, clause.constraint]), lasting, holds })],
        })),
    );
  }

  /** The same, once the new tests are answered. */
  private settle(place: Place, visit: Visit): Version {
    const { point, state, lasting, holds } = visit;
    if (place.kind === "rebuilt")
      return this.stepping(place, point, and([place.version.definition, lasting]), place.version);
    const { extent: loop, outer } = place;
    if (loop && outer && point === headOf(this.setting.flow, loop)) {
      const pending = place.kind === "header" ? (place.phase?.pending ?? place.pending) : place.pending;
      const phase = pending.map((shape) => nextPhase(shape, holds)).find((one) => one !== undefined);
      const header = {
        kind: "header",
        extent: loop,
        outer,
        pending,
        phase: phase && this.places.get(outer)?.get(phase),
      } as const;
      return this.stepping(header, point, state, phase?.copy.versions.get(point));
    }
    if (place.kind === "header") {
      const isInBody = "body" in place.extent && point === this.setting.flow.entryOf.get(place.extent.body);
      if (!isInBody) return this.stepping(place, point, state, (place.phase ?? place.outer).copy.versions.get(point));
      // What no phase takes leaves the loop before it does anything.
      return place.phase ? this.settle(place.phase, visit) : this.stepping(place, point, state, undefined);
    }
    const [statement, shape] =
      [...place.copy.inner].find(([one]) => this.setting.flow.entryOf.get(one) === point) ?? [];
    if (statement && shape) return this.enter(place, statement, shape, visit);
    const own = place.copy.versions.get(point);
    const marked = place.restarts?.get(point);
    const unmarked = marked ? undefined : place.unmarked?.get(point);
    const known = and([own?.definition ?? FALSE, unmarked ?? TRUE, this.stillChecked(place.copy, point), lasting]);
    return this.stepping(marked ?? place, point, known, own);
  }

  /** The new code asks it again on the way to a branch that it has taken out of the loop. */
  private stillChecked({ marks = [] }: Copy, point: Point): Formula {
    const { statement, outcome, checked } = marks[0]?.branch ?? {};
    const branch = statement && present(outcome ? statement.consequence : statement.alternative);
    const isOnTheWay =
      branch && (covers(statement.condition, point.at) || this.setting.flow.entryOf.get(branch) === point);
    return isOnTheWay ? present(checked) : TRUE;
  }

  private enter(outer: InCopy, loop: Statement, shape: Shape, visit: Visit): Version {
    if (shape.kind === "rebuilt")
      return this.settle({ kind: "rebuilt", extent: shape.region, outer, version: shape.entry }, visit);
    if (shape.kind === "choice" && shape.isAtStart)
      return this.enter(outer, loop, present(shape.arms.find((arm) => visit.holds(arm.holds))).shape, visit);
    if (loop.kind !== "do") return this.settle({ kind: "header", extent: loop, outer, pending: [shape] }, visit);
    // The first round of a `do` runs unasked.
    if (shape.kind === "row") return this.enter(outer, loop, shape.first, visit);
    return this.settle(present(this.places.get(outer)?.get(shape as Phase)), visit);
  }

  /** The version of a point in a place. It knows what the copies around it know, since its exits lead into them. */
  private stepping(place: Place, point: Point, known: Formula, standsFor: Version | undefined): Version {
    const { setting } = this;
    const around: Formula[] = [];
    for (let { outer } = place; outer; outer = outer.outer)
      around.push(outer.copy.versions.get(point)?.definition ?? FALSE);
    const unknown = (one: Formula): Formula[] => around.filter((fact) => !setting.solver.entails(one, fact));
    const definition = or(disjuncts(known).map((one) => mergeBounds(and([one, ...unknown(one)]))));
    const version = this.version(place, point.name, definition, () => this.rulesOf(place, point, definition));
    const others = standsFor ? (this.standIns.get(standsFor) ?? []) : [version];
    if (standsFor && !others.includes(version)) this.standIns.set(standsFor, [...others, version]);
    const printedBy = place.kind === "header" ? (place.phase ?? place.outer) : place;
    if (printedBy.kind === "copy") this.copyOf.set(version, printedBy.copy);
    return version;
  }

  private rulesOf(place: Place, point: Point, definition: Formula): Rule[] {
    const { setting } = this;
    const { program, solver } = setting;
    const steps = definition === FALSE ? [] : stepsUnder(setting, point, definition);
    const own = (clause: Clause): Rule | undefined =>
      place.kind === "rebuilt" ? place.version.rules.find((rule) => rule.clause === clause) : undefined;
    return clausesOf(program, point.name)
      .filter(
        (clause) => clause.steps.some((step) => steps.includes(step)) && (place.kind !== "rebuilt" || own(clause)),
      )
      .map((clause) => {
        const targets = clause.calls.map(({ predicate }) => {
          const next = present(setting.flow.byName.get(predicate));
          const version = own(clause)?.targets[0];
          if (place.kind === "rebuilt" && version && covers(place.extent, next.at))
            return this.arrive({ ...place, version }, next, version.definition);
          const images = callsUnder(program, [clause], definition, solver).map(({ constraint }) => constraint);
          return this.arrive(place, next, or(images));
        });
        return { clause: this.split.redirected(clause), targets };
      });
  }

  private version(place: Place, predicate: string, definition: Formula, rules: () => Rule[]): Version {
    const owner =
      place.kind === "rebuilt"
        ? place.version
        : place.kind === "header"
          ? (place.phase ?? place.pending[0] ?? place.outer)
          : place;
    const known = this.made.get(owner) ?? new Map<string, Version>();
    const key = `${predicate} ${definition.key}`;
    const version = known.get(key) ?? { predicate, definition, rules: [] };
    if (!known.has(key)) this.pending.push(() => version.rules.push(...rules()));
    this.made.set(owner, known.set(key, version));
    return version;
  }
}

function nextPhase(shape: Shape, holds: Holds): Phase | undefined {
  if (shape.kind === "nest" && !shape.frame.guards.every(holds)) return undefined;
  if ("first" in shape) return nextPhase(shape.first, holds) ?? (shape.rest && nextPhase(shape.rest, holds));
  if (shape.kind === "choice") return nextPhase(present(shape.arms.find((arm) => holds(arm.holds))).shape, holds);
  return shape.kind === "phase" && shape.guards.every(holds) ? shape : undefined;
}

/** The runs of Algorithm 1 behind a plan. Those for copies of a loop generalise to what each copy knows. */
export function runsBehind(
  { inner }: Copy,
  { entries, split }: PlanVersions,
  tried: readonly (Specialisation & { readonly properties: Properties })[],
  { flow }: Pick<Setting, "flow">,
): (Specialisation & { readonly properties: Properties })[] {
  const all = versionsFrom(entries);
  return [...inner].flatMap(([statement, shape]) => {
    if (shape.kind === "rebuilt") return tried.filter((run) => run.entries[0]?.predicate === shape.entry.predicate);
    const points = new Set(pointsIn(flow, statement).map(({ name }) => name));
    const cases = [...split.cases].filter(([name]) => points.has(name));
    const inside = new Set([...points, ...cases.map(([, [first]]) => present(first).clause.head)]);
    const entry = all.find(({ predicate }) => inside.has(predicate));
    if (!entry) return [];
    const copies = new Map([[entry, { ...entry, rules: [] as Rule[] }]]);
    const iterations: Version[][] = [];
    for (let added = [entry]; added.length > 0; ) {
      iterations.push(added.map((version) => present(copies.get(version))));
      const going = added.filter(({ predicate }) => inside.has(predicate));
      added = [...new Set(going.flatMap(targetsOf))].filter((version) => !copies.has(version));
      for (const version of added) copies.set(version, { ...version, rules: [] });
      for (const version of going)
        for (const { clause, targets } of version.rules)
          copies.get(version)?.rules.push({ clause, targets: targets.map((target) => present(copies.get(target))) });
    }
    const properties = new Map(cases.map(([name]) => [name, present(split.asked.get(name))]));
    return [{ entries: present(iterations[0]), iterations, properties }];
  });
}
