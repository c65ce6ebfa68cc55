// Has CoFloCo bound each system of a folder within 10 s: through its own converter, from our `ces`, and from our
// refined `ces`, for reading and for termination. Each bound from ours is held against random runs of the input.
//   node dist/bench/cofloco.js TPDB/Complexity_ITS/Flores-Montoya_16 COFLOCO [EVERY]
// PPL names the folder of libppl_swiprolog.so, if that is not where Debian puts it on x86-64.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Clause, clausesOf, type Program, parametersOf } from "../chc/program.js";
import { readKoat } from "../formats/koat/read.js";
import { convert, refine } from "../pipeline/index.js";
import { present } from "../syntax/present.js";
import { filesBelow } from "./files.js";
import { seededInputs } from "./interpreters/c-integer.js";
import { localsOf, type Move, type State, step } from "./interpreters/clauses.js";

const RUNS = 30;
const MAX_STEPS = 3000;
const GUESSES = 20;
/** Bounds have fractions, and are evaluated in floating point. */
const ROUNDING = 1e-6;

interface Answer {
  /** Such as "n^2", "infinity" or "timeout". */
  readonly order: string;
  readonly isBounded: boolean;
  /** The variables of the bound. */
  readonly inputs: readonly string[];
  readonly bound: string;
  readonly isRefuted?: boolean;
}

/** Through its converter, unrefined, refined, and refined for termination. */
type Answers = readonly [Answer, Answer, Answer, Answer];

const [folder = "", cofloco = "", every = 1] = process.argv.slice(2);
if (!cofloco) throw new Error("give a folder of .koat files, and the path of a checkout of aeflores/CoFloCo");
const scratch = mkdtempSync(join(tmpdir(), "cofloco-"));

function prolog(script: string, ...operands: string[]): string | undefined {
  const library = `foreign=${process.env.PPL ?? "/usr/lib/x86_64-linux-gnu/ppl"}`;
  // It does not heed SIGTERM while it is in the polyhedra library.
  const options = { encoding: "utf8", input: "", timeout: 10_000, killSignal: "SIGKILL" } as const;
  const { error, stdout } = spawnSync("swipl", ["-p", library, join(cofloco, script), ...operands], options);
  if (error && "code" in error && error.code === "ENOENT") throw error;
  return error ? undefined : stdout;
}

function solve(equations: string): Answer {
  writeFileSync(join(scratch, "input.ces"), equations);
  const output = prolog("cofloco", "-i", join(scratch, "input.ces"), "-v", "0", "-compute_lbs", "no", "-no_warnings");
  const [, inputs = "", bound = ""] = /Maximum cost of \w+(?:\((.*?)\))?: (.*)/.exec(output ?? "") ?? [];
  const order = output === undefined ? "timeout" : (/Asymptotic class: (\S+)/.exec(output)?.[1] ?? "error");
  return { order, isBounded: /^(constant|n)/.test(order), inputs: inputs.split(",").filter(Boolean), bound };
}

function throughItsConverter(path: string): string {
  const graph = join(scratch, "input.cfg");
  writeFileSync(graph, prolog("interfaces/C2ces/koat2cfg.pl", path) ?? "");
  return prolog("interfaces/C2ces/cfg2ces.pl", graph) ?? "";
}

function randomCost(program: Program, inputs: readonly bigint[], random: () => bigint): number {
  const locals = new Map(program.clauses.map((clause) => [clause, localsOf(program, clause)]));
  let [location, state]: State = [present(program.entries[0]).predicate, inputs];
  let total = 0n;
  const guess = (clause: Clause): Move | [] => {
    const chosen = present(locals.get(clause)).map((name) => [name, random()] as const);
    return step(program, clause, state, chosen) ?? [];
  };
  for (let count = 0; count < MAX_STEPS && state.every((value) => BigInt.asIntN(64, value) === value); count++) {
    let moves: Move[] = [];
    for (let tries = 0; tries < GUESSES && moves.length === 0; tries++)
      moves = clausesOf(program, location).flatMap(guess);
    if (moves.length === 0) break;
    const { cost, targets } = present(moves[Math.abs(Number(random())) % moves.length]);
    total += cost;
    [location, state] = present(targets[0]);
  }
  return Number(total);
}

const BOUND_FUNCTIONS = {
  nat: (value: number): number => Math.max(0, value),
  max: (list: readonly number[]): number => Math.max(...list),
  min: (list: readonly number[]): number => Math.min(...list),
};

/** Whether some random run costs more than the bound allows. */
function isRefuted(program: Program, { inputs, bound }: Answer): boolean {
  const parameters = parametersOf(program, present(program.entries[0]).predicate);
  const spelt = (name: string): string => name.replace(/\W/g, "_").replace(/^./, (letter) => letter.toUpperCase());
  const positions = inputs.map((name) => {
    const exact = parameters.indexOf(name);
    return exact >= 0 ? exact : parameters.findIndex((parameter) => spelt(parameter) === name);
  });
  if (positions.includes(-1) || !/^[\w\s()[\],+*/-]+$/.test(bound)) throw new Error(`cannot evaluate ${bound}`);
  const evaluate = new Function(...Object.keys(BOUND_FUNCTIONS), ...inputs, `return ${bound};`) as (
    ...operands: unknown[]
  ) => number;
  return Array.from({ length: RUNS }, (_, seed) => seededInputs(seed + 1)).some((random) => {
    const state = parameters.map(random);
    const allowed = evaluate(...Object.values(BOUND_FUNCTIONS), ...positions.map((at) => Number(state[at])));
    return randomCost(program, state, random) > allowed + ROUNDING;
  });
}

const rows: Answers[] = [];
console.log("file\tits converter\tunrefined\trefined\tfor termination");
for (const file of filesBelow(folder, /\.koat$/, Number(every))) {
  const text = readFileSync(join(folder, file), "utf8");
  const options = { file, to: "ces", timeout: 10 } as const;
  const checked = ({ output }: { readonly output: string }): Answer => {
    const answer = solve(output);
    return { ...answer, isRefuted: answer.isBounded && isRefuted(readKoat({ file, text }), answer) };
  };
  const [unrefined, refined] = [checked(await convert(text, options)), checked(await refine(text, options))];
  const ranked = checked(await refine(text, { ...options, for: "termination" }));
  const row: Answers = [solve(throughItsConverter(join(folder, file))), unrefined, refined, ranked];
  rows.push(row);
  console.log([file, ...row.map(({ order, isRefuted }) => (isRefuted ? `${order} REFUTED` : order))].join("\t"));
}
rmSync(scratch, { recursive: true });

function printTotals(name: string, test: (answer: Answer, row: Answers) => boolean): void {
  const totals = ([0, 1, 2, 3] as const).map((column) => rows.filter((row) => test(row[column], row)).length);
  console.log([name, ...totals].join("\t"));
}

printTotals(`bounded, of ${rows.length}`, (answer) => answer.isBounded);
printTotals("lost, against its converter", (answer, [converted]) => converted.isBounded && !answer.isBounded);
printTotals("lost, against unrefined", (answer, [, unrefined]) => unrefined.isBounded && !answer.isBounded);
printTotals("refuted by a run", (answer) => answer.isRefuted === true);
