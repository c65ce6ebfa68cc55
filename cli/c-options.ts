import { statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Command } from "commander";
import type { CInputOptions } from "../pipeline/functions.js";
import { readFile } from "./files.js";
import type { OutputFlags } from "./run.js";

export interface CFlags extends OutputFlags {
  readonly function?: string;
  readonly include?: readonly string[];
  readonly define?: readonly string[];
  readonly undefine?: readonly string[];
}

function repeated(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** The argument and options of every command that reads C. */
export function withCOptions(command: Command): Command {
  return command
    .argument("<file>", "the input, or - for standard input")
    .option("-o, --output <file>", "write there, atomically, instead of to standard output")
    .option("--function <name>", "the function to work on")
    .option("-I, --include <folder>", "also look for headers there; may be repeated", repeated)
    .option("-D, --define <name[=value]>", "define a macro; may be repeated", repeated)
    .option("-U, --undefine <name>", "take a macro as certainly not defined; may be repeated", repeated)
    .option("--json", "print one JSON object instead of the result");
}

export function cInputOptions(file: string, flags: CFlags): CInputOptions {
  const readHeader: CInputOptions["readHeader"] = (name, includer, quoted) => {
    const folders = [...(quoted ? [dirname(includer)] : []), ...(flags.include ?? [])];
    const path = folders.map((folder) => resolve(folder, name)).find(isFile);
    return path === undefined ? undefined : { file: path, text: readFile(path).text };
  };
  return { file, function: flags.function, define: flags.define, undefine: flags.undefine, readHeader };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
