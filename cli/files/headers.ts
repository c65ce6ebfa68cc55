import { dirname, resolve } from "node:path";
import type { PreprocessorOptions } from "../../frontend/preprocess/options.js";
import type { Source } from "../../syntax/diagnostic.js";
import type { BuildFlags } from "../command.js";
import { noteRead, readFile } from "./read.js";
import { isFile } from "./status.js";

/** Where GCC for Linux on x86 looks last. */
const SYSTEM_FOLDERS = ["/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include"];

/** A process reads each header once. */
const headers = new Map<string, Source | undefined>();

function headerAt(path: string): Source | undefined {
  if (!headers.has(path)) headers.set(path, isFile(path) ? { file: path, text: readFile(path).text } : undefined);
  return headers.get(path);
}

export function headerFolders({ include = [], quoteInclude = [] }: BuildFlags, includer?: string): string[] {
  return includer === undefined ? [...include] : [dirname(includer), ...quoteInclude, ...include];
}

export function headerReader(flags: BuildFlags): PreprocessorOptions["readHeader"] {
  return (name, includer, quoted) => {
    const folders = [...headerFolders(flags, quoted ? includer : undefined), ...(flags.asBuilt ? SYSTEM_FOLDERS : [])];
    const path = folders.map((folder) => resolve(folder, name)).find(headerAt);
    if (path !== undefined) noteRead(path);
    return path === undefined ? undefined : headerAt(path);
  };
}
