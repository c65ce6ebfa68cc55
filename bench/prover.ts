// Gives each program of a folder to a prover, as it is and after `refine`, and prints what is gained and lost.
//   node dist/bench/prover.js FOLDER [OPTIONS] -- COMMAND...
// `{}` in the command stands for the file.
//   --to FORMAT       what the prover reads (default: c)
//   --refine FLAGS    for `refine` (default: "--for termination")
//   --convert FLAGS   for `convert`, which gives the unrefined side
//   --proved PATTERN  what the prover prints for a proof (default: ^YES)
//   --only TABLE      just the files that have YES in that table of paths and verdicts
//   --seconds N       for each run of the prover (default: 10)
// An annotated file does not count if one of its loops has no variant, whatever the prover says of the rest.
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, relative } from "node:path";
import { parseArgs } from "node:util";
import type { RefineResult } from "../pipeline/index.js";
import { WRITERS } from "../pipeline/output/write.js";
import { batch, isDone, type Row } from "./batch.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    to: { type: "string", default: "c" },
    refine: { type: "string", default: "--for termination" },
    convert: { type: "string", default: "" },
    proved: { type: "string", default: "^YES" },
    only: { type: "string" },
    seconds: { type: "string", default: "10" },
  },
});
const [folder, program, ...operands] = positionals;
if (!folder || !program) throw new Error("give a folder of programs, then --, then the prover's command");
const table = values.only ? readFileSync(values.only, "utf8").split(/\r?\n/) : undefined;
const paths = table
  ?.map((line) => line.split("\t"))
  .flatMap(([path = "", verdict]) => (verdict === "YES" ? join(folder, path) : []));
const extension = Object.entries(WRITERS).find(([format]) => format === values.to)?.[1].extension ?? "c";
const scratch = mkdtempSync(join(tmpdir(), "prover-"));
const answers = new Map<string, Promise<boolean>>();

function run(command: string, text: string): Promise<boolean> {
  const file = join(scratch, `${answers.size}.${extension}`);
  writeFileSync(file, text);
  const limits = { timeout: 1000 * Number(values.seconds), killSignal: "SIGKILL", maxBuffer: Infinity } as const;
  return new Promise((resolve, reject) => {
    const given = operands.map((operand) => operand.replaceAll("{}", file));
    execFile(command, given, limits, (error, output) =>
      error?.code === "ENOENT" ? reject(error) : resolve(!error?.killed && new RegExp(values.proved, "m").test(output)),
    );
  });
}

type Written = Row<Pick<RefineResult, "output">>;

/** The same text is not proved twice. */
function isProved(command: string, row: Written | undefined): Promise<boolean> | false {
  if (!row || !isDone(row)) return false;
  const annotations = row.output.match(/\/\*@ loop [\s\S]*?\*\//g) ?? [];
  if (annotations.some((one) => !one.includes("loop variant"))) return false;
  const answer = answers.get(row.output) ?? run(command, row.output);
  answers.set(row.output, answer);
  return answer;
}

const write = (command: string, flags: string): Written[] =>
  batch(command, paths ?? [folder], "--to", values.to, "--timeout", "60", ...flags.split(" ").filter(Boolean));
const unrefined = new Map(write("convert", values.convert).map((row) => [row.file, row]));
const pending = write("refine", values.refine).values();
const rows: { name: string; before: boolean; after: boolean }[] = [];
const work = async (): Promise<void> => {
  for (const row of pending) {
    const before = await isProved(program, unrefined.get(row.file));
    rows.push({ name: relative(folder, row.file), before, after: await isProved(program, row) });
  }
};
await Promise.all(Array.from({ length: availableParallelism() }, work));
rmSync(scratch, { recursive: true });

const namesOf = (before: boolean, after: boolean): string[] =>
  rows.flatMap((row) => (row.before === before && row.after === after ? [row.name] : [])).sort();
const [kept, gained, lost, never] = [
  namesOf(true, true),
  namesOf(false, true),
  namesOf(true, false),
  namesOf(false, false),
];
for (const [fate, names] of Object.entries({ gained, lost, "still open": never }))
  for (const name of names) console.log(`${fate}: ${name}`);
console.log(`of ${rows.length}: ${kept.length + lost.length} before, ${kept.length + gained.length} after`);
console.log(`${gained.length} gained, ${lost.length} lost`);
