import { statSync } from "node:fs";
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import { addressLimitInKibibytes, FRUGAL_FLAGS } from "./address-space.js";

export interface Request {
  readonly script: string;
  /** In a context of its own, as a script must be that sets a logic or does not undo its declarations. */
  readonly isolated?: boolean;
}

/** The first reply says that Z3 has loaded, and has no output. After a failure, there is no further reply. */
export type Reply = { readonly output: string } | { readonly failure: string };

export interface Channel {
  readonly port: MessagePort;
  /** How many replies were sent, which a caller can wait on. */
  readonly replies: Int32Array;
  /** 1 once Z3 is in a process of its own, which the thread only passes messages to. */
  readonly isRelay: Int32Array;
}

export interface Settings {
  /** If Z3 does not fit into this process, start one for it. */
  readonly mayRelay: boolean;
}

export interface Z3Thread extends Channel {
  stop(): void;
}

/** Z3's passes recurse over terms, on this stack. */
const STACK_MEGABYTES = 32;
/** For the machine code of the thread's JavaScript. The default takes 128 MiB of addresses or more. */
const CODE_MEGABYTES = 32;
/** Z3's memory has this fixed size. */
const MEMORY_KIBIBYTES = 2 * 2 ** 20;

/** Starts `worker.ts`. It never keeps the process alive. */
export function startThread(settings: Settings): Z3Thread {
  // Far enough below this, the mere start of a thread would end the process.
  if ((addressLimitInKibibytes() ?? Infinity) <= MEMORY_KIBIBYTES) throw new Error(memoryShortage());
  const file = new URL("./worker.js", import.meta.url);
  // A thread without its file would only say so in an event, which a caller that waits for it never sees.
  statSync(file);
  const { port1, port2 } = new MessageChannel();
  const cell = (): Int32Array => new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const cells = { replies: cell(), isRelay: cell() };
  const worker = new Worker(file, {
    workerData: { port: port2, ...cells, ...settings } satisfies Channel & Settings,
    transferList: [port2],
    execArgv: [],
    // Z3 prints its own crashes. They reach the caller as a reply.
    stdout: true,
    stderr: true,
    resourceLimits: { stackSizeMb: STACK_MEGABYTES, codeRangeSizeMb: CODE_MEGABYTES },
  });
  worker.on("error", () => {}).unref();
  // A relay must live to end its process and collect it. Closing the port would not reach it while the caller is busy.
  const stop = (): void => void (Atomics.load(cells.isRelay, 0) ? port1.postMessage("stop") : worker.terminate());
  return { port: port1, ...cells, stop };
}

/** The first line of what was thrown, in plain words where Z3's are not. */
export function causeOf(thrown: unknown): string {
  const [line = ""] = (thrown instanceof Error ? thrown.message : String(thrown)).split("\n", 1);
  return /\(OOM\)/.test(line) ? "it ran out of its 2 GiB of memory" : line.replace(/\.? Build with -s.*/, "");
}

export function memoryShortage(): string {
  const limit = addressLimitInKibibytes();
  if (limit === undefined) return "the system refused to reserve its 2 GiB of memory";
  const need = FRUGAL_FLAGS.length > 0 ? "4 GiB" : "13 GiB, or 4 GiB from Node 20.15 on";
  return `ulimit -v ${limit} leaves it too little address space; it needs ${need}`;
}
