// Some of a loop's rounds, and what they suggest for a split.

import { type Clause, isIdle, isParameterOf, type Program } from "../../chc/program.js";
import { and, atLeast, equal, type Formula, isComparison, or, substitute, TRUE } from "../../logic/formula.js";
import { halves, join } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Term, variable, ZERO } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { type PhaseLevel, phases } from "../properties/phases.js";
import { distinctProperties } from "../properties/properties.js";
import { type Mark, type Schedule, sequence } from "./schedule.js";
import type { Survey } from "./survey.js";

export interface Stretch {
  /** The states in which it starts, in cases. */
  readonly facts: readonly Formula[];
  readonly guards: readonly Formula[];
  /** A round that takes one of these ends it. */
  readonly skipped: readonly Mark[];
  /** So many rounds of the source count as one. */
  readonly pace: number;
}

/** A loop as a prover is given it. */
export interface RankingProblem extends Pick<Survey, "program" | "invariants"> {
  readonly head: string;
}

/** What the search asks of a prover. No answer has to be right for the result to keep every run. */
export interface Judge {
  /** Whether one linear function falls in each round. Without the `full` effort, a large loop has none. */
  ranks(problem: RankingProblem, effort?: "full"): boolean;
  /** The first component of a multiphase function. */
  firstPhase(problem: RankingProblem): Term | undefined;
  /** The clauses that lower the first component of a lexicographic function. */
  descent(problem: RankingProblem): readonly Clause[] | undefined;
}

/** The stretch as one loop. */
export function undivided({ guards, pace }: Pick<Stretch, "guards" | "pace">): Schedule {
  if (pace === 1) return { kind: "loop", guards };
  const rounds = Array.from({ length: pace }, (_, index): Schedule => ({ kind: "round", guards: index ? [] : guards }));
  return { kind: "cycle", guards, body: rounds.reduce((first, rest) => sequence(first, rest)) };
}

/** Past these, one more way to split is seldom the one that works. */
const MAX_MARK_SETS = 6;

/** The survey of an undivided stretch, read for what could divide it. */
export class Evidence implements RankingProblem {
  readonly program: Program;
  readonly invariants: Survey["invariants"];
  /** The feasible ways between the heads of the loop and its inner loops, and those that start a round. */
  private readonly ways: readonly Clause[];
  private readonly starting: readonly Clause[];
  /** The states from which each of those can be taken. */
  private readonly enabling: readonly Formula[];

  constructor(
    readonly survey: Survey,
    readonly head: string,
    private readonly solver: Solver,
  ) {
    this.program = survey.program;
    this.invariants = survey.invariants;
    this.ways = this.program.clauses.filter(
      (clause) =>
        survey.partsOf(clause).some((part) => !isIdle(part)) && solver.maybeSatisfiable(survey.bodyOf(clause)),
    );
    this.starting = this.ways.filter((clause) => clause.head === head);
    this.enabling = this.starting.map(({ constraint }) =>
      project(constraint, isParameterOf(this.program, head), solver),
    );
  }

  get hasRounds(): boolean {
    return this.starting.length > 0;
  }

  /** Whether the first round may change nothing, or be of a kind that repeats for ever. Then no split can help. */
  mayNeverEnd(facts: readonly Formula[]): boolean {
    const { solver } = this;
    return this.starting.some(({ constraint, calls }, index) => {
      const { predicate, updates } = present(calls[0]);
      if (predicate !== this.head) return false;
      const again = substitute(present(this.enabling[index]), updates);
      const same = [...updates].map(([name, value]) => equal(variable(name), value));
      return solver.maybeSatisfiable(and([or(facts), constraint, ...(solver.entails(constraint, again) ? [] : same)]));
    });
  }

  get isOneRound(): boolean {
    return this.ways.every((way) => way.calls[0]?.predicate !== this.head || !this.goesOnAfter(way, TRUE));
  }

  /** What holds at the start of every round that does not leave the loop. */
  conditions(): Formula[] {
    return halves(join(this.enabling, this.solver)).filter(isComparison);
  }

  /** Each with its negation. The simplest come first. */
  properties(level: PhaseLevel): Formula[] {
    const { program, head, solver } = this;
    const own = phases(level)({ ...program, clauses: this.ways }, solver).filter((fact) => fact.predicate === head);
    return this.dividing(own.map(({ constraint }) => constraint));
  }

  signOf(term: Term): Formula[] {
    return this.dividing([atLeast(term, ZERO)]);
  }

  /** Whether a property that holds at the start of a round holds at that of each later one. */
  lasts(property: Formula): boolean {
    const { program, survey, solver } = this;
    return this.ways.every((clause) => {
      const call = present(clause.calls[0]);
      if (survey.isLeftover(call.predicate)) return true;
      if (!property.variables.every(isParameterOf(program, call.predicate))) return false;
      const breach = and([property, substitute(solver.negate(property), call.updates)]);
      if (!solver.maybeSatisfiable(and([survey.bodyOf(clause), breach]))) return true;
      return call.predicate === this.head && !this.goesOnAfter(clause, breach);
    });
  }

  isConstant({ variables }: Formula): boolean {
    return this.ways.every(({ calls }) => calls.every(({ updates }) => !variables.some((name) => updates.has(name))));
  }

  /** Sets of clauses that only some rounds take: one for the `wanted` ways, and then single ones. */
  markSets(wanted: readonly Clause[], canMark: (clause: Clause) => boolean): Mark[][] {
    const marksOf = (way: Clause): Mark[] =>
      this.survey
        .partsOf(way)
        .filter(canMark)
        .map(({ steps }) => steps);
    const marked = new Map(this.ways.map((way) => [way, marksOf(way)]));
    const takers = (mark: Mark): Clause[] => this.ways.filter((way) => marked.get(way)?.includes(mark));
    const lastOwn = (way: Clause): Mark[] =>
      (marked.get(way) ?? []).filter((mark) => takers(mark).every((other) => wanted.includes(other))).slice(-1);
    const covering: Mark[] = [];
    for (const way of wanted.toSorted((a, b) => (marked.get(a)?.length ?? 0) - (marked.get(b)?.length ?? 0)))
      if (!covering.some((mark) => marked.get(way)?.includes(mark))) covering.push(...lastOwn(way));
    const singles = [...marked.values()].flatMap((marks) => marks.toReversed().map((mark) => [mark]));
    const sets = new Map<string, Mark[]>();
    for (const set of [covering, ...singles]) {
      const taken = new Set(set.flatMap(takers));
      const key = this.ways.map((way) => Number(taken.has(way))).join("");
      if (taken.size > 0 && !this.starting.every((way) => taken.has(way)) && !sets.has(key)) sets.set(key, set);
    }
    return [...sets.values()].slice(0, MAX_MARK_SETS);
  }

  /** Whether another round may follow a way to the head. */
  private goesOnAfter(way: Clause, given: Formula): boolean {
    const goesOn = substitute(or(this.enabling), present(way.calls[0]).updates);
    return this.solver.maybeSatisfiable(and([this.survey.bodyOf(way), given, goesOn]));
  }

  /** Those of some properties that hold in some rounds and fail in others. */
  dividing(properties: readonly Formula[]): Formula[] {
    const { solver, survey } = this;
    const occurs = (property: Formula): boolean =>
      this.starting.some((clause) => solver.maybeSatisfiable(and([survey.bodyOf(clause), property])));
    return distinctProperties(properties, solver)
      .filter((property) => isComparison(property) && occurs(property) && occurs(solver.negate(property)))
      .sort((first, second) => first.variables.length - second.variables.length)
      .flatMap((property) => [property, solver.negate(property)]);
  }
}
