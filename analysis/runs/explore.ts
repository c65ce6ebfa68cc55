// Seeded runs with small inputs, and with inputs near the numbers of the program.

import { components, predecessors, reachable } from "../../chc/graph.js";
import type { Places } from "../../chc/places.js";
import { calleesOf, type Program } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import { atomsOf } from "../../logic/formula.js";
import { abs } from "../../logic/integers.js";
import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { isLarge } from "../../syntax/types.js";
import { blindTo, withOperations } from "./blind.js";
import { type Aim, type Driver, type Execution, Executor } from "./execute.js";
import { type Rule, Rules } from "./rules.js";

/** Steps of the shortest runs, beyond two for each predicate. Each fourth run is longer, and so on. */
const SHORT_RUN = 200;
const MAX_NUMBERS = 64;

/** Steps of all runs of a brief search, and what a thorough one adds. A program's only run may take longer. */
const BRIEF = 20_000;
const STEPS_PER_CLAUSE = 3000;

export type Effort = "brief" | "thorough";

/** For C, one explorer passes unknown values on, and one keeps clear of them. */
export class Explorers {
  /** The last has all variables of the program. */
  readonly rules: readonly Rules[];
  private readonly each: readonly Explorer[];

  constructor(program: Program, places: Places | undefined, aim: Aim) {
    const blind = places && blindTo(program, places, { computes: true });
    const programs = [...(blind ? [blind] : []), withOperations(program, places)];
    this.rules = programs.map((one) => new Rules(one, places, !places && aim !== "end"));
    this.each = this.rules.map((rules) => new Explorer(rules, aim));
  }

  get unfinished(): Execution[] {
    return this.each.at(-1)?.unfinished ?? [];
  }

  /** The last run made no choice, and was cut short. To let it run on is then worth more time. */
  get isOnOnlyRun(): boolean {
    return this.each.some((explorer) => explorer.isOnOnlyRun);
  }

  /** The first run that meets the aim. A `brief` search only makes short runs. */
  search(deadline: Deadline, effort: Effort): Execution | undefined {
    const steps = effort === "brief" ? BRIEF : BRIEF + STEPS_PER_CLAUSE * (this.rules[0]?.program.clauses.length ?? 0);
    for (const explorer of this.each) {
      const run = explorer.search(
        deadline.part(explorer === this.each.at(-1) ? 1 : 0.6),
        steps,
        effort === "brief" ? BRIEF : Infinity,
      );
      if (run) return run;
    }
    return undefined;
  }
}

/** Makes one run after another, and goes on where it left off. */
class Explorer {
  /** The last runs that could have gone on. */
  readonly unfinished: Execution[] = [];
  private readonly executor: Executor;
  private readonly numbers: readonly bigint[];
  private readonly isHopeful: (rule: Rule) => boolean;
  private seed = 0;
  /** The program has only one run, which it has made. */
  isExhausted = false;
  isOnOnlyRun = false;

  constructor(
    private readonly rules: Rules,
    private readonly aim: Aim,
  ) {
    const { program } = rules;
    this.executor = new Executor(rules, aim);
    const constants = program.clauses
      .flatMap(({ constraint }) => atomsOf(constraint))
      .map(({ term }) => abs(term.constant));
    this.numbers = [...new Set([0n, ...constants])].slice(0, MAX_NUMBERS);
    const hopeful = leadingTo(program, aim);
    this.isHopeful = ({ clause: { calls } }) => (calls[0] ? hopeful.has(calls[0].predicate) : aim === "end");
  }

  /** It starts runs until they have made some `steps`. None makes more than `longest`. */
  search(deadline: Deadline, steps: number, longest: number): Execution | undefined {
    const { program, places } = this.rules;
    this.isExhausted ||= program.theory !== "int";
    for (let spent = 0; spent < steps && !this.isExhausted && !deadline.hasPassed; ) {
      const seed = this.seed++;
      const limit = (SHORT_RUN + 2 * program.predicates.size) * lengthFactor(seed + 1);
      // Only its inputs make one run of C differ from another.
      let hasChosen = !places || program.clauses.some(({ calls }) => calls.length > 1);
      const newDriver = (): Driver => {
        const { first, wish } = this.driverFor(seed);
        return {
          first: (rules) => {
            hasChosen ||= rules.some(({ intakes }) => intakes.length > 0);
            return first(rules);
          },
          wish: (name) => {
            hasChosen = true;
            return wish(name);
          },
        };
      };
      const run = this.executor.run(newDriver, (work) => work > longest || (hasChosen && work > limit), deadline);
      if (this.aim === "end" ? run.kind === "ended" : run.kind === "endless" || run.kind === "arrived") return run;
      if (run.kind === "tired" && this.unfinished.push(run) > 4) this.unfinished.shift();
      this.isExhausted = !hasChosen && run.kind !== "tired";
      this.isOnOnlyRun = !hasChosen && run.kind === "tired";
      spent += run.work + 1;
    }
    return undefined;
  }

  /** The first runs have the plainest inputs, so that what they find is easy to read. */
  private driverFor(seed: number): Driver {
    const below = randomNumbers(seed);
    const radius = seed < 16 ? 2 : present([1, 3, 10, 100, 3, 10, 1000, 100_000][below(8)]);
    const [isNatural, usesNumbers, loyalty] = [
      below(2) === 0,
      seed >= 8 && below(2) === 0,
      present([2, 8, 64, 1 << 20][below(4)]),
    ];
    const numbers = seed % 8 === 7 ? this.numbers : this.numbers.filter((one) => !isLarge(one));
    const [habits, isSteady] = [new Map<Variable, bigint>(), this.aim !== "end" && seed % 3 !== 0];
    const favourites = new Map<readonly Rule[], number>();
    return {
      first: (rules) => {
        if (rules.length < 2) return 0;
        const wanted = rules.findIndex((rule) => this.aim === "end" && rule.clause.calls.length === 0);
        if (wanted >= 0) return wanted;
        const favourite = favourites.get(rules) ?? (seed < 3 ? 0 : below(rules.length));
        favourites.set(rules, favourite);
        const start = seed >= 3 && below(loyalty) === 0 ? below(rules.length) : favourite;
        const skipped = rules.findIndex((_, index) => this.isHopeful(present(rules[(start + index) % rules.length])));
        return start + Math.max(0, skipped);
      },
      // A run that chooses alike each time is the likeliest to repeat itself.
      wish: (name) => {
        if (seed < 3) return BigInt(present([0, 1, -1][seed]));
        const habit = isSteady && below(loyalty) !== 0 ? habits.get(name) : undefined;
        if (habit !== undefined) return habit;
        const near = usesNumbers && below(2) === 0;
        const size = near ? present(numbers[below(numbers.length)]) + BigInt(below(3) - 1) : BigInt(below(radius + 1));
        habits.set(name, isNatural || below(2) === 0 ? size : -size);
        return present(habits.get(name));
      },
    };
  }
}

/** The predicates from which a run may still meet the aim. */
function leadingTo(program: Program, aim: Aim): Set<string> {
  const callees = (name: string): string[] => calleesOf(program, name);
  const names = [...program.predicates.keys()];
  const goals =
    aim === "end"
      ? program.clauses.filter(({ exact, calls }) => exact && calls.length === 0).map(({ head }) => head)
      : components(names, callees).flatMap(({ head, cyclic }) => (cyclic ? [head] : []));
  return reachable(goals, predecessors(names, callees));
}

/** 1, 1, 1, 3, 1, 1, 1, 3, ..., 9, ... */
function lengthFactor(count: number): number {
  return count % 4 === 0 ? 3 * lengthFactor(count / 4) : 1;
}

/** A linear congruential generator, of which only the high bits are used. */
function randomNumbers(seed: number): (limit: number) => number {
  let state = Math.imul(seed + 1, 0x9e3779b1) ^ (seed >>> 3);
  return (limit) => {
    state = (Math.imul(state ^ (state >>> 15), 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}
