// Drives a machine until it gets somewhere.

import { traverse } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { calleesOf, isParameterOf, parametersOf } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import { abs } from "../../logic/integers.js";
import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { maximumOf, minimumOf } from "../../syntax/types.js";
import type { Taken } from "./leaps.js";
import { Machine, type Repetition } from "./machine.js";
import type { Rule, Rules } from "./rules.js";
import { solveStep, truthOf, type Values } from "./solve-step.js";

/** Makes the choices of one run. */
export interface Driver {
  /** Where in the list to start trying the rules of a predicate. */
  first(rules: readonly Rule[]): number;
  wish(name: Variable): bigint;
  /** How many rounds of so many steps it lets the run leap over. */
  allowedRounds?(steps: number): bigint | undefined;
  /** The run has made so many more steps. */
  advance?(steps: bigint): void;
}

/** A run that fails ends. Any other aim is to go on for ever, or to get into states from which one can. */
export type Aim = "end" | { readonly states: Interpretation };

export interface Outcome {
  /** A run is `tired` if it could go on. */
  readonly kind: "ended" | "arrived" | "endless" | "stuck" | "tired";
  readonly machine: Machine;
  /** Without the steps that it leapt over. */
  readonly work: number;
  /** How an `endless` one goes round. */
  readonly repetition?: Repetition;
}

export interface Watcher {
  /** Before each step, and at the end. */
  at(machine: Machine): void;
  took(taken: Taken): void;
}

/** A run that can be made again. */
export interface Execution extends Outcome {
  readonly rules: Rules;
  again(watcher: Watcher): void;
}

/** A shorter leap would only keep an outer loop from making one. */
const MIN_ROUNDS = 24n;
/** Past this, a run costs too much for each step. */
const MAX_VALUE = 1n << 512n;
const MAX_DEPTH = 20_000;
const ROUNDS_BETWEEN_LOOKS = 16;

export class Executor {
  private readonly heads: ReadonlySet<string>;

  constructor(
    readonly rules: Rules,
    private readonly aim: Aim,
  ) {
    const { program } = rules;
    const roots = program.entries.map((entry) => entry.predicate);
    this.heads = traverse(roots, (name) => calleesOf(program, name)).backEdgeTargets;
  }

  /** `newDriver` gives drivers that choose alike. `isTired` is asked at the heads of loops. */
  run(newDriver: () => Driver, isTired: (work: number) => boolean, deadline: Deadline): Execution {
    let looks = 0;
    const outcome = this.drive(
      newDriver(),
      (work) => isTired(work) || (++looks % ROUNDS_BETWEEN_LOOKS === 0 && deadline.hasPassed),
    );
    const again = (watcher: Watcher): void => {
      this.drive(newDriver(), (work) => outcome.kind === "tired" && work >= outcome.work, watcher);
    };
    return { ...outcome, rules: this.rules, again };
  }

  private drive(driver: Driver, isTired: (work: number) => boolean, watcher?: Watcher): Outcome {
    const { rules, aim } = this;
    const wish = (name: Variable): bigint => driver.wish(name);
    const machine = this.start(wish);
    if (machine.predicate === undefined) return { kind: "stuck", machine, work: 1 };
    for (let work = 0; ; work++) {
      watcher?.at(machine);
      const { predicate } = machine;
      if (predicate === undefined) return { kind: "ended", machine, work };
      const goal = aim === "end" ? undefined : aim.states.get(predicate);
      // A blind program lacks some variables, whose values are then left over from earlier steps.
      if (goal?.variables.every(isParameterOf(rules.program, predicate)) && truthOf(goal, machine.values))
        return { kind: "arrived", machine, work };
      const isHead = this.heads.has(predicate);
      const repetition = isHead ? machine.visit() : undefined;
      if (repetition && this.isEndless(repetition, machine, driver))
        return { kind: "endless", machine, work, repetition };
      if (isHead && !machine.parameters.every((name) => this.isInRange(name, machine.values)))
        return { kind: "stuck", machine, work };
      // Calls can take long without any loop.
      if ((isHead || machine.depth > 0) && (isTired(work) || machine.depth > MAX_DEPTH))
        return { kind: "tired", machine, work };
      const own = rules.of(predicate);
      const first = driver.first(own);
      let taken: Taken | undefined;
      for (let tried = 0; !taken && tried < own.length; tried++)
        taken = machine.take(present(own[(first + tried) % own.length]), wish);
      const changed = taken?.rule.clause.calls[0]?.updates.keys() ?? [];
      if (!taken || ![...changed].every((name) => this.isInRange(name, machine.values)))
        return { kind: "stuck", machine, work };
      driver.advance?.(1n);
      watcher?.took(taken);
    }
  }

  private start(wish: Driver["wish"]): Machine {
    const { program, isLazy } = this.rules;
    const values: Values = new Map();
    const entry = program.entries.find(({ predicate, constraint }) =>
      solveStep(
        {
          constraint,
          operations: [],
          locals: [],
          names: isLazy ? constraint.variables : parametersOf(program, predicate),
        },
        values,
        wish,
      ),
    );
    return new Machine(this.rules, entry?.predicate, values);
  }

  /** Otherwise it leaps as far as it may. It never leaps over inputs, as each has to be shown. */
  private isEndless(repetition: Repetition, machine: Machine, driver: Driver): boolean {
    const allowed = driver.allowedRounds?.("round" in repetition ? repetition.round.length : 1);
    // A script may leave the loop later.
    const mayStay = this.aim !== "end" || allowed === undefined;
    if (!("round" in repetition)) return mayStay;
    const { round, rounds: possible } = repetition;
    if (possible === "endless" && mayStay) return true;
    const rounds = possible === "endless" || (allowed !== undefined && allowed < possible) ? (allowed ?? 0n) : possible;
    if (rounds < MIN_ROUNDS || round.some(({ rule }) => rule.intakes.length > 0)) return false;
    machine.leap(repetition, rounds);
    driver.advance?.(rounds * BigInt(round.length));
    return false;
  }

  /** A failure behind an overflow is none that a compiled run need have. An endless run may count past any limit. */
  private isInRange(name: Variable, values: Values): boolean {
    const value = values.get(name) ?? 0n;
    const type = this.aim === "end" ? this.rules.places?.typeOf(name) : undefined;
    return type && !type.mathematical ? minimumOf(type) <= value && value <= maximumOf(type) : abs(value) < MAX_VALUE;
  }
}
