import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { MAIN } from "../cli/shell.js";

// Each line is `export NAME`, `COMMAND --flag`, `COMMAND --flag "choice"` or `COMMAND --json .field: type`.
const SURFACE = readFileSync("test/released/surface.txt", "utf8").trim().split("\n");
const run = (...args) => spawnSync(process.execPath, [MAIN, ...args], { encoding: "utf8" }).stdout;
const missingFrom = (offered, subject) =>
  SURFACE.filter((line) => line.startsWith(`${subject} `) && !offered.includes(line.slice(subject.length + 1)));

/** For each command, an input that brings out all its fields. */
const RUNS = {
  convert: "examples/two-phases.c --to chc",
  dimension: "examples/paper/fib.pl --at-most 1",
  precondition: "examples/paper/distance.c --no-refine",
  properties: "examples/paper/two-phases.pl",
  refine: "examples/two-phases.c",
  report: "examples/two-phases.c --no-termination",
  specialise: "examples/paper/two-phases.pl",
  terminate: "examples/two-phases.c",
  verify: "examples/paper/distance.c",
};

function flagsIn(help) {
  return help.split(/\n(?= {2}-)/).flatMap((entry) => {
    const flag = /^ {2}(?:-\w, )?(--[\w-]+)/.exec(entry)?.[1];
    const choices = /\(choices:([^)]*)/.exec(entry)?.[1].match(/"[^"]+"/g) ?? [];
    return flag ? [flag, ...choices.map((choice) => `${flag} ${choice}`)] : [];
  });
}

function fieldsIn(value, path = "") {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsIn(item, `${path}[]`));
  if (typeof value !== "object" || value === null) return [`--json ${path}: ${typeof value}`];
  return Object.entries(value).flatMap(([name, field]) => fieldsIn(field, `${path}.${name}`));
}

test("each line of the surface is looked at", () => {
  expect(new Set(SURFACE.map((line) => line.split(" ")[0]))).toEqual(new Set(["export", ...Object.keys(RUNS)]));
});

test("the library has each export", async () => {
  expect(missingFrom(Object.keys(await import("../../dist/pipeline/index.js")), "export")).toEqual([]);
});

test.each(Object.entries(RUNS))("%s has each flag, choice and JSON field", (command, input) => {
  const help = run(command, "--help");
  const object = JSON.parse(run(command, ...input.split(" "), "--json"));
  expect(missingFrom([...flagsIn(help), ...fieldsIn(object)], command)).toEqual([]);
  expect(object).toMatchObject({ version: 1, diagnostics: expect.any(Array) });
  for (const short of ["-o, --output", "-I, --include", "-D, --define", "-U, --undefine"])
    expect(help).toContain(short);
});

test("specialize is specialise", () => {
  expect(run("specialize", "--help")).toMatch(/^Usage: unbraid specialise/);
});
