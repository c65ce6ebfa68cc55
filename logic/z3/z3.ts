import { receiveMessageOnPort } from "node:worker_threads";
import { Z3Error } from "./error.js";
import { causeOf, type Reply, type Request, startThread, type Z3Thread } from "./thread.js";

interface Running extends Z3Thread {
  /** `asked` has a request whose reply nobody has taken. */
  state: "loading" | "ready" | "asked";
}

/** A request that its caller gave up on may run this much longer, as a new thread would take about as long. */
const PATIENCE_SECONDS = 0.5;

let running: Running | undefined;
let isCleanUpDue = false;
const deaths = new Set<string>();

/** Starts Z3 in its own thread, where it loads while the caller goes on. It never keeps the process alive. */
export function startZ3(): Running {
  try {
    running ??= { ...startThread({ mayRelay: true }), state: "loading" };
    return running;
  } catch (error) {
    throw new Z3Error(causeOf(error));
  }
}

/** Waits until Z3 can take a request, and says whether that was in time. Throws `Z3Error` if it never will. */
export function awaitZ3(seconds: number): boolean {
  const end = performance.now() + 1000 * seconds;
  endAbandonedRequest(Math.min(seconds, PATIENCE_SECONDS));
  // Z3's process can also be killed between two requests.
  if (running?.state === "ready" && receiveMessageOnPort(running.port)) stop();
  // A caller that was interrupted may have taken the first reply without noting it.
  if (running?.state === "loading" && Atomics.load(running.replies, 0) && takeReply(running, 0) === undefined) stop();
  const thread = startZ3();
  return thread.state === "ready" || takeReply(thread, (end - performance.now()) / 1000) !== undefined;
}

/** Runs SMT-LIB commands, and waits for what they print. Gives nothing if that takes too long or Z3 dies of them. */
export function runZ3(request: Request, seconds: number): string | undefined {
  const started = performance.now();
  if (seconds <= 0 || !awaitZ3(seconds)) return undefined;
  const thread = startZ3();
  if (!isCleanUpDue) setTimeout(cleanUp).unref();
  isCleanUpDue = true;
  thread.state = "asked";
  thread.port.postMessage(request);
  return takeReply(thread, seconds - (performance.now() - started) / 1000);
}

/** Why Z3 has died since the last call. Each death costs one question, as the next gets a new Z3. */
export function takeZ3Deaths(): string[] {
  const causes = [...deaths];
  deaths.clear();
  return causes;
}

function takeReply(thread: Running, seconds: number): string | undefined {
  const reply = awaitReply(thread, seconds);
  if (!reply) return undefined;
  if ("output" in reply) {
    thread.state = "ready";
    return reply.output;
  }
  stop();
  if (thread.state === "loading") throw new Z3Error(reply.failure);
  deaths.add(reply.failure);
  return undefined;
}

function awaitReply({ port, replies }: Running, seconds: number): Reply | undefined {
  const end = performance.now() + 1000 * seconds;
  for (;;) {
    // The count is read first, so that a reply that comes just after the look at the port still ends the wait.
    const count = Atomics.load(replies, 0);
    const received = receiveMessageOnPort(port);
    if (received) return received.message as Reply;
    if (Atomics.wait(replies, 0, count, Math.max(0, end - performance.now())) === "timed-out") return undefined;
  }
}

/** Runs only once the caller is done. */
function cleanUp(): void {
  isCleanUpDue = false;
  endAbandonedRequest(0);
}

/** Drops the reply that nobody waits for, or if it does not come in time, the thread. */
function endAbandonedRequest(seconds: number): void {
  if (running?.state === "asked" && takeReply(running, seconds) === undefined) stop();
}

function stop(): void {
  running?.stop();
  running = undefined;
}
