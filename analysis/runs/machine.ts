// One run of a program, with numbers.

import { type Clause, parametersOf } from "../../chc/program.js";
import { asVariable, type Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { type State, type Stride, strideOf, type Taken, type Visit } from "./leaps.js";
import type { Rule, Rules } from "./rules.js";
import { solveStep, type Values, valueUnder, type Wish } from "./solve-step.js";

/** A round may pass its head this often and still be seen at once. Longer ones are looked for now and then. */
const MAX_PERIOD = 6;
/** Steps that are remembered to find a stride. */
const MAX_LOG = 1 << 17;

interface Head {
  visits: Visit[];
  count: number;
  /** Brent's way to find a cycle: a state from the last count that was a power of two. */
  mark?: { readonly state: State; readonly steps: bigint };
}

/** A call that has not returned. */
interface Frame {
  readonly rule: Rule;
  readonly values: Values;
  readonly heads: Map<string, Head>;
}

/** How the run has come round to a loop's head: in so many steps to the same state, or by a stride. */
export type Repetition = { readonly steps: bigint } | Stride;

export class Machine {
  /** With those that it has leapt over. */
  steps = 0n;
  private log: Taken[] = [];
  private heads = new Map<string, Head>();
  private readonly frames: Frame[] = [];

  /** It has no `predicate` once it has ended. */
  constructor(
    private readonly rules: Rules,
    public predicate: string | undefined,
    public values: Values,
  ) {}

  get state(): State {
    return this.parameters.map((name) => this.values.get(name));
  }

  get parameters(): readonly Variable[] {
    return this.predicate === undefined ? [] : parametersOf(this.rules.program, this.predicate);
  }

  get depth(): number {
    return this.frames.length;
  }

  /** Nothing if the rule does not apply. */
  take(rule: Rule, wish: Wish): Taken | undefined {
    const { values } = this;
    if (!solveStep(rule, values, wish)) return undefined;
    const taken = { rule, values: rule.names.map((name) => values.get(name)) };
    if (this.log.push(taken) > MAX_LOG) this.forget();
    this.steps++;
    const [call, next] = rule.clause.calls;
    for (const name of rule.outputs) values.delete(name);
    if (next) {
      this.frames.push({ rule, values: new Map(values), heads: this.heads });
      this.heads = new Map();
    }
    if (call) this.enter(call);
    else this.leave();
    return taken;
  }

  /** Notes that it is at a loop's head. */
  visit(): Repetition | undefined {
    const { state, steps, log } = this;
    const head: Head = this.heads.get(present(this.predicate)) ?? { visits: [], count: 0 };
    this.heads.set(present(this.predicate), head);
    const { mark, visits } = head;
    if (mark?.state.every((value, at) => value === state[at])) return { steps: steps - mark.steps };
    if (isPowerOfTwo(++head.count)) head.mark = { state, steps };
    const count = visits.push({ at: log.length, state });
    const longest = Math.min((count - 1) >> 1, isPowerOfTwo(count) ? Infinity : MAX_PERIOD);
    for (let period = 1; period <= longest; period++) {
      const stride = strideOf(log, visits, period);
      if (stride) return stride;
    }
    return undefined;
  }

  leap({ round, change }: Stride, rounds: bigint): void {
    for (const [at, name] of this.parameters.entries()) {
      const value = this.values.get(name);
      if (value !== undefined) this.values.set(name, value + rounds * present(change[at]));
    }
    this.steps += rounds * BigInt(round.length);
    this.forget();
  }

  private forget(): void {
    this.log = [];
    for (const heads of [this.heads, ...this.frames.map((frame) => frame.heads)])
      for (const head of heads.values()) head.visits = [];
  }

  private enter({ predicate, updates }: Clause["calls"][number]): void {
    const { values } = this;
    this.predicate = predicate;
    if (updates.size === 0) return;
    for (const [name, value] of [...updates].map(([name, term]) => [name, valueUnder(term, values)] as const))
      if (value === undefined) values.delete(name);
      else values.set(name, value);
  }

  private leave(): void {
    const frame = this.frames.pop();
    this.predicate = undefined;
    if (!frame) return;
    const { rule, values, heads } = frame;
    const [call, next] = rule.clause.calls;
    for (const [name, term] of present(call).updates) {
      const [output, value] = [asVariable(term), this.values.get(name)];
      if (output !== undefined && rule.outputs.includes(output)) values.set(output, present(value));
    }
    this.values = values;
    this.heads = heads;
    this.enter(present(next));
  }
}

function isPowerOfTwo(count: number): boolean {
  return (count & (count - 1)) === 0;
}
