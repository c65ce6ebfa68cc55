import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { convert, InputError, refine, terminate } from "../../pipeline/index.js";

const PHASES = "while (x > 0) { if (y < m) y++; else x--; }";
const around = (body, before = "") => `${before}\nvoid f(int x, int y, int m) {\n${body}\n}\n`;
const reportOf = async (text, options) => (await refine(text, options)).functions.at(-1);

test.each([
  ["a constant macro", around(PHASES.replace("m)", "TOP)"), "#define TOP (4 + 1)"), /y < TOP/],
  ["a function-like macro", around(PHASES.replace("y++", "UP(y)"), "#define UP(v) ((v)++)"), /UP\(y\);/],
  [
    "a number that a flag can change",
    around(PHASES.replace("m)", "TOP)"), "#ifndef TOP\n#define TOP 0\n#endif"),
    /y < TOP/,
  ],
  [
    "GNU attributes",
    `# 1 "a.c"\nextern int g(int) __attribute__((__nothrow__));\n__extension__ typedef long long T;${around(PHASES)}`,
    /while \(y < m\)/,
  ],
  ["a K&R definition", `f(x, y, m) int x; long y, m; { ${PHASES} }`, /while \(y < m\)/],
  ["a continuation inside a name", around(PHASES.replace("while", "whi\\\nle")), /while \(y < m\)/],
  [
    "a typedef that looks like a value",
    around(PHASES.replace("y++", "y = y + (T)(1)"), "typedef int T;"),
    /\(T\)\(1\)/,
  ],
])("refines with %s", async (_, text, expected) => {
  const { output, functions } = await refine(text);
  expect(functions.at(-1).summary).toBe("1 loop became 2");
  expect(output).toMatch(expected);
});

test.each([
  [
    "a hidden break",
    around(PHASES.replace("y++;", "{ STOP_IF(y); }"), "#define STOP_IF(c) if (c) break"),
    /hides a 'break'/,
  ],
  ["a missing header", around(PHASES.replace("y++", "reset(y)"), '#include "gone.h"'), /missing header gone.h/],
  ["an undeclared macro", around(PHASES.replace("y++", "RESET(y)")), /looks like a macro/],
  [
    "a loop from a macro",
    around("EACH(x) { if (y < m) y++; }", "#define EACH(v) for (; v > 0; v--)"),
    /a macro builds it/,
  ],
  ["a part of a complex number", around(`__real__ m = 0; ${PHASES}`), /__real__ is not supported/],
  ["setjmp", around(`setjmp(0); ${PHASES}`), /setjmp/],
  ["a parse error", around(`x = = 1; ${PHASES}`), /syntax error/],
])("leaves a function with %s as written", async (_, text, reason) => {
  const { output, diagnostics } = await refine(text);
  expect(output).toBe(text);
  expect(diagnostics[0].message).toMatch(reason);
});

test("a broken function does not cost the next one, unless strict", async () => {
  const text = `int g(void) { return 1 +; }${around(PHASES)}`;
  expect((await refine(text)).functions.map((report) => report.status)).toEqual(["skipped", "refined"]);
  await expect(refine(text, { strict: true })).rejects.toThrow(/:1:\d+: error: syntax error/);
});

test("headers and -D settle macros", async () => {
  const text = around(PHASES.replace("y++", "UP"), '#include "up.h"');
  const readHeader = (file) => ({
    file,
    text: "#ifndef H\n#define H\n#if STEP > 0\n#define UP y += STEP\n#endif\n#endif\n",
  });
  expect((await reportOf(text, { readHeader, define: ["STEP=2"] })).status).toBe("refined");
  expect((await reportOf(text, { readHeader })).status).toBe("skipped");
});

test.each([
  ["NDEBUG could remove the assertion", "assert(x > 0); if (x > 0) y++;", "#include <assert.h>"],
  ["a flag could change the number", "if (x > 5) if (x > TOP) y++;", "#ifndef TOP\n#define TOP 0\n#endif"],
  ["a volatile can change", "if (v > 0) if (v > 0) y++;", "volatile int v;"],
  ["a store can change what a pointer reads", "if (*p > 0) { *q = 0; if (*p > 0) y++; }", "int *p, *q;"],
  [
    "only a parameter never returns",
    "if (x > 0) g(0); if (x > 0) y++;",
    "void g(void (*h)(void) __attribute__((noreturn)));",
  ],
  ["a flag could make a variable volatile", "if (v > 0) if (v > 0) y++;", "#ifdef A\nvolatile\n#endif\nint v;"],
  [
    "a flag could change a constant",
    "if (K) y++;",
    "#ifdef A\nconst int K = 0;\n#else\nconst int K = 1;\n#endif\nextern const int K;",
  ],
  ["a flag could define assume", "assume(x > 0); if (x > 0) y++;", "#ifdef A\nvoid assume(int c) {}\n#endif"],
  ["an attribute that we do not know could do anything", "if (v > 0) if (v > 0) y++;", "int v __attribute__((novel));"],
  ["signed integers are told to wrap", "if (x + 1 > x) y++;", '#pragma GCC optimize("wrapv")'],
  [
    "an #ifndef is no include guard",
    "if (STEP == 1) y++;",
    "#ifndef A\n#define A\n#define STEP 1\n#else\n#define STEP 2\n#endif",
  ],
  [
    "a header replaces the file's macro",
    "if (x > 9) if (x > INT_MAX) y++;",
    "#define INT_MAX 5\n#ifdef A\n#include <limits.h>\n#endif",
  ],
  ["later lines would move", `${PHASES} y = __LINE__;`, ""],
])("changes nothing where %s", async (_, body, before) => {
  expect((await refine(around(body, before), { splits: "all" })).output).toBe(around(body, before));
});

test("an attribute that a flag could take out of a header teaches nothing", async () => {
  const text = around("if (x > 0) die(); if (x > 0) y++;", '#include "die.h"');
  const readHeader = (file) => ({ file, text: "#ifndef A\n_Noreturn\n#endif\nvoid die(void);\n" });
  expect((await refine(text, { readHeader, splits: "all" })).output).toBe(text);
  expect((await refine(text, { readHeader, splits: "all", undefine: ["A"] })).output).not.toBe(text);
});

test("a dead branch outside loops goes only on request", async () => {
  const text = around("if (x > 0) { if (x > -1) g(); }");
  expect((await refine(text)).output).toBe(text);
  for (const options of [{ splits: "all" }, { simplify: true }])
    expect((await refine(text, options)).output).toBe(around("if (x > 0) { g(); }"));
});

test("keeps to the growth budget", async () => {
  const flags = Array.from({ length: 12 }, (_, index) => `f${index}`);
  const text = `void f(int n, int ${flags.join(", int ")}) { while (n > 0) { ${flags.map((flag) => `if (${flag}) g(); else h();`).join(" ")} n--; } }`;
  const size = (code) => code.match(/;|\b(if|while)\b/g).length;
  for (const maxGrowth of [1, 3])
    expect(size((await refine(text, { maxGrowth })).output)).toBeLessThanOrEqual(maxGrowth * size(text));
});

test.each([
  ["", /no C in this file/],
  ["Dear reader, this is prose.", /no C in this file/],
  ["int a\0;", /binary/],
  ["void f() {\n  /* open", /:2:3: error: this comment is never closed/],
  ['void f() { g("a); }', /:1:14: error: this string is never closed/],
  ["void f() {\n  if (1) {\n}", /:1:10: error: this '\{' is never closed/],
  ["while (x ≤ 0) x++;", /:1:10: .*U\+2264.*'<='/],
  ["while (x\u00a0< 0) x++;", /non-breaking space/],
  [`int x = ${"(".repeat(300)}1${")".repeat(300)};`, /limit of 256/],
  [around(`${"while (x) ".repeat(600)};`), /limit of 256/],
])("refuses input %#", async (text, message) => {
  await expect(refine(text)).rejects.toThrow(message);
});

test("long chains and long functions do not overflow the stack", async () => {
  const chain = Array.from({ length: 2000 }, (_, index) => `if (x == ${index}) y = ${index};`).join("\nelse ");
  expect((await reportOf(around(`${chain}\n${PHASES}`))).summary).toBe("1 loop became 2");
  expect((await reportOf(around(`${"y += m;\n".repeat(5000)}${PHASES}`))).summary).toBe("1 loop became 2");
});

test("nested ?: does not double a formula at each level", async () => {
  const nested = (depth) => (depth === 0 ? "x > 0" : `((${nested(depth - 1)}) ? y > ${depth} : y < ${depth}) != 0`);
  const size = async (depth) => (await convert(around(`if (${nested(depth)}) x--;`), { to: "smt2" })).output.length;
  expect(await size(40)).toBeLessThan(3 * (await size(20)));
});

test("when time runs out, a function stays as written, and a prover has no verdict", async () => {
  const text = around(PHASES);
  const clock = vi.spyOn(performance, "now");
  let now = 0;
  clock.mockImplementation(() => (now += 60_000));
  const [refined, proved] = [await refine(text, { timeout: 1 }), await terminate(text, { timeout: 1 })];
  clock.mockRestore();
  expect([refined.output, refined.diagnostics[0].message]).toEqual([text, "time ran out before it was read"]);
  expect(proved.output).toBe("MAYBE\nline 2: time ran out before it was read; try a longer --timeout\n");
});

test("mutated examples give a result or a located error", async () => {
  const texts = readdirSync("examples")
    .filter((name) => name.endsWith(".c"))
    .map((name) => readFileSync(`examples/${name}`, "utf8"));
  const insertions = fc.constantFrom(
    "",
    ";",
    "(",
    "}",
    "*",
    "#if A\n",
    "#define x y\n",
    "int ",
    "else ",
    "case 1:",
    "goto a;",
    "'",
    "\\\n",
    "break;",
    "&",
    ",",
    "struct ",
  );
  const mutations = fc.array(fc.tuple(fc.nat(), fc.nat(3), insertions), { minLength: 1, maxLength: 2 });
  const property = fc.asyncProperty(fc.constantFrom(...texts), mutations, async (original, edits) => {
    const text = edits.reduce(
      (sofar, [at, cut, added]) => sofar.slice(0, at % sofar.length) + added + sofar.slice((at % sofar.length) + cut),
      original,
    );
    const outcome = await refine(text).catch((error) => error);
    if (outcome instanceof InputError) expect(outcome.diagnostic.place).toBeDefined();
    else expect(outcome).toHaveProperty("output");
  });
  await fc.assert(property, { seed: 3, numRuns: 1500 });
});

test("convert gives one predicate per program point", async () => {
  expect((await convert(around(PHASES), { to: "chc" })).output).toMatchInlineSnapshot(`
    "start(X,Y,M) :- while0(X,Y,M).
    while0(X,Y,M) :- X>=1, if0(X,Y,M).
    while0(X,Y,M) :- X=<0, end.
    if0(X,Y,M) :- M>=Y+1, step0(X,Y,M).
    if0(X,Y,M) :- Y>=M, step1(X,Y,M).
    step0(X,Y,M) :- Y1=Y+1, while0(X,Y1,M).
    step1(X,Y,M) :- X1=X-1, while0(X1,Y,M).
    end.
    "
  `);
});
