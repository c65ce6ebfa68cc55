import { expect, test } from "vitest";
import { REFINED, SOURCE, scratch } from "../shell.js";

/** Descriptor 9 becomes a pipe whose reader has gone. */
const CLOSED = "exec 9> >(true); wait $!;";
const FILES = { "in/a.c": SOURCE, "in/b.c": SOURCE, "in/c.c": SOURCE };
const PRINTERS = [
  "refine a.c",
  "refine a.c --json",
  "refine a.c -o /dev/fd/1",
  "refine in --json",
  "--help",
  "--version",
];

test.each(PRINTERS)("%s says in one line that standard output is full", (command) => {
  expect(scratch(FILES).shell(`unbraid ${command} > /dev/full`)).toMatchObject({
    status: 1,
    stderr: "<stdout>: error: cannot write the result: no space left on device\n",
  });
});

test("a disk that fills up halfway is noticed", () => {
  expect(scratch().shell("ulimit -f 1; unbraid report a.c --no-termination > page.html")).toMatchObject({
    status: 1,
    stderr: "<stdout>: error: cannot write the result: file too large\n",
  });
});

test.each(PRINTERS)("%s does not mind a closed pipe", (command) => {
  expect(scratch(FILES).shell(`${CLOSED} unbraid ${command} >&9`)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^(two_phases: 1 loop became 2\n)?$/),
  });
});

test.each(["2> /dev/full", "2>&9", "2>&-"])("with %s, results and exit codes stay the same", (redirection) => {
  const { shell, read } = scratch(FILES);
  const run = (command) => shell(`${CLOSED} unbraid ${command} ${redirection}`);
  expect(run("refine a.c --trace")).toMatchObject({ status: 0, stdout: REFINED });
  expect([run("refine in --trace --out-dir out").status, read("out/c.c")]).toEqual([0, REFINED]);
  expect([run("refine absent.c").status, run("refine --absent").status]).toEqual([1, 2]);
});

test.each([
  [">&9", 0],
  ["> /dev/full 2>&1", 1],
])("with %s, a batch still fills its --out-dir", (redirection, status) => {
  const { shell, list } = scratch(FILES);
  expect(shell(`${CLOSED} unbraid refine in --json --out-dir out ${redirection}`).status).toBe(status);
  expect(list("out")).toEqual(["a.c", "b.c", "c.c"]);
});

test("a batch that nobody reads stops", () => {
  // The second file would never end.
  expect(scratch().shell(`${CLOSED} mkfifo pipe.c; unbraid refine a.c pipe.c --json --jobs 2 >&9`).status).toBe(0);
});

test("a slow reader gets all of a long result", () => {
  const long = `${"// a line that passes through\n".repeat(20_000)}${SOURCE}`;
  const { shell, read } = scratch({ "long.c": long });
  shell("unbraid refine long.c | { sleep 1; cat; } > first; unbraid refine long.c -o /dev/fd/3 3>&1 | cat > second");
  for (const name of ["first", "second"]) expect(read(name)).toBe(long.replace(SOURCE, REFINED));
});

test.each([
  ["unbraid refine /dev/zero", /^\/dev\/zero: error: .*larger than the limit.*\n$/],
  ["unbraid refine - < /dev/zero", /^<stdin>: error: .*larger than the limit.*\n$/],
  ["unbraid refine - < .", /^<stdin>: error: cannot read the file: .*directory\n$/],
])("%s is refused", (script, message) => {
  expect(scratch().shell(script)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
