import { expect, test } from "vitest";
import { refine } from "../../../pipeline/index.js";
import { hasCompiler } from "../../compiler.js";
import { DECLARATIONS, differencesIn } from "../differences.js";
import { randomLoop } from "../random-loop.js";
import { randomRankingLoop } from "./random-ranking-loop.js";

const FIRST_ROUND = Number(process.env.UNBRAID_FIRST_ROUND ?? 0);
const ROUNDS = Array.from({ length: Number(process.env.UNBRAID_ROUNDS ?? 1) }, (_, index) => FIRST_ROUND + index);
const SEEDS_PER_ROUND = 40;

test.skipIf(!hasCompiler).each(ROUNDS)(
  "loops that are refined for termination behave the same, round %i",
  async (round) => {
    const pairs = [];
    for (let seed = round * SEEDS_PER_ROUND; seed < (round + 1) * SEEDS_PER_ROUND; seed++) {
      const before = (seed % 4 ? randomRankingLoop : randomLoop)(seed, `before${seed}`);
      const options = { for: "termination", check: true, maxGrowth: 4 };
      const { output, diagnostics } = await refine(DECLARATIONS + before, options).catch((error) => {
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
  },
);
