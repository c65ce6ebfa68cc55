import { expect, test } from "vitest";
import { terminate, verify } from "../../../pipeline/index.js";
import { hasCompiler, outputOf } from "../../compiler.js";
import { randomEverydayProgram } from "./random-programs.js";

const RUNS = Number(process.env.UNBRAID_RUNS ?? 14);
const FIRST = Number(process.env.UNBRAID_FIRST ?? 0);

/** Each `world` gives the steps that are not modelled other outcomes. A run prints a letter for how it ends. */
const harness = (program, main) => `#include <setjmp.h>
#include <signal.h>
static sigjmp_buf out; static long fuel; static const int *script; static unsigned world, state;
int putchar(int);
#define assert(c) ((c) ? (void)0 : siglongjmp(out, 'F'))
#define __VERIFIER_assume(c) ((c) ? (void)0 : siglongjmp(out, 'A'))
#define while(c) while ((fuel-- > 0 || (siglongjmp(out, 'L'), 0)) && (c))
#define rand draw
#define toupper mangle
#define puts quiet
#define printf hushed
${program}
int draw(void) { return world < 4 ? world : (world = world * 1103515245 + 12345 | 4) >> 16; }
int mangle(int c) { return c + draw() % 7 - 3; }
int quiet(const char *s) { return 0; }
int hushed(const char *s, ...) { return 0; }
void touch(void) { g += draw() % 3; table[1] = draw() % 5; }
int any(void) { return script ? *script++ : (state = state * 1103515245 + 12345) >> 16 & 15; }
static void trapped(int number) { siglongjmp(out, 'U'); }
static void run(int a, int b, unsigned which, const int *inputs) {
  fuel = 300000; script = inputs; world = which; real = draw() % 4 * 0.7; sensor = draw() % 4;
  signal(SIGILL, trapped); signal(SIGTRAP, trapped); signal(SIGFPE, trapped);
  int end = sigsetjmp(out, 1);
  if (!end) f(a, b);
  putchar(end ? end : 'R');
}
int main(void) { ${main} }`;

const EVERYWHERE = "for (int a = -5; a < 7; a++) for (int b = -5; b < 7; b++) run(a, b, a + 3 * b & 7, 0);";

function replay(inputs = []) {
  const given = (name) => inputs.find((one) => one.name === name)?.value ?? 0;
  const calls = inputs.filter(({ kind }) => kind === "call").map(({ value }) => value);
  return `{ static int inputs[] = { ${[...calls, 0]} }; for (int w = 0; w < 12; w++) run(${given("a")}, ${given("b")}, w, inputs); }`;
}

test.runIf(hasCompiler)(
  "compiled runs of everyday programs never contradict a verdict",
  { timeout: 3_600_000 },
  async () => {
    const seen = new Map();
    for (let seed = FIRST; seed < FIRST + RUNS; seed++) {
      const hasInputs = seed % 2 === 0;
      const text = randomEverydayProgram(seed, hasInputs);
      const options = { function: "f", timeout: 1 };
      const [safety, ending] = [await verify(text, options), await terminate(text, options)];
      const parts = [
        EVERYWHERE,
        safety.verdict === "unsafe" ? replay(safety.inputs) : "",
        ending.verdict === "NO" && !hasInputs ? replay(ending.inputs) : "",
      ];
      const [all, failing, endless] = outputOf(harness(text, parts.join("putchar(' ');")), []).split(" ");
      const context = `seed ${seed}\n${text}\n${safety.output}\n${ending.output}`;
      if (safety.verdict === "safe") expect(all, context).not.toContain("F");
      if (ending.verdict === "YES") expect(all, context).not.toContain("L");
      // The verdicts take signed integers as mathematical, so an overflow contradicts none.
      expect(failing, context).toMatch(/^[FU]*$/);
      expect(endless, context).toMatch(/^[LU]*$/);
      for (const { verdict, reasons } of [safety, ending]) {
        seen.set(verdict, (seen.get(verdict) ?? 0) + 1);
        if (/unknown|MAYBE/.test(verdict))
          expect(reasons[0], context).toMatchObject({ line: expect.any(Number), remedy: expect.any(String) });
      }
    }
    if (process.env.UNBRAID_RUNS) console.log(seen);
    expect([...seen.keys()]).toEqual(expect.arrayContaining(["safe", "unsafe", "YES", "NO"]));
  },
);
