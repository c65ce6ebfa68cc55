// Speed and memory, as ratios measured in one run. The rows on TPDB need a checkout of it.
//   npm run bench [-- TPDB]
import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { RefineResult } from "../pipeline/index.js";
import { present } from "../syntax/present.js";
import { batch, count, isDone, MAIN } from "./batch.js";
import { median, peakMemory } from "./measure.js";
import { timeByStage } from "./stages.js";

type Job = () => unknown;

const [tpdb] = process.argv.slice(2);
const example = fileURLToPath(new URL("../../examples/two-phases.c", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "unbraid-"));
const row = (measure: string, figure: string): void => console.log(`${measure.padEnd(66)} ${figure}`);
const times = (ratio: number): string => `${ratio.toFixed(2)}x`;

function seconds(work: Job): number {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

/** The median of each job, with the jobs taking turns so that they meet the same noise. */
function medians<Jobs extends Job[]>(repeats: number, ...jobs: Jobs): { [Index in keyof Jobs]: number } {
  const rounds = Array.from({ length: repeats }, () => jobs.map(seconds));
  return jobs.map((_, index) => median(rounds.map((round) => present(round[index])))) as {
    [Index in keyof Jobs]: number;
  };
}

const node = (...args: string[]): unknown =>
  spawnSync(process.execPath, args, { encoding: "utf8", maxBuffer: Infinity });
const gcc = (file: string): unknown => spawnSync("gcc", ["-O2", "-w", "-c", file, "-o", join(scratch, "out.o")]);

function generated(name: string, body: string, parameters = ""): string {
  const path = join(scratch, `${name}.c`);
  writeFileSync(path, `int next(void);\nvoid f(int x, int y, int m${parameters}) {\n${body}\n}\n`);
  return path;
}
const repeat = (length: number, make: (index: number) => string): string[] =>
  Array.from({ length }, (_, index) => make(index));
const PHASES = "  x = next(); y = next();\n  while (x > 0) {\n    if (y < m) y++;\n    else x--;\n  }";

const [bare, ours, withZ3] = medians(
  21,
  () => node("-e", "0"),
  () => node(MAIN, "refine", example),
  () => node(MAIN, "refine", example, "--solver", "z3"),
);
row("refine two-phases.c, whole process / node -e 0", times(ours / bare));
row("the same with --solver z3 / builtin", times(withZ3 / ours));
row(
  "its peak memory, builtin and z3",
  `${await peakMemory("refine", example)} MB, ${await peakMemory("refine", example, "--solver", "z3")} MB`,
);

const inARow = (loops: number): string => generated(`row${loops}`, repeat(loops, () => PHASES).join("\n"));
const [hundred, thousand] = [inARow(100), inARow(1000)];
const flags = generated(
  "flags",
  `  while (x > 0) {\n${repeat(30, (index) => `    if (f${index}) y += ${index + 1};`).join("\n")}\n    x--;\n  }`,
  repeat(30, (index) => `, int f${index}`).join(""),
);
const nested = generated(
  "nested",
  `${repeat(12, (index) => `for (int i${index} = 0; i${index} < m; i${index}++) { if (i${index} < y) x++; else x--;`).join("\n")}\n${"}".repeat(12)}`,
);
const refining =
  (file: string): Job =>
  () =>
    node(MAIN, "refine", file);
const [small, large, withFlags, deep] = medians(
  3,
  refining(hundred),
  refining(thousand),
  refining(flags),
  refining(nested),
);
const refined = (file: string): RefineResult => present(batch<RefineResult>("refine", [file]).find(isDone));
const statementsIn = (text: string): number => text.match(/;|\b(if|while)\b/g)?.length ?? 0;
row(
  "1,000 two-phase loops in a row / 100",
  `${times(large / small)}; ${refined(thousand).functions[0]?.summary}; ${await peakMemory("refine", thousand)} MB`,
);
for (const [name, file, taken] of [
  ["one loop with 30 flags", flags, withFlags],
  ["loops nested 12 deep", nested, deep],
] as const) {
  const growth = statementsIn(refined(file).output) / statementsIn(readFileSync(file, "utf8"));
  row(`${name} / 1,000 loops`, `${times(taken / large)}; growth ${growth.toFixed(2)}`);
}

function peakMemoryOfCopies(copies: number): Promise<number> {
  const folder = join(scratch, `copies${copies}`);
  mkdirSync(folder);
  for (let index = 0; index < copies; index++)
    cpSync(join(example, ".."), join(folder, String(index)), {
      recursive: true,
      filter: (path) => !path.endsWith("paper"),
    });
  return peakMemory("refine", folder, "--out-dir", `${folder}.out`, "--jobs", "1");
}
const [few, many] = [await peakMemoryOfCopies(20), await peakMemoryOfCopies(200)];
row("peak memory of 200 copies of examples/ / 20 copies", `${times(many / few)}; ${many} MB`);

if (tpdb) {
  const folders = ["C_Integer", "Complexity_C_Integer"].map((name) => join(tpdb, name));
  const refineAll = (paths: readonly string[], ...more: string[]): unknown =>
    node(MAIN, "refine", ...paths, "--out-dir", join(scratch, "out"), ...more);
  const first = folders.slice(0, 1);
  const files = batch<RefineResult>("refine", folders, "--jobs", "1");
  const compiling = files.map(({ file }) => medians(1, () => gcc(file))[0]);
  const compilingFirst = compiling
    .filter((_, index) => files[index]?.file.startsWith(`${first[0]}/`))
    .reduce((sum, one) => sum + one);
  const [alone] = medians(3, () => refineAll(first, "--jobs", "1"));
  row("C_Integer, --jobs 1 / gcc -O2 -c on each file", times(alone / compilingFirst));
  row(
    "the same with --solver z3 / builtin",
    times(seconds(() => refineAll(first, "--jobs", "1", "--solver", "z3")) / alone),
  );
  const [one, two] = medians(
    3,
    () => refineAll(folders, "--jobs", "1"),
    () => refineAll(folders, "--jobs", "2"),
  );
  row(`${files.length} integer programs, --jobs 1 / --jobs 2`, times(one / two));
  const ratios = files.map((result, index) => result.seconds / present(compiling[index])).sort((a, b) => a - b);
  row(
    "each of them in a batch / gcc -O2 -c: median, worst",
    `${times(median(ratios))}, ${times(present(ratios.at(-1)))}; ${count(ratios, (ratio) => ratio > 10)} over 10x`,
  );
  row("their time by stage", await timeByStage(files.map(({ file }) => file)));
}
rmSync(scratch, { recursive: true });
