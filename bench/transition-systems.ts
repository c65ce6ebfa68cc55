// Refines each transition system of the TPDB within 10 s, writes it in its own format, and reads the result back.
//   node dist/bench/transition-systems.js TPDB [EVERY]
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { refine } from "../pipeline/index.js";
import { readProgram } from "../pipeline/input/read.js";
import { filesBelow } from "./files.js";

const [root, every = 1] = process.argv.slice(2);
if (!root) throw new Error("give the path of a checkout of TermCOMP/TPDB");

for (const folder of ["Complexity_ITS", "Integer_Transition_Systems"]) {
  const files = filesBelow(join(root, folder), /\.(koat|smt2)$/, Number(every));
  const counts = {
    files: files.length,
    "read back": 0,
    failed: 0,
    "out of time": 0,
    "with notes": 0,
    "with splits": 0,
  };
  const seconds: number[] = [];
  for (const file of files) {
    try {
      const text = readFileSync(join(root, folder, file), "utf8");
      const started = performance.now();
      const { output, diagnostics } = await refine(text, { file, timeout: 10 });
      const taken = (performance.now() - started) / 1000;
      seconds.push(taken);
      const [before, after] = [await readProgram(text, { file }, "steps"), await readProgram(output, {}, "steps")];
      if (after.format !== before.format) throw new Error(`the result is ${after.format}`);
      counts["read back"]++;
      if (after.program.predicates.size > before.program.predicates.size + 1) counts["with splits"]++;
      const isLate = diagnostics.some(({ message }) => message.startsWith("time ran out"));
      if (diagnostics.length > 0) counts[isLate ? "out of time" : "with notes"]++;
      if (diagnostics.length > 0 || taken > 10)
        console.error(`${file}: ${taken.toFixed(1)} s; ${diagnostics.map(({ message }) => message).join("; ")}`);
    } catch (error) {
      counts.failed++;
      console.error(`${file}: ${(error as Error).stack}`);
    }
  }
  seconds.sort((first, second) => first - second);
  const times = {
    "median seconds": seconds[seconds.length >> 1]?.toFixed(3),
    "most seconds": seconds.at(-1)?.toFixed(1),
  };
  console.log(folder, { ...counts, ...times });
}
