import { expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";
import { hasCompiler, outputOf } from "../compiler.js";
import { randomLoop } from "./random-loop.js";

const FIRST_ROUND = Number(process.env.UNBRAID_FIRST_ROUND ?? 0);
const ROUNDS = Array.from({ length: Number(process.env.UNBRAID_ROUNDS ?? 1) }, (_, index) => FIRST_ROUND + index);
const SEEDS_PER_ROUND = 200;
const DECLARATIONS = "void see(int, long); int more(void);\n";

/** Prints each function that, on some input for which the original is defined, traps or does something else. */
const driverFor = (seeds) => `
#include <limits.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
static sigjmp_buf out;
static unsigned long trail;
static int calls;
static void trapped(int number) { siglongjmp(out, 1); }
void see(int place, long value) { trail = trail * 31 + place + (unsigned long)value * 1009; if (++calls > 14) siglongjmp(out, 2); }
int more(void) { trail = trail * 7 + 1; return trail % 5 != 0; }
static int isDefined(int (*f)(int, int, int), int a, int b, int c) {
  trail = calls = 0;
  switch (sigsetjmp(out, 0)) { case 1: return 0; case 2: return 1; }
  see(-1, f(a, b, c));
  return 1;
}
static void compare(int seed, int (*before)(int, int, int), int (*after)(int, int, int)) {
  static const int v[] = {INT_MIN, INT_MIN + 1, INT_MIN + 3, -2, -1, 0, 1, 2, 5, INT_MAX / 2 + 1, INT_MAX - 3, INT_MAX - 1, INT_MAX};
  for (int i = 0; i < 13 * 13 * 13; i++) {
    int a = v[i % 13], b = v[i / 13 % 13], c = v[i / 169];
    if (!isDefined(before, a, b, c)) continue;
    unsigned long expected = trail;
    if (!isDefined(after, a, b, c) || trail != expected) { printf("%d on %d, %d, %d\\n", seed, a, b, c); return; }
  }
}
int main(void) {
  struct sigaction action = {.sa_handler = trapped, .sa_flags = SA_NODEFER};
  sigaction(SIGILL, &action, 0); sigaction(SIGTRAP, &action, 0); sigaction(SIGFPE, &action, 0);
  sigaction(SIGABRT, &action, 0);
  ${seeds.map((seed) => `compare(${seed}, before${seed}, after${seed});`).join("\n")}
}`;

function differencesIn(pairs) {
  const texts = pairs.map(({ seed, before, after }) => before + after.replace(`before${seed}`, `after${seed}`));
  const program = DECLARATIONS + texts.join("") + driverFor(pairs.map(({ seed }) => seed));
  // Without -ftrapv, GCC turns "a >= c + 1" into "a > c" before it looks for overflows.
  const lines = outputOf(program, ["-fsanitize=undefined", "-ftrapv"]).split("\n").filter(Boolean);
  return lines.map((line) => `${line}\n${texts[pairs.findIndex(({ seed }) => seed === Number.parseInt(line, 10))]}`);
}

test.skipIf(!hasCompiler)("the comparison sees a test that is asked too early", () => {
  const around = (loop) => `int before0(int a, int b, int c) { a %= 3; ${loop} return 0; }`;
  const before = around("for (; a > 0; a--) if (c + b > 0) see(0, a);");
  const after = around("if (c + b > 0) for (; a > 0; a--) see(0, a);");
  expect(differencesIn([{ seed: 0, before, after: before }])).toEqual([]);
  expect(differencesIn([{ seed: 0, before, after }])).toHaveLength(1);
});

test.skipIf(!hasCompiler).each(ROUNDS)("no new test overflows near the ends of int, round %i", async (round) => {
  const pairs = [];
  for (let seed = round * SEEDS_PER_ROUND; seed < (round + 1) * SEEDS_PER_ROUND; seed++) {
    const before = randomLoop(seed, `before${seed}`);
    const { output, diagnostics } = await refine(DECLARATIONS + before, { check: seed % 5 === 0 }).catch((error) => {
      throw new Error(`${error.message}\n${before}`);
    });
    expect(
      diagnostics.filter(({ severity }) => severity !== "note"),
      before,
    ).toEqual([]);
    if (output !== DECLARATIONS + before) pairs.push({ seed, before, after: output.slice(DECLARATIONS.length) });
  }
  expect(pairs.length).toBeGreaterThan(SEEDS_PER_ROUND / 3);
  expect(differencesIn(pairs).sort((a, b) => a.length - b.length)[0]).toBeUndefined();
});
