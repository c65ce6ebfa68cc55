// The figures for clauses, at 10 s a file. Debian's `z3` is the independent judge.
//   node dist/bench/safety.js specialise FOLDER...     does z3 give the result the answer that it gives the input?
//   node dist/bench/safety.js verify FOLDER...         `verify` beside plain Spacer from the same z3-solver
//   node dist/bench/safety.js precondition FOLDER...   the conditions, and whether z3 finds a failing run under one
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { runZ3 } from "../logic/z3/z3.js";
import { convert, type PreconditionResult, type SpecialiseResult, type VerifyResult } from "../pipeline/index.js";
import { batch, count, type Done, isDone } from "./batch.js";

const SECONDS = 10;
/** There are two questions a file for `specialise`, and the old Z3 settles most at once or never. */
const QUICK_JUDGE_SECONDS = 1;

const [command = "", ...folders] = process.argv.slice(2);

function textOf(file: string): string {
  return readFileSync(file, "utf8");
}

function tally(values: readonly string[]): Record<string, number> {
  return Object.fromEntries(
    [...new Set(values)].sort().map((value) => [value, count(values, (other) => other === value)]),
  );
}

/** The answer of `z3` to clauses in the format of the file. */
async function judge(text: string, file: string, seconds: number): Promise<string> {
  const script = file.endsWith(".smt2") ? text : (await convert(text, { file, to: "smt2" })).output;
  return new Promise((resolve) => {
    const child = execFile("z3", ["-in", `-T:${seconds}`], (_, stdout) =>
      resolve(/^(sat|unsat|\(error)/.exec(stdout)?.[0] ?? "unknown"),
    );
    child.stdin?.end(script);
  });
}

async function inParallel<Item>(items: readonly Item[], work: (item: Item) => Promise<string>): Promise<string[]> {
  const queue = items.entries();
  const answers: string[] = [];
  const drain = async (): Promise<void> => {
    for (const [index, item] of queue) answers[index] = await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, drain));
  return answers;
}

function complain(file: string, message: string): void {
  console.log(`${file}: ${message}`);
  process.exitCode = 1;
}

function runCommand<Result>(): Done<Result>[] {
  const results = batch<Result>(command, folders, "--timeout", `${SECONDS}`);
  for (const { file, error } of results) if (error) complain(file, error);
  console.log(`${results.length} files; the slowest took ${Math.max(...results.map(({ seconds }) => seconds))} s`);
  return results.filter(isDone);
}

async function measureSpecialise(): Promise<void> {
  const done = runCommand<SpecialiseResult>();
  const pairs = await inParallel(done, async ({ file, output }) => {
    const before = await judge(textOf(file), file, QUICK_JUDGE_SECONDS);
    const pair = `${before} => ${await judge(output, file, QUICK_JUDGE_SECONDS)}`;
    if (/^(sat => unsat|unsat => sat)$|error/.test(pair)) complain(file, pair);
    return pair;
  });
  console.log("z3 on the input => on the result:", tally(pairs));
  const coarser = count(done, ({ diagnostics }) => diagnostics.some(({ message }) => /, so this is/.test(message)));
  console.log(`${coarser} needed coarser parameters`);
}

function measureVerify(): void {
  const done = runCommand<VerifyResult>();
  console.log("verify:", tally(done.map(({ verdict }) => verdict)));
  const plain = done.map(({ file }) => {
    runZ3({ script: '(echo "loaded")' }, 60);
    return /^(sat|unsat)/.exec(runZ3({ script: textOf(file), isolated: true }, SECONDS) ?? "")?.[0] ?? "unknown";
  });
  console.log("plain Spacer:", tally(plain));
}

async function measurePrecondition(): Promise<void> {
  const done = runCommand<PreconditionResult>();
  const kindOf = ({ condition, isWeakest }: PreconditionResult): string =>
    `${/^(true|false)$/.test(condition) ? condition : "other"}, ${isWeakest ? "weakest" : "sufficient"}`;
  console.log("conditions:", tally(done.map(kindOf)));
  const satisfiable = done.filter(({ condition }) => condition !== "false");
  const answers = await inParallel(satisfiable, async ({ file, inputs, condition }) => {
    const atom = (name: string): string => (inputs.length > 0 ? `${name}(${inputs})` : name);
    const guarded = `${atom("init")} :- ${atom("any_init")}, (${condition}).`;
    const answer = await judge(`${textOf(file).replace(/^init\b/gm, "any_init")}\n${guarded}`, file, SECONDS);
    if (answer !== "sat" && answer !== "unknown") complain(file, `${answer} under ${condition}`);
    return answer;
  });
  console.log("z3 under each condition other than false:", tally(answers));
}

if (command === "specialise") await measureSpecialise();
else if (command === "verify") measureVerify();
else if (command === "precondition") await measurePrecondition();
else throw new Error("give specialise, verify or precondition, and then folders");
