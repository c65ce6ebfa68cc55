import { test } from "vitest";
import { hasCompiler } from "../../compiler.js";
import { expectSameBehaviour } from "../differences.js";
import { randomLoop } from "../random-loop.js";
import { randomRankingLoop } from "./random-ranking-loop.js";

const FIRST_ROUND = Number(process.env.UNBRAID_FIRST_ROUND ?? 0);
const ROUNDS = Array.from({ length: Number(process.env.UNBRAID_ROUNDS ?? 1) }, (_, index) => FIRST_ROUND + index);
const SEEDS_PER_ROUND = 40;

test.skipIf(!hasCompiler).each(ROUNDS)(
  "loops that are refined for termination behave the same, round %i",
  async (round) => {
    const functionFor = (seed, name) => (seed % 4 ? randomRankingLoop : randomLoop)(seed, name);
    const options = { for: "termination", check: true, maxGrowth: 4 };
    await expectSameBehaviour(round * SEEDS_PER_ROUND, SEEDS_PER_ROUND, functionFor, () => options);
  },
);
