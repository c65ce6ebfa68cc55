// Counts the verdicts of `terminate` at 10 s a file, with and without refinement, and compares them with known ones.
//   node bench/terminate.mjs TPDB/C_Integer [VERDICTS.tsv]
// Each line of VERDICTS.tsv has a path below the folder, a tab, and YES, NO or MAYBE.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { batch, count } from "./batch.mjs";

const [folder, table] = process.argv.slice(2);
const lines = table ? readFileSync(table, "utf8").trim().split(/\r?\n/) : [];
const known = new Map(lines.map((line) => line.split("\t")));

// The competition's integers neither wrap nor have limits.
const UNBOUNDED = ["--data-model", "unbounded"];
const SETTINGS = [[], ["--no-refine"], ["--ranking", "linear"], ["--ranking", "linear", "--no-refine"]];

const rows = {};
for (const flags of [[], ...SETTINGS.map((setting) => [...UNBOUNDED, ...setting])]) {
  const results = batch("terminate", [folder], "--timeout", "10", ...flags);
  const wrong = results.filter(
    ({ file, verdict }) =>
      known.get(relative(folder, file)) === { YES: "NO", NO: "YES" }[verdict ?? ""] && /YES|NO/.test(verdict),
  );
  for (const { file, verdict } of wrong) console.log(`against the known verdict: ${file}: ${verdict}`);
  if (wrong.length > 0) process.exitCode = 1;
  rows[flags.join(" ") || "default"] = {
    ...Object.fromEntries(
      ["YES", "NO", "MAYBE"].map((name) => [name, count(results, ({ verdict }) => verdict === name)]),
    ),
    failed: count(results, ({ error }) => error),
    wrong: wrong.length,
    seconds: Math.round(results.reduce((sum, { seconds }) => sum + seconds, 0)),
  };
}
console.table(rows);
