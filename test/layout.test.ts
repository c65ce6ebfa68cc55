import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { expect, test } from "vitest";
import { components } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";

const ROWS = [
  ["logic"],
  ["syntax"],
  ["chc"],
  ["frontend", "specialiser", "backend", "formats"],
  ["phases", "analysis", "simplifier", "report"],
  ["pipeline"],
  ["cli"],
];
const MAX_FILES_IN_A_FOLDER = 15;

function sourcesIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));
  return names.map((name) => join(folder, name));
}

/** With those for types alone, and those on demand. */
function importsOf(file) {
  const paths = [...readFileSync(file, "utf8").matchAll(/(?:from |import[ (])"(\.[^"]+)\.js"/g)];
  return paths.map(([, path]) => join(dirname(file), `${path}.ts`));
}

const topFolderOf = (file) => file.split(sep)[0];

test.each(ROWS.flat())("%s imports only from the rows above it", (folder) => {
  const row = ROWS.findIndex((folders) => folders.includes(folder));
  const allowed = [folder, ...ROWS.slice(0, row).flat()];
  expect(sourcesIn(folder).length).toBeGreaterThan(0);
  for (const file of sourcesIn(folder))
    for (const other of importsOf(file)) expect(allowed, `${file} imports ${other}`).toContain(topFolderOf(other));
});

test("no files import each other in a circle", () => {
  const circles = components(ROWS.flat().flatMap(sourcesIn), importsOf).filter(({ cyclic }) => cyclic);
  expect(circles.map(({ nodes }) => [...nodes])).toEqual([]);
});

test("no folder holds more files than a reader can take in", () => {
  const folders = [...groupBy(ROWS.flat().flatMap(sourcesIn), dirname)];
  expect(folders.filter(([, files]) => files.length > MAX_FILES_IN_A_FOLDER).map(([folder]) => folder)).toEqual([]);
});

test.each(readdirSync("docs").filter((name) => name.endsWith(".md")))("the files that %s names exist", (name) => {
  const paths = [...readFileSync(join("docs", name), "utf8").matchAll(/`([\w/-]+\.(?:test\.)?ts)`/g)];
  const sources = [...ROWS.flat(), "test"].flatMap(sourcesIn).map((file) => `/${file.replaceAll(sep, "/")}`);
  const isMissing = (path) => !sources.some((file) => file.endsWith(`/${path}`));
  expect(paths.map(([, path]) => path).filter(isMissing)).toEqual([]);
});
