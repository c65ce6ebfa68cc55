import { type Dirent, readdirSync } from "node:fs";
import { extname, join, resolve, sep } from "node:path";
import { PROGRAM_EXTENSIONS } from "../../pipeline/input/formats.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { realFolder } from "../files/links.js";
import { isWithin } from "../files/paths.js";
import { fileError, statusOf } from "../files/status.js";

export interface Found {
  readonly programs: readonly string[];
  /** What was skipped, though it might be or hold a program. */
  readonly notes: readonly Diagnostic[];
}

/** The programs below a folder, in the order of their names. Hidden entries are passed over, and earlier results. */
export function search(root: string, outDir: string | undefined): Found {
  const programs: string[] = [];
  const notes: Diagnostic[] = [];
  const skip = (file: string, cause: string): void =>
    void notes.push({ severity: "note", file, message: `skipped, as ${cause}` });
  const searched = new Map<string, string>();
  const links: string[] = [];

  const visit = (folder: string): void => {
    const earlier = searched.get(realFolder(folder));
    if (earlier !== undefined) {
      skip(folder, `it is the same folder as ${earlier}`);
      return;
    }
    searched.set(realFolder(folder), folder);
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name);
      const status = entry.isSymbolicLink() ? statusOf(path) : entry;
      const isProgram = PROGRAM_EXTENSIONS.includes(extname(path).slice(1).toLowerCase());
      if (status?.isDirectory()) {
        if (isOutDir(path, entry, outDir)) skip(path, "it is the --out-dir");
        else if (entry.isSymbolicLink()) links.push(path);
        else visit(path);
      } else if (isProgram && status?.isFile() === false) skip(path, "it is not a regular file");
      else if (isProgram) programs.push(path);
      else if (!status) skip(path, "it is a link that leads nowhere");
    }
  };
  visit(root);
  // Links come last, so that a folder is searched under its own name if it has one here.
  for (const link of links) {
    const [target, start] = [realFolder(link), realFolder(root)];
    if (target !== start && isWithin(start, target)) skip(link, `it leads to a folder above ${root}`);
    else visit(link);
  }
  const key = (path: string): string => path.replaceAll(sep, "\0");
  return { programs: programs.sort((first, second) => (key(first) < key(second) ? -1 : 1)), notes };
}

/** A folder of inputs that `--out-dir` only leads to through a link is searched, and so is safe from it. */
function isOutDir(path: string, entry: Dirent, outDir: string | undefined): boolean {
  if (outDir === undefined) return false;
  return resolve(outDir) === resolve(path) || (entry.isSymbolicLink() && resolve(outDir) === realFolder(path));
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter((entry) => !entry.name.startsWith("."))
      .sort((first, second) => (first.name < second.name ? -1 : 1));
  } catch (error) {
    throw fileError(folder, "read the folder", error);
  }
}
