import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { refine, UsageError } from "../../pipeline/index.js";

const power = readFileSync("examples/paper/power.c", "utf8");
const flat = (text) =>
  text
    .replace(/\/\*.*?\*\//g, "")
    .replace(/\s+/g, " ")
    .trim();

test("Figure 1(b)", async () => {
  const { output, functions } = await refine(power, { assume: "y == 3", simplify: true });
  expect(output).toContain("/* Assumes y == 3 */\nint power");
  expect(flat(output)).toBe("int power(int x, int y) { int z; z = 1; z = x * z; z = x * z; z = x * z; return z; }");
  expect(functions[0].loops).toEqual({ before: 1, after: 0 });
});

test("the comments on a flag go with it", async () => {
  const loop = "int on = 1; /* on: first */\nwhile (n-- > 0) { if (on) g(0); else g(n); /* the work */\non = 0; }";
  const { output } = await refine(`void g(int); void f(int n) {\n${loop}\n}`, { simplify: true });
  expect(output).toContain("the work");
  expect(output).not.toMatch(/\bon\b/);
});

test("--assume alone only removes tests", async () => {
  const { output } = await refine(power, { assume: "y <= 0", check: true });
  expect(flat(output)).toBe("int power(int x, int y) { int z; z = 1; (void)x; (void)y; return z; }");
});

test.each([
  ["int i; for (i = 0; i < 3; i++) a[i] = n;", "a[0] = n; a[1] = n; a[2] = n;"],
  ["for (int i = 0; i < 2; i++) { if (i == 0) g(n); else h(i); }", "g(n); h(1);"],
  ["int k = 2; k = k * 3; g(k + n);", "g(6 + n);"],
  ["int k = -1; g(n -k);", "g(n -(-1));"],
  ["int x = n; for (int i = 0; i < 2; i++) { /* a */ x++; /* b */\n g(x); }", "int x = n; x++; g(x); x++; g(x);"],
  ["int k = -1; n = k[a]; g(n);", "n = (-1)[a]; g(n);"],
  ["int x, y; x = 1; y = 2;\n g(n);", "int x, y; g(n);"],
  [
    "int on = 1; while (n-- > 0) { if (on) g(0); else h(0); on = 0; }",
    "if (n-- > 0) { g(0); while (n-- > 0) { h(0); } }",
  ],
  ["int *p, on = 0; p = a; g(p[n]); if (n) { on = 1; } (void)on;", "int *p; p = a; g(p[n]);"],
  ["int on = 0, *p = a; g(*p); (void)on;", "int *p = a; g(*p);"],
  ["int i, z = 3; for (i = 0; i < n; i++) g(z);", "int i; for (i = 0; i < n; i++) g(3);"],
  ["for (int n = 1; n > *a; ) g(0);", "for (int n = 1; 1 > *a; ) g(0);"],
  ["int k = 2; do { g(n); k--; } while (k > 0);", "g(n); g(n);"],
])("simplifies %s", async (body, expected) => {
  const { output } = await refine(`void g(int), h(int); void f(int n, int *a) { ${body} }`, { simplify: true });
  expect(flat(output)).toBe(`void g(int), h(int); void f(int n, int *a) { ${expected} }`);
});

test.each([
  "for (int i = 0; i < 1000; i++) g(i);",
  "for (int i = 0; i < 3; i++) if (g(i)) break;",
  "int k = 1; a = &k; *a = n; g(k);",
  "unsigned u = 1; g(u - 2 > n);",
  "for (int i = 0; i < 2; i++) { static int calls; g(calls++); }",
  "s = 1; g(n); s = 2;",
  "int k; k = g(n); (void)k;",
  "int x = g(n), k = x; (void)k;",
  "int k; while (g(n)) k = 1; (void)k;",
  "int k = 0; a = n ? (void *)(long)k : a; g(*a);",
  "int k = 0;\n#pragma omp parallel\nk++;\ng(k);",
  "int k; k = n; g(offsetof(struct t, b[k]));",
  "int k; k = n; typeof(int[k]) b; g(sizeof b);",
  "int k; k = n; struct { int b[k]; } t; g(sizeof t);",
  "int k = -1; if (n) { int b[k]; g(b[0]); }",
])("leaves %s", async (body) => {
  const text = `int s, g(int); void f(int n, int *a) { ${body} }`;
  expect((await refine(text, { simplify: true })).output).toBe(text);
});

test("in a snippet, a call may read an undeclared name", async () => {
  const text = "x = 1; work(); x = 2; if (y) work();";
  expect((await refine(text, { simplify: true })).output).toBe(text);
});

test.each([
  "int found = 0; for (i = 0; i < n; i++) if (a[i] == key) { found = 1; break; }",
  "for (i = 0; i < sizeof(a) / sizeof(a[0]); i++) a[i] = 0;",
  "n = 4; if (c) copy(buffer, (bytes) &n);",
])("the code around a snippet may need all of %s", async (text) => {
  expect((await refine(text, { simplify: true })).output).toBe(text);
});

test("va_start keeps the name of its parameter", async () => {
  const text = "void f(int n, ...) { va_list rest; va_start(rest, n); va_end(rest); }";
  expect((await refine(text, { simplify: true, assume: "n == 2" })).output).toContain("va_start(rest, n)");
});

test("braces that macros make stay whole", async () => {
  const text =
    "#define BEGIN {\n#define END }\nvoid g(void); void f(void) { for (int i = 0; i < 2; i++) BEGIN g(); END }";
  const { output, diagnostics } = await refine(text, { simplify: true });
  expect([flat(output.split("f(void)")[1]), diagnostics]).toEqual(["{ BEGIN g(); END BEGIN g(); END }", []]);
});

test.each(["z == 1", "y +", "y++ > 0", "x * y > 0"])("refuses --assume %s", async (assume) => {
  await expect(refine(power, { assume })).rejects.toThrow(UsageError);
});

test("--property guides refinement when nothing is generated", async () => {
  const text = readFileSync("examples/two-phases.c", "utf8");
  expect((await refine(text, { generate: "none" })).output).toBe(text);
  const { output } = await refine(text, { generate: "none", property: ["y >= m", "x > 0"] });
  expect(output).toBe((await refine(text)).output);
});
