// Refines each C_Integer program of the TPDB to `c-integer`. The result must be in the grammar, and must read the same
// inputs and store the same values as the program did.
//   node dist/bench/c-integer.js TPDB
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { convert, refine } from "../pipeline/index.js";
import { filesBelow } from "./files.js";
import { parse, run, seededInputs } from "./interpreters/c-integer.js";

const SEEDS = Array.from({ length: 100 }, (_, index) => index + 1);

const [root] = process.argv.slice(2);
if (!root) throw new Error("give the path of a checkout of TermCOMP/TPDB");
const folder = join(root, "C_Integer");
const files = filesBelow(folder, /\.c$/);

const counts = { files: files.length, "in the grammar": 0, "same behaviour": 0, changed: 0, "with a helper": 0 };
for (const file of files) {
  try {
    const text = readFileSync(join(folder, file), "latin1");
    const { output } = await refine(text, { file, to: "c-integer", timeout: 10 });
    const [before, after] = [parse(text, { lenient: true }), parse(output)];
    counts["in the grammar"]++;
    const seed = SEEDS.find((one) => run(before, seededInputs(one)).join() !== run(after, seededInputs(one)).join());
    if (seed !== undefined) throw new Error(`it differs with seed ${seed}`);
    counts["same behaviour"]++;
    if (output !== (await convert(text, { file, to: "c-integer" })).output) counts.changed++;
    if (after.variables.length > before.variables.length || output.includes("cfr")) counts["with a helper"]++;
  } catch (error) {
    console.error(`${file}: ${(error as Error).message}`);
    process.exitCode = 1;
  }
}
console.log(counts);
