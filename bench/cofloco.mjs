// Has CoFloCo bound each system of a folder within 10 s: through its own converter, from our `ces`, and from our
// refined `ces`. Each bound from ours is held against random runs of the input.
//   node bench/cofloco.mjs TPDB/Complexity_ITS/Flores-Montoya_16 COFLOCO [EVERY]
// PPL names the folder of libppl_swiprolog.so, if that is not where Debian puts it on x86-64.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readKoat } from "../dist/formats/koat/read.js";
import { convert, refine } from "../dist/pipeline/index.js";
import { seededInputs } from "../test/formats/c-integer-machine.mjs";
import { localsOf, step } from "../test/formats/runs.mjs";

const RUNS = 30;
const MAX_STEPS = 3000;
const GUESSES = 20;

const [folder, cofloco, every = 1] = process.argv.slice(2);
if (!cofloco) throw new Error("give a folder of .koat files, and the path of a checkout of aeflores/CoFloCo");
const scratch = mkdtempSync(join(tmpdir(), "cofloco-"));

function prolog(script, ...operands) {
  const library = `foreign=${process.env.PPL ?? "/usr/lib/x86_64-linux-gnu/ppl"}`;
  // It does not heed SIGTERM while it is in the polyhedra library.
  const options = { encoding: "utf8", input: "", timeout: 10_000, killSignal: "SIGKILL" };
  const { error, stdout } = spawnSync("swipl", ["-p", library, join(cofloco, script), ...operands], options);
  if (error?.code === "ENOENT") throw error;
  return error ? undefined : stdout;
}

function solve(equations) {
  writeFileSync(join(scratch, "input.ces"), equations);
  const output = prolog("cofloco", "-i", join(scratch, "input.ces"), "-v", "0", "-compute_lbs", "no", "-no_warnings");
  const [, inputs = "", bound] = /Maximum cost of \w+(?:\((.*?)\))?: (.*)/.exec(output ?? "") ?? [];
  const order = output === undefined ? "timeout" : (/Asymptotic class: (\S+)/.exec(output)?.[1] ?? "error");
  return { order, isBounded: /^(constant|n)/.test(order), inputs: inputs.split(",").filter(Boolean), bound };
}

function throughItsConverter(path) {
  const graph = join(scratch, "input.cfg");
  writeFileSync(graph, prolog("interfaces/C2ces/koat2cfg.pl", path) ?? "");
  return prolog("interfaces/C2ces/cfg2ces.pl", graph) ?? "";
}

function randomCost(program, inputs, random) {
  const leaving = new Map([...program.predicates.keys()].map((name) => [name, []]));
  for (const clause of program.clauses) leaving.get(clause.head).push([clause, localsOf(program, clause)]);
  let [[location, state], total] = [[program.entries[0].predicate, inputs], 0n];
  for (let count = 0; count < MAX_STEPS && state.every((value) => BigInt.asIntN(64, value) === value); count++) {
    const guess = ([clause, locals]) =>
      step(
        program,
        clause,
        state,
        locals.map((name) => [name, random()]),
      ) ?? [];
    let steps = [];
    for (let tries = 0; tries < GUESSES && steps.length === 0; tries++) steps = leaving.get(location).flatMap(guess);
    if (steps.length === 0) break;
    const { cost, targets } = steps[Math.abs(Number(random())) % steps.length];
    total += cost;
    [[location, state]] = targets;
  }
  return Number(total);
}

/** Whether some random run costs more than the bound allows. */
function isRefuted(program, { inputs, bound }) {
  const { parameters } = program.predicates.get(program.entries[0].predicate);
  const spelt = (name) => name.replace(/\W/g, "_").replace(/^./, (letter) => letter.toUpperCase());
  const positions = inputs.map((name) => {
    const exact = parameters.indexOf(name);
    return exact >= 0 ? exact : parameters.findIndex((parameter) => spelt(parameter) === name);
  });
  if (positions.includes(-1) || !/^[\w\s()[\],+*/-]+$/.test(bound)) throw new Error(`cannot evaluate ${bound}`);
  const evaluate = new Function("nat", "max", "min", ...inputs, `return ${bound};`);
  const helpers = [(value) => Math.max(0, value), (list) => Math.max(...list), (list) => Math.min(...list)];
  return Array.from({ length: RUNS }, (_, seed) => seededInputs(seed + 1)).some((random) => {
    const state = parameters.map(random);
    return (
      randomCost(program, state, random) > evaluate(...helpers, ...positions.map((at) => Number(state[at]))) + 1e-6
    );
  });
}

const files = readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith(".koat"))
  .sort()
  .filter((_, index) => index % every === 0);
const rows = [];
console.log("file\tits converter\tunrefined\trefined");
for (const file of files) {
  const text = readFileSync(join(folder, file), "utf8");
  const options = { file, to: "ces", timeout: 10 };
  const ours = [await convert(text, options), await refine(text, options)].map(({ output }) => solve(output));
  for (const result of ours) result.isRefuted = result.isBounded && isRefuted(readKoat({ file, text }), result);
  rows.push([solve(throughItsConverter(join(folder, file))), ...ours]);
  console.log(
    [file, ...rows.at(-1).map(({ order, isRefuted }) => (isRefuted ? `${order} REFUTED` : order))].join("\t"),
  );
}
rmSync(scratch, { recursive: true });
const total = (name, test) =>
  console.log([name, ...[0, 1, 2].map((column) => rows.filter((row) => test(row, row[column])).length)].join("\t"));
total(`bounded, of ${rows.length}`, (_, result) => result.isBounded);
total("lost, against its converter", (row, result) => row[0].isBounded && !result.isBounded);
total("lost, against unrefined", (row, result) => row[1].isBounded && !result.isBounded);
total("refuted by a run", (_, result) => result.isRefuted);
