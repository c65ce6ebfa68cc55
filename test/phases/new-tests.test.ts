import { expect, test } from "vitest";
import { hasCompiler } from "../compiler.js";
import { differencesIn, expectSameBehaviour } from "./differences.js";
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
  await expectSameBehaviour(round * SEEDS_PER_ROUND, SEEDS_PER_ROUND, randomLoop, (seed) => ({
    check: seed % 5 === 0,
  }));
});
