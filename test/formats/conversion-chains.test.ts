import { expect, test } from "vitest";
import { convert, InputError, refine, terminate, verify } from "../../pipeline/index.js";
import { chooser } from "../chooser.js";
import { randomProblem } from "./random-problem.js";

const RUNS = Number(process.env.UNBRAID_CHAINS ?? 35);
const FIRST_SEED = Number(process.env.UNBRAID_SEED ?? 1);
const CHAIN_LENGTH = 3;
/** A program that takes longer counts as undecided. */
const SECONDS = 1.5;

/** A note, and the verdicts about a result that then say nothing about its source. */
const WAIVERS = [
  [/only a YES carries over/, ["NO", "safe", "unsafe"]],
  [/only 'sat' carries over|only 'safe' and a YES carry over/, ["NO", "unsafe"]],
  [/no verdict carries over/, ["YES", "NO", "safe", "unsafe"]],
  [/asks for nothing|no assertion/, ["safe", "unsafe"]],
] as const;

const waivedBy = ({ diagnostics }) =>
  WAIVERS.flatMap(([note, verdicts]) => (diagnostics.some(({ message }) => note.test(message)) ? verdicts : []));

/** What `terminate` and `verify` say, where they decide. Not every program poses a question of safety. */
async function verdictsOf({ text, options }) {
  const ending = await terminate(text, { ...options, timeout: SECONDS });
  const safety = await verify(text, { ...options, timeout: SECONDS }).catch((error) => {
    if (error instanceof InputError && /no clause has the head false|false must have no arguments/.test(error.message))
      return undefined;
    throw error;
  });
  const word = { sat: "safe", unsat: "unsafe" }[safety?.verdict] ?? safety?.verdict;
  const isEmpty = safety && waivedBy(safety).length > 0;
  return [ending.verdict === "MAYBE" ? undefined : ending.verdict, word === "unknown" || isEmpty ? undefined : word];
}

/** How many verdicts were compared along a seeded chain, and those that changed. `tamper` edits each result. */
async function followChain(seed, tamper = (text) => text) {
  const { pick } = chooser(seed + 1_000_000);
  let problem = randomProblem(seed);
  const formats = problem.options.theory
    ? ["chc", "smt2"]
    : ["chc", "chc", "smt2", "smt2", "koat", "ari", "its", "c-integer"];
  const earlier = [{ verdicts: await verdictsOf(problem), waived: new Set() }];
  const [story, compared, changes] = [[`seed ${seed}`], [], []];
  for (let step = 0; step < CHAIN_LENGTH; step++) {
    const [command, to] = [pick([convert, refine]), pick(formats)];
    // From C, refine writes the clauses of every function unless it is told which.
    const only = problem.options.from === "c" ? { function: "main" } : {};
    const result = await command(problem.text, { ...problem.options, ...only, to });
    problem = { text: tamper(result.output), options: { from: to === "c-integer" ? "c" : to } };
    story.push(`${command.name} --to ${to}`);
    const verdicts = await verdictsOf(problem);
    for (const source of earlier) for (const verdict of waivedBy(result)) source.waived.add(verdict);
    for (const [index, verdict] of verdicts.entries()) {
      const known = earlier.find((source) => source.verdicts[index] && !source.waived.has(verdict))?.verdicts[index];
      if (verdict && known) compared.push(verdict);
      if (verdict && known && known !== verdict) changes.push(`${story.join(" | ")}: ${known} became ${verdict}`);
    }
    earlier.push({ verdicts, waived: new Set() });
  }
  return { compared, changes };
}

test(
  "no chain of conversions changes a verdict, unless a note says that it may",
  async () => {
    const counts = { YES: 0, NO: 0, safe: 0, unsafe: 0 };
    const changes = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
      const chain = await followChain(seed).catch((error) => ({
        compared: [],
        changes: [`seed ${seed}: ${error.stack}`],
      }));
      for (const verdict of chain.compared) counts[verdict]++;
      changes.push(...chain.changes);
    }
    if (process.env.UNBRAID_CHAINS) console.log(`${RUNS} chains, verdicts compared:`, counts);
    expect(changes).toEqual([]);
    expect(Math.min(...Object.values(counts))).toBeGreaterThan(0);
  },
  Math.max(180_000, RUNS * 20_000),
);

test("the chains notice a writer that forgets what its comments say", async () => {
  const forget = (text) => text.replace(/^. unbraid: .*\n/gm, "");
  let changes = [];
  for (let seed = 1; seed <= 200 && changes.length === 0; seed++) ({ changes } = await followChain(seed, forget));
  expect(changes[0]).toMatch(/ became /);
});
