import { chmodSync, lstatSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { MAIN, REFINED, SOURCE, scratch } from "../shell.js";

// Devices are named through links in the test's own folder, or below /proc, where no mistake can replace them.
const DEVICES = "ln -s /proc/self/fd/1 stdout; ln -s /proc/self/fd/2 stderr;";

test.each([
  "unbraid refine a.c -o stdout >> log",
  "unbraid refine a.c -o /dev/fd/1 >> log",
  "unbraid refine a.c -o /dev/fd/7 7>> log",
  "unbraid refine a.c -o /proc/self/fd/3 3>> log",
  "exec 5>> log; unbraid refine a.c -o /proc/$$/fd/5; true",
  "unbraid refine a.c -o log >> log",
  "unbraid refine a.c -o stdout | cat >> log",
  "unbraid refine a.c -o /dev/fd/3 3>&1 | cat >> log",
  "unbraid refine a.c -o >(cat >> log); wait $!",
  "mkfifo pipe; cat pipe >> log & unbraid refine a.c -o pipe; wait; test -p pipe",
])("%s adds to the log", (script) => {
  const { shell, read } = scratch({ log: "before\n" });
  expect(shell(`${DEVICES} ${script}`).status).toBe(0);
  expect(read("log")).toBe(`before\n${REFINED}`);
});

test("a redirected stream goes on where it was", () => {
  const { shell, read } = scratch();
  shell(`${DEVICES} { echo first; unbraid refine a.c -o stdout; echo last; } > out`);
  expect(read("out")).toBe(`first\n${REFINED}last\n`);
  shell("{ echo first >&2; unbraid refine a.c -o stderr; } 2> out");
  expect(read("out")).toBe(`first\n${REFINED}two_phases: 1 loop became 2\n`);
});

test("a descriptor that the shell did not open is refused, though Node may use its number", () => {
  const { shell } = scratch();
  for (const number of [3, 4, 5, 7, 8, 99])
    expect(shell(`unbraid refine a.c -o /dev/fd/${number} ${number}>&-`)).toMatchObject({
      status: 1,
      stderr: `/dev/fd/${number}: error: cannot write the file: bad file descriptor\n`,
    });
});

const WITH_HEADER = {
  "b.c": `#include "b.h"\n${SOURCE}`,
  "b.h": '#include "c.h"\n',
  "c.h": "int g;\n",
  "a.props": "% none\n",
};

test.each([
  "unbraid terminate a.c -o a.c",
  "unbraid verify a.c -o ./a.c",
  "unbraid report a.c -o a.c",
  "unbraid convert a.c --to chc -o a.c",
  "unbraid refine a.c --to koat -o a.c",
  "unbraid refine a.c --to c-integer -o a.c",
  "unbraid refine a.c --diff -o a.c",
  "ln -s a.c soft; unbraid terminate a.c -o soft",
  "ln -s a.c soft.c; unbraid terminate soft.c -o a.c",
  "ln -s a.c out.koat; unbraid refine a.c --to koat -o out.koat",
  "ln a.c hard; unbraid terminate a.c -o hard",
  "ln -s . here; unbraid terminate a.c -o here/a.c",
  "unbraid terminate - -o a.c < a.c",
  "unbraid terminate /dev/fd/0 -o a.c < a.c",
  "unbraid refine a.c -o /dev/fd/3 3<> a.c",
  "unbraid terminate a.c >> a.c",
  "unbraid terminate a.c b.c >> a.c",
  "unbraid refine a.c --props a.props -o a.props",
  "unbraid refine b.c -o b.h",
  "unbraid refine b.c -o c.h",
])("%s is refused, as it would overwrite an input", (script) => {
  const { shell, read } = scratch(WITH_HEADER);
  expect(shell(script)).toMatchObject({ status: 2, stderr: expect.stringMatching(/^error: .* the input \S+\n$/) });
  for (const [name, text] of Object.entries({ "a.c": SOURCE, ...WITH_HEADER })) expect(read(name)).toBe(text);
});

test.each([
  "unbraid refine a.c -o a.c",
  "unbraid refine a.c --to c -o a.c",
  "unbraid refine a.c --json -o a.c",
  "unbraid refine - -o a.c < a.c",
  "ln -s a.c soft.c; unbraid refine soft.c -o soft.c && test -L soft.c",
])("%s refines in place, and keeps the mode", (script) => {
  const { shell, read, path } = scratch();
  chmodSync(path("a.c"), 0o750);
  expect(shell(script).status).toBe(0);
  expect([read("a.c"), statSync(path("a.c")).mode & 0o777]).toEqual([REFINED, 0o750]);
});

test("an input that was edited meanwhile is not refined in place", () => {
  const { shell, read } = scratch();
  // The properties are read after the program, so the pipe opens just between reading and writing.
  const editor = "mkfifo late.props; { echo edited > a.c; } > late.props &";
  expect(shell(`${editor} unbraid refine a.c --props late.props -o a.c`)).toMatchObject({
    status: 1,
    stderr: "a.c: error: cannot write the file: it has changed since it was read\n",
  });
  expect(read("a.c")).toBe("edited\n");
});

test("a link stays a link, even one that leads to no file yet", () => {
  const { shell, read, path } = scratch({ "deep/er/keep": "" });
  expect(shell("ln -s deep/er way; ln -s way/../new.c link; unbraid refine a.c -o link").status).toBe(0);
  expect([lstatSync(path("link")).isSymbolicLink(), read("deep/new.c")]).toEqual([true, REFINED]);
});

test("the longest name can be written", () => {
  const { shell, read } = scratch();
  shell(`unbraid refine a.c -o ${"n".repeat(255)}`);
  expect(read("n".repeat(255))).toBe(REFINED);
});

test.each([
  ["chmod a-w old; unbraid refine a.c -o old", /read-only/],
  ["chmod a-w a.c; unbraid refine a.c -o a.c", /read-only/],
  ["chmod a-w old; ln -s old link; unbraid refine a.c -o link", /read-only/],
  ["ln -s round round; unbraid refine a.c -o round", /too many symbolic links/],
  ["unbraid refine a.c -o .", /directory/],
  ["unbraid refine a.c -o absent/new.c", /no such file/],
  ["unbraid refine a.c -o absent/", /directory/],
  ["unbraid refine a.c -o old/new.c", /not a directory/],
  ["ulimit -f 1; unbraid report a.c --no-termination -o old", /too large/],
  ["unbraid refine a.c -o /dev/fd/3 3> /dev/full", /no space left/],
])("%s fails in one line, and changes nothing", (script, cause) => {
  const { shell, read, list } = scratch({ old: "before" });
  const { status, stderr } = shell(script);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^\S+: error: cannot write the file: .*\n$/)]);
  expect(stderr).toMatch(cause);
  expect([read("old"), read("a.c")]).toEqual(["before", SOURCE]);
  expect(list().filter((name) => !/^(a\.c|old|link|round)$/.test(name))).toEqual([]);
});

test.each([
  ["SIGINT", 130],
  ["SIGTERM", 143],
  ["SIGHUP", 129],
])("%s in the middle of a write leaves no temporary file", (signal, status) => {
  const hook = `const fs = require("node:fs"), rename = fs.renameSync;
    fs.renameSync = (...paths) => { process.kill(process.pid, "${signal}"); rename(...paths); };`;
  const { shell, read, list } = scratch({ "hook.cjs": hook });
  for (const output of ["-o out/a.c", "--out-dir out"]) {
    const script = `rm -rf out; mkdir out; "${process.execPath}" -r ./hook.cjs "${MAIN}" refine a.c ${output}; exit $?`;
    expect(shell(script).status).toBe(status);
    expect([list("out"), read("out/a.c")]).toEqual([["a.c"], REFINED]);
  }
});

test.each(["unbraid verify b.c -o b.h", "unbraid refine b.c >> b.h"])(
  "%s spares a header of another build",
  (script) => {
    const { shell, read } = scratch({ "b.c": `#ifdef OTHER\n#include "b.h"\n#endif\n${SOURCE}`, "b.h": "int g;\n" });
    expect(shell(script).status).toBe(2);
    expect(read("b.h")).toBe("int g;\n");
  },
);
