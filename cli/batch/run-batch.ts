import { existsSync } from "node:fs";
import { availableParallelism, constants } from "node:os";
import { deadlineOf } from "../../pipeline/input/options.js";
import { formatDiagnostic, InputError, UsageError } from "../../syntax/diagnostic.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { STANDARD_INPUT } from "../files/read.js";
import { onInterruption } from "../interruption.js";
import { DEFAULT_MAX_MEMORY } from "../options.js";
import { type FileResult, failureOf, jsonLine, messagesOf } from "../run.js";
import { printMessages, printResult } from "../terminal/streams.js";
import { OutDir } from "./out-dir.js";
import { Progress } from "./progress.js";
import { tasksOf } from "./tasks.js";
import { WorkerProcess } from "./worker-process.js";

/** A command stops by itself at `--timeout`. This much later, its worker is ended. It covers a worker's start too. */
const GRACE_SECONDS = 2;

/** Runs a command on many files, each in a worker process, and returns the highest exit code. */
export async function runBatch(command: CommandSpec, paths: readonly string[], flags: CommonFlags): Promise<number> {
  const started = performance.now();
  checkFlags(command, paths, flags);
  const { tasks: all, notes } = tasksOf(command, paths, flags);
  const outDir = new OutDir(all, flags);
  printMessages(notes.map(formatDiagnostic));
  if (all.length === 0)
    throw new InputError({ severity: "error", file: paths.join(", "), message: "no program found" });
  const tasks = all.filter(({ target }) => !(flags.skipExisting && target !== undefined && existsSync(target)));
  const tallies = new Map(tasks.length < all.length ? [["skipped", all.length - tasks.length]] : []);
  const progress = new Progress(tasks.length, process.stderr);
  const limits = {
    seconds: (flags.timeout ?? Infinity) + GRACE_SECONDS,
    megabytes: flags.maxMemory ?? DEFAULT_MAX_MEMORY,
  };
  const jobs = Math.max(1, Math.min(flags.jobs ?? availableParallelism(), tasks.length));
  const workers = Array.from({ length: jobs }, () => new WorkerProcess(command, flags, limits));
  const stopWorkers = (): void => {
    for (const worker of workers) worker.stop();
  };
  let exit = 0;
  let isRead = true;

  const list = async (line: string): Promise<void> => {
    try {
      isRead &&= await printResult(process.stdout, line);
    } catch (error) {
      const failure = failureOf(error);
      printMessages([failure.text]);
      [isRead, exit] = [false, Math.max(exit, failure.exit)];
    }
  };
  const report = async (result: FileResult): Promise<void> => {
    const tally = "failure" in result ? "failed" : (result.outcome.tally ?? "done");
    tallies.set(tally, (tallies.get(tally) ?? 0) + 1);
    if ("failure" in result) exit = Math.max(exit, result.failure.exit);
    const answer = command.answers && "outcome" in result ? result.outcome.output.split("\n", 1)[0] : undefined;
    const line = flags.json ? jsonLine(result) : answer ? `${result.file}: ${answer}\n` : "";
    const messages = messagesOf(result).map((text) => (text.startsWith("error:") ? `${result.file}: ${text}` : text));
    if (!line && messages.length === 0) return;
    progress.clear();
    await list(line);
    printMessages(messages);
    progress.draw();
  };
  const finish = (ending: string): void => {
    stopWorkers();
    progress.clear();
    const counts = [...tallies].sort().map(([tally, count]) => `${count} ${tally}`);
    const seconds = ((performance.now() - started) / 1000).toFixed(1);
    const files = `${all.length} file${all.length === 1 ? "" : "s"}`;
    if (isRead) printMessages([`${files}${ending} ${seconds} s: ${counts.join(", ") || "none done"}`]);
  };
  onInterruption((signal) => {
    finish(", interrupted after");
    // `exit` would wait for ever for a write to a pipe that has no reader.
    if (!process.getActiveResourcesInfo().includes("FSReqPromise")) process.exit(128 + constants.signals[signal]);
  });

  // Results are saved as they come, and reported in the order of the files.
  const waiting = new Map<number, FileResult>();
  const queue = tasks.entries();
  let reported = 0;
  let reporting = Promise.resolve();
  // Without a reader or an --out-dir, further results would go nowhere.
  const isPointless = (): boolean => !isRead && flags.outDir === undefined;
  const drain = async (worker: WorkerProcess): Promise<void> => {
    for (const [index, { path, target }] of queue) {
      const result = await worker.run(path);
      waiting.set(index, target === undefined ? result : await outDir.save(result, target));
      progress.advance();
      reporting = reporting.then(async () => {
        for (let next = waiting.get(reported); next && !isPointless(); next = waiting.get(reported)) {
          waiting.delete(reported++);
          await report(next);
        }
      });
      await reporting;
      if (isPointless()) return stopWorkers();
    }
  };
  progress.draw();
  await Promise.all(workers.map(drain));
  finish(" in");
  return exit;
}

function checkFlags(command: CommandSpec, paths: readonly string[], flags: CommonFlags): void {
  deadlineOf(flags.timeout);
  if (paths.includes(STANDARD_INPUT)) throw new UsageError("standard input cannot be part of a batch");
  if (flags.output !== undefined) throw new UsageError("-o is for one file; for several, use --out-dir");
  if (flags.outDir === "") throw new UsageError("--out-dir needs the name of a folder");
  if (flags.outDir !== undefined) return;
  if (flags.skipExisting) throw new UsageError("--skip-existing needs --out-dir");
  if (!flags.json && !command.answers) throw new UsageError("for several files or a folder, give --out-dir or --json");
}
