// A run that Z3 has proposed. Only a machine that follows it can tell whether it is one.

import type { Trace } from "../../chc/derivation.js";
import type { Clause } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import type { Variable } from "../../logic/term.js";
import { type Model, valueIn } from "../../logic/z3/model.js";
import { type Aim, type Driver, type Execution, Executor } from "./execute.js";
import type { Rule, Rules } from "./rules.js";

/** Some steps, each with values for its variables, and how often they are repeated. */
export interface Passage {
  readonly steps: readonly { readonly clause: Clause; readonly values: ReadonlyMap<Variable, bigint> }[];
  readonly times: bigint;
}

export type Script = readonly Passage[];

/** It can neither leap over inputs, nor show more of them. */
const MAX_WORK = 5_000_000;

export function passageIn({ uses }: Trace, model: Model, times = 1n): Passage {
  const steps = uses.map(({ clause, renaming }) => ({
    clause,
    values: new Map([...renaming].map(([name, term]) => [name, valueIn(model, term)])),
  }));
  return { steps, times };
}

/** Where the program takes another way than the script, the run goes on with the script's values as far as they go. */
export function perform(script: Script, rules: Rules, aim: Aim, deadline: Deadline): Execution {
  return new Executor(rules, aim).run(
    () => new Prompter(script),
    (work) => work > MAX_WORK,
    deadline,
  );
}

class Prompter implements Driver {
  private passage = 0;
  /** The steps that have been made in it. */
  private done = 0n;

  constructor(private readonly script: Script) {}

  private get step(): Passage["steps"][number] | undefined {
    const { steps = [] } = this.script[this.passage] ?? {};
    return steps[Number(this.done % BigInt(steps.length || 1))];
  }

  private get left(): bigint | undefined {
    const passage = this.script[this.passage];
    return passage && passage.times * BigInt(passage.steps.length) - this.done;
  }

  first(rules: readonly Rule[]): number {
    const wanted = this.step?.clause;
    // The strengthened copies of a clause of C share its steps.
    const index = rules.findIndex(
      ({ clause }) => clause === wanted || (clause.steps.length > 0 && clause.steps === wanted?.steps),
    );
    return Math.max(0, index);
  }

  wish(name: Variable): bigint {
    return this.step?.values.get(name) ?? 0n;
  }

  allowedRounds(steps: number): bigint | undefined {
    const { left } = this;
    return left === undefined ? undefined : left / BigInt(steps);
  }

  advance(steps: bigint): void {
    this.done += steps;
    if (this.left !== 0n) return;
    this.passage++;
    this.done = 0n;
  }
}
