import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { MAX_INPUT_CHARACTERS } from "../../syntax/input.js";
import type { CommonFlags } from "../command.js";
import { decode } from "./encoding.js";
import { headerFolders } from "./headers.js";
import { identityOf } from "./links.js";
import { displayName, STANDARD_INPUT } from "./read.js";
import { statusOf } from "./status.js";

/** In an `#include`, or in a macro that one could use. */
const HEADER_NAME = /#\s*(?:include|define\s+\w+)\s*["<]([^">\n]+)/g;

/** The files that a run reads, which no result may overwrite under any of their names. */
export class Inputs {
  private readonly names = new Map<string | undefined, string>();

  /** Says whether the file is new. */
  add(path: string): boolean {
    const identity = identityOf(path === STANDARD_INPUT ? 0 : path);
    if (identity === undefined || this.names.has(identity)) return false;
    this.names.set(identity, displayName(path));
    return true;
  }

  /** The name of the input that a path leads to, or a descriptor is open on. */
  at(file: string | number): string | undefined {
    return this.names.get(identityOf(file));
  }

  /** Adds what the programs name in an `#include`, under any `#if`. A batch must know that before it reads them all. */
  addHeadersOf(programs: readonly string[], flags: CommonFlags): void {
    const queue = [...programs];
    for (const includer of queue)
      for (const [, name = ""] of textOf(includer).matchAll(HEADER_NAME))
        for (const header of headerFolders(flags, includer).map((folder) => resolve(folder, name)))
          if (statusOf(header) && this.add(header)) queue.push(header);
  }
}

/** A file that cannot be read gets its message when its turn comes. */
function textOf(path: string): string {
  const status = statusOf(path);
  try {
    return status?.isFile() && status.size <= MAX_INPUT_CHARACTERS ? decode(readFileSync(path)).text : "";
  } catch {
    return "";
  }
}
