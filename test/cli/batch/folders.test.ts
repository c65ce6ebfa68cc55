import { expect, test } from "vitest";
import { REFINED, SOURCE, scratch } from "../shell.js";

const FILES = {
  "in/a.c": SOURCE,
  "in/b.c": `#include "../lib/c.c"\n${SOURCE}`,
  "in/c.c": SOURCE,
  "in/deep/a.c": SOURCE,
  "lib/c.c": "int g;\n",
  "given/a.props": "% none\n",
};

test.each([
  "ln -s in out; unbraid refine in --out-dir out",
  "ln -s in alias; unbraid refine alias --out-dir in",
  "ln -s in/deep out; unbraid refine in --out-dir out",
  "mkdir out; ln -s ../in/deep out/deep; unbraid refine in --out-dir out",
  "mkdir out; ln -s ../in/c.c out/a.c; unbraid refine in --out-dir out",
  "mkdir out; ln -s ../in/c.c out/a.txt; unbraid terminate in --out-dir out",
  "mkdir out; ln in/c.c out/a.c; unbraid refine in --out-dir out",
  "ln -s in out; unbraid refine in --out-dir out --skip-existing",
  "unbraid refine in --out-dir lib",
  "unbraid properties in/a.c --props given/a.props --out-dir given",
])("%s is refused, as it would overwrite an input", (script) => {
  const { shell, read } = scratch(FILES);
  expect(shell(script)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: --out-dir would overwrite the input \S+\n$/),
  });
  for (const [name, text] of Object.entries(FILES)) expect(read(name)).toBe(text);
});

test("a header that only macros name is safe from its includer's result", () => {
  const includer = `#define QUOTE(name) #name\n#include QUOTE(../lib/c.c)\n${SOURCE}`;
  const { shell, read } = scratch({ "in/c.c": includer, "lib/c.c": "int g;\n" });
  expect([shell("unbraid refine in --out-dir lib").status, read("lib/c.c")]).toEqual([2, "int g;\n"]);
});

test("two results never land in one file", () => {
  const { shell, list } = scratch({ "in/a.c": SOURCE, "in/a.pl": "p.", "in/a.c.pl": "p." });
  shell("unbraid convert in --to smt2 --out-dir horn");
  expect(list("horn")).toEqual(["a.c.pl.smt2", "a.c.smt2", "a.pl.smt2"]);
  expect(shell("mkdir out; ln -s a.c out/a.pl; unbraid refine in --out-dir out")).toMatchObject({
    status: 2,
    stderr: "error: out/a.c and out/a.pl in --out-dir are the same file\n",
  });
});

test("a result that cannot be written costs only itself", () => {
  const { shell, read } = scratch({ ...FILES, "out/a.c": "before", "out/deep": "a file" });
  const { status, stderr } = shell("chmod a-w out/a.c; unbraid refine in --out-dir out");
  expect([status, read("out/a.c"), read("out/deep"), read("out/c.c")]).toEqual([1, "before", "a file", REFINED]);
  expect(stderr).toMatch(
    /^out\/a.c: error: .* read-only\n(in\/[bc].c: two_phases: 1 loop became 2\n){2}out\/deep: error: cannot make the folder: .*\n2 functions with loops: 2 changed\n4 files/m,
  );
});

test("Ctrl-C ends a batch that waits for the reader of a pipe", () => {
  const { shell } = scratch(FILES);
  const script = `mkdir out; mkfifo out/a.c; set -m
    unbraid refine in/a.c in/c.c --out-dir out --jobs 2 &
    until test -e out/c.c; do sleep 0.1; done; kill -INT -- -$!; wait $!`;
  expect(shell(script)).toMatchObject({ status: 130, stderr: expect.stringMatching(/2 files, interrupted after/) });
});

test("a search takes linked folders and capital extensions, and says what it skips", () => {
  const { shell, list } = scratch({ "in/A.C": SOURCE, "in/real/b.c": SOURCE, "far/c.c": SOURCE });
  const { status, stderr } = shell(`cd in; ln -s ../far linked; ln -s real alias; ln -s . self; ln -s .. up
    ln -s ../in ../far/back; ln -s round round; mkfifo pipe.c; cd ..; unbraid refine in --out-dir out`);
  expect([status, list("out")]).toEqual([0, ["A.C", "linked", "linked/c.c", "real", "real/b.c"]]);
  expect(stderr.split("\n").slice(0, -2).sort()).toEqual([
    "3 functions with loops: 3 changed",
    "in/A.C: two_phases: 1 loop became 2",
    "in/alias: note: skipped, as it is the same folder as in/real",
    "in/linked/back: note: skipped, as it is the same folder as in",
    "in/linked/c.c: two_phases: 1 loop became 2",
    "in/pipe.c: note: skipped, as it is not a regular file",
    "in/real/b.c: two_phases: 1 loop became 2",
    "in/round: note: skipped, as it is a link that leads nowhere",
    "in/self: note: skipped, as it is the same folder as in",
    "in/up: note: skipped, as it leads to a folder above in",
  ]);
  shell("unbraid specialise in/A.C --out-dir clauses");
  expect(list("clauses")).toEqual(["A.pl"]);
});

test("earlier results inside the inputs are not inputs", () => {
  const { shell, list } = scratch();
  const { status, stderr } = shell("unbraid refine . --out-dir out && unbraid refine . --out-dir out");
  expect([status, list("out")]).toEqual([0, ["a.c"]]);
  expect(stderr).toContain("out: note: skipped, as it is the --out-dir\n");
});
