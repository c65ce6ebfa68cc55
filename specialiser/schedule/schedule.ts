import type { Clause } from "../../chc/program.js";
import type { Formula } from "../../logic/formula.js";

/**
 * Says which copy of a loop takes each of its rounds. Control goes through the parts in order, and passes over one whose
 * guards fail at the loop's head. What is left at the end runs in one more copy, so every schedule keeps every run.
 */
export type Schedule = Rounds | Sequence | Cycle;

/** A copy that takes one round, or rounds for as long as its guards hold. */
export interface Rounds {
  readonly kind: "round" | "loop";
  readonly guards: readonly Formula[];
}

export interface Sequence {
  readonly kind: "sequence";
  readonly first: Schedule;
  readonly rest: Schedule;
  /** The guard that sets the first apart, if one does. */
  readonly test?: Formula;
  /** The loop does not change that test, so it is asked once, and only one of the two runs. */
  readonly isChoice?: boolean;
}

/** A new loop around some copies. */
export interface Cycle {
  readonly kind: "cycle";
  readonly guards: readonly Formula[];
  readonly body: Schedule;
  /** With these, it starts anew after each round that took one of them, and ends where its body does. */
  readonly marks?: ReadonlySet<Mark>;
}

/** A clause is known by its array of steps, which its copies share. */
export type Mark = Clause["steps"];

export interface LoopNodes {
  /** Where the guards are asked. */
  readonly head: string;
  /** With those of the inner loops. */
  readonly nodes: ReadonlySet<string>;
}

/** A loop with its schedule, and those of the loops in each of its copies. */
export interface Course {
  readonly loop: LoopNodes;
  readonly schedule: Schedule;
  readonly inner?: ReadonlyMap<Rounds, readonly Course[]>;
}

export const AS_IT_STANDS: Rounds = { kind: "loop", guards: [] };

export function sequence(first: Schedule, rest: Schedule, test?: Formula): Sequence {
  return { kind: "sequence", first, rest, test };
}

export function copiesIn(schedule: Schedule): Rounds[] {
  if (schedule.kind === "sequence") return [schedule.first, schedule.rest].flatMap(copiesIn);
  return schedule.kind === "cycle" ? copiesIn(schedule.body) : [schedule];
}
