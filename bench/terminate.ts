// Counts the verdicts of `terminate` at 10 s a file, with and without refinement, and compares them with known ones.
//   node dist/bench/terminate.js TPDB/C_Integer [VERDICTS.tsv]
// Each line of VERDICTS.tsv has a path below the folder, a tab, and YES, NO or MAYBE.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import type { TerminateResult } from "../pipeline/index.js";
import { batch, count, isDone } from "./batch.js";

const [folder, table] = process.argv.slice(2);
if (!folder) throw new Error("give a folder of programs");
const lines = table ? readFileSync(table, "utf8").trim().split(/\r?\n/) : [];
const known = new Map(lines.map((line) => line.split("\t") as [string, string]));

// The competition's integers neither wrap nor have limits.
const UNBOUNDED = ["--data-model", "unbounded"];
const SETTINGS = [[], ["--no-refine"], ["--ranking", "linear"], ["--ranking", "linear", "--no-refine"]];

const rows: Record<string, Record<string, number>> = {};
for (const flags of [[], ...SETTINGS.map((setting) => [...UNBOUNDED, ...setting])]) {
  const results = batch<TerminateResult>("terminate", [folder], "--timeout", "10", ...flags);
  const done = results.filter(isDone);
  const wrong = done.filter(
    ({ file, verdict }) =>
      verdict !== "MAYBE" && known.get(relative(folder, file)) === (verdict === "YES" ? "NO" : "YES"),
  );
  for (const { file, verdict } of wrong) console.log(`against the known verdict: ${file}: ${verdict}`);
  if (wrong.length > 0) process.exitCode = 1;
  rows[flags.join(" ") || "default"] = {
    ...Object.fromEntries(["YES", "NO", "MAYBE"].map((name) => [name, count(done, ({ verdict }) => verdict === name)])),
    failed: results.length - done.length,
    wrong: wrong.length,
    seconds: Math.round(results.reduce((sum, { seconds }) => sum + seconds, 0)),
  };
}
console.table(rows);
