import { expect } from "vitest";
import { refine } from "../../pipeline/index.js";
import { outputOf } from "../compiler.js";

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

export function differencesIn(pairs) {
  const texts = pairs.map(({ seed, before, after }) => before + after.replace(`before${seed}`, `after${seed}`));
  const program = DECLARATIONS + texts.join("") + driverFor(pairs.map(({ seed }) => seed));
  // Without -ftrapv, GCC turns "a >= c + 1" into "a > c" before it looks for overflows.
  const lines = outputOf(program, ["-fsanitize=undefined", "-ftrapv"]).split("\n").filter(Boolean);
  return lines.map((line) => `${line}\n${texts[pairs.findIndex(({ seed }) => seed === Number.parseInt(line, 10))]}`);
}

/** Refines the function of each seed. More than a third must change, and none may behave differently. */
export async function expectSameBehaviour(firstSeed, count, functionFor, optionsFor) {
  const pairs = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const before = functionFor(seed, `before${seed}`);
    const { output, diagnostics } = await refine(DECLARATIONS + before, optionsFor(seed)).catch((error) => {
      throw new Error(`${error.message}\n${before}`);
    });
    expect(
      diagnostics.filter(({ severity }) => severity !== "note"),
      before,
    ).toEqual([]);
    if (output !== DECLARATIONS + before) pairs.push({ seed, before, after: output.slice(DECLARATIONS.length) });
  }
  expect(pairs.length).toBeGreaterThan(count / 3);
  expect(differencesIn(pairs).sort((a, b) => a.length - b.length)[0]).toBeUndefined();
}
