import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll, expect, test } from "vitest";
import { scratch } from "./shell.js";

const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
afterAll(() => rmSync(folder, { recursive: true }));
const example = resolve("examples/two-phases.c");
const [source, expected] = [example, "test/fixtures/expected/two-phases.c"].map((path) => readFileSync(path, "utf8"));

function run(args, input) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [resolve("dist/cli/main.js"), ...args], {
    cwd: folder,
    input,
  });
  return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
}

test("prints the result, and a line per function on standard error", () => {
  expect(run(["refine", example])).toMatchObject({
    status: 0,
    stdout: expected,
    stderr: "two_phases: 1 loop became 2\n",
  });
});

test("--json prints one object, and --trace the iterations", () => {
  const { stdout, stderr } = run(["refine", "-", "--json", "--trace"], source);
  expect(JSON.parse(stdout)).toMatchObject({
    version: 1,
    file: "<stdin>",
    output: expected,
    functions: [{ loops: { before: 1, after: 2 } }],
  });
  expect(stderr).toMatch(/^S1 = S0 \+ \{/m);
});

test("an error names its place and leaves the output file intact", () => {
  writeFileSync(join(folder, "bad.c"), "void f() {\n  g(;\n}\n");
  writeFileSync(join(folder, "out.c"), "before");
  const { status, stderr } = run(["refine", "bad.c", "-o", "out.c"]);
  expect([status, stderr]).toEqual([
    1,
    "bad.c:2:4: error: this '(' is never closed: a '}' comes first\n    g(;\n     ^\n",
  ]);
  expect(readFileSync(join(folder, "out.c"), "utf8")).toBe("before");
  expect(run(["refine", example, "-o", "out.c"]).status).toBe(0);
  expect(readFileSync(join(folder, "out.c"), "utf8")).toBe(expected);
  expect(readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
});

test.each([
  [["refine", "absent.c"], 1, /absent.c: error: cannot read the file: no such file/],
  [["refine", example, "--function", "g"], 1, /no function g; the file has two_phases/],
  [["refine", example, "--max-growth", "lots"], 2, /growth budget/],
  [["convert", example], 2, /--to/],
])("%j fails with a message", (args, status, message) => {
  expect(run(args)).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(message) });
});

test("finds headers beside the file and under -I", () => {
  writeFileSync(join(folder, "up.h"), "#define UP(v) (v)++\n");
  for (const [include, flags] of [
    ['"up.h"', []],
    ["<up.h>", ["-I", "."]],
  ]) {
    writeFileSync(join(folder, "uses.c"), `#include ${include}\n${source.replace("y++", "UP(y)")}`);
    expect(run(["refine", "uses.c", ...flags]).stderr).toBe("two_phases: 1 loop became 2\n");
  }
});

test.each([
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff// é\n${text}`)],
  ["UTF-16LE with CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16BE without a mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ["Windows-1252", (text) => Buffer.from(`// \x93caf\xe9\x94 \x81\n${text}`, "latin1")],
  [
    "UTF-8 names beside a stray byte",
    (text) => Buffer.concat([Buffer.from("// caf\xe9\n", "latin1"), Buffer.from(`int größe; // 💀\n${text}`)]),
  ],
  ["tabs and no final newline", (text) => Buffer.from(text.replaceAll("  ", "\t").trimEnd())],
])("keeps %s", (_, encode) => {
  expect(run(["refine", "-"], encode(source)).bytes).toEqual(encode(expected));
});

test("each --assume counts", () => {
  const { stdout } = scratch().shell("unbraid refine a.c --assume 'x > 0' --assume 'y >= m || m < 0 && y > 0'");
  expect(stdout).toContain("/* Assumes (x > 0) && (y >= m || m < 0 && y > 0) */");
  expect(stdout).not.toContain("y++");
});
