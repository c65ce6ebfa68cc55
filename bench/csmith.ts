// Refines seeded csmith programs, and compares the checksum that each prints before and after.
//   node dist/bench/csmith.js [COUNT] [FIRST_SEED]     needs csmith, its headers and cc
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { libraryOptions } from "../cli/library-options.js";
import { type RefineOptions, refine } from "../pipeline/index.js";

const [count = 500, firstSeed = 1] = process.argv.slice(2).map(Number);
const headers = process.env.CSMITH_HEADERS ?? "/usr/include/csmith";
const folder = mkdtempSync(join(tmpdir(), "unbraid-"));
// Small programs keep a run to minutes.
const GENERATOR_FLAGS = ["--max-funcs", "3", "--max-block-depth", "4", "--max-expr-complexity", "4", "--concise"];

/** Nothing if it runs too long, as some generated programs do. */
function checksum(text: string, milliseconds: number): string | undefined {
  writeFileSync(join(folder, "program.c"), text);
  const compiled = spawnSync("cc", ["-w", "-I", headers, "-o", "program", "program.c"], {
    cwd: folder,
    encoding: "utf8",
  });
  if (compiled.status !== 0) return `does not compile: ${compiled.stderr.slice(0, 300)}`;
  const { stdout, error } = spawnSync(join(folder, "program"), { encoding: "utf8", timeout: milliseconds });
  return error ? undefined : stdout;
}

const totals = { compared: 0, changed: 0, loopsChanged: 0, different: 0, endless: 0 };
for (let seed = firstSeed; totals.compared < count; seed++) {
  const text = execFileSync("csmith", ["--seed", `${seed}`, ...GENERATOR_FLAGS], { cwd: folder, encoding: "utf8" });
  const before = checksum(text, 300);
  if (before === undefined) {
    totals.endless++;
    continue;
  }
  const { output, functions } = await refine(
    text,
    libraryOptions<RefineOptions>({ file: "program.c", text }, { include: [headers] }),
  );
  totals.compared++;
  if (output === text) continue;
  totals.changed++;
  if (functions.some((report) => report.status === "refined" && /loop/.test(report.summary))) totals.loopsChanged++;
  const after = checksum(output, 10_000);
  if (after === before) continue;
  totals.different++;
  console.log(`seed ${seed}: ${before.trim()}, but then ${after}`);
}
rmSync(folder, { recursive: true });
console.log(totals);
process.exitCode = totals.different > 0 ? 1 : 0;
