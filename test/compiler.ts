import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const hasCompiler = spawnSync("cc", ["--version"]).status === 0;
if (!hasCompiler) console.warn("There is no C compiler (cc), so the tests that run refined programs are skipped.");

/** The line of a function in which a signed integer overflows, so that any behaviour would be right. */
export const UNDEFINED = "undefined";
export const TRAP_OVERFLOW = ["-fsanitize=signed-integer-overflow", "-fsanitize-undefined-trap-on-error"];

/** Compiles the functions, runs each on the same inputs, and returns one line per function about all that it did. */
export function behaviourOf(source, names, flags = []) {
  const driver = `
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
static sigjmp_buf overflow;
static void trapped(int number) { siglongjmp(overflow, 1); }
int g, calls;
unsigned long trail[2];
int next(void) { calls++; return calls * 7 % 5 - 1; }
void bump(void) { g++; }
static void run(int (*f)(int, int, int)) {
  trail[0] = 0;
  signal(SIGILL, trapped); signal(SIGTRAP, trapped);
  if (sigsetjmp(overflow, 1)) { puts("${UNDEFINED}"); return; }
  for (int a = -2; a < 5; a++) for (int b = -2; b < 5; b++) for (int c = -1; c < 4; c++) {
    g = (a + c) % 3; trail[1] = 0; calls = 0;
    int result = f(a, b, c);
    trail[0] = trail[0] * 33 + result + 5 * g + 11 * calls + 13 * trail[1];
  }
  printf("%lu\\n", trail[0]);
}
int main(void) { ${names.map((name) => `run(${name});`).join(" ")} return 0; }
`;
  return outputOf(source + driver, flags)
    .trim()
    .split("\n");
}

/** What a program prints. An overflow in it traps. */
export function outputOf(source, flags) {
  const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
  try {
    writeFileSync(join(folder, "program.c"), source);
    execFileSync("cc", ["-w", ...TRAP_OVERFLOW, ...flags, "-o", "program", "program.c"], { cwd: folder });
    return execFileSync(join(folder, "program"), { encoding: "utf8", timeout: 60_000 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
