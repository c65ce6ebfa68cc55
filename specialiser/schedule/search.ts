// Finds the smallest schedule under which each loop has a linear ranking function, by iterative deepening.

import type { Clause, Fact } from "../../chc/program.js";
import { and, atomsOf, FALSE, type Formula } from "../../logic/formula.js";
import type { PhaseLevel } from "../properties/phases.js";
import { AS_IT_STANDS, type Cycle, type LoopNodes, type Mark, type Schedule, sequence } from "./schedule.js";
import { Evidence, type Judge, type Stretch, undivided } from "./stretch.js";
import { Survey, type Terrain } from "./survey.js";

export interface ScheduleSettings extends Terrain {
  readonly judge: Judge;
  /** The most copies of the loop, where a new loop around some counts as one. */
  readonly maxSize: number;
  /** The user's own properties of the loop's head, which are tried first. */
  readonly given: readonly Formula[];
  /** False leaves only those. */
  readonly generate: boolean;
  canAsk(guard: Formula): boolean;
  canMark(clause: Clause): boolean;
}

interface Found {
  /** Absent for a stretch without rounds. */
  readonly schedule?: Schedule;
  readonly size: number;
}

/** A stretch, and what is known of its schedules so far. */
interface Goal extends Stretch {
  readonly evidence: Evidence | undefined;
  found?: Found;
  /** None has this size or less. */
  failsUpTo: number;
  /** What took work to find, by name. */
  readonly memory: Map<string, unknown>;
}

/** The clauses and atoms of all surveys of one loop. Unlike a time limit, it gives the same result everywhere. */
const EFFORT = 12_000;
/** Where values wrap, a few clauses can cost the solver far more. */
const MAX_CONJUNCTS = 400_000;
const PACES = [2, 3];

export class ScheduleSearch {
  private readonly goals = new Map<string, Goal>();
  private readonly clauses: readonly Clause[];
  private effort = 0;
  private readonly lastConjunct: number;

  /** `arrivals` are the ways into the loop. */
  constructor(
    private readonly settings: ScheduleSettings,
    private readonly loop: LoopNodes,
    private readonly arrivals: readonly Fact[],
  ) {
    this.lastConjunct = settings.solver.conjunctsSeen + MAX_CONJUNCTS;
    const isInside = (name: string): boolean => loop.nodes.has(name);
    this.clauses = settings.program.clauses.filter(
      ({ head, calls: [call] }) => isInside(head) && call !== undefined && isInside(call.predicate),
    );
  }

  /** Whether the loop has a function as it stands. */
  isRanked(): boolean {
    const { found } = this.whole();
    return found !== undefined && found.schedule?.kind !== "round";
  }

  /** The smaller first, for as long as the caller `wantsLarger` ones. */
  *schedules(wantsLarger = (): boolean => true): Generator<Schedule> {
    const whole = this.whole();
    if (whole.found?.schedule) yield whole.found.schedule;
    for (let size = 2; size <= this.settings.maxSize && whole.failsUpTo < Infinity && wantsLarger(); size++)
      for (const found of this.splits(whole, size))
        if (found.schedule && Math.max(2, found.size) === size) yield found.schedule;
  }

  /** What holds at the start of each round that another may follow. */
  conditions(): Formula[] {
    return this.whole().evidence?.conditions().filter(this.settings.canAsk) ?? [];
  }

  /** From where control comes to the loop. */
  surveyOf(schedule: Schedule): Survey {
    return this.survey(schedule, this.arrivals, []);
  }

  private get isExhausted(): boolean {
    return this.effort >= EFFORT || this.settings.solver.conjunctsSeen >= this.lastConjunct;
  }

  private whole(): Goal {
    const { head } = this.loop;
    const isDirect = this.arrivals.every(({ predicate }) => predicate === head);
    const facts = isDirect
      ? this.arrivals.map(({ constraint }) => constraint)
      : this.surveyOf({ ...AS_IT_STANDS, guards: [FALSE] }).leftovers();
    return this.goal({ facts, guards: [], skipped: [], pace: 1 });
  }

  private survey(schedule: Schedule, entries: readonly Fact[], skipped: readonly Mark[]): Survey {
    const clauses = this.clauses.filter(({ steps }) => !skipped.includes(steps));
    const program = { ...this.settings.program, clauses, entries };
    const survey = new Survey({ ...this.settings, program }, [{ loop: this.loop, schedule }]);
    for (const { constraint } of survey.program.clauses) this.effort += 1 + atomsOf(constraint).length;
    return survey;
  }

  private surveyIn({ facts, skipped }: Stretch, schedule: Schedule): Survey {
    const entries = facts.map((constraint) => ({ predicate: this.loop.head, constraint }));
    return this.survey(schedule, entries, skipped);
  }

  private goal(stretch: Stretch): Goal {
    const { facts, guards, skipped, pace } = stretch;
    const marks = skipped.map((mark) => this.clauses.findIndex(({ steps }) => steps === mark));
    const key = [facts.map((fact) => fact.key).sort(), and(guards).key, marks, pace].join(" ; ");
    const goal = this.goals.get(key) ?? this.examine({ facts, guards, skipped, pace });
    this.goals.set(key, goal);
    return goal;
  }

  private examine(stretch: Stretch): Goal {
    const { judge, solver } = this.settings;
    const schedule = undivided(stretch);
    const survey = this.surveyIn(stretch, schedule);
    const head = survey.headOf(schedule);
    const evidence = head === undefined ? undefined : new Evidence(survey, head, solver);
    const goal = { ...stretch, evidence, failsUpTo: stretch.pace, memory: new Map() };
    if (!evidence?.hasRounds) return { ...goal, found: stretch.pace > 1 ? { schedule, size: 1 } : { size: 0 } };
    const isWhole = this.goals.size === 0;
    const round =
      stretch.pace === 1 && evidence.isOneRound ? { kind: "round" as const, guards: stretch.guards } : undefined;
    // C finds out by itself which of its loops never go round twice, and then need not show that none is left over.
    const prefersRound = round && !isWhole && !this.settings.asksAtHead;
    if (!prefersRound && judge.ranks(evidence, isWhole ? "full" : undefined))
      return { ...goal, found: { schedule, size: stretch.pace } };
    if (round) return { ...goal, found: { schedule: round, size: 1 } };
    return evidence.mayNeverEnd(stretch.facts) ? { ...goal, failsUpTo: Infinity } : goal;
  }

  private smallest(goal: Goal, limit: number): Found | undefined {
    while (!goal.found && goal.failsUpTo < limit && !this.isExhausted) {
      // It counts as failed at once, since a stretch may come up again within itself.
      const [found] = this.splits(goal, ++goal.failsUpTo);
      goal.found ??= found;
    }
    return goal.found && goal.found.size <= limit ? goal.found : undefined;
  }

  /** Of two of one size, the first reads better, or suits more provers. */
  private *splits(goal: Goal, limit: number): Generator<Found> {
    const { evidence } = goal;
    if (!evidence) return;
    const attempts = this.attempts(goal, evidence, limit);
    for (const found of attempts) {
      if (found) yield found;
      if (this.isExhausted || goal.failsUpTo === Infinity) return;
    }
  }

  private *attempts(goal: Goal, evidence: Evidence, limit: number): Generator<Found | undefined> {
    const { judge, solver, given, generate, canAsk, canMark } = this.settings;
    const propertiesAt = (level: PhaseLevel): Formula[] =>
      remembered(goal, level, () => (generate ? evidence.properties(level).filter(canAsk) : []));
    const tried = new Set<string>();
    const rowTests = (properties: readonly Formula[]): Formula[] =>
      properties.filter(
        (test) =>
          !tried.has(test.key) &&
          tried.add(test.key) &&
          remembered(goal, `lasts ${test.key}`, () => evidence.lasts(solver.negate(test))),
      );
    const tests = [...evidence.dividing(given).filter(canAsk), ...propertiesAt("tests")];
    for (const test of rowTests(tests)) yield this.row(goal, test, limit, true);
    yield this.peel(goal, limit);
    for (const test of rowTests(propertiesAt("directions"))) yield this.row(goal, test, limit, false);
    const phase = generate ? remembered(goal, "phase", () => judge.firstPhase(evidence)) : undefined;
    const signs = phase ? evidence.signOf(phase).filter(canAsk) : [];
    for (const test of rowTests([...propertiesAt("later tests"), ...signs])) yield this.row(goal, test, limit, false);
    if (goal.pace > 1) return;

    const descent = remembered(goal, "descent", () => judge.descent(evidence));
    const frame = remembered(goal, "frame", () => [...goal.guards, ...evidence.conditions().filter(canAsk)]);
    for (const test of descent ? tests : []) yield this.nestByTest(goal, frame, test, limit);
    const markSets = remembered(goal, "marks", () => (descent ? evidence.markSets(descent, canMark) : []));
    for (const [index, marks] of markSets.entries()) yield this.nestByMarks(goal, frame, marks, `${index}`, limit);
    for (const pace of PACES) if (pace <= limit) yield this.smallest(this.goal({ ...goal, pace }), limit);
    for (const test of limit > 2 && !this.settings.asksAtHead ? tests : []) yield this.turns(goal, test, limit);
  }

  // "while (c) B" => "while (c && t) B; while (c && !t) B", where `t` never comes true again
  private row(goal: Goal, test: Formula, limit: number, mayBranch: boolean): Found | undefined {
    if (limit < 2 * goal.pace) return undefined;
    const isChoice = goal.evidence?.isConstant(test);
    const opposite = this.settings.solver.negate(test);
    const where = (side: Formula): Formula[] => goal.facts.map((fact) => and([fact, side]));
    const early = this.goal({ ...goal, facts: isChoice ? where(test) : goal.facts, guards: [...goal.guards, test] });
    const facts = isChoice ? where(opposite) : (early.evidence?.survey.leftovers() ?? goal.facts);
    const late = this.goal({ ...goal, facts, guards: [...goal.guards, opposite] });
    if (early.failsUpTo === Infinity || late.failsUpTo === Infinity) goal.failsUpTo = Infinity;
    if (!mayBranch && !early.found && !late.found) return undefined;
    const first = this.smallest(early, limit - (late.found?.size ?? goal.pace + 1));
    const rest = first && this.smallest(late, limit - Math.max(1, first.size));
    return first && rest && joined({ ...first, size: Math.max(1, first.size) }, rest, test, isChoice);
  }

  // "while (c) B" => "if (c) { B; while (c) B }"
  private peel(goal: Goal, limit: number): Found | undefined {
    const schedule: Schedule = { kind: "round", guards: goal.guards };
    const facts = remembered(goal, "peeled", () => this.surveyIn(goal, schedule).leftovers());
    const rest = this.smallest(this.goal({ ...goal, facts }), limit - 1);
    return rest && joined({ schedule, size: 1 }, rest);
  }

  // "while (c) B" => "while (c) { while (c && t) B; if (!c) break; B }"
  private nestByTest(goal: Goal, frame: readonly Formula[], test: Formula, limit: number): Found | undefined {
    const around = (inner: Schedule): Cycle => ({
      kind: "cycle",
      guards: frame,
      body: sequence(inner, { kind: "round", guards: goal.guards }, test),
    });
    return this.nest(goal, `nest ${test.key}`, around, { guards: [...goal.guards, test] }, limit);
  }

  // "while (c) { if (a) A else B }" => "while (c) { while (c) { if (a) { A; break; } else B } if (!c) break; }"
  private nestByMarks(
    goal: Goal,
    frame: readonly Formula[],
    marks: readonly Mark[],
    name: string,
    limit: number,
  ): Found | undefined {
    const around = (body: Schedule): Cycle => ({ kind: "cycle", guards: frame, body, marks: new Set(marks) });
    return this.nest(goal, `marks ${name}`, around, { skipped: [...goal.skipped, ...marks] }, limit);
  }

  // "while (c) B" => "while (c && t) B; while (c && !t) { B; while (c && t) B; if (!c) break; }"
  private turns(goal: Goal, test: Formula, limit: number): Found | undefined {
    const guards = [...goal.guards, test];
    const others = [...goal.guards, this.settings.solver.negate(test)];
    const early = this.goal({ ...goal, guards });
    const first = this.smallest(early, limit - 2);
    if (!first) return undefined;
    const around = (inner: Schedule): Cycle => ({
      kind: "cycle",
      guards: others,
      body: sequence({ kind: "round", guards: others }, inner),
    });
    const late = { ...goal, facts: early.evidence?.survey.leftovers() ?? goal.facts };
    const rest = this.nest(late, `turns ${test.key}`, around, { guards }, limit - first.size);
    return rest && joined(first, rest, test);
  }

  /** A new loop that has a function, around a stretch that differs from this one as `change` says. */
  private nest(
    goal: Goal,
    name: string,
    around: (inner: Schedule) => Cycle,
    change: Partial<Stretch>,
    limit: number,
  ): Found | undefined {
    const inner = remembered(goal, name, () => {
      const plain = undivided({ ...goal, ...change });
      const cycle = around(plain);
      const survey = this.surveyIn(goal, cycle);
      const [head, innerHead] = [survey.headOf(cycle), survey.headOf(plain)];
      if (head === undefined || innerHead === undefined) return undefined;
      if (!this.settings.judge.ranks({ ...survey, head })) return undefined;
      return this.goal({ ...goal, facts: survey.factsInto(innerHead), ...change });
    });
    const found = inner && this.smallest(inner, limit - 1);
    return found?.schedule && { schedule: around(found.schedule), size: found.size + 1 };
  }
}

function joined(first: Found, rest: Found, test?: Formula, isChoice?: boolean): Found {
  const schedule = first.schedule && rest.schedule && { ...sequence(first.schedule, rest.schedule, test), isChoice };
  return { schedule: schedule ?? first.schedule ?? rest.schedule, size: first.size + rest.size };
}

function remembered<Value>({ memory }: Goal, name: string, find: () => Value): Value {
  if (!memory.has(name)) memory.set(name, find());
  return memory.get(name) as Value;
}
