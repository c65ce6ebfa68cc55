import { expect, test } from "vitest";
import { refine, terminate, verify } from "../../../pipeline/index.js";
import { hasCompiler, outputOf } from "../../compiler.js";
import { ALIASINGS, callerOf, OTHER_FILE, PRELUDE, randomSteps, randomWalk } from "./random-memory.js";

const [COUNT, FIRST] = [Number(process.env.UNBRAID_RUNS ?? 56), Number(process.env.UNBRAID_SEED ?? 0)];
const seedsUpTo = (count) => Array.from({ length: count }, (_, index) => FIRST + index);
const run = (functions, main) =>
  outputOf(
    `#include <stdio.h>\n${PRELUDE}${OTHER_FILE}${functions.join("")}\nint main(void) {\n${main.join("\n")}\n}`,
    ["-fno-strict-aliasing"],
  )
    .trim()
    .split("\n");

test.skipIf(!hasCompiler)(
  "no verdict contradicts the values that a compiled run leaves in memory",
  async () => {
    const programs = seedsUpTo(COUNT).map((seed) => ({ seed, ...randomSteps(seed, `f${seed}`) }));
    const printed = run(
      programs.map(({ text, lvalues }) =>
        text.replace(
          "ENDING",
          `printf("${lvalues.map(() => "%ld").join(" ")}\\n", ${lvalues.map((one) => `(long)${one}`)});`,
        ),
      ),
      programs.map(({ seed, aliasing }) => `{ int n = 0;\n${callerOf(`f${seed}`, aliasing)} }`),
    );
    let decided = 0;
    for (const [index, { seed, text, lvalues, aliasing }] of programs.entries()) {
      const values = printed[index].split(" ");
      const isReal = lvalues.map((one, at) => `${one} == ${values[at]}`).join(" && ");
      const main = `int main(void) { int n = 0;\n${callerOf(`f${seed}`, aliasing)} }`;
      const ask = async (prover, ending, name) => {
        const program = `#include <assert.h>\n${PRELUDE}${text.replace("ENDING", ending)}${main}`;
        const { verdict, diagnostics } = await prover(program, { function: name, timeout: 2 });
        expect(diagnostics, program).toEqual([]);
        return { verdict, program };
      };
      // Alone, the function must allow for each way in which its pointers can alias.
      for (const name of ["main", `f${seed}`]) {
        const { verdict, program } = await ask(verify, `assert(!(${isReal}));`, name);
        expect(verdict, `${name} in\n${program}`).not.toBe("safe");
      }
      const [prover, ending, wrong, right] =
        seed % 2 ? [verify, `assert(${isReal});`, "unsafe", "safe"] : [terminate, `while (!(${isReal}));`, "NO", "YES"];
      const { verdict, program } = await ask(prover, ending, "main");
      expect(verdict, program).not.toBe(wrong);
      if (verdict === right) decided++;
    }
    expect(decided).toBeGreaterThan(COUNT / 5);
  },
  3_600_000,
);

test.skipIf(!hasCompiler)(
  "refined loops over memory do what they did, however their pointers alias",
  async () => {
    const changed = [];
    for (const seed of seedsUpTo(3 * COUNT)) {
      const before = randomWalk(seed, `before${seed}`);
      const options = { function: `before${seed}`, check: seed % 4 === 0, asBuilt: seed % 3 === 0 };
      const { output, diagnostics } = await refine(PRELUDE + before, options).catch((error) => {
        throw new Error(`${error.message}\n${before}`);
      });
      expect(
        diagnostics.filter(({ severity }) => severity !== "note"),
        before,
      ).toEqual([]);
      const after = output.slice(PRELUDE.length).replace(`before${seed}`, `after${seed}`);
      if (output !== PRELUDE + before) changed.push({ seed, before, after });
    }
    const digest = "all = all * 33 + result + u.x + 3u * u.y + 5u * v.x + 7u * u.row[1] + z[0] + G;";
    const runsOf = (name) =>
      `{ unsigned long all = 0; for (int n = 0; n < 7; n++) for (int way = 0; way < ${ALIASINGS}; way++) {
${callerOf(name, "way", digest)} } printf("%lu\\n", all); }`;
    const printed = run(
      changed.map(({ before, after }) => before + after),
      changed.flatMap(({ seed }) => [runsOf(`before${seed}`), runsOf(`after${seed}`)]),
    );
    expect(changed.length).toBeGreaterThan(COUNT / 3);
    expect(changed.find((_, index) => printed[2 * index] !== printed[2 * index + 1])).toBeUndefined();
  },
  3_600_000,
);
