import { readdirSync } from "node:fs";

/** The paths from a folder to the files below it whose names match, in order. Of those, each `every`th. */
export function filesBelow(folder: string, pattern: RegExp, every = 1): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => pattern.test(name))
    .sort()
    .filter((_, index) => index % every === 0);
}
