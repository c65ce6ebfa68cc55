import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { present } from "../syntax/present.js";
import { MAIN } from "./batch.js";

export function median(values: readonly number[]): number {
  return present(values.toSorted((a, b) => a - b)[values.length >> 1]);
}

/** The peak resident memory of a command and its workers together, in MB, sampled from Linux's /proc. */
export async function peakMemory(...args: string[]): Promise<number> {
  const child = spawn(process.execPath, [MAIN, ...args], { stdio: "ignore" });
  const peaks = new Map<string, number>();
  const sample = (pid: string): void => {
    try {
      peaks.set(pid, Number(present(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1])) / 1024);
      for (const inner of readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? []) sample(inner);
    } catch {
      // It has just ended.
    }
  };
  const timer = setInterval(() => sample(`${child.pid}`), 5);
  await once(child, "exit");
  clearInterval(timer);
  return Math.round([...peaks.values()].reduce((sum, peak) => sum + peak, 0));
}
