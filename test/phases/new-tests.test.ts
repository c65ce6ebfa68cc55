import { expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";
import { hasCompiler } from "../compiler.js";
import { DECLARATIONS, differencesIn } from "./differences.js";
import { randomLoop } from "./random-loop.js";

const FIRST_ROUND = Number(process.env.UNBRAID_FIRST_ROUND ?? 0);
const ROUNDS = Array.from({ length: Number(process.env.UNBRAID_ROUNDS ?? 1) }, (_, index) => FIRST_ROUND + index);
const SEEDS_PER_ROUND = 200;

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
