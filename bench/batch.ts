// Runs a command of the built product on files and folders, and gives the objects of `--json`.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../cli/main.js", import.meta.url));

/** One line of `--json`. A file that failed has an `error` in place of the command's result. */
export type Row<Result> = { readonly file: string; readonly seconds: number } & (
  | (Result & { readonly error?: undefined })
  | { readonly error: string }
);

export type Done<Result> = Row<Result> & { readonly error?: undefined };

export function isDone<Result>(row: Row<Result>): row is Done<Result> {
  return row.error === undefined;
}

export function batch<Result>(command: string, paths: readonly string[], ...flags: string[]): Row<Result>[] {
  const { stdout, stderr } = spawnSync(process.execPath, [MAIN, command, ...paths, "--json", ...flags], {
    encoding: "utf8",
    maxBuffer: Infinity,
  });
  if (!stdout) throw new Error(stderr);
  return stdout
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line) as Row<Result>);
}

export function count<Item>(items: readonly Item[], predicate: (item: Item) => boolean): number {
  return items.filter(predicate).length;
}
