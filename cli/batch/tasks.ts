import { dirname, extname, join, relative, resolve, sep } from "node:path";
import { type ClauseFormat, WRITERS } from "../../pipeline/output/write.js";
import type { CommandSpec, CommonFlags } from "../command.js";
import { destinationOf, realFolder } from "../files/links.js";
import { commonFolder, isWithin } from "../files/paths.js";
import { isFolder } from "../files/status.js";
import type { Project } from "../project/compile-commands.js";
import { type Found, search } from "./search.js";

export interface Task {
  readonly path: string;
  readonly flags: CommonFlags;
  /** Where its result goes, with `--out-dir`. */
  readonly target?: string;
}

/** The files of a batch in a fixed order, each once. */
export function tasksOf(
  command: CommandSpec,
  paths: readonly string[],
  flags: CommonFlags,
  project: Project | undefined,
): { tasks: Task[]; notes: Found["notes"] } {
  const { outDir, to } = flags;
  const programsIn = (folder: string): Found => {
    const isInFolder = (file: string): boolean => isWithin(resolve(file), realFolder(folder));
    if (project) return { programs: project.files.filter(isInFolder), notes: [] };
    const { programs, notes } = search(folder, outDir);
    // Clauses are written anew, without their comments, so they are only replaced where they are named.
    return { programs: programs.filter((file) => !(flags.inPlace || isPatch(flags)) || /\.[ci]$/i.test(file)), notes };
  };
  const found = paths.map((path) => (isFolder(path) ? programsIn(path) : { programs: [path], notes: [] }));
  const listed = project && paths.length === 0 ? project.files : found.flatMap(({ programs }) => programs);
  const keyOf = flags.inPlace || isPatch(flags) ? destinationOf : (path: string): string => path;
  const files = [...new Map(listed.map((path) => [keyOf(resolve(path)), path])).values()];
  const notes = found.flatMap((one) => one.notes);
  const flagsFor = (path: string): CommonFlags => project?.flagsFor(path, flags) ?? flags;
  if (isPatch(flags)) return patchTasks(files, flagsFor, notes);
  if (outDir === undefined || files.length === 0)
    return { tasks: files.map((path) => ({ path, flags: flagsFor(path) })), notes };

  const folders = (project ? files : paths).map((path) => resolve(isFolder(path) ? path : dirname(path)));
  const root = folders.reduce(commonFolder);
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
  return { tasks: files.map((path) => ({ path, flags: flagsFor(path), target: targetOf(path) })), notes };
}

/** For several files, `--diff` gives one patch. */
export function isPatch({ diff, json }: CommonFlags): boolean {
  return diff === true && !json;
}

/** A patch names its files from the current folder, or from the nearest that holds them all. */
function patchTasks(
  files: readonly string[],
  flagsFor: (path: string) => CommonFlags,
  notes: Found["notes"],
): { tasks: Task[]; notes: Found["notes"] } {
  const here = realFolder(".");
  const folders = files.map((path) => dirname(destinationOf(resolve(path))));
  const root = folders.every((folder) => isWithin(folder, here)) ? here : folders.reduce(commonFolder);
  const tasks = files.map((path) => {
    const patchName = relative(root, destinationOf(resolve(path))).replaceAll(sep, "/");
    return { path, flags: { ...flagsFor(path), diff: false, patchName } };
  });
  const note = { severity: "note", file: root, message: "apply the patch in this folder" } as const;
  return { tasks, notes: root === here ? notes : [...notes, note] };
}
