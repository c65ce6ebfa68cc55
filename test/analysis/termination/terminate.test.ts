import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { refine, terminate } from "../../../pipeline/index.js";

const twoPhases = readFileSync("examples/two-phases.c", "utf8");
const verdictOf = async (text, options = {}) => (await terminate(text, { timeout: 30, ...options })).verdict;
const inFunction = (body, before = "") =>
  `int __VERIFIER_nondet_int(void);\n${before}\nvoid f(int x, int y) {\n${body}\n}`;
const verdictFor = (body, before = "") => verdictOf(inFunction(body, before), { function: "f" });

test("the paper's loop has m - y and x once it is refined, and no linear ranking function before", async () => {
  const { verdict, loops } = await terminate(twoPhases, { ranking: "linear" });
  expect([verdict, ...loops.map(({ line, ranking }) => `${line}: ${ranking}`)]).toEqual(["YES", "3: m - y", "3: x"]);
  expect(await verdictOf(twoPhases, { ranking: "linear", refine: false })).toBe("MAYBE");
  expect((await terminate(twoPhases, { refine: false })).loops).toMatchObject([{ kind: "lexicographic" }]);
  expect(await verdictOf(readFileSync("examples/paper/two-phases.pl", "utf8"))).toBe("YES");
});

test.each([
  "while (x > 0) { x += y; y--; }",
  "while (x > 0 && y > 0) { if (__VERIFIER_nondet_int()) { x--; y = __VERIFIER_nondet_int(); } else y--; }",
  "for (int i = 0; i < 9; i++) {\nx = i;\nwhile (x > 0) { x += y; y--; } }",
])("the lines for %s are the loops that refine prints, with their variants", async (body) => {
  const { output } = await refine(inFunction(body), { for: "termination", annotate: "acsl" });
  const printed = [...output.matchAll(/loop variant (.*?);\s*\*\/\s*(?:while \((.*)\) \{)?/g)];
  const { loops } = await terminate(inFunction(body));
  expect(loops.map(({ ranking, condition }) => [ranking, condition])).toEqual(printed.map((match) => match.slice(1)));
  expect(loops.at(-1).line).toBe(3 + body.split("\n").length);
});

test("a function that falls in every second round only is not given as the loop's", async () => {
  const turns = (step) => inFunction(`y = 0; while (x > 0) { if (y) ${step}; y = !y; }`);
  expect((await terminate(turns("x--"))).loops).toMatchObject([{ ranking: "2 * x - y" }]);
  const search = "p(X,T) :- X > 0, T = 0, p(X,1).\np(X,T) :- X > 0, T = 1, A = X - 1, p(A,0).";
  const { loops } = await terminate(search, { from: "chc", entry: ["p(X,T) :- T = 0"] });
  expect(loops.map(({ ranking }) => ranking)).toEqual(["2 * X - T"]);
});

test("an inner loop has its own function, not that of the outer one", async () => {
  const { loops } = await terminate(inFunction("for (int i = 0; i < x; i++)\nfor (int j = 0; j < y; j++) ;"));
  expect(loops.map(({ kind, ranking }) => `${kind} ${ranking}`)).toEqual(["linear x - i", "linear y - j"]);
});

test("a multiphase ranking function", async () => {
  const { loops } = await terminate(inFunction("while (x > 0) { x += y; y--; }"), { refine: false });
  expect(loops).toMatchObject([{ kind: "multiphase", ranking: expect.stringMatching(/^<.*y.*, .*x.*>$/) }]);
});

test("NO comes with inputs, a state and a recurrent set", async () => {
  const { output } = await terminate(
    inFunction("int z = __VERIFIER_nondet_int();\nif (z == 7 && x == 1 && y == z)\nwhile (x > 0) x += y;"),
  );
  expect(output).toMatch(/^NO\ninputs:\n {2}x = 1\n {2}y = 7\n {2}line 4: __VERIFIER_nondet_int\(\) returns 7\n/);
  expect(output).toMatch(/reaches the loop at line 6 with x = \d+, y = 7\n.*\n {2}loop at line 6: .*x > 0/);
});

describe.each([
  ["invariants", "if (y > 0) while (x > 0) x -= y;", "YES"],
  ["invariants", "if (y >= 0) while (x > 0) x -= y;", "NO"],
  ["parity", "x = 1; while (x != 0) x -= 2;", "NO"],
  ["parity", "if (x >= 0 && x % 2 == 0) while (x != 0) x -= 2;", "YES"],
  ["a choice", "while (x > 0) x = __VERIFIER_nondet_int();", "NO"],
  ["a period of two", "while (x != 0) { if (x > 0) x = -x; else x = 0 - x; }", "NO"],
  ["wrap-around", "for (unsigned u = x; u >= 0; u--) y = 0;", "NO"],
  ["wrap-around", "for (unsigned char c = 0; c < 300; c++) y = 0;", "NO"],
  ["wrap-around", "for (unsigned u = 1; u > 0; u++) y = 0;", "YES"],
  ["pointers", "int *p = &x; while (x > 0) { x--; ++*p; }", "NO"],
  ["pointers", "int *p = &x; while (x > 0) { *p = 0; }", "YES"],
  ["products", "while (x > 1 && x < y) x = x * x;", "YES"],
  ["products", "while (x > 0 && x < y) x = x * x;", "NO"],
  ["products", "while (x * x < 0) y = 0;", "YES"],
  ["division", "while (x > 0 && y > 0) { int r = x % y; x = y; y = r; }", "YES"],
  ["division", "while (x < 0) x = x / 2;", "YES"],
  ["an assumption", "while (1) { __VERIFIER_assume(x > 0); x--; }", "YES"],
  ["a call that may not return", "while (1) stop();", "MAYBE"],
])("%s", (_, body, expected) => {
  test(`${body} is ${expected}`, async () => expect(await verdictFor(body)).toBe(expected));
});

test.each([
  ["void spin(int n) { while (n > 0) ; }", "spin(x);", "NO"],
  ["void spin(int n) { while (n > 0) ; }", "if (x > 0 || (x < 0 ? spin(x), 1 : 0)) y = 0;", "YES"],
  ["int g; void undo(void) { g++; }", "for (g = x; g > 0; g--) undo();", "NO"],
  ["int g; void help(void) { g--; }", "g = x; while (g > 0) help();", "YES"],
  ["int less(int n) { return n - 1; }", "while (x > 0) x = less(x);", "YES"],
  ["int sum(int n) { return n <= 0 ? 0 : n + sum(n - 1); }", "y = sum(x);", "YES"],
  ["int sum(int n) { if (n == 0) return 0; return n + sum(n - 1); }", "y = sum(x);", "NO"],
  ["int r(int n) { int k = r(n); __VERIFIER_assume(0); return k; }", "r(x);", "NO"],
  [
    "int ack(int m, int n) { if (m <= 0) return n + 1; if (n <= 0) return ack(m - 1, 1); return ack(m - 1, ack(m, n - 1)); }",
    "ack(x, y);",
    "YES",
  ],
  ["int mc(int n) { if (n > 100) return n - 10; return mc(mc(n + 11)); }", "mc(x);", "YES"],
  ["void spin(void) { for (;;); } void (*hook)(void) = spin;", "hook();", "MAYBE"],
  ["void spin(void) { for (;;); } void later(void (*)(void));", "later(spin);", "MAYBE"],
  ['void odd(void) { __asm__("1: jmp 1b"); }', "odd();", "MAYBE"],
  ["", "y = ({ while (x) ; 1; });", "NO"],
  ["", "y = 1 + ({ while (x) ; 1; });", "MAYBE"],
  [
    "int quit(void) { exit(0); } int spin(void) { for (;;); } void two(int a, int b) {}",
    "two(quit(), spin());",
    "MAYBE",
  ],
])("calls: %s %s is %s", async (before, body, expected) => {
  expect(await verdictFor(body, before)).toBe(expected);
});

test("main starts with the initial values of the globals", async () => {
  expect(await verdictOf("int on, step = 1; int main(void) { while (on) ; for (int i = 0; i < 9; i += step); }")).toBe(
    "YES",
  );
  expect(await verdictOf("extern int on; int main(void) { while (on) ; }")).toBe("MAYBE");
});
