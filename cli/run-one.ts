import { addressLimitInKibibytes } from "../logic/z3/address-space.js";
import { formatOf } from "../pipeline/input/formats.js";
import { UsageError } from "../syntax/diagnostic.js";
import type { CommandSpec, CommonFlags } from "./command.js";
import { Inputs } from "./files/inputs.js";
import { destinationOf, identityOf } from "./files/links.js";
import { displayName, STANDARD_INPUT } from "./files/read.js";
import { checkUnchanged, stampOf } from "./files/status.js";
import { checkWritable, openDescriptorOf, writeFile } from "./files/write.js";
import { deliver, type FileResult, failureOf, jsonLine, workOnFile } from "./run.js";
import { Narrator } from "./terminal/narrator.js";
import { printMessages, printResult } from "./terminal/streams.js";

/** Runs a command on one file, delivers the result or the error as the flags ask, and returns the exit code. */
export async function runOnFile(command: CommandSpec, path: string, flags: CommonFlags): Promise<number> {
  const target = flags.output === "-" ? undefined : flags.output;
  if (target === "") throw new UsageError("-o needs the name of a file");
  const [program, others] = [new Inputs(), new Inputs()];
  program.add(path);
  for (const other of [flags.props, flags.project]) if (other !== undefined) others.add(other);
  if (target !== undefined || identityOf(1) !== undefined) others.addHeadersOf([path], flags);
  const redirected = program.at(1) ?? others.at(1);
  if (redirected !== undefined) throw new UsageError(`standard output is the input ${redirected}`);

  const result = await (target === undefined ? toStandardOutput() : toFile(target));
  if (flags.json) await printResult(process.stdout, jsonLine(result));
  const narrator = new Narrator(flags, false);
  printMessages([...narrator.linesFor(result), ...narrator.closingLines()]);
  return "failure" in result ? result.failure.exit : 0;

  async function toStandardOutput(): Promise<FileResult> {
    const worked = await work(command, path, flags);
    return flags.json ? worked : deliver(worked, (bytes) => printResult(process.stdout, bytes));
  }

  async function toFile(file: string): Promise<FileResult> {
    const isInPlace = program.at(file) !== undefined;
    const check = (): void => {
      const input = mayReplaceInput(command, flags, path, file)
        ? others.at(file)
        : (program.at(file) ?? others.at(file));
      if (input !== undefined) throw new UsageError(`-o would overwrite the input ${input}`);
      checkWritable(file);
    };
    // A proof can take a minute, so what is known now is said now.
    try {
      check();
    } catch (error) {
      return { file: displayName(path), seconds: 0, read: [], failure: failureOf(error) };
    }
    const stamp = stampOf(file);
    const worked = await work(command, path, flags);
    for (const read of worked.read) if (!program.at(read)) others.add(read);
    return deliver(worked, (bytes) => {
      check();
      if (isInPlace) checkUnchanged(file, stamp);
      return writeFile(file, bytes);
    });
  }
}

/** Only the program itself, refined or not, in the format that it came in, may take the place of its input. */
function mayReplaceInput(
  { name }: CommandSpec,
  { from, to, diff }: CommonFlags,
  path: string,
  target: string,
): boolean {
  const format = formatOf("", { from, file: path === STANDARD_INPUT ? destinationOf(target) : path });
  // The name of an .smt2 file does not tell which of two formats it has.
  const keepsFormat = to === undefined || to === "c" || (to !== "smt2" && to === format);
  const isProgram = name === "refine" ? keepsFormat && !diff : name === "convert" && to === "c";
  return isProgram && openDescriptorOf(target) === undefined;
}

/** Graphviz is WebAssembly too, and under `ulimit -v` it fits only in a Node that was started for it. */
async function work(command: CommandSpec, path: string, flags: CommonFlags): Promise<FileResult> {
  const draws = command.name === "report" || flags.to === "svg";
  if (!draws || addressLimitInKibibytes() === undefined) return workOnFile(command, path, flags);
  const { WorkerProcess } = await import("./batch/worker-process.js");
  const worker = new WorkerProcess(command, {});
  return worker.run(path, flags).finally(() => worker.stop());
}
