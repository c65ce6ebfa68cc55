import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { afterAll, describe, expect, test } from "vitest";
import { convert, precondition, refine, verify } from "../../../pipeline/index.js";
import { randomAssertions } from "../../random-assertions.js";
import { z3 } from "../../z3-command.js";

const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
afterAll(() => rmSync(folder, { recursive: true }));
const example = (name) => readFileSync(`examples/paper/${name}`, "utf8");

describe("the paper's precondition", () => {
  const grid = Array.from({ length: 41 * 81 }, (_, index) => [80 + (index % 41), Math.floor(index / 41) - 40]);
  const accepted = ({ condition }, isProlog) => {
    const asJavaScript = isProlog
      ? condition
          .replaceAll("=\\=", "!=")
          .replaceAll("=<", "<=")
          .replace(/(?<![<>!])=/g, "==")
          .replaceAll(";", "||")
          .replaceAll(",", "&&")
          .replaceAll("mod", "%")
          .toLowerCase()
      : condition;
    const holds = new Function("a", "b", `return ${asJavaScript}`);
    return grid.filter(([a, b]) => holds(a, b)).map(String);
  };
  const safe = grid.filter(([a, b]) => b !== Math.abs(2 * a - 200)).map(String);

  test.each(["distance.c", "distance.pl"])("%s gives b != |2a - 200|, and less without refinement", async (file) => {
    const [refined, plain] = [
      await precondition(example(file), { file }),
      await precondition(example(file), { file, refine: false }),
    ];
    expect(accepted(refined, file.endsWith("pl"))).toEqual(safe);
    expect([refined.isWeakest, plain.isWeakest]).toEqual([true, false]);
    const fewer = accepted(plain, file.endsWith("pl"));
    expect(safe).toEqual(expect.arrayContaining(fewer));
    expect(fewer.length).toBeGreaterThan(0);
    expect(fewer.length).toBeLessThan(safe.length);
  });
});

test("safe comes with an invariant per loop, in the user's names", async () => {
  const text =
    "void f(int n) {\n  int i = 0, twice = 0;\n  while (i < n) { i++; twice += 2; }\n  assert(twice != 7);\n}";
  expect((await verify(text)).output).toMatch(/^safe\nloop at line 3: .*twice.*\n$/);
});

const SV_COMP = `extern void abort(void); void reach_error() {} extern int __VERIFIER_nondet_int();
void __VERIFIER_assert(int c) { if (!c) { ERROR: reach_error(); abort(); } }
void assume_abort_if_not(int c) { if (!c) abort(); }`;

test.each([
  ["int main() { int x; assert(x != 3); }", "unsafe"],
  ["int main() { int x; assume(x > 3); __VERIFIER_assert(x != 3); }", "safe"],
  ["int main() { int x = 0; while (x < 5) x++; if (x == 5) __VERIFIER_error(); }", "unsafe"],
  [
    `${SV_COMP} int main() { int x = __VERIFIER_nondet_int(); assume_abort_if_not(x > 0); __VERIFIER_assert(x); }`,
    "safe",
  ],
  [`${SV_COMP} int main() { int x = __VERIFIER_nondet_int(); __VERIFIER_assert(x < 9); }`, "unsafe"],
  ["int id(int n) { return n <= 0 ? 0 : id(n - 1) + 1; } int main() { int n; assert(n < 0 || id(n) == n); }", "safe"],
  ["int id(int n) { return n <= 0 ? 0 : id(n - 1) + 1; } int main() { assert(id(3) + id(2) != 5); }", "unsafe"],
  ["void down(int n) { assert(n != 2); if (n > 0) down(n - 1); } int main() { down(4); }", "unsafe"],
  [
    "int g = 2; int next(void) { return g++; } int main() { int a = next(), b = next(); assert(a + b == 5 && g == 4); }",
    "safe",
  ],
  ["int main() { unsigned u = 0; u--; assert(u > 0); }", "safe"],
])("verify and Z3 on our clauses agree: %s is %s", async (text, expected) => {
  expect((await verify(text)).verdict).toBe(expected);
  for (const write of [convert, refine]) {
    const { output } = await write(text, { to: "smt2" });
    expect(z3(output)).toBe(expected === "safe" ? "sat" : "unsat");
    expect((await verify(output)).verdict).toBe(expected === "safe" ? "sat" : "unsat");
  }
});

test.each([
  "int *pick(int *); int main() { int x = 0, *p = pick(&x); *p = 1; assert(x == 0); }",
  "int *pick(int *); int main() { int x = 0, *p = pick(&x); *p = 1; assert(x == 1); }",
  "int get(int x) { int y = 1 + ({ if (x) return 5; 1; }); return 1; } int main() { assert(get(1) == 1); }",
  "void bad(void) { assert(0); } int main() { void (*p)(void) = bad; p(); }",
  "int g; int set(void) { g = 1; return 0; } int main() { assert(g + set() == 0); }",
  '#include "absent.h"\n#include <assert.h>\nint main() { int x = 0; assert(x > 0); }',
  "int spin(void) { for (;;); } int bad(void) { reach_error(); return 0; } int main() { return spin() + bad(); }",
])("no verdict where a step is not modelled: %s", async (text) => {
  expect((await verify(text)).output).toMatch(/^unknown\n.*not modelled exactly/);
});

test.each([
  ["int main() { int x = __VERIFIER_nondet_int(); assert(x <= 2147483647); }", "safe"],
  ["void f(long n, int i) { assert(n < 5000000000 || i > -2147483648); }", "unsafe"],
  ["int main(int count, char **words) { assert(count >= 0); }", "safe"],
  ["void f(void) { static int step = 1; assert(step == 1); }", "safe"],
  ["void f(void) { static int calls; assert(calls++ >= 0); }", "unknown"],
])("inputs fit their types: %s is %s", async (text, expected) => {
  expect((await verify(text)).verdict).toBe(expected);
});

test("a precondition on an unsigned parameter does not wrap", async () => {
  const { condition } = await precondition("void f(unsigned u, int i) { assert((long)u + i > 5); }");
  expect(condition).toBe("i + (long long)u >= 6");
});

const HARNESS = `#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
static jmp_buf out; static long fuel; static char **script; static unsigned state;
#define assert(c) ((c) ? (void)0 : longjmp(out, 1))
#define __VERIFIER_assert assert
#define __VERIFIER_assume(c) ((c) ? (void)0 : longjmp(out, 2))
#define while(c) while ((fuel-- > 0 || (longjmp(out, 3), 0)) && (c))
PROGRAM
int __VERIFIER_nondet_int(void) { return script ? atoi(*script++) : (state = state * 1103515245 + 12345) >> 16 & 15; }
static int meets(int a, int b) { return ASSUMED; }
static int run(int a, int b, long rounds) { fuel = rounds; switch (setjmp(out)) { case 0: f(a, b); return 0; case 1: return 1; case 2: return 2; default: return 3; } }
int main(int count, char **words) {
  if (count > 1) { int a = atoi(words[1]), b = atoi(words[2]); script = words + 3; return meets(a, b) && printf("%d", run(a, b, 100000)) < 0; }
  for (int a = -12; a <= 12; a++) for (int b = -12; b <= 12; b++) if (meets(a, b)) printf("%d%d ", !!(CONDITION), run(a, b, 20));
}`;

test("compiled runs of random programs never contradict a verdict or a precondition", {
  timeout: 3_600_000,
}, async () => {
  const seen = new Set();
  for (let seed = 0; seed < Number(process.env.UNBRAID_RUNS ?? 25); seed++) {
    const text = randomAssertions(seed);
    const assume = seed % 3 === 2 ? ["a % 3 < 1", "a / 2 == b", "(b & 2) == 0", "a < 4u"][seed % 4] : undefined;
    const options = { function: "f", timeout: 3, assume };
    const [{ verdict, inputs }, { condition, isWeakest }] = [
      await verify(text, options),
      await precondition(text, options),
    ];
    const binary = join(folder, "program");
    execFileSync("cc", ["-w", "-x", "c", "-", "-o", binary], {
      input: HARNESS.replace("PROGRAM", text)
        .replace("CONDITION", condition)
        .replace("ASSUMED", assume ?? "1"),
    });
    // Each is whether the condition holds, and then 0 for a return, 1 for a failure, 2 for an assumption, 3 for fuel.
    const outcomes = new Set(execFileSync(binary, { encoding: "utf8" }).trim().split(" "));
    const context = `seed ${seed}: ${condition}\n${text}`;
    expect(outcomes, context).not.toContain("11");
    if (verdict === "safe") expect(outcomes, context).not.toContain("01");
    if (isWeakest && !text.includes("= __VERIFIER_nondet"))
      for (const end of ["00", "02"]) expect(outcomes, context).not.toContain(end);
    if (verdict === "unsafe")
      expect(
        execFileSync(
          binary,
          inputs.map(({ value }) => value),
          { encoding: "utf8" },
        ),
        context,
      ).toBe("1");
    seen.add(verdict).add(isWeakest && condition.length > 1 ? "a weakest condition" : verdict);
  }
  expect([...seen]).toEqual(expect.arrayContaining(["safe", "unsafe", "a weakest condition"]));
});

describe("a prover that is stuck in Z3", () => {
  const file = join(folder, "hard.c");
  writeFileSync(file, "void f(int n) { int i = 0, s = 0; while (i < n) { i++; s += i; } assert(s != 500000500000L); }");
  const command = ["dist/cli/main.js", "verify", file];

  test("gives up at the timeout, and the process exits", () => {
    const { status, stdout } = spawnSync(process.execPath, [...command, "--timeout", "3"], {
      encoding: "utf8",
      timeout: 60_000,
    });
    expect([status, stdout.split("\n")[0]]).toEqual([0, "unknown"]);
  });

  test("ends at Ctrl-C", async () => {
    const child = spawn(process.execPath, [...command, "--timeout", "1000"]);
    await setTimeout(3000);
    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
  });
});
