import { Worker } from "node:worker_threads";
import { present } from "../../syntax/present.js";
import { COMMANDS } from "../commands/index.js";
import { workOnFile } from "../run.js";
import type { Job } from "./worker-process.js";

// A process of a batch. It takes one file at a time.

new Worker(new URL("./watchdog.js", import.meta.url), {
  workerData: Number(process.argv[2]),
  execArgv: [],
  // The default takes 128 MiB of addresses or more, which counts under `ulimit -v`.
  resourceLimits: { codeRangeSizeMb: 16 },
}).unref();

// A trace that nobody can read is no reason to lose the result.
process.stderr.on("error", () => {});
// Ctrl-C reaches each process of the terminal. The parent ends this one, and must not take that for a crash.
process.on("SIGINT", () => {});

process.on("message", async ({ command, path, flags }: Job) => {
  const result = await workOnFile(present(COMMANDS.find(({ name }) => name === command)), path, flags);
  // The parent may end this process as soon as it has the result, so the trace must be out first.
  if (flags.trace) await new Promise((resolve) => process.stderr.write("", resolve));
  process.send?.(result, () => {});
});
