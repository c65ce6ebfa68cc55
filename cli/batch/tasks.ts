import { dirname, extname, join, relative, resolve } from "node:path";
import { type ClauseFormat, WRITERS } from "../../pipeline/output/write.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { isFolder } from "../files/status.js";
import { type Found, isWithin, search } from "./search.js";

export interface Task {
  readonly path: string;
  /** Where its result goes, with `--out-dir`. */
  readonly target?: string;
}

/** The files of a batch in a fixed order, each once. */
export function tasksOf(
  command: CommandSpec,
  paths: readonly string[],
  { outDir, to }: CommonFlags,
): { tasks: Task[]; notes: Found["notes"] } {
  const found = paths.map((path) => (isFolder(path) ? search(path, outDir) : { programs: [path], notes: [] }));
  const files = [...new Map(found.flatMap(({ programs }) => programs).map((path) => [resolve(path), path])).values()];
  const notes = found.flatMap((one) => one.notes);
  if (outDir === undefined) return { tasks: files.map((path) => ({ path })), notes };

  const root = paths.map((path) => resolve(isFolder(path) ? path : dirname(path))).reduce(commonFolder);
  const extensionFor = (path: string): string => {
    const own = extname(path);
    if (command.extension) return `.${command.extension}`;
    if (to !== undefined) return to === "c" ? own : `.${WRITERS[to as ClauseFormat].extension}`;
    return command.name !== "refine" && /^\.([chi]|koat|ari)$/i.test(own) ? `.${WRITERS.chc.extension}` : own;
  };
  const keepsExtension = new Set<string>();
  const targetOf = (path: string): string => {
    const name = relative(root, resolve(path));
    const stem = keepsExtension.has(path) ? name : name.slice(0, name.length - extname(name).length);
    return join(outDir, stem + extensionFor(path));
  };
  // "a.c" and "a.pl" => "a.c.smt2" and "a.pl.smt2". The first of these may then clash with "a.c.pl".
  for (let before = -1; before !== keepsExtension.size; ) {
    before = keepsExtension.size;
    const uses = new Map<string, number>();
    for (const target of files.map(targetOf)) uses.set(target, (uses.get(target) ?? 0) + 1);
    for (const path of files) if (uses.get(targetOf(path)) !== 1) keepsExtension.add(path);
  }
  return { tasks: files.map((path) => ({ path, target: targetOf(path) })), notes };
}

function commonFolder(first: string, second: string): string {
  return isWithin(second, first) || dirname(first) === first ? first : commonFolder(dirname(first), second);
}
