import { expect, test } from "vitest";
import { refine } from "../../pipeline/index.js";
import { behaviourOf, hasCompiler, UNDEFINED } from "../compiler.js";
import { ASSUMPTIONS, PRELUDE, randomFunction } from "../random-program.js";

/** Each round has seeds of its own. */
const ROUNDS = Array.from(
  { length: Number(process.env.UNBRAID_ROUNDS ?? 1) },
  (_, index) => Number(process.env.UNBRAID_FIRST_ROUND ?? 0) + index,
);
const SEEDS_PER_ROUND = 250;
const KINDS = [
  { options: {}, offset: 0, count: 120 },
  { options: { check: true, assume: true }, offset: 120, count: 20 },
  { options: { splits: "all" }, offset: 140, count: 30 },
  { options: { simplify: true }, offset: 170, count: 40 },
  { options: { assume: true }, offset: 210, count: 25 },
  { options: { assume: true, simplify: true }, offset: 235, count: 15 },
];

/** How many functions of each kind changed, in all rounds. */
const changed = new Map();

/** The function before and after, each with a caller that keeps to the assumption. */
async function pairOf(seed, options) {
  const name = `f${seed}`;
  const assume = options.assume && ASSUMPTIONS[seed % ASSUMPTIONS.length];
  const input = randomFunction(seed, name);
  const caller = `int run${seed}(int a, int b, int c) { return ${assume ?? 1} ? ${name}(a, b, c) : 0; }\n`;
  const { output, diagnostics } = await refine(PRELUDE + input, { ...options, assume, function: name }).catch(
    (error) => {
      if (!/break --assume/.test(error.message)) throw new Error(`${error.message}\n${input}`);
      return { output: PRELUDE + input, diagnostics: [] };
    },
  );
  // The net would hide a fault from the compiler.
  expect(
    diagnostics.filter(({ severity }) => severity !== "note"),
    input,
  ).toEqual([]);
  return { name: `run${seed}`, before: input + caller, after: output.slice(PRELUDE.length) + caller };
}

test.skipIf(!hasCompiler).each(ROUNDS.flatMap((round) => KINDS.map((kind) => ({ ...kind, round }))))(
  "random functions do the same after refinement with $options, round $round",
  async ({ options, offset, count, round }) => {
    const pairs = [];
    for (let index = 1; index <= count; index++)
      pairs.push(await pairOf(round * SEEDS_PER_ROUND + offset + index, options));
    const names = pairs.map(({ name }) => name);
    for (const flags of [[], ["-DOTHER"]]) {
      const [before, after] = ["before", "after"].map((side) =>
        behaviourOf(PRELUDE + pairs.map((pair) => pair[side]).join(""), names, flags),
      );
      const different = pairs
        .filter((_, index) => before[index] !== UNDEFINED && before[index] !== after[index])
        .map((pair) => `${flags}\n${pair.before}\n${pair.after}`);
      expect(different.sort((a, b) => a.length - b.length)[0]).toBeUndefined();
      expect(before.filter((line) => line === UNDEFINED).length).toBeLessThan(count / 4);
    }
    changed.set(offset, (changed.get(offset) ?? 0) + pairs.filter(({ before, after }) => before !== after).length);
  },
);

test.skipIf(!hasCompiler).each(KINDS)("over a fifth of them change with $options", ({ offset, count }) => {
  expect(changed.get(offset)).toBeGreaterThan((ROUNDS.length * count) / 5);
});
