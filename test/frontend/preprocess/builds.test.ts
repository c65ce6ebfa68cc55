import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { STANDARD_HEADERS } from "../../../frontend/preprocess/standard-headers.js";
import { refine, terminate } from "../../../pipeline/index.js";
import { behaviourOf, hasCompiler, UNDEFINED } from "../../compiler.js";
import { randomBuilds } from "./random-builds.js";

const LOOP = "for (; n > 0; n--) { if (n > k) a(n); else a(0); }";
const around = (before, body = LOOP, header = "void f(int n, int k)") =>
  `void a(int);\n${before}\n${header} {\n${body}\n}\n`;
const either = (name, first, second) => `#ifdef A\n#define ${name} ${first}\n#else\n#define ${name} ${second}\n#endif`;
const last = async (text, options) => (await refine(text, options)).functions.at(-1);

describe("under any flags", () => {
  test.each([
    ["a check that is there or not", around(either("CHECK(c)", "((c) ? (void)0 : a(1))", ""), `CHECK(k); ${LOOP}`)],
    ["a trace in the loop", around(either("TRACE(v)", "", "do { a(v); } while (0)"), LOOP.replace("a(0)", "TRACE(n)"))],
    ["a storage class", around(either("API", "static", "__declspec(dllexport)"), LOOP, "API void f(int n, int k)")],
    ["a macro that takes the type", around(either("API(t)", "t __cdecl", "t"), LOOP, "API(int) f(int n, int k)")],
    ["a type of other variables", around(either("T", "long", "short"), `T t = (T)k; a(t); ${LOOP}`)],
    ["an #if before the loop", around("", `#ifdef A\nint t = k++;\nif (t) return;\n#endif\n${LOOP}`)],
    ["a macro in another function", around(`${either("STOP", "break", "")}\nvoid g(void) { for (;;) STOP; }`)],
    ["#line", around("", LOOP.replace("else", "\n#line 70\nelse"))],
  ])("splits in spite of %s", async (_, text) => {
    const { functions, diagnostics } = await refine(text, { check: true });
    expect([functions.at(-1).summary, diagnostics]).toEqual(["1 loop became 2", []]);
  });

  test.each([
    ["a jump", around(either("STEP", "if (k) break", "a(1)"), LOOP.replace("a(0)", "STEP"))],
    ["an assignment", around(either("STEP", "k = n", "a(0)"), LOOP.replace("a(0)", "STEP"))],
    ["an operand that comes apart", around(either("K", "k || n", "k"), LOOP.replace("n > k", "n > K"))],
    ["the type of a counter", around(either("T", "unsigned", "int"), LOOP, "void f(T n, int k)")],
    ["a typedef", around("#ifdef A\ntypedef unsigned T;\n#else\ntypedef int T;\n#endif", LOOP, "void f(T n, int k)")],
    ["a name that is hidden", around("", `{\n#ifdef A\nunsigned k = 3;\n#endif\n${LOOP} }`)],
    ["an #if in the loop", around("", LOOP.replace("a(0); }", "a(0);\n#ifdef A\na(1);\n#endif\n}"))],
  ])("stops for %s, and names the flag that settles it", async (_, text) => {
    const { output, functions, diagnostics } = await refine(text);
    expect([output, functions.at(-1).status]).toEqual([text, "skipped"]);
    expect(diagnostics.map(({ message }) => message)).toEqual([
      expect.stringMatching(/-DA or -UA, or use --as-built$/),
    ]);
    for (const options of [{ undefine: ["A"] }, { asBuilt: true }])
      expect((await last(text, options)).status).toBe("refined");
  });

  const PICK = "#define SECOND(x, y, ...) y\n#define PICK(...) SECOND(__VA_ARGS__)\n";
  const FLAGGED = "while (n--) { if (k) a(1); else a(0); ";
  test.each([
    ["#ifndef BIT\n#define BIT(n) (1 << (n))\n#endif", "while (n--) { if (k & BIT(0)) a(0); if (k & BIT(1)) a(1); }"],
    ["#ifdef A\nvoid lock(int *);\n#else\n#define lock(p)\n#endif", `${FLAGGED}lock(&k); }`],
    ['#ifndef A\n#define name(i) ""\n#endif', `${FLAGGED}puts(name(k = n)); }`],
    ["#ifdef A\nint loud;\n#else\n#define loud 0\n#endif", "while (n--) { if (k > loud) a(1); else a(0); }"],
    [
      `${PICK}#define ON_1 0,\n#define ON(x) ON_AS(x)\n#define ON_AS(x) PICK(ON_##x 1, 0, 0)`,
      `${FLAGGED}if (ON(A)) k = n; }`,
    ],
    [`${PICK}${either("P", "1, 1", "1")}`, `${FLAGGED}if (PICK(P, 0, 0)) k = n; }`],
    ["#define V_A 0\n#define JOIN(x, y) x ## y\n#define V(x) JOIN(V_, x)", `${FLAGGED}if (V(A)) k = n; }`],
    [either("S", "static", ""), `${FLAGGED}{ S int c = 0; a(c++); } }`],
    ["#define HERE __LINE__", `${LOOP}\n}\n#ifdef A\nint line = HERE;\n#endif\nvoid g(void) {`],
  ])("another build keeps a loop whole: %s", async (before, body) => {
    for (const options of [{}, { splits: "all" }])
      expect((await refine(around(before, body), options)).output).toBe(around(before, body));
  });

  test("a loop with nothing to gain needs no note, whatever its macros may be", async () => {
    const { functions, diagnostics } = await refine(around(either("STEP", "break", ""), "while (n--) STEP;"));
    expect([functions[0].summary, diagnostics]).toEqual(["unchanged, nothing to gain", []]);
  });

  test("a prefix on every name changes nothing", async () => {
    const text = around('#include "api.h"', LOOP, "void f(count n, count k)");
    const readHeader = (file) => ({ file, text: "#ifdef A\n#define count z_count\n#endif\ntypedef int count;\n" });
    expect((await last(text, { readHeader })).status).toBe("refined");
  });
});

describe("directives", () => {
  test("a settled #if goes along with its statements, and with the lines that are not compiled", async () => {
    const loop = (lines) => lines.map((line) => (line.startsWith("#") ? line : `  ${line}`)).join("\n");
    const inside = ["#ifdef A", "    a(1);", "#else", "    a(2);", "#endif"];
    const text = around("", loop(["for (; n > 0; n--) {", "  if (n > k) {", ...inside, "  } else a(0);", "}"]));
    const flat = inside.map((line) => line.replace("  ", ""));
    const phases = ["for (; n > 0 && n > k; n--) {", ...flat, "}", "for (; n > 0; n--) { /* n <= k */", "  a(0);", "}"];
    expect((await refine(text, { asBuilt: true, check: true })).output).toBe(around("", loop(phases)));
  });

  test.each([
    "#pragma GCC unroll 4",
    "#pragma clang loop vectorize(enable)",
    '_Pragma("loopbound min 0 max 9")',
    "#ifdef A\n#pragma unroll\n#endif",
  ])("%s stands before each phase", async (pragma) => {
    const { output } = await refine(around("", `${pragma}\n${LOOP}`), { check: true });
    expect(output.split(`\n${pragma}\nfor (`)).toHaveLength(3);
  });

  test.each(["#pragma omp parallel for", "#pragma omp simd", '_Pragma("loopbound min 9 max 9")', "#pragma novel"])(
    "a loop under %s stays",
    async (pragma) => {
      const text = around("", `${pragma}\n${LOOP}`);
      expect((await refine(text, { asBuilt: true })).output).toBe(text);
    },
  );
});

describe("one build", () => {
  test("has its standard, its sign of char and its first headers", async () => {
    const verdict = async (condition, options) =>
      (await terminate(`#include <limits.h>\nint main() { char c = -1; while (${condition}); }`, options)).verdict;
    expect(await verdict("c > 0 && CHAR_MAX == 255 && '\\xff' > 0", { unsignedChar: true })).toBe("NO");
    expect(await verdict("c > 0 || CHAR_MAX == 255", {})).toBe("YES");
    expect(await verdict("__STDC_VERSION__ == 199901L && __STRICT_ANSI__", { std: "c99" })).toBe("NO");
    const readHeader = (file) => ({ file, text: "#define ON 1\n" });
    expect(await verdict("ON", { includeFirst: ["on.h"], readHeader })).toBe("NO");
  });

  test("with -fwrapv, nothing changes and nothing is proved", async () => {
    const options = { otherIntegers: "-fwrapv" };
    expect((await last(around(""), options)).summary).toMatch(/^left as written: -fwrapv changes/);
    expect((await terminate("int main() { int i = 1; while (i < i + 1) i++; }", options)).verdict).toBe("MAYBE");
  });
});

describe("valid C", () => {
  test.each([
    [
      "#include <stddef.h>\nextern size_t (measure)(const char *);\ntypedef int T; T (g)(T x) { return x; }",
      "size_t s = g(1);",
    ],
    ["typedef unsigned U; struct s { int :3; unsigned x:1, :2; U :0; const U :4; enum e { E } y:2; };", ""],
    ["#include <inttypes.h>", 'printf("%" PRIu32, UINT32_C(1) << 4);'],
    ["#include <sys/select.h>\n#include <sys/param.h>", "fd_set s; FD_ZERO(&s); a(MAX(n, k));"],
    ["#include <stdarg.h>\nva_list list;", "a(va_arg(list, unsigned char *)[0]);"],
    ["", "switch (k) { case 1 ... 4: a(1); break; case 'a' ... 'z': a(2); }"],
  ])("takes %s %s", async (before, body) => {
    const { functions, diagnostics } = await refine(around(before, `${body}\n${LOOP}`), { strict: true, check: true });
    expect([functions.at(-1).summary, diagnostics]).toEqual(["1 loop became 2", []]);
  });

  test.each([
    ["#define K(x, ...) COUNT(x __VA_OPT__(,) __VA_ARGS__)", "K(1) == 1 && K(1,) == 1 && K(1, 2) == 2"],
    ["#define K(x, ...) COUNT(x, ## __VA_ARGS__)", "K(1) == 1 && K(1,) == 2 && K(1, 2) == 2"],
    ["#define K(x, ...) x ## __VA_OPT__(0)", "K(1) == 1 && K(1, 2) == 10"],
  ])("expands %s", async (definition, holds) => {
    const count = "#define THIRD(a, b, c, ...) c\n#define COUNT(...) THIRD(__VA_ARGS__, 2, 1, 0)";
    expect((await terminate(`${count}\n${definition}\nint main() { while (${holds}); }`)).verdict).toBe("NO");
  });

  test("any value may be in a case range", async () => {
    const text = "int main() { int x = 3; switch (x) { case 1 ... 4: for (;;); } }";
    expect((await terminate(text)).verdict).not.toBe("YES");
  });

  test.skipIf(!hasCompiler)("takes the standard headers as the compiler hands them on", async () => {
    const input = around(STANDARD_HEADERS.map((header) => `#include <${header}>`).join("\n"));
    const { stdout } = spawnSync("cc", ["-E", "-O2", "-D_GNU_SOURCE", "-xc", "-"], {
      input,
      encoding: "utf8",
      maxBuffer: 1e8,
    });
    const { functions, diagnostics } = await refine(stdout, { strict: true });
    expect([functions.at(-1).summary, diagnostics]).toEqual(["1 loop became 2", []]);
  });
});

const FUNCTIONS = 80;
const [FIRST_ROUND, ROUNDS] = [Number(process.env.UNBRAID_FIRST_ROUND ?? 0), Number(process.env.UNBRAID_ROUNDS ?? 1)];
const PRELUDE = "extern int g; extern unsigned long trail[2]; int next(void); void bump(void);\n";
const SEE = "static void see(long v) { trail[1] = trail[1] * 31 + v; }\n";

test.skipIf(!hasCompiler).each(Array.from({ length: ROUNDS }, (_, index) => FIRST_ROUND + index))(
  "seeded functions behave the same in each build that their result is for, round %i",
  async (round) => {
    const names = Array.from({ length: FUNCTIONS }, (_, index) => `f${round * FUNCTIONS + index}`);
    const texts = names.map((name) => randomBuilds(Number(name.slice(1)), name));
    const refined = async (options) => {
      const results = [];
      for (const text of texts) results.push(await refine(PRELUDE + SEE + text, options));
      const bugs = results.flatMap(({ diagnostics }) => diagnostics).filter(({ severity }) => severity !== "note");
      expect(bugs).toEqual([]);
      const outputs = results.map(({ output }) => output.slice((PRELUDE + SEE).length));
      expect(outputs.filter((output, index) => output !== texts[index]).length).toBeGreaterThan(FUNCTIONS / 20);
      return outputs;
    };
    const forAll = [await refined({}), await refined({ simplify: true }), await refined({ splits: "all" })];
    for (const define of [[], ["A"], ["B"], ["A", "B"]]) {
      const run = (some) =>
        behaviourOf(
          PRELUDE + SEE + some.join(""),
          names,
          define.map((name) => `-D${name}`),
        );
      const expected = run(texts);
      for (const outputs of [...forAll, await refined({ define, asBuilt: true })])
        for (const [index, line] of run(outputs).entries())
          if (expected[index] !== UNDEFINED)
            expect(line, `${define}\n${texts[index]}\n${outputs[index]}`).toBe(expected[index]);
    }
  },
);
