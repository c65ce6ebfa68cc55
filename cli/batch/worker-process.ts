import { type ChildProcess, fork } from "node:child_process";
import { addressLimitInKibibytes, FRUGAL_ENVIRONMENT, FRUGAL_FLAGS } from "../../logic/z3/address-space.js";
import { InputError } from "../../syntax/diagnostic.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { displayName } from "../files/read.js";
import { fileError } from "../files/status.js";
import { type FileResult, failureOf, secondsSince } from "../run.js";
import { PAST_MEMORY } from "./last-words.js";

interface WorkerLimits {
  /** Per file. */
  readonly seconds?: number;
  /** Of resident memory. */
  readonly megabytes?: number;
}

export interface Job {
  readonly command: string;
  readonly path: string;
  readonly flags: CommonFlags;
}

/** V8's optimiser and collector would take half of a worker's time, on the core that the next worker needs. */
const V8_FLAGS = [
  "--no-turbo-inlining",
  "--single-threaded-gc",
  "--min-semi-space-size=16",
  // Later versions lack this one, and an unknown flag is fatal.
  ...(process.versions.v8.startsWith("11.3.") ? ["--interrupt-budget=1000000"] : []),
];

/** A timer for this long, or longer, fires at once. */
const TIMER_RANGE_MILLISECONDS = 2 ** 31;

/** A process that takes one file at a time. It starts when it is first needed, and again after it has died. */
export class WorkerProcess {
  private child: ChildProcess | undefined;
  /** Ends the job at hand. */
  private settle: ((ending: FileResult | Error) => void) | undefined;

  constructor(
    private readonly command: CommandSpec,
    private readonly limits: WorkerLimits,
  ) {}

  /** Never rejects: if the process dies or passes a limit, the file gets a failure. */
  async run(path: string, flags: CommonFlags): Promise<FileResult> {
    const [file, started] = [displayName(path), performance.now()];
    const milliseconds = 1000 * (this.limits.seconds ?? Infinity);
    const overrun = (): void => this.settle?.(new Overrun("--timeout"));
    const timer = milliseconds < TIMER_RANGE_MILLISECONDS ? setTimeout(overrun, milliseconds) : undefined;
    const ending = await new Promise<FileResult | Error>((resolve) => {
      this.settle = resolve;
      this.child ??= this.start();
      // A job that cannot be sent ends with the process.
      this.child.send?.({ command: this.command.name, path, flags } satisfies Job, () => {});
    }).catch((error: Error) => error);
    clearTimeout(timer);
    if (!(ending instanceof Error)) return ending;
    this.stop();
    return { file, seconds: secondsSince(started), read: [], failure: failureOf(explained(ending, file), file) };
  }

  stop(): void {
    this.child?.kill("SIGKILL");
    this.child = undefined;
    this.settle?.(new Error("its worker was stopped"));
  }

  private start(): ChildProcess {
    const { megabytes } = this.limits;
    const isFrugal = addressLimitInKibibytes() !== undefined;
    const child = fork(new URL("./worker.cjs", import.meta.url), [String(megabytes ?? Infinity)], {
      execArgv: [
        ...(megabytes === undefined ? [] : [`--max-old-space-size=${2 * megabytes}`]),
        ...V8_FLAGS,
        ...(isFrugal ? FRUGAL_FLAGS : []),
      ],
      env: { ...process.env, ...(isFrugal ? FRUGAL_ENVIRONMENT : {}) },
      stdio: ["inherit", "pipe", "inherit", "ipc"],
      serialization: "advanced",
    });
    const settle = (ending: FileResult | Error): void => {
      if (this.child === child) this.settle?.(ending);
    };
    let lastWords = "";
    child.stdout?.on("data", (chunk) => {
      lastWords += chunk;
    });
    child.on("message", (result: FileResult) => settle(result)).on("error", settle);
    child.on("close", (code, signal) => {
      const death = new Error(`its worker died ${signal ? `of ${signal}` : `with code ${code}`}`);
      settle(lastWords.endsWith(PAST_MEMORY) ? new Overrun(`--max-memory ${megabytes}`) : death);
      if (this.child === child) this.child = undefined;
    });
    return child;
  }
}

/** The message is the limit's flag. */
class Overrun extends Error {}

function explained(ending: Error, file: string): Error {
  if (ending instanceof Overrun)
    return new InputError({ severity: "error", file, message: `stopped, as it passed ${ending.message}` });
  return "errno" in ending ? fileError(file, "start a worker", ending) : ending;
}
