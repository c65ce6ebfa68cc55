import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
afterAll(() => rmSync(folder, { recursive: true }));
const main = resolve("dist/cli/main.js");
const run = (...args) => spawnSync(process.execPath, [main, ...args], { cwd: folder, encoding: "utf8" });
const objectsIn = (stdout) =>
  stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
const filesIn = (name) =>
  readdirSync(join(folder, name), { recursive: true })
    .filter((file) => file.includes("."))
    .sort();
const expected = readFileSync("test/fixtures/expected/two-phases.c", "utf8");

mkdirSync(join(folder, "in/deep"), { recursive: true });
cpSync("examples/two-phases.c", join(folder, "in/a.c"));
cpSync("examples/two-phases.c", join(folder, "in/deep/c.c"));
cpSync("examples/paper/two-phases.pl", join(folder, "in/a.pl"));
writeFileSync(join(folder, "in/bad.c"), "void f() {");
writeFileSync(join(folder, "in/notes.txt"), "not a program");

test("mirrors the tree, and a bad file costs only itself", () => {
  const { status, stderr } = run("refine", "in", "--out-dir", "out");
  expect([status, filesIn("out")]).toEqual([1, ["a.c", "a.pl", "deep/c.c"]]);
  expect(readFileSync(join(folder, "out/deep/c.c"), "utf8")).toBe(expected);
  expect(stderr).toMatch(/\nin\/bad.c:1:10: error: [\s\S]*\n4 files in [\d.]+ s: 1 failed, 3 refined\n$/);
});

test("two inputs never share an output, and no input is overwritten", () => {
  run("convert", "in", "--to", "smt2", "--out-dir", "horn");
  expect(filesIn("horn")).toEqual(["a.c.smt2", "a.pl.smt2", "deep/c.smt2"]);
  expect(run("refine", "in", "--out-dir", "in")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/overwrite/),
  });
});

test("the lines of --json do not depend on --jobs", () => {
  const [one, three] = ["1", "3"].map((jobs) =>
    objectsIn(run("refine", "in", "--json", "--jobs", jobs).stdout).map(({ seconds, ...rest }) => rest),
  );
  expect(one.map(({ file }) => file)).toEqual(["in/a.c", "in/a.pl", "in/bad.c", "in/deep/c.c"]);
  expect(three).toEqual(one);
});

test("a prover lists its verdicts", () => {
  expect(run("terminate", "in/a.c", "in/a.pl", "--jobs", "1").stdout).toBe("in/a.c: YES\nin/a.pl: YES\n");
});

test("a file that hangs its worker, or passes the memory cap, costs only itself", () => {
  // Reading a pipe without a writer blocks for ever.
  spawnSync("mkfifo", [join(folder, "pipe.c")]);
  writeFileSync(join(folder, "huge.c"), `void f(int x) { while (x) { ${"x = x + 1;\n".repeat(400_000)} } }`);
  const errorsWith = (...args) =>
    objectsIn(run("refine", ...args, "in/a.c", "--json", "--jobs", "1").stdout).map(
      ({ error, output }) => error ?? output,
    );
  expect(errorsWith("pipe.c", "--timeout", "5")).toEqual([expect.stringMatching(/passed --timeout/), expected]);
  expect(errorsWith("huge.c", "--max-memory", "200")).toEqual([
    expect.stringMatching(/passed --max-memory 200/),
    expected,
  ]);
});

test("an interrupted run leaves whole files, and --skip-existing finishes it", async () => {
  mkdirSync(join(folder, "many"));
  for (let index = 100; index < 400; index++) cpSync("examples/two-phases.c", join(folder, `many/${index}.c`));
  const child = spawn(process.execPath, [main, "refine", "many", "--out-dir", "resumed", "--json", "--jobs", "1"], {
    cwd: folder,
  });
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  const done = filesIn("resumed").length;
  expect(run("refine", "many", "--out-dir", "resumed", "--skip-existing").stderr).toContain(
    `${300 - done} refined, ${done} skipped`,
  );
  expect(filesIn("resumed").map((name) => readFileSync(join(folder, "resumed", name), "utf8"))).toEqual(
    Array(300).fill(expected),
  );
});
