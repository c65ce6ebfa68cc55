import { describe, expect, test } from "vitest";
import { convert, precondition, terminate, verify } from "../../pipeline/index.js";

// C on which a prover is easily wrong. Each row is a program, and how its output must start.

const ASSERT = "#include <assert.h>\n";
const INPUT = "int __VERIFIER_nondet_int(void); unsigned __VERIFIER_nondet_uint(void);\n";
const rows = (prover, cases, shared = {}) =>
  test.each(cases)("%s", async (text, expected, options = {}) => {
    expect((await prover(text, { timeout: 30, ...shared, ...options })).output).toMatch(expected);
  });

describe("code that runs unseen", () => {
  const main = "int g; int main(void) { assert(g == 0); return 0; }";
  rows(verify, [
    [
      `extern int g; __attribute__((constructor)) static void init(void) { g = 1; }\n${main}`,
      /^unknown\n.*\n.*before main/,
    ],
    [`void init(void) __attribute__((__constructor__(101)));\n${main}`, /^unknown/],
    [`[[gnu::constructor]] void init(void) {}\n${main}`, /^unknown/],
    [`void init(void) {} __attribute__((section(".init_array"))) void (*p)(void) = init;\n${main}`, /^unknown/],
    [`__asm__(".section .init_array; .quad init");\n${main}`, /^unknown\n.*\n.*assembly/],
    [`__attribute__((section(".init.text"))) void init(void) {}\n${main}`, /^safe/],
    ["__attribute__((constructor)) void init(void) { exit(0); } int main(void) { assert(0); }", /^unknown/],
    [
      "__attribute__((destructor)) void audit(void) { assert(0); } int main(void) { return 0; }",
      /^unknown\n.*\n.*after main/,
    ],
    ["__attribute__((destructor)) void audit(void) { assert(0); } int main(void) { exit(0); }", /^unknown/],
    ["__attribute__((destructor)) void audit(void) {} int main(void) { assert(0); }", /^unsafe/],
    [
      'void real(void) { assert(0); } void other(void) __attribute__((alias("real"))); int main(void) { other(); }',
      /another name of real/,
    ],
    ['void real(void) { assert(0); } void other(void) __asm__("real"); int main(void) { other(); }', /^unknown/],
    [
      'void real(void) __asm__("other"); void real(void) { assert(0); } void other(void); int main(void) { other(); }',
      /^unknown/,
    ],
    ['void bad(void) __asm__("" "reach_error"); int main(void) { bad(); }', /^unknown/],
    ['int scan(void) __asm__("" "__isoc99_scan"); int main(void) { scan(); }', /^safe/],
    [
      'void *pick(void) { return 0; } void other(void) __attribute__((ifunc("pick"))); int main(void) { other(); }',
      /^unknown/,
    ],
    [
      "void real(void) { assert(0); }\n#pragma weak other = real\nvoid other(void); int main(void) { other(); }",
      /^unknown/,
    ],
    ["int a;\n#pragma weak b = a\nextern int b; int main(void) { b = 1; assert(a == 0); }", /^unknown/],
    ['int a; extern int b __attribute__((alias("a"))); int main(void) { b = 1; assert(a == 0); }', /^unknown/],
    ["void bad(void) { assert(0); } _Noreturn void run(void (*)(void)); int main(void) { run(bad); }", /^unknown/],
    ["void reach_error(void); int atexit(void (*)(void)); int main(void) { atexit(reach_error); }", /^unknown/],
    [
      "void done(int *p) { assert(0); } int main(void) { int x __attribute__((cleanup(done))) = 0; }",
      /^unknown\n.*cleanup/,
    ],
    ['int main(void) { int x = 0; if (x == 0) __asm__("int3"); }', /^unknown\n.*assembly/],
    [
      "int twice(void) __attribute__((returns_twice)); int main(void) { int x = 0; twice(); assert(x++ == 0); }",
      /^unknown/,
    ],
    ["void f(int n, int a[n++]) { assert(n == 1); } int main(void) { f(1, 0); }", /^un(safe|known)/],
    ["void f(int n, int a[n++]) { assert(n == 2); } int main(void) { f(1, 0); }", /^safe/],
    ["int bad(void) { assert(0); return 1; } void f(int a[bad()]) {}", /^unsafe/, { function: "f" }],
    ["void f(char *, unsigned, int b) { assert(b == 3); } int main(void) { f(0, 1, 3); }", /^safe/],
    ["const int N = 3; int main(void) { int a[2][N], i = 0; sizeof(a[i++]); assert(i == 0); }", /^unknown/],
    ["int main(void) { int n = 1; static int (*p)[n++]; assert(n == 1); }", /^unknown/],
    ["enum { A = 1 }; int main(void) { typeof(enum { A = 2 }) x; assert(A == 1); }", /^unknown/],
    [
      "struct s { int a; }; int main(void) { struct s; struct s *p; struct s { int a, b; }; assert(sizeof *p == 8); }",
      /^safe/,
    ],
    ['void free(void *p) { assert(0); } int main(void) { fclose(fopen("f", "r")); }', /could call free/],
    [`__asm__(".symver a, a@V1");\n${main}`, /^safe/],
    ["void f(n, a) int n; int a[n = 7]; { assert(n == 7); }", /^safe/],
    ["int main(void) { int n = 1; struct { int a[n++]; } s; assert(n == 1); }", /^unknown/],
    ["int main(void) { int n = 1; typeof(int[n++]) a; assert(n == 1); }", /^unknown/],
    [
      "int bad(void) { assert(0); return 1; } struct s { int a[2]; }; int main(void) { offsetof(struct s, a[bad()]); }",
      /^unknown/,
    ],
    ["int main(void) { int n = 1, a[n][n]; sizeof(*(n = 2, a)); assert(n == 1); }", /^unknown/],
    ["int main(void) { int n = 1; typeof(n++) m; sizeof(n++); assert(n == 1); }", /^safe/],
    [
      "void __VERIFIER_nondet_memory(void *, long); int main(void) { int x = 0; __VERIFIER_nondet_memory(&x, 4); assert(!x); }",
      /^unknown/,
    ],
    ['int main(void) { assert(0, "two operands"); }', /^unknown/],
    ["_Noreturn void __assert_rtn(int); int main(void) { __assert_rtn(1); }", /^unsafe/],
  ]);
  rows(terminate, [
    ["__attribute__((constructor)) void spin(void) { for (;;); } int main(void) {}", /^MAYBE\nline 1: the attribute/],
    ["__attribute__((destructor)) void spin(void) { for (;;); } int main(void) {}", /^MAYBE/],
    ["int spin(void) { for (;;); } void f(int a[spin()]) {}", /^NO/, { function: "f" }],
    ["int spin(void) { for (;;); } int main(void) { reach_error(spin()); }", /^NO/],
  ]);
});

describe("in a snippet, a call may change an undeclared name", () => {
  rows(terminate, [
    ["while (i < n) { work(); i++; }", /^MAYBE/],
    ["while (!done) work();", /^MAYBE/],
    ["void undo(void) { i--; }\nwhile (i < n) { undo(); i++; }", /^MAYBE/],
    ['while (i < n) { printf("%d", i); a[i] = 0; i++; }', /^YES/],
    ["int i = 0; while (i < 9) { work(); i++; }", /^YES/],
  ]);
});

describe("an undeclared name may be a type, or an array", () => {
  rows(verify, [
    ["n = sizeof(item_t); assert(n == 4);", /^unknown/],
    ["a[0] = 0; assert(sizeof a / sizeof a[0] == 2);", /^unknown/],
    ["n = sizeof next(); assert(n == 4);", /^unknown/],
    ["int k; n = sizeof k; assert(n == 4);", /^safe/],
    ["x = 1; p = (ptr_t) &x; *p = 0; assert(x == 1);", /could be a cast/],
    ["k = 2 * (pid_t) -1; assert(k == -2);", /could be a cast/],
    ["int main(void) { int x = 1; char *p = (caddr_t) &x; *p = 0; assert(x == 1); }", /could be a cast/],
    ["x = 1; y = (x) - 1; assert(y == 0);", /^safe/],
  ]);
});

describe("a snippet beside functions", () => {
  const twice = "int twice(int v) { return 2 * v; }\n";
  rows(verify, [
    [`${twice}y = twice(x); assert(y == 1);`, /^unsafe/],
    [`${twice}int y = twice(2); assert(y == 4);`, /^safe/],
    ["int x = 0; assert(x == 1);", /^unsafe/],
    [`assert(0);\n${twice}`, /before a function/],
    [`x = 1;\n${twice}if (c) assert(x == 1);`, /before a function/],
    [`reset();\n${twice}if (c) assert(c);`, /before a function/],
    [`int x = 5;\n${twice}assert(x == 5);`, /^safe/],
    [`int x;\n${twice}assert(x == 0);`, /^unsafe/],
    ['int main(void) { assert(0); }\nmodule_name("m");\nold = 1;', /^unsafe/],
  ]);
});

describe("a value that is not known is no input, and not exact", () => {
  rows(verify, [
    ["int main(void) { int x = -one(); assert(x > 0); } int one(void) { return 1; }", /^un/],
    ["int main(void) { int x = ~one(); assert(x > 0); } int one(void) { return 1; }", /^un/],
    ["static const int MASK = 7; void f(void) { assert((0xff & MASK) == 7); }", /^safe/],
    ["static const int two = 2.5; void f(void) { assert(two == 2); }", /^unknown/],
    ["static const int none; void f(void) { assert(none == 0); }", /^safe/],
    ["extern const int k; void f(void) { assert(k == 4); } const int k = 4;", /^safe/],
    ["static int limit = 10; void f(void) { assert(limit == 10); }", /^safe/],
    [
      "static int limit = 10; void g(void) { limit++; } void f(void) { assert(limit == 10); }",
      /^unsafe/,
      { function: "f" },
    ],
    [
      "static int limit = 10; void g(void) { setjmp(0); limit++; } void f(void) { assert(limit == 10); }",
      /^unsafe/,
      { function: "f" },
    ],
    ["int main(void) { assert(sizeof(__DATE__) == 8); }", /^unknown/],
    [
      "struct s { char c; long l; short h[3]; }; union u { struct s s; int i; }; int main(void) { assert(sizeof(union u) == 24); }",
      /^safe/,
    ],
    [
      "struct s { char c; long long l; }; int main(void) { assert(sizeof(struct s) == 12); }",
      /^safe/,
      { dataModel: "ilp32" },
    ],
    ["#pragma pack(1)\nstruct s { char c; int i; }; int main(void) { assert(sizeof(struct s) == 8); }", /^unknown/],
    ["struct s { char c; _Alignas(8) int i; }; int main(void) { assert(sizeof(struct s) == 8); }", /^unknown/],
    ["struct s { int a : 1, b : 1; }; int main(void) { assert(sizeof(struct s) == 8); }", /^unknown/],
    ["void __VERIFIER_assert(int); int main(void) { long x = 1L << 32; __VERIFIER_assert(x); }", /^unsafe/],
    ["void __VERIFIER_assume(char); int main(void) { __VERIFIER_assume(256); assert(0); }", /^safe/],
    ["int main(void) { long x = 1L << 32; assert(x); }", /^safe/],
  ]);
  rows(terminate, [
    [
      "struct item { int a, b; }; static const int step = sizeof(struct item); void f(int n) { while (n > 0) n -= step; }",
      /^YES/,
    ],
    ["static const int step = sizeof(long double); void f(int n) { while (n > 0) n -= step; }", /^MAYBE/],
  ]);
});

describe("one build", () => {
  const picks = (condition) =>
    `#if ${condition}\nint k(void) { return 1; }\n#else\nint k(void) { return 0; }\n#endif\nint main(void) { assert(k()); }`;
  const headers = { "off.h": "#define NDEBUG\n", "checks.h": ASSERT };
  const readHeader = (file) => (headers[file] ? { file, text: headers[file] } : undefined);
  const open = (code) => `#if __has_include(<unistd.h>)\n${code}\n#endif\n`;
  const fails = "int main(void) { assert(0); }";
  rows(
    verify,
    [
      [picks("defined __GNUC__ && __STDC_VERSION__ >= 199901L && __linux__ && !defined _WIN32"), /^safe/],
      [picks("defined DEBUG"), /^unsafe/],
      [picks("defined DEBUG"), /^safe/, { define: ["DEBUG"] }],
      [picks("__LP64__ && __SIZEOF_LONG__ == 8"), /^unsafe/, { dataModel: "ilp32" }],
      [picks("INT_MAX > 32767"), /^unsafe/],
      [`#include <limits.h>\n${picks("INT_MAX > 32767 && ULONG_MAX > UINT_MAX && LONG_MIN < 0")}`, /^safe/],
      [`#include <inttypes.h>\n${picks("SIZE_MAX == UINT32_MAX")}`, /^safe/, { dataModel: "ilp32" }],
      [`#include <stdio.h>\n${picks("defined EOF")}`, /^safe/],
      [`#include <stdio.h>\n${picks("BUFSIZ > 512")}`, /^unknown/],
      [`#include <signal.h>\n${picks("defined SIGWINCH")}`, /^unknown/],
      [picks("__has_include(<stdio.h>)"), /^unknown/],
      [`#include "absent.h"\n${picks("defined FEATURE")}`, /^unknown/],
      [
        `#include "absent.h"\n#ifdef FEATURE\nvoid k(void) { reach_error(); }\n#endif\nvoid k(void); int main(void) { k(); }`,
        /^unknown/,
      ],
      [`#define _GNU_SOURCE\n#include <limits.h>\n${picks("defined INT_WIDTH")}`, /^unknown/],
      [
        `#define _GNU_SOURCE\n#include <limits.h>\n${picks("INT_MAX > 9 && !defined DEBUG && !defined _WIN32")}`,
        /^safe/,
      ],
      ["#define INT_MAX 9\n#include <limits.h>\nint main(void) { assert(INT_MAX == 9); }", /^unsafe/],
      [`#include <stdio.h>\n#undef EOF\n#include <stdio.h>\n${picks("defined EOF")}`, /^unsafe/],
      [`#define N 1\n#pragma push_macro("N")\n#undef N\n#pragma pop_macro("N")\n${picks("N")}`, /^safe/],
      [`${open("#include <unistd.h>")}${picks("defined STDIN_FILENO")}`, /^unknown/],
      [
        `${open("#define INIT __attribute__((constructor))")}int g; INIT void init(void) { g = 1; } int main(void) { assert(!g); }`,
        /^unknown/,
      ],
      [`int g;\n${open("int g = 3;")}int main(void) { assert(!g); }`, /^unknown/],
      [
        `${open("#pragma pack(1)")}struct s { char c; int i; }; int main(void) { assert(sizeof(struct s) == 8); }`,
        /^unknown/,
      ],
      [
        `void bye(void) { assert(0); } void (*hook)(void);\n${open("void (*hook)(void) = bye;")}int main(void) { atexit(hook); }`,
        /^unknown/,
      ],
      [
        `void real(void) { assert(0); } void other(void);\n${open('void other(void) __attribute__((alias("real")));')}int main(void) { other(); }`,
        /^unknown/,
      ],
      [`void assert(int);\n#define NDEBUG\n${ASSERT}${fails}`, /^safe/],
      [`${ASSERT}${fails}`, /^safe/, { define: ["NDEBUG"] }],
      [`#include "off.h"\n#include "checks.h"\n${fails}`, /^safe/],
      [`#define assert(c)\n${ASSERT}${fails}`, /^unsafe/],
      [`${ASSERT}#define NDEBUG\n${fails}`, /^unsafe/],
      [`#define NDEBUG\n${ASSERT}#undef NDEBUG\n${ASSERT}${fails}`, /^unsafe/],
      [`// #define NDEBUG\n#if 0\n#define NDEBUG\n#endif\n${ASSERT}${fails}`, /^unsafe/],
      [`#define NDEBUG\n${ASSERT}int main(void) { int x = 0; assert(++x); if (!x) reach_error(); }`, /^unsafe/],
    ],
    { readHeader },
  );
  const stuck = `${ASSERT}int main(void) { int step = 0, i = 0; assert(step > 0); while (i < 10) i += step; }`;
  rows(
    terminate,
    [
      [stuck, /^YES/],
      [`#include "off.h"\n${stuck}`, /^NO/],
    ],
    { readHeader },
  );
});

describe("an input has a value of its type", () => {
  rows(terminate, [
    ["#include <limits.h>\nvoid f(int x) { while (x != INT_MAX) x++; }", /^YES/],
    ["void f(int n) { for (unsigned i = 0; i < n; i++); }", /^YES/],
    ["void f(int x) { if (x / 1000 > 3000000) for (;;); }", /^MAYBE\n.*\nline 1: .*--data-model unbounded/],
    ["void f(long x) { if (x / 1000 > 3000000) for (;;); }", /^NO\ninputs:\n {2}x = 3\d{9}\n/],
    [`${INPUT}void f(int x) { while (__VERIFIER_nondet_int() > x) x++; }`, /^MAYBE/],
    [`${INPUT}void f(int x) { while (__VERIFIER_nondet_int() > x) x++; }`, /^NO/, { dataModel: "unbounded" }],
    [`${INPUT}void f(void) { while (__VERIFIER_nondet_int()); }`, /^NO/],
    ["void f(int x) { while (x > 0) x++; }", /^NO/],
  ]);
  rows(verify, [["void f(int x) { assert(x / 1000 < 3000000); }", /^safe/]]);
  rows(precondition, [
    [`${INPUT}void f(int a) { assert((long)__VERIFIER_nondet_int() + a <= 4294967294L); }`, /^1\nthe weakest/],
    [`${INPUT}void f(int a) { assert(__VERIFIER_nondet_int() / 1000 < 3000000); }`, /^1\nthe weakest/],
    ["void f(int a) { if (a < 1) return; long wide = a; assert((int)wide >= 1); }", /^1\nthe weakest/],
    ["void f(int a) { assert(a > 5); }", /^a >= 6\nthe weakest/],
    [
      "int n; int get(void) { return n; } void f(int n) { assert(n < get()); }",
      /^::n > n\n.*\n::n is the global n/,
      { function: "f" },
    ],
  ]);

  test.each([
    ["void f(int n) { for (unsigned i = 0; i < n; i++); }", "YES"],
    ["#include <limits.h>\nvoid f(int x) { while (x != INT_MAX) x++; }", "YES"],
    ["int main(int count, char **words) { while (count != 0) count--; }", "YES"],
    ["int on; int main(void) { while (on); }", "YES"],
    ["static int step = 1; void f(int n) { while (n > 0) n -= step; }", "YES"],
    [`${ASSERT}void f(int n, int step) { assert(step > 0); while (n > 0) n -= step; }`, "YES"],
  ])("also when it is written out: %s", async (text, expected) => {
    for (const to of ["koat", "c-integer", "chc"]) {
      const { output } = await convert(text, { to });
      const options = to === "c-integer" ? { dataModel: "unbounded" } : { from: to };
      expect((await terminate(output, options)).verdict, output).toBe(expected);
    }
  });

  test.each([
    ["void f(long x) { while (x > 3000000000); }", "c-integer", /--data-model unbounded/],
    ["void f(int x) { assert(x > 0); }", "c-integer", /no assertions/],
    ["__attribute__((constructor)) void spin(void) { for (;;); } int main(void) {}", "chc", /no verdict carries over/],
    ["__attribute__((constructor)) void spin(void) { for (;;); } int main(void) {}", "c-integer", /before main/],
  ])("what is lost gets a note: %s as %s", async (text, to, note) => {
    expect((await convert(text, { to })).diagnostics.map(({ message }) => message).join()).toMatch(note);
  });

  test("but a bound that the program cannot feel is not written", async () => {
    const text = "void f(int n, int m) { while (n > 0) n--; for (unsigned i = 0; i < m; i++); }";
    const start = (await convert(text, { to: "koat" })).output.split("\n").find((line) => /^\s*start\(/.test(line));
    expect(start.split(":|:")[1].match(/[a-z]+/g)).toEqual(["m", "m"]);
  });
});

describe("--data-model", () => {
  const wraps = "int main(void) { unsigned long n = 4294967295UL; n++; assert(n != 0); }";
  rows(verify, [
    [wraps, /^safe/],
    [wraps, /^unsafe/, { dataModel: "ilp32" }],
    ["int main(void) { long a = -1; unsigned b = 1; assert(a < b); }", /^safe/],
    ["int main(void) { long a = -1; unsigned b = 1; assert(a < b); }", /^unsafe/, { dataModel: "ilp32" }],
    [
      "int main(void) { size_t n = -1; assert(n == UINT_MAX && sizeof(void *) == 4 && sizeof(1L) == 4 && sizeof(1LL) == 8 && sizeof(int64_t) == 8 && sizeof(2147483648) == 8); }",
      /^safe/,
      { dataModel: "ilp32" },
    ],
    [
      "int main(void) { unsigned char c = 255; c++; unsigned u = 0; u--; _Bool b = 2; assert(c == 256 && u == -1 && u / 2 == 0 && u % 2 == -1 && b == 1); }",
      /^safe/,
      { dataModel: "unbounded" },
    ],
    ["void f(unsigned u) { u -= 3; assert(u % 2 >= 0); }", /^unsafe/, { dataModel: "unbounded" }],
  ]);
  rows(
    terminate,
    [
      ["int main(void) { unsigned x = 1; while (x > 0) x++; }", /^NO/],
      ["int main(void) { for (unsigned char c = 0; c < 300; c++); }", /^YES/],
      [
        `${INPUT}void f(unsigned n) { unsigned m = __VERIFIER_nondet_uint(); while (n != 0) n--; while (m != 0) m--; }`,
        /^YES/,
      ],
    ],
    { dataModel: "unbounded" },
  );
});

describe("--errors reach_error", () => {
  const prelude = `${ASSERT}${INPUT}void reach_error(void) { assert(0); }\n`;
  rows(
    verify,
    [
      [
        `${prelude}int main(void) { int x = __VERIFIER_nondet_int(); assert(x > 0); if (x <= 0) reach_error(); }`,
        /^safe/,
      ],
      [
        `${prelude}int main(void) { int x = __VERIFIER_nondet_int(); assert(x > 0); if (x == 1) reach_error(); }`,
        /^unsafe/,
      ],
      ['int main(void) { __assert_fail("0", "f.c", 1, "main"); reach_error(); }', /^safe/],
      ["void __VERIFIER_assert(int c) { if (!c) abort(); } int main(void) { __VERIFIER_assert(0); }", /^safe/],
      ["void __VERIFIER_assert(int c) { if (!c) reach_error(); } int main(void) { __VERIFIER_assert(0); }", /^unsafe/],
      ["void __VERIFIER_error(void) { reach_error(); } int main(void) { __VERIFIER_error(); }", /^unsafe/],
      ["int main(void) { __VERIFIER_assert(0); }", /^unsafe/],
    ],
    { errors: "reach_error" },
  );
});

describe("--assume is exact", () => {
  test.each([
    ["x % 7 < 3", "x != 5", "safe"],
    ["x % 7 < 3", "x != -5", "unsafe"],
    ["x / 3 == 2", "x >= 6 && x <= 8", "safe"],
    ["(x & 6) == 2", "x != 4 && x != 6", "safe"],
    ["x < 5u", "x >= 0", "safe"],
    ["(char)x == 1", "x != 2", "safe"],
    ["(char)x == 1", "x != 257", "unsafe"],
  ])("under %s, %s is %s", async (assume, claim, expected) => {
    expect((await verify(`void f(int x) { assert(${claim}); }`, { assume })).verdict).toBe(expected);
  });

  test.each([
    ["void f(int x) { assert(x); }", "x % 100000 < 50000", /too many cases/],
    ["int n; int get(void) { return n; } void f(double n) { assert(get()); }", "n > 0", /may only use/],
  ])("or refused: %s under %s", async (text, assume, message) => {
    await expect(verify(text, { assume, function: "f" })).rejects.toThrow(message);
  });
});

test("variables with one name are told apart in an invariant", async () => {
  const text = "void f(int k) {\n  if (k < 1) return;\n  for (int k = 0; k < 9; k++);\n  assert(k > 0);\n}";
  expect((await verify(text)).output).toMatch(/k@1 (>= 1|> 0)/);
});
