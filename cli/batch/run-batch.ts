import { existsSync } from "node:fs";
import { availableParallelism, constants } from "node:os";
import { deadlineOf } from "../../pipeline/input/options.js";
import { formatDiagnostic, InputError, UsageError } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { STANDARD_INPUT } from "../files/read.js";
import { onInterruption } from "../interruption.js";
import { DEFAULT_MAX_MEMORY } from "../options.js";
import type { Project } from "../project/compile-commands.js";
import type { FileResult } from "../run.js";
import { printMessages } from "../terminal/streams.js";
import { Collection } from "./collection.js";
import { inPlace } from "./in-place.js";
import { BatchLog } from "./log.js";
import { OutDir } from "./out-dir.js";
import { isPatch, tasksOf } from "./tasks.js";
import { WorkerProcess } from "./worker-process.js";

/** A command stops by itself at `--timeout`. This much later, its worker is ended. It covers a worker's start too. */
const GRACE_SECONDS = 2;

/** Runs a command on many files, each in a worker process, and returns the highest exit code. */
export async function runBatch(
  command: CommandSpec,
  paths: readonly string[],
  given: CommonFlags,
  project?: Project,
): Promise<number> {
  const started = performance.now();
  const flags = isPatch(given) && given.output === "-" ? { ...given, output: undefined } : given;
  checkFlags(command, paths, flags);
  const { tasks: all, notes } = tasksOf(command, paths, flags, project);
  const outDir = new OutDir(all, flags);
  printMessages(notes.map(formatDiagnostic));
  if (all.length === 0)
    throw new InputError({
      severity: "error",
      file: paths.join(", ") || present(project).database,
      message: project ? "no C file of the build found" : "no program found",
    });
  const tasks = all.filter(({ target }) => !(flags.skipExisting && target !== undefined && existsSync(target)));
  const log = new BatchLog(command, flags, { all: all.length, due: tasks.length }, started);
  const limits = {
    seconds: (flags.timeout ?? Infinity) + GRACE_SECONDS,
    megabytes: flags.maxMemory ?? DEFAULT_MAX_MEMORY,
  };
  const jobs = Math.max(1, Math.min(flags.jobs ?? availableParallelism(), tasks.length));
  const workers = Array.from({ length: jobs }, () => new WorkerProcess(command, limits));
  const stopWorkers = (): void => {
    for (const worker of workers) worker.stop();
  };
  const finish = (ending: string): void => {
    stopWorkers();
    log.summarise(ending);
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
  const isPointless = (): boolean => !log.isRead && flags.outDir === undefined && !flags.inPlace;
  const collection = new Collection(command, flags);
  const drain = async (worker: WorkerProcess): Promise<void> => {
    for (const [index, task] of queue) {
      const work = (): Promise<FileResult> => worker.run(task.path, task.flags);
      const result = await outDir.save(await (flags.inPlace ? inPlace(task.path, work) : work()), task.target);
      collection.add(index, task, result);
      waiting.set(index, result);
      log.progress.advance();
      reporting = reporting.then(async () => {
        for (let next = waiting.get(reported); next && !isPointless(); next = waiting.get(reported)) {
          waiting.delete(reported++);
          await log.add(next);
        }
      });
      await reporting;
      if (isPointless()) return stopWorkers();
    }
  };
  log.progress.draw();
  await Promise.all(workers.map(drain));
  finish(" in");
  // An index of only some files would hide the others.
  if (tasks.length === all.length) await collection.write(outDir);
  return log.exit;
}

function checkFlags(command: CommandSpec, paths: readonly string[], flags: CommonFlags): void {
  deadlineOf(flags.timeout);
  if (paths.includes(STANDARD_INPUT)) throw new UsageError("standard input cannot be part of a batch");
  if (flags.output === "") throw new UsageError("-o needs the name of a file");
  if (flags.output !== undefined && !isPatch(flags))
    throw new UsageError("-o is for one file; for several, use --out-dir");
  if (flags.outDir === "") throw new UsageError("--out-dir needs the name of a folder");
  if (flags.outDir !== undefined) return;
  if (flags.skipExisting) throw new UsageError("--skip-existing needs --out-dir");
  if (flags.json || flags.inPlace || flags.diff || command.answers) return;
  const more = command.name === "refine" ? ", or --in-place or --diff" : "";
  throw new UsageError(`for several files or a folder, give --out-dir or --json${more}`);
}
