// The figures for clauses, at 10 s a file. Debian's `z3` is the independent judge.
//   node bench/safety.mjs specialise FOLDER...     does z3 give the result the answer that it gives the input?
//   node bench/safety.mjs verify FOLDER...         `verify` beside plain Spacer from the same z3-solver
//   node bench/safety.mjs precondition FOLDER...   the conditions, and whether z3 finds a failing run under one
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { runZ3 } from "../dist/logic/z3/z3.js";
import { convert } from "../dist/pipeline/index.js";
import { batch, count } from "./batch.mjs";

const [command, ...folders] = process.argv.slice(2);
const results = batch(command, folders, "--timeout", "10");
const textOf = ({ file }) => readFileSync(file, "utf8");
const asSmtLib = async (text, file) =>
  file.endsWith(".smt2") ? text : (await convert(text, { file, to: "smt2" })).output;
const tally = (values) =>
  Object.fromEntries([...new Set(values)].sort().map((value) => [value, count(values, (other) => other === value)]));

/** There are two questions a file for `specialise`, and the old Z3 settles most at once or never. */
const JUDGE_SECONDS = command === "specialise" ? 1 : 10;

function judge(script) {
  return new Promise((resolve) => {
    const child = execFile("z3", ["-in", `-T:${JUDGE_SECONDS}`], (_, stdout) =>
      resolve(/^(sat|unsat|\(error)/.exec(stdout)?.[0] ?? "unknown"),
    );
    child.stdin.end(script);
  });
}

async function inParallel(items, work) {
  const [queue, answers] = [items.entries(), []];
  const drain = async () => {
    for (const [index, item] of queue) answers[index] = await work(item);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, drain));
  return answers;
}

function complain(file, message) {
  console.log(`${file}: ${message}`);
  process.exitCode = 1;
}

for (const { file, error } of results) if (error) complain(file, error);
const done = results.filter(({ error }) => !error);
console.log(`${results.length} files; the slowest took ${Math.max(...results.map(({ seconds }) => seconds))} s`);

if (command === "specialise") {
  const pairs = await inParallel(done, async (result) => {
    const pair = `${await judge(await asSmtLib(textOf(result), result.file))} => ${await judge(await asSmtLib(result.output, result.file))}`;
    if (/^(sat => unsat|unsat => sat)$|error/.test(pair)) complain(result.file, pair);
    return pair;
  });
  console.log("z3 on the input => on the result:", tally(pairs));
  console.log(
    `${count(done, ({ diagnostics }) => diagnostics.some(({ message }) => /, so this is/.test(message)))} needed coarser parameters`,
  );
} else if (command === "verify") {
  console.log("verify:", tally(done.map(({ verdict }) => verdict)));
  const plain = done.map((result) => {
    runZ3({ script: '(echo "loaded")' }, 60);
    return /^(sat|unsat)/.exec(runZ3({ script: textOf(result), isolated: true }, 10) ?? "")?.[0] ?? "unknown";
  });
  console.log("plain Spacer:", tally(plain));
} else {
  const kind = ({ condition }) => (/^(true|false)$/.test(condition) ? condition : "other");
  console.log(
    "conditions:",
    tally(done.map((result) => `${kind(result)}, ${result.isWeakest ? "weakest" : "sufficient"}`)),
  );
  const answers = await inParallel(
    done.filter(({ condition }) => condition !== "false"),
    async (result) => {
      const atom = (name) => (result.inputs.length > 0 ? `${name}(${result.inputs})` : name);
      const text = `${textOf(result).replace(/^init\b/gm, "any_init")}\n${atom("init")} :- ${atom("any_init")}, (${result.condition}).`;
      const answer = await judge(await asSmtLib(text, result.file));
      if (answer !== "sat" && answer !== "unknown") complain(result.file, `${answer} under ${result.condition}`);
      return answer;
    },
  );
  console.log("z3 under each condition other than false:", tally(answers));
}
