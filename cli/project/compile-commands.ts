// A compilation database, as CMake and Bear write it: https://clang.llvm.org/docs/JSONCompilationDatabase.html

import { dirname, join, relative, resolve } from "node:path";
import { split } from "shlex";
import { InputError, refusal, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { BuildFlags, CommonFlags } from "../command.js";
import { Inputs } from "../files/inputs.js";
import { destinationOf } from "../files/links.js";
import { isWithin } from "../files/paths.js";
import { readFile } from "../files/read.js";
import { isFolder, statusOf } from "../files/status.js";
import { buildFlagsOf, macroNamedBy } from "./compiler-flags.js";

const FILE_NAME = "compile_commands.json";
const HOW_TO_MAKE = "cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON or 'bear -- make' writes one";

interface Entry {
  readonly directory: string;
  readonly file: string;
  readonly words: readonly string[];
}

export class Project {
  readonly database: string;
  private readonly entries = new Map<string, Entry[]>();

  private included: Inputs | undefined;

  /** `path` is the database, or the folder that holds it. With `findsIncluded`, each of its files is looked at. */
  constructor(
    path: string,
    private readonly findsIncluded = false,
  ) {
    this.database = isFolder(path) || !(statusOf(path) || path.endsWith(".json")) ? join(path, FILE_NAME) : path;
    const fail = (message: string): InputError => new InputError({ severity: "error", file: this.database, message });
    if (!statusOf(this.database)) throw fail(`there is no such file; ${HOW_TO_MAKE}`);
    const source = { file: this.database, text: readFile(this.database).text };
    const listed = source.text.trim() ? parsed(source) : [];
    if (!Array.isArray(listed)) throw fail("this is not a list of compile commands");
    if (listed.length === 0) throw fail(`it lists no file; after a clean build, ${HOW_TO_MAKE}`);
    for (const [index, item] of listed.entries()) {
      const entry = entryOf(item, dirname(resolve(this.database)));
      if (typeof entry === "string") throw fail(`entry ${index + 1} ${entry}`);
      const key = destinationOf(entry.file);
      this.entries.set(key, [...(this.entries.get(key) ?? []), entry]);
    }
  }

  /** Its C files, in the order of their names. Those below the current folder are named from there. */
  get files(): string[] {
    const here = process.cwd();
    const all = [...this.entries.keys()].filter((file) => /\.[ci]$/.test(file)).sort();
    return all.map((file) => (isWithin(file, here) ? relative(here, file) : file));
  }

  /** The user's own flags add to those of the build, and win over them. */
  flagsFor(path: string, own: CommonFlags): CommonFlags {
    const entries = this.entries.get(destinationOf(resolve(path))) ?? [];
    const builds = entries.map((entry) => flagsOf(entry)).map((build) => merged(build, own));
    const [first, ...otherBuilds] = new Map(builds.map((build) => [JSON.stringify(build), build])).values();
    const refusal = `${this.database} does not list this file; give its flags by hand, with --as-built`;
    const isIncluded = this.findsIncluded && this.isIncluded(path);
    return { ...own, ...(first ?? { refusal }), otherBuilds, isIncluded, asBuilt: true, project: this.database };
  }

  private isIncluded(path: string): boolean {
    if (!this.included) {
      this.included = new Inputs();
      for (const [file, [entry]] of this.entries) this.included.addHeadersOf([file], flagsOf(present(entry)));
    }
    return this.included.at(path) !== undefined;
  }
}

function parsed(source: Source): unknown {
  try {
    return JSON.parse(source.text);
  } catch (error) {
    const { message } = error as Error;
    const position = /at position (\d+)/.exec(message)?.[1];
    const offset = position
      ? Number(position)
      : message.includes("end of JSON")
        ? source.text.trimEnd().length
        : undefined;
    throw refusal(
      source,
      offset,
      `this is not JSON: ${message.replace(/ in JSON at position.*|, .*is not valid JSON$/s, "")}`,
    );
  }
}

/** Or what is wrong with it. */
function entryOf(item: unknown, base: string): Entry | string {
  const { directory, file, command, arguments: given } = (item ?? {}) as Record<string, unknown>;
  if (typeof file !== "string") return 'has no "file"';
  if (typeof directory !== "string") return `(${file}) has no "directory"`;
  const place = { directory: resolve(base, directory), file: resolve(base, directory, file) };
  if (Array.isArray(given) && given.every((word) => typeof word === "string")) return { ...place, words: given };
  if (typeof command !== "string") return `(${file}) has neither a "command" nor a list of "arguments"`;
  try {
    return { ...place, words: split(command) };
  } catch {
    return `(${file}) has a "command" with a quotation that is never closed`;
  }
}

/** A response file that cannot be read costs only the files that need it. */
function flagsOf({ words, directory }: Entry): BuildFlags {
  try {
    return buildFlagsOf(words, directory);
  } catch (error) {
    return { refusal: `its flags are not known: ${(error as Error).message.replace(": error:", ":")}` };
  }
}

function merged(build: BuildFlags, own: BuildFlags): BuildFlags {
  const defined = new Set(own.define?.map(macroNamedBy));
  return {
    ...build,
    include: [...(own.include ?? []), ...(build.include ?? [])],
    includeFirst: [...(build.includeFirst ?? []), ...(own.includeFirst ?? [])],
    define: [...(build.define ?? []), ...(own.define ?? [])],
    undefine: [...(build.undefine ?? []).filter((name) => !defined.has(name)), ...(own.undefine ?? [])],
    std: own.std ?? build.std,
    dataModel: own.dataModel ?? build.dataModel,
    unsignedChar: own.unsignedChar ?? build.unsignedChar,
  };
}
