import { createContext, Script } from "node:vm";

/** Thrown from deep inside a computation, and caught where an answer such as "unknown" can be given. */
export class OutOfTime extends Error {}

export class Deadline {
  private readonly end: number;

  constructor(seconds = Infinity) {
    this.end = performance.now() + 1000 * seconds;
  }

  get secondsLeft(): number {
    return Math.max(0, this.end - performance.now()) / 1000;
  }

  get hasPassed(): boolean {
    return this.end !== Infinity && performance.now() >= this.end;
  }

  check(): void {
    if (this.hasPassed) throw new OutOfTime();
  }

  /** An earlier deadline for one step: a share of the time that is left, and at most some seconds. */
  part(share: number, seconds = Infinity): Deadline {
    return new Deadline(Math.min(seconds, share * this.secondsLeft));
  }
}

/** The result of the work, or nothing if time ran out. */
export function inTime<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    throw error;
  }
}

/** Work that looks at its deadline gets this long to wind up before it is stopped by force. */
const GRACE_MILLISECONDS = 300;
const MAX_TIMER_MILLISECONDS = 2 ** 31 - 1;

let sandbox: { readonly context: { work?: () => unknown }; readonly script: Script } | undefined;

/** Like `inTime`, but it also ends work that is not looking at the deadline. No state of that work may be used after. */
export function strictlyInTime<Result>(deadline: Deadline, work: () => Result): Result | undefined {
  const timeout = Math.ceil(1000 * deadline.secondsLeft) + GRACE_MILLISECONDS;
  if (timeout > MAX_TIMER_MILLISECONDS) return inTime(work);
  // A script with a time limit is Node's only way to interrupt its own thread.
  sandbox ??= { context: createContext({}), script: new Script("work()") };
  sandbox.context.work = () => inTime(work);
  try {
    return sandbox.script.runInContext(sandbox.context, { timeout, displayErrors: false }) as Result | undefined;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
    throw error;
  } finally {
    sandbox.context.work = undefined;
  }
}
