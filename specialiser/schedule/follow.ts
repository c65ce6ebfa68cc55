// A schedule as versions of the predicates: each call of a loop's head is split into cases, one for each copy that can
// take the next round.

import { plainClause } from "../../chc/clause.js";
import { type Call, type Clause, clausesOf, type Program } from "../../chc/program.js";
import type { Rule, Version } from "../../chc/versions.js";
import { and, type Formula, substitute, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { ZERO } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { Course, LoopNodes, Mark, Rounds, Schedule } from "./schedule.js";

/** A copy of a loop, or the code outside all loops. */
export interface Place {
  readonly loop?: LoopNodes;
  readonly outer?: Place;
  /** What it is the copy or the head of. */
  readonly part?: Schedule;
  /** It is only a head, with a step that does nothing. */
  readonly isIdle?: boolean;
  /** It is for what no part of the schedule takes. */
  readonly isLeftover?: boolean;
  readonly courses: readonly Course[];
  /** The marks of the cycles around it, the outermost first. */
  readonly restarts: readonly Restart[];
  /** Who takes the next round. */
  next(): Gate;
}

interface Restart {
  readonly marks: ReadonlySet<Mark>;
  readonly cycle: Gate;
}

type Gate = Place | { readonly guards: readonly Formula[]; readonly yes: Gate; readonly no: Gate };

interface Case {
  readonly when: Formula;
  readonly targets: readonly Version[];
}

export interface Followed {
  /** Nothing is known in them yet. */
  readonly entries: readonly Version[];
  readonly placeOf: ReadonlyMap<Version, Place>;
}

export interface Manner {
  /** Each loop asks its guards in a step of its own, as one of C does. Then a function must fall in its last round too. */
  readonly asksAtHead: boolean;
  /** Runs end where the schedule does. */
  readonly isTrial: boolean;
}

export function follow(program: Program, courses: readonly Course[], manner: Manner, solver: Solver): Followed {
  return new Follower(program, manner, solver).follow(courses);
}

class Follower {
  private readonly placeOf = new Map<Version, Place>();
  private readonly versions = new Memo<Place, string, Version>();
  private readonly entrances = new Memo<Place, Course, { atHead: Gate; elsewhere: Place }>();
  private readonly marked = new Memo<Place, Restart, Place>();

  constructor(
    private readonly program: Program,
    private readonly manner: Manner,
    private readonly solver: Solver,
  ) {}

  follow(courses: readonly Course[]): Followed {
    const top: Place = { courses, restarts: [], next: () => top };
    const entries = this.program.entries.map(({ predicate }) => {
      const gate = this.gateTo(top, predicate);
      return this.version("yes" in gate ? { ...top, isIdle: true, next: () => gate } : gate, predicate);
    });
    for (const [version, place] of this.placeOf) version.rules.push(...this.rulesOf(place, version.predicate));
    return { entries, placeOf: this.placeOf };
  }

  private version(place: Place, predicate: string): Version {
    const version = this.versions.get(place, predicate, () => ({ predicate, definition: TRUE, rules: [] }));
    this.placeOf.set(version, place);
    return version;
  }

  private rulesOf(place: Place, predicate: string): Rule[] {
    if (place.isLeftover && this.manner.isTrial) return [];
    const clauses = place.isIdle ? [idleClause(predicate)] : clausesOf(this.program, predicate);
    return clauses.flatMap((clause) => {
      const from = this.past(place, clause);
      let cases: readonly Case[] = [{ when: TRUE, targets: [] }];
      for (const call of clause.calls) {
        const gate = place.isIdle ? place.next() : this.gateTo(from, call.predicate);
        cases = cases.flatMap((one) => this.through(gate, clause, call, one));
      }
      return cases.map(({ when, targets }) => ({ clause, targets, ...(when !== TRUE && { when }) }));
    });
  }

  /** After a marked clause, the round goes on in a copy that leads to the head of that cycle. */
  private past(place: Place, { steps }: Clause): Place {
    const index = place.restarts.findIndex(({ marks }) => marks.has(steps));
    const restart = place.restarts[index];
    if (!restart) return place;
    const restarts = place.restarts.slice(0, index);
    return this.marked.get(place, restart, () => ({ ...place, restarts, next: () => restart.cycle }));
  }

  private through(gate: Gate, clause: Clause, call: Call, { when, targets }: Case): Case[] {
    if (!("yes" in gate)) return [{ when, targets: [...targets, this.version(gate, call.predicate)] }];
    const holds = substitute(and(gate.guards), call.updates);
    const { allows, entails } = this.solver.assuming(and([clause.constraint, when]));
    if (entails(holds)) return this.through(gate.yes, clause, call, { when, targets });
    if (!allows(holds)) return this.through(gate.no, clause, call, { when, targets });
    return [
      ...this.through(gate.yes, clause, call, { when: and([when, holds]), targets }),
      ...this.through(gate.no, clause, call, { when: and([when, this.solver.negate(holds)]), targets }),
    ];
  }

  private gateTo(from: Place, predicate: string): Gate {
    let place = from;
    while (place.loop && !place.loop.nodes.has(predicate)) place = present(place.outer);
    if (place.loop?.head === predicate) return place.next();
    const course = place.courses.find(({ loop }) => loop.nodes.has(predicate));
    if (!course) return place;
    const { atHead, elsewhere } = this.entrances.get(place, course, () => this.enter(place, course));
    return predicate === course.loop.head ? atHead : elsewhere;
  }

  private enter(outer: Place, { loop, schedule, inner }: Course): { atHead: Gate; elsewhere: Place } {
    const blank = { loop, outer, courses: [], restarts: [] };
    const compile = (part: Schedule, after: Gate, restarts: readonly Restart[]): Gate => {
      if (part.kind === "sequence") {
        const rest = compile(part.rest, after, restarts);
        if (!part.isChoice) return compile(part.first, rest, restarts);
        return { guards: [present(part.test)], yes: compile(part.first, after, restarts), no: rest };
      }
      const guarded = (yes: Gate): Gate => (part.guards.length === 0 ? yes : { guards: part.guards, yes, no: after });
      const head: Place = { ...blank, part, isIdle: true, next: () => onward };
      const copyFor = (rounds: Rounds): Place => ({
        ...blank,
        part,
        restarts,
        courses: inner?.get(rounds) ?? [],
        next: () => (rounds.kind === "round" ? after : entrance),
      });
      const atHead = this.manner.asksAtHead ? head : guarded(head);
      const onward: Gate = guarded(
        part.kind !== "cycle"
          ? copyFor(part)
          : part.marks
            ? compile(part.body, after, [...restarts, { marks: part.marks, cycle: atHead }])
            : compile(part.body, atHead, restarts),
      );
      const entrance = part.kind === "cycle" || (part.kind === "loop" && this.manner.asksAtHead) ? atHead : onward;
      return entrance;
    };
    // What is left over mostly ends the loop at once. That shows before any loop blurs it.
    const endless: Place = { ...blank, isLeftover: true, next: () => endless };
    const atHead = compile(schedule, { ...endless, next: () => endless }, []);
    return { atHead, elsewhere: { ...blank, next: () => atHead } };
  }
}

function idleClause(predicate: string): Clause {
  const clause = plainClause(predicate, TRUE, [{ predicate, updates: new Map() }]);
  return { ...clause, cost: ZERO, unfolded: [], unfoldedAt: [] };
}

class Memo<First, Second, Value> {
  private readonly table = new Map<First, Map<Second, Value>>();

  get(first: First, second: Second, make: () => Value): Value {
    const row = this.table.get(first) ?? new Map<Second, Value>();
    const value = row.get(second) ?? make();
    this.table.set(first, row.set(second, value));
    return value;
  }
}
