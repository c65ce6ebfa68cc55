import { describe, expect, test } from "vitest";
import { terminate, verify } from "../../../pipeline/index.js";

const HEAD = `#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define ANY __VERIFIER_nondet_int()
`;
const PROVERS = { safe: verify, unsafe: verify, unknown: verify, YES: terminate, NO: terminate, MAYBE: terminate };

/** Each row is a verdict, a program that starts on line 6, and perhaps a part of the output. */
function rows(cases) {
  test.each(cases)("%s: %s", async (verdict, text, part = "", options = {}) => {
    const timeout = /unknown|MAYBE/.test(verdict) ? 2 : 30;
    const result = await PROVERS[verdict](HEAD + text, { timeout, ...options });
    expect(result.verdict, result.output).toBe(verdict);
    expect(result.output).toContain(part);
  });
}

const each = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join(" ");

describe("an inexact step blocks only what depends on it", () =>
  rows([
    ["NO", 'int main(void) { puts("waiting"); for (;;) {} }'],
    ["NO", 'void f(double d) { int k = 0; for (;;) { if (d > 1) k++; if (k > 5) printf("%d", k); } }'],
    ["NO", "int main(void) { while (rand() >= 0); }"],
    ["MAYBE", "int main(void) { while (rand() % 2); }", "line 6: the result of rand() is not known"],
    ["MAYBE", "void f(double d) { for (;;) if (d > 1) break; }", "line 6: d > 1 uses floating point"],
    ["MAYBE", "int pause(void); void f(void) { pause(); for (;;); }", "pause is not known to come back"],
    ["unsafe", "void f(double d, int n) { int v = d; assert(n != 400 + 44); if (v) assert(n); }"],
    ["unsafe", "void f(double d) { int k = 1; if (d > 0) k = 2; assert(k == 3); }"],
    ["unknown", "void f(double d) { int k = 1; if (d > 0) k = 2; assert(k == 2); }", "floating point"],
    ["unknown", "void f(double d) { if (d > 0) __VERIFIER_assume(0); assert(0); }"],
    ["unknown", "void f(double d) { int z = 0, y = 1; if (d > 0) y = 1 / z; assert(0); }"],
    ["unknown", "int main(void) { int a[3], i = 3; a[i] = 0; assert(0); }", "may reach outside an object"],
    ["unknown", "int main(void) { char *p = 0; puts(p); assert(0); }"],
  ]));

describe("declared functions and the library", () =>
  rows([
    ["unsafe", "unsigned any(void); int g; int main(void) { g = any(); assert(g != 2); }", "any() returns 2"],
    ["unsafe", "int *find(void); int main(void) { assert(find()); }", "find() returns NULL"],
    ["unknown", "int toupper(int); int main(void) { assert(toupper('a') == 'A'); }", "the result of toupper"],
    ["unknown", "int same(int) __attribute__((const)); int main(void) { assert(same(1) == same(1)); }"],
    ["unknown", "int g; void tick(void); int main(void) { tick(); assert(g == 0); }", "the call of tick may change g"],
    ["safe", "static int limit = 3; void tick(void); void f(void) { tick(); assert(limit == 3); }"],
    ["safe", 'int g; int main(void) { printf("%d %s", g, "n"); assert(abs(g - 6) == 6); }'],
    ["unknown", 'int main(void) { int n = 0; printf("a%hhn", &n); assert(n == 0); }'],
    ["unknown", 'int g; char b[9]; int main(void) { setvbuf(stdout, b, 0, 9); b[0] = 0; puts("a"); assert(!b[0]); }'],
    ["NO", 'int main(void) { int n; if (scanf("%d", &n) == 1) while (n != 0) n -= 2; }', "n is read as -1"],
    ["unknown", 'int main(void) { int n = 1; if (scanf("%d", &n) != 1) assert(n == 1); }'],
    ["safe", "int main(void) { int c = getchar(); assert(c >= -1 && c < 256); }"],
    [
      "YES",
      'int f(const char *s, int n) { int h = 0; while (n-- > 0) h += puts("") + !memchr("a", *s, 1); return h; } void *p = f;',
    ],
  ]));

describe("what only looks like a constant or a library call", () =>
  rows([
    [
      "unknown",
      'static int s = 1; extern int t __attribute__((alias("s"))); int main(void) { t = 2; assert(s == 1); }',
    ],
    ["unknown", "void usleep(int *); int main(void) { int x = 0; usleep(&x); assert(x == 0); }"],
    ["unknown", "_Noreturn void die(void); void die(void); int main(void) { die(); assert(0); }"],
    ["unknown", "void die(void); int main(void) { die(); assert(0); } _Noreturn void quit(void), die(void);"],
    ["unknown", "int main(void) { int y = ({ for (y = 0; y < 3; y++); y; }); assert(y == 3); }"],
    [
      "unknown",
      "int next(void) { return getchar(); } int main(void) { if (next() == EOF) assert(next() == EOF); }",
      "after the end of the input",
    ],
    ["unsafe", "int main(void) { int n = 0; while (getchar() != EOF) n++; assert(n != 2); }", "getchar() returns -1"],
    ["NO", "int main(void) { int c; while ((c = getchar()) != EOF) putchar(c); }"],
    ["unknown", 'int g; int putchar(int c) { return g = 1; } int main(void) { printf("x"); assert(g == 0); }'],
    ["YES", "static int limit = 3; void f(int n) { while (n > limit) n++; }", "", { assume: "n < limit" }],
    ["unknown", "static int *p; int main(void) { *p = 1; assert(0); }"],
    ["unknown", "int g; void sleep(void); int main(void) { sleep(); assert(g == 0); }"],
    ["unknown", "int s[32]; int main(void) { initstate(1, (char *)s, 128); s[1] = 0; srand(5); assert(s[1] == 0); }"],
    ["unknown", 'int main(void) { int n = 0; printf("ab%w32n", &n); assert(n == 0); }'],
    ["unknown", 'int main(void) { int a; if (scanf("%d", &a) == 1) assert(getchar() != 48); }'],
    [
      "unknown",
      'int main(void) { char b[2]; sprintf(b, "%d", 1234567); assert(0); }',
      "may be undefined for its operands",
    ],
    ["unknown", 'int main(void) { printf("%s", 1); assert(0); }'],
    ["unsafe", 'int main(void) { char b[9]; snprintf(b, sizeof b, "%d%%", 1); fgets(b, 9, stdin); assert(0); }'],
    [
      "unknown",
      "int h(int a, int b) { return a * 10 + b; } int main(void) { int x = 0, y = h(({ x++; x; }), ({ x++; x; })); assert(y == 12); }",
    ],
  ]));

describe("what C evaluates", () => {
  const calls = "int g; int one(void) { g++; return 1; } int trip(void) { assert(0); return 0; }";
  rows([
    ["safe", "void f(int x, int y) { int m = ({ __typeof__(x) a = x, b = y; a > b ? a : b; }); assert(m >= x); }"],
    ["unsafe", "void f(int x) { __extension__({ if (x != 3) ; else __assert_fail(0, 0, 0, 0); }); }", "x = 3"],
    ["safe", "void f(void) { int s = ({ int t = 0; for (int i = 0; i < 5; i++) t += 2; t; }); assert(s == 10); }"],
    ["safe", `${calls} int main(void) { int a = one() || trip(), b = one() ? g : trip(); assert(a + b == 3); }`],
    ["unknown", `${calls} int main(void) { int a = one() + g; assert(a == 2); }`, "the call of one may change g"],
  ]);

  test("a function of a header is followed", async () => {
    const header = "static inline int twice(int n) { int s = 0; while (n-- > 0) s += 2; return s; }";
    const readHeader = (file) => ({ file, text: header });
    const options = { file: "a.c", readHeader };
    const text = '#include "twice.h"\nvoid f(int n) { assert(twice(n) % 2 == 0); }';
    expect((await verify(text, options)).verdict).toBe("safe");
    expect((await terminate(text, options)).output).toBe(
      "YES\nloop of twice, from the header at line 1: ranking function n\n",
    );
  });
});

describe("operators on two variables", () =>
  rows([
    ["YES", "void f(unsigned x) { while (x) x &= x - 1; }", "ranking function x"],
    ["YES", "void f(unsigned x, int k) { if (k > 0 && k < 8) while (x) x >>= k; }"],
    ["safe", "void f(unsigned x, unsigned y) { assert((x & y) <= x && (x | y) >= y); }"],
    ["safe", "void f(int k) { if (k >= 0 && k < 31) assert(1 << k > 0); }"],
    ["unsafe", "void f(int k) { if (k >= 0 && k < 32) assert(1 << k > 0); }", "k = 31"],
    ["safe", "int main(void) { int width = ANY ? 5 : 11; assert(24 % width); }"],
    ["safe", "int shift(int x, int k) { return x << k; } int main(void) { assert(shift(3, 2) + shift(1, 4) == 28); }"],
    ["unsafe", "void f(int x, int y) { assert((x & y) != 2 || x == y); }"],
  ]));

describe("deep runs", () =>
  rows([
    [
      "unsafe",
      "int main(void) { long c = 0; for (int i = 0; i < 2000000000; i++) c += 2; assert(c != 4000000000); }",
      "more steps",
    ],
    ["unsafe", "int main(void) { long s = 0; for (int i = 0; i < 70000; i++) s += i; assert(s % 2); }"],
    ["unsafe", "void f(int n) { int c = 0; for (int i = 0; i < n; i++) c += 3; assert(c != 210000); }", "n = 70000"],
    ["unsafe", "int main(void) { int c = 0; while (ANY) c++; assert(c != 7000); }", ", 7000 times"],
    ["unsafe", "int sum(int n) { return n ? n + sum(n - 1) : 0; } int main(void) { assert(sum(300) != 45150); }"],
    ["NO", "int main(void) { int i = 0; while (i < 70000) i++; while (i == 70000); }"],
    ["NO", "void f(int n) { int c = 0; for (int i = 0; i < n; i++) c += 3; while (c == 210000); }", "n = 70000"],
    ["NO", "void f(unsigned n) { for (unsigned i = 0; i <= n; i++); }", "n = 4294967295"],
    ["YES", "int main(void) { int i = 0; while (i < 70000) i++; while (i == 70001); }"],
  ]));

test("a free value of a transition system is chosen by the step that reads it", async () => {
  const steps = each(40, (at) => `l${at}(x, y) -> l${at + 1}(x, y + 1)\n`);
  const text = `(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS s))\n(VAR x y z)\n(RULES\ns(x, y) -> l0(z, 0)\n${steps} l40(x, y) -> l0(x, 0) :|: x = 77 * y\n)`;
  expect((await terminate(text, { from: "koat" })).verdict).toBe("NO");
});

describe("many paths", () => {
  const flags = each(40, (at) => `int wish${at} = ANY, open${at} = 0;`);
  const doors = `${each(40, (at) => `if (wish${at}) open${at} = 1;`)} ${each(40, (at) => `if (wish${at}) { assert(open${at}); open${at} = 0; }`)}`;
  const row = each(40, (at) => `if (wish${at}) { i++; sum += 2; }`);
  const chain = `int f40(int x) { return x + 1; } ${each(40, (at) => `int f${39 - at}(int x) { return f${40 - at}(f${40 - at}(x)); }`)}`;
  rows([
    ["safe", `int main(void) { ${flags} while (ANY) { ${doors} } }`],
    ["NO", `int main(void) { ${flags} while (ANY) { ${doors} } }`],
    ["YES", `void f(int n) { ${flags} while (n-- > 0) { ${doors} } }`, "ranking function n"],
    ["unsafe", `void f(int n) { ${flags} while (n-- > 0) { ${doors} assert(wish0 != wish39 + 5); } }`],
    ["safe", `void f(int n) { ${flags} int sum = 0; for (int i = 0; i < n; i++) { ${row} } assert(sum % 2 == 0); }`],
    [
      "YES",
      `void f(int n) { ${flags} int sum = 0; for (int i = 0; i < n; i++) { ${row} } }`,
      "ranking function n - i\n",
    ],
    ["safe", `${chain} int main(void) { int n = ANY; assert(f0(n) > n); }`],
    ["YES", `${chain} int main(void) { for (int i = ANY; i < 9; i = f0(i)); }`],
  ]);
});

describe("reasons, conditions and proofs", () =>
  rows([
    ["NO", "void f(int n) { while (n--); }", "every run ends if n >= 0, as --assume 'n >= 0' shows"],
    ["NO", "void f(int n, int k) { for (int i = 0; i < n; i += k); }", "every run ends if k > 0"],
    ["NO", "int main(void) { int n = ANY; while (n != 0) n -= 2; }", "ends if it starts with n >= 0 && n % 2 == 0"],
    ["YES", "void f(int *v, int n) { while (n--) v[n] = 0; }", "even without that, every run ends if n >= 0"],
    [
      "MAYBE",
      "void f(void (*g)(void)) { g(); }",
      "line 6: this calls a function through a pointer; call it by its name",
    ],
    [
      "MAYBE",
      "void f(int x, int y) { while (x > 0) { x += y; y--; } }",
      "try without --no-refine and --ranking",
      { refine: false, ranking: "linear" },
    ],
    [
      "YES",
      "void f(char *s, size_t n) { for (size_t i = 0; i < n; i++) s[i] = 0; }",
      "loop at line 6: ranking function n - i\n",
    ],
    [
      "safe",
      'void f(int n) { int j = 0, z = 9; while (n-- > 0) { j += 2; z--; } assert(j >= 0); if (z) puts(""); }',
      "loop at line 6: j >= 0\n",
    ],
  ]));

test("a condition is only given where C reads it as it is meant", async () => {
  const ending = async (type) =>
    (await terminate(`void f(${type} n, int k) { long i = n; while (i != k) i++; }`)).condition;
  expect([await ending("int"), await ending("unsigned")]).toEqual(["k >= n", undefined]);
});

test("a file without main gets a line for each function", async () => {
  const text =
    "void a(int n) { while (n > 0) n--; }\nvoid b(double x) { while (x > 1) x /= 2; }\nvoid c(void) { a(3); }";
  const { verdict, output, functions } = await terminate(text, { timeout: 10 });
  expect(verdict).toBe("MAYBE");
  expect(functions.map((one) => [one.name, one.line, one.verdict])).toEqual([
    ["a", 1, "YES"],
    ["b", 2, "MAYBE"],
    ["c", 3, "YES"],
  ]);
  expect(output).toContain(
    "\nb at line 2: MAYBE, line 2: x > 1 uses floating point, which is not modelled; use integers there\n",
  );
  await expect(terminate(text, { assume: "n > 0" })).rejects.toThrow("choose one of a, b, c");
});
