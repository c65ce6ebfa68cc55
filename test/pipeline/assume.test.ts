import { expect, test } from "vitest";
import { InputError, refine } from "../../pipeline/index.js";

const FACT = "int f(int n, int on) { if (n <= 1) return on ? 1 : 2; return n * f(n - 1, on); }";

test.each([
  [FACT, "n == 3"],
  [FACT, "n % 2 == 0"],
  ["int g(int); int f(int n) { return n == 3 ? g(n) : 0; } int g(int n) { return f(n + 1); }", "n == 3"],
  ["int depth; void f(int n) { if (depth == 0) { depth++; f(n); } }", "depth == 0"],
  ["int (*hook)(int); int f(int n) { return n == 3 ? hook(2) : 0; } void set(void) { hook = f; }", "n == 3"],
  ["void each(int (*)(int)); int f(int n) { if (n == 3) each(f); return 0; }", "n == 3"],
  ["int f(int); void g(void) { setjmp(0); f(2); } int f(int n) { if (n == 3) g(); return 0; }", "n == 3"],
  [
    "int f(int);\n#ifdef A\nvoid g(void) { f(2); }\n#else\nvoid g(void) {}\n#endif\nint f(int n) { if (n == 3) g(); return 0; }",
    "n == 3",
  ],
  ["int f(int n) { return ({ n == 3 ? f(2) : 0; }); }", "n == 3"],
])("an assumption that a recursive call could break is refused: %s under %s", async (text, assume) => {
  const error = await refine(text, { function: "f", assume }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(/:\d+:\d+: error: this may call f again with inputs that break --assume/);
});

test("an assumption has the macros that its function has", async () => {
  const text = "#define N 2\nint f(int m) { if (m < 3) return 1; return 0; }\n#undef N\n#define N 9\n";
  expect((await refine(text, { assume: "m == N" })).output).toContain("{ return 1;");
});

test.each([
  [FACT, "on == 1"],
  [FACT, "n >= 0"],
  [FACT, "n <= 1"],
  ["void (*hook)(void); void f(int n) { if (n == 3) hook(); } int main(void) { f(3); }", "n == 3"],
])("one that each call keeps is taken: %s under %s", async (text, assume) => {
  expect((await refine(text, { function: "f", assume })).output).toContain(`/* Assumes ${assume} */`);
});
