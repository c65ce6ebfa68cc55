import { spawn } from "node:child_process";
import { once } from "node:events";
import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { buildFlagsOf } from "../../cli/project/compiler-flags.js";
import { MAIN, REFINED, SOURCE, scratch } from "./shell.js";

const NEEDS_FLAGS = `#include "step.h"
void a(int);
int plain(void) { return 1; }
void idle(int n) { while (n--) a(n); }
void f(int n, int k) {
  for (; n > 0; n--) {
#ifdef LOUD
    puts(GREETING);
#endif
    if (n > k) STEP(n);
    else a(0);
  }
}
`;

/** `entries` get the build folder for their `directory`. */
function project(entries, files = {}) {
  const tree = scratch({ "my src/f.c": NEEDS_FLAGS, "my headers/step.h": "#define STEP(v) a(v)\n", ...files });
  const listed = entries.map((entry) => ({ directory: tree.path("build"), ...entry }));
  tree.shell(`mkdir -p build; cat > build/compile_commands.json <<'END'\n${JSON.stringify(listed)}\nEND`);
  return tree;
}

const COMMAND = {
  file: "../my src/f.c",
  command: 'cc -I"../my headers" -DLOUD -DGREETING="\\"a b\\"" -c "../my src/f.c"',
};
const ARGUMENTS = { file: "../a.c", arguments: ["touch", "ran", "-c", "../a.c"] };

test("refines a project in place, quietly, and touches only what changes", () => {
  const still = { file: "../still.c", command: "cc -c ../still.c" };
  const { shell, read, path, list } = project([COMMAND, ARGUMENTS, still], {
    "still.c": "int one(void) { return 1; }\n",
  });
  const { ino } = statSync(path("still.c"));
  const { status, stdout, stderr } = shell("unbraid refine -p build --in-place");
  expect([status, stdout, stderr.replace(/[\d.]+ s:/, "0 s:").split("\n")]).toEqual([
    0,
    "",
    [
      "a.c: two_phases: 1 loop became 2",
      "my src/f.c: f: 1 loop became 2",
      "3 functions with loops: 2 changed, 1 with nothing to gain",
      "the result is for the build in build/compile_commands.json, and may be wrong in another",
      "3 files in 0 s: 2 refined, 1 unchanged",
      "",
    ],
  ]);
  expect([read("a.c"), statSync(path("still.c")).ino]).toEqual([REFINED, ino]);
  expect(read("my src/f.c").match(/^#ifdef LOUD\n {4}puts/gm)).toHaveLength(2);
  expect(list().filter((name) => /ran|tmp/.test(name))).toEqual([]);
});

test("--verbose and the JSON have every function", () => {
  const { shell } = project([COMMAND]);
  const { stdout, stderr } = shell("unbraid refine -p build 'my src/f.c' --json --verbose");
  expect(JSON.parse(stdout).functions.map(({ name }) => name)).toEqual(["plain", "idle", "f"]);
  expect(stderr).toMatch(/^plain: unchanged, nothing to gain\nidle: unchanged/);
});

test("each cause is given once", () => {
  const held = (name) => `void ${name}(int n) { setjmp(0); while (n--); }\n`;
  const { stderr } = scratch({ "b.c": held("f") + held("g") }).shell("unbraid refine b.c");
  expect(stderr.match(/setjmp is not supported/g)).toHaveLength(1);
  expect(stderr).toMatch(
    /\nf: left as written\ng: left as written, for the cause at b.c:1\n2 functions with loops: 2 left/,
  );
});

test("--diff gives a patch that git takes, whatever the names and the line ends", () => {
  const crlf = { file: "../crlf.c", command: "cc -c ../crlf.c" };
  const { shell, read } = project([COMMAND, ARGUMENTS, crlf], { "crlf.c": SOURCE.replaceAll("\n", "\r\n").trimEnd() });
  const script = "unbraid refine -p build --diff > p && unbraid refine -p build --diff -o q && cmp p q && git apply p";
  expect(shell(script).status).toBe(0);
  expect([read("a.c"), read("crlf.c")]).toEqual([REFINED, REFINED.replaceAll("\n", "\r\n").trimEnd()]);
  expect(read("my src/f.c")).toContain("n > 0 && n > k");
  expect(shell("unbraid refine -p build --diff").stdout).toBe("");
  expect(shell("unbraid refine -p build --diff -o 'my headers/step.h'")).toMatchObject({ status: 2 });
});

test("the reports of a project get an index", () => {
  const { shell, read } = project([COMMAND, ARGUMENTS]);
  expect(shell("unbraid report -p build --out-dir pages --no-termination").status).toBe(0);
  expect(read("pages/index.html").match(/(?<=href=")[^"]+#\w+/g)).toEqual(["a.html#two_phases", "my%20src/f.html#f"]);
});

test("the provers take the flags too", () => {
  const files = { "t.c": "int main(void) { while (sizeof(long) == WIDTH); }\n" };
  const { shell } = project([{ file: "../t.c", command: "cc -m32 -DWIDTH=4 -c ../t.c" }], files);
  expect(shell("unbraid terminate -p build").stdout).toBe("t.c: NO\n");
  expect(shell("unbraid terminate -p build t.c -DWIDTH=8").stdout).toMatch(/^YES/);
});

test("a file with two builds changes only if both give the same result", () => {
  const twice = (entry, flag) => [entry, { ...entry, command: `${entry.command} ${flag}` }];
  const files = { "b.c": SOURCE, "c.c": `#ifdef WIDE\n#define int volatile int\n#endif\n${SOURCE}` };
  const entries = ["b", "c"].flatMap((name) => twice({ file: `../${name}.c`, command: "cc -c" }, "-DWIDE"));
  const { shell, read } = project(entries, files);
  const { stderr } = shell("unbraid refine -p build --in-place");
  expect([read("b.c"), read("c.c")]).toEqual([REFINED, files["c.c"]]);
  expect(stderr).toMatch(
    /^b.c: note: .* lists it more than once, with different flags[\s\S]*\nc.c: note: the builds of this/,
  );
});

test("what other flags imply, and what an including file defines, stays open", () => {
  const loop = (name) =>
    `void a(int);\nvoid f(int n, int on) { while (n--) { if (on) a(0); else a(1);\n#if ${name}\non = !on;\n#endif\n} }\n`;
  const files = {
    "b.c": loop("__AVX2__"),
    "c.c": loop("X"),
    "d.c": loop("__GNUC__ > 12"),
    "all.c": '#define X 1\n#include "c.c"\n',
  };
  const { shell } = project(
    Object.keys(files).map((name) => ({ file: `../${name}`, command: "cc -mavx2" })),
    files,
  );
  expect(shell("unbraid refine -p build --diff")).toMatchObject({
    stdout: "",
    stderr: expect.stringContaining("3 left as"),
  });
});

test.each([
  ["rm build/*", "", /^build\/compile_commands.json: error: there is no such file; cmake/],
  [": > build/compile_commands.json", "", /error: it lists no file/],
  ["echo [] > build/compile_commands.json", "", /error: it lists no file/],
  ["echo {} > build/compile_commands.json", "", /error: this is not a list/],
  [`printf '[\\n{"file" 1}]' > build/compile_commands.json`, "", /json:2:9: error: this is not JSON/],
  [`echo '[{"file": "a.c", "directory": "."}]' > build/compile_commands.json`, "", /entry 1 \(a.c\) has neither/],
  ["", "a.c", /^a.c: error: build\/compile_commands.json does not list this file/],
])("after '%s', refine -p build %s says what is wrong", (script, file, message) => {
  const { shell, read } = project([COMMAND]);
  const { status, stderr } = shell(`${script}\nunbraid refine -p build --in-place ${file}`);
  expect([status, read("a.c")]).toEqual([1, SOURCE]);
  expect(stderr).toMatch(message);
});

test("an interrupted --in-place leaves only whole files", async () => {
  const names = Array.from({ length: 500 }, (_, index) => `in/${index}.c`);
  const { folder, read, list } = scratch(Object.fromEntries(names.map((name) => [name, SOURCE])));
  const child = spawn(process.execPath, [MAIN, "refine", "in", "--in-place"], { cwd: folder });
  child.stderr.once("data", () => child.kill("SIGINT"));
  await once(child, "close");
  expect(list("in")).toHaveLength(names.length);
  expect(new Set(names.map(read))).toEqual(new Set([REFINED, SOURCE]));
});

test.each([
  ["cc -I a -isystem /b -Ic -iquote d", { include: ["/w/a", "/w/c", "/b"], quoteInclude: ["/w/d"] }],
  ["cc -DA=1 -UA -UB -D B -Wp,-DC -o -DD", { define: ["B", "C"], undefine: ["A"] }],
  ["cc -std=gnu99 -ansi -m32 -funsigned-char", { std: "c89", dataModel: "ilp32", unsignedChar: true }],
  [
    "ccache clang -O2 -Xclang -include -Xclang pch.h",
    { define: ["__OPTIMIZE__", "__clang__"], includeFirst: ["pch.h"] },
  ],
  ["cc -fwrapv -fno-wrapv -fshort-enums", { otherIntegers: "-fshort-enums" }],
  ["cc -O2 -Os", { define: ["__OPTIMIZE__", "__OPTIMIZE_SIZE__"] }],
  ["i686-linux-gnu-gcc-12 -O2 -O0", { dataModel: "ilp32", define: [] }],
  ["avr-gcc", { refusal: "it is built for avr, and only x86 Linux is known" }],
  ["c++", { refusal: "it is built as C++" }],
])("reads %s", (command, flags) => {
  expect(buildFlagsOf(command.split(" "), "/w")).toMatchObject(flags);
});
