import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";

const ROWS = [
  ["logic"],
  ["syntax"],
  ["chc"],
  ["frontend", "specialiser", "backend", "formats"],
  ["analysis", "report"],
  ["pipeline"],
  ["cli"],
];

test.each(ROWS.flat().filter((folder) => existsSync(folder)))("%s imports only from the rows above it", (folder) => {
  const row = ROWS.findIndex((folders) => folders.includes(folder));
  const allowed = [folder, ...ROWS.slice(0, row).flat()];
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  expect(files.length).toBeGreaterThan(0);
  for (const file of files.map((name) => join(folder, name))) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g)) {
      expect(allowed, `${file} imports ${path}`).toContain(join(dirname(file), path).split(sep)[0]);
    }
  }
});
