import { writeSync } from "node:fs";
import { workerData } from "node:worker_threads";
import { PAST_MEMORY } from "./last-words.js";

// Ends a worker that passes its memory cap or loses its parent. Node's own cap misses the memory of Z3 and
// tree-sitter, and a busy main thread could notice neither.

const INTERVAL_MILLISECONDS = 50;
const parent = process.ppid;

setInterval(() => {
  try {
    // This throws once the parent is gone.
    process.kill(parent, 0);
    if (process.ppid === parent && process.memoryUsage.rss() <= (workerData as number) * 2 ** 20) return;
    writeSync(1, PAST_MEMORY);
  } catch {
    // There is nobody left to tell.
  }
  process.kill(process.pid, "SIGKILL");
}, INTERVAL_MILLISECONDS);
