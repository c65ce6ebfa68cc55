import { fork } from "node:child_process";
import { workerData } from "node:worker_threads";
import { FRUGAL_ENVIRONMENT, FRUGAL_FLAGS } from "./address-space.js";
import { loadZ3 } from "./load.js";
import { type Channel, causeOf, memoryShortage, type Reply, type Request, type Settings } from "./thread.js";

// Z3 runs here because it does not always honour its own time limits, and a thread can be ended.

const { port, replies, isRelay, mayRelay } = workerData as Channel & Settings;

// The caller is blocked, and sees no event of this thread, so each way to die must become a reply.
process.on("uncaughtException", (error) => reply({ failure: causeOf(error) }));
process.on("exit", (code) => reply({ failure: `its thread ended with code ${code}` }));

try {
  const run = await loadZ3();
  port.on("message", (request: Request) => reply({ output: run(request) }));
  reply({ output: "" });
} catch (error) {
  const lacksMemory = /could not allocate|out of memory/i.test(causeOf(error));
  if (lacksMemory && FRUGAL_FLAGS.length > 0 && mayRelay) relayToProcess();
  else reply({ failure: lacksMemory ? memoryShortage() : causeOf(error) });
}

function reply(message: Reply): void {
  port.postMessage(message);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
}

/** Under `ulimit -v`, Z3 fits only in a Node that was started for it. */
function relayToProcess(): void {
  Atomics.store(isRelay, 0, 1);
  const child = fork(new URL("./process.js", import.meta.url), {
    execArgv: FRUGAL_FLAGS,
    env: { ...process.env, ...FRUGAL_ENVIRONMENT },
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    serialization: "advanced",
  });
  child.on("message", reply);
  child.on("error", (error) => reply({ failure: causeOf(error) }));
  child.on("exit", (code, signal) => reply({ failure: `its process ended with ${signal ?? `code ${code}`}` }));
  port.on("message", (request: Request | "stop") => {
    if (request !== "stop") child.send(request, () => {});
    else {
      child.kill("SIGKILL");
      port.close();
    }
  });
}
