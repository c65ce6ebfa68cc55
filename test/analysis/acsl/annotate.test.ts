import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { convert, refine } from "../../../pipeline/index.js";

const annotated = (text, options = {}) => refine(text, { for: "termination", annotate: "acsl", ...options });
const clausesIn = (output) =>
  [...output.matchAll(/\/\*@ ([\s\S]*?) \*\//g)].map(([, clauses]) =>
    clauses.replace(/\s+/g, " ").replaceAll("loop ", ""),
  );

const CASES = [
  [
    "only the invariants that the proof needs",
    "void f(int x) { int up = 1, k = 0; while (x > 0) { x -= up; up++; k += 2; } }",
    ["terminates \\true;", "invariant up > 0; assigns x, up, k; variant x;"],
  ],
  [
    "an inner loop that must not raise the outer function",
    "void f(int n) { for (int i = 0; i < n; i++) while (i < n && i % 3) i++; }",
    [
      "terminates \\true;",
      "invariant \\true; assigns i; variant n - i;",
      "invariant n - i <= \\at(n - i, LoopEntry); assigns i; variant n - i;",
    ],
  ],
  [
    "arrays and pointers",
    "void f(int n, int *p) { int a[4][2]; for (int i = 0; i < n; i++) { int t = i; a[i % 4][0] = t; p[i] = 0; } }",
    ["terminates \\true;", "invariant \\true; assigns i, a[..][..], p[-2147483648 .. 2147483647]; variant n - i;"],
  ],
  [
    "a function of the file",
    "int g; void up(void) { g++; } void f(int n) { while (n > 0) { up(); n--; } }",
    ["terminates \\true; assigns g;", "terminates \\true;", "invariant \\true; assigns g, n; variant n;"],
  ],
  [
    "inputs and assumptions",
    "int __VERIFIER_nondet_int(void); void __VERIFIER_assume(long int); void f(int x) { while (x > 0) { int d = __VERIFIER_nondet_int(); __VERIFIER_assume(d > 0); x -= d; } }",
    [
      "terminates \\true; assigns \\nothing;",
      "terminates \\true; assigns \\nothing; ensures condition != 0;",
      "terminates \\true;",
      "invariant \\true; assigns x; variant x;",
    ],
  ],
  [
    "a nest with a flag",
    "int next(void); void f(int x, int y) { while (x > 0 && y > 0) { if (next()) { x--; y = next(); } y--; } }",
    [
      "terminates \\true; assigns \\nothing;",
      "terminates \\true;",
      "invariant \\true; assigns x, y; variant x;",
      "invariant cfr_again == 0; invariant x <= \\at(x, LoopEntry); assigns x, y, cfr_again; variant y;",
    ],
  ],
];

test.each(CASES)("%s", async (_, text, expected) => {
  const { output, diagnostics } = await annotated(text);
  expect([clausesIn(output), diagnostics]).toEqual([expected, []]);
});

test("an open loop has no variant, and its function is not said to end, nor are its callers", async () => {
  const { output, functions } = await annotated("void f(int x) { while (x != 0) x--; } void g(void) { f(1); }");
  expect(output).not.toMatch(/loop variant|terminates/);
  expect(functions[0].open).toEqual([{ line: 1 }]);
});

test.each([
  ["void f(int n, int *p) { while (n-- > 0) *p++ = 0; }", "no 'loop assigns'"],
  ["#define DRAIN(n) while (n > 0) n--\nvoid f(int n) { DRAIN(n); }", "a macro builds it"],
  ["void f(int real) { while (real > 0) real--; }", "ACSL cannot name real"],
  ["void f(int n) { again: if (n-- > 0) goto again; }", "a loop of gotos"],
])("%s gets a note", async (text, note) => {
  const { output, diagnostics } = await annotated(text);
  expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining(note)]);
  expect(output.includes("terminates")).toBe(output.includes("loop variant"));
});

test.each([
  "void apply(void (*)(void)); void spin(void) { for (;;); } void f(void) { apply(spin); }",
  "void f(int n) { n = ({ while (1); 0; }); }",
  "#include <stdlib.h>\nvoid f(int n) { while (n > 0) { rand(); n--; } }",
  "int a(void), b(void); void f(int n) { while (n > 0) { a(); n--; } }",
])("nothing is said to end in %s", async (text) => expect((await annotated(text)).output).not.toContain("terminates"));

test.each([
  "void keep(int *); void poke(void); void f(int n) { int v; keep(&v); while (n-- > 0) poke(); }",
  "extern int level; void poke(void); void f(int n) { while (n-- > 0) poke(); }",
  "int c; void up(void) { c++; } void f(int c) { for (int i = 0; i < 3; i++) up(); }",
  "void up(void); void f(void) { for (int i = 0; i < 3; i++) up(); } int c; void up(void) { c++; }",
])("no loop is said to write less than it may in %s", async (text) => {
  expect((await annotated(text)).output).not.toMatch(/loop assigns|\\nothing/);
});

test("annotations are all that is added, once, and in the file's line ends", async () => {
  const text = "void f(int x) {\r\n\twhile (x > 0) x--;\r\n}\r\n";
  const { output } = await convert(text, { to: "c", annotate: "acsl" });
  expect(output.replace(/\/\*@[\s\S]*?\*\/\s*/g, "")).toBe(text);
  expect(output).not.toMatch(/[^\r]\n/);
  expect((await annotated(output)).output).toBe(output);
});

test("an assumption is a precondition", async () => {
  const { output } = await annotated("void f(int x, int y) { while (x > 0) x -= y; }", { assume: "(y > 0) + 0" });
  expect(clausesIn(output)[0]).toBe("requires y > 0; terminates \\true;");
});

const hasFramaC = spawnSync("frama-c", ["-version"]).status === 0;

describe.skipIf(!hasFramaC)("Frama-C", () => {
  function provesAll(text) {
    const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
    writeFileSync(join(folder, "program.c"), text);
    const flags = ["-wp", "-wp-prover", "z3", "-wp-timeout", "2", join(folder, "program.c")];
    const { stdout } = spawnSync("frama-c", flags, { encoding: "utf8" });
    rmSync(folder, { recursive: true });
    const [, proved, all] = /Proved goals: +(\d+) \/ (\d+)/.exec(stdout) ?? expect.fail(stdout);
    return proved === all;
  }

  test.each(CASES)("proves %s", async (_, text) => expect(provesAll((await annotated(text)).output)).toBe(true));

  test.each([
    ["variant x", "variant up"],
    ["invariant up > 0", "invariant up > 1"],
    ["assigns x, up, k", "assigns x, up"],
  ])("rejects '%s' as '%s'", async (right, wrong) => {
    const { output } = await annotated(CASES[0][1]);
    expect(output).toContain(right);
    expect(provesAll(output.replace(`loop ${right}`, `loop ${wrong}`))).toBe(false);
  });
});
