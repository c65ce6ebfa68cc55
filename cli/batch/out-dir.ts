import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { UsageError } from "../../syntax/diagnostic.js";
import type { CommonFlags } from "../command.js";
import { Inputs } from "../files/inputs.js";
import { destinationOf, identityOf } from "../files/links.js";
import { fileError } from "../files/status.js";
import { writeFile } from "../files/write.js";
import { deliver, type FileResult } from "../run.js";
import type { Task } from "./tasks.js";

/** Saves the results of a batch, so that none overwrites an input or another result. */
export class OutDir {
  private readonly inputs = new Inputs();
  private readonly flag: string;
  private readonly written = new Map<string | undefined, string>();

  /** Refuses the whole batch if a clash can be seen beforehand. */
  constructor(tasks: readonly Task[], flags: CommonFlags) {
    const programs = tasks.map(({ path }) => path);
    const targets = [...tasks.map(({ target }) => target), flags.output].filter((target) => target !== undefined);
    this.flag = flags.outDir === undefined ? "-o" : "--out-dir";
    for (const path of [...programs, flags.props, tasks[0]?.flags.project])
      if (path !== undefined) this.inputs.add(path);
    const printedTo = this.inputs.at(1);
    if (printedTo !== undefined) throw new UsageError(`standard output is the input ${printedTo}`);
    if (!flags.skipExisting && targets.some(existsSync))
      for (const task of tasks) this.inputs.addHeadersOf([task.path], task.flags);
    const planned = new Map<string, string>();
    for (const target of targets.filter((path) => identityOf(path) !== undefined)) {
      this.checkIsNoInput(target);
      const other = planned.get(destinationOf(target));
      if (other !== undefined) throw new UsageError(`${other} and ${target} in --out-dir are the same file`);
      planned.set(destinationOf(target), target);
    }
  }

  async save(result: FileResult, target: string | undefined): Promise<FileResult> {
    // A header whose name is pieced together by macros is only known now.
    for (const path of result.read) this.inputs.add(path);
    return target === undefined ? result : deliver(result, (bytes) => this.write(target, bytes));
  }

  async write(target: string, bytes: Uint8Array): Promise<void> {
    this.checkIsNoInput(target);
    // So is a file system that takes "A.txt" for "a.txt".
    const other = identityOf(target) && this.written.get(identityOf(target));
    if (other) throw new UsageError(`${other} and ${target} in --out-dir are the same file`);
    try {
      mkdirSync(dirname(target), { recursive: true });
    } catch (error) {
      throw fileError(dirname(target), "make the folder", error);
    }
    await writeFile(target, bytes);
    this.written.set(identityOf(target), target);
  }

  private checkIsNoInput(target: string): void {
    const input = this.inputs.at(target);
    if (input !== undefined) throw new UsageError(`${this.flag} would overwrite the input ${input}`);
  }
}
