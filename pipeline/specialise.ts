import { clausesOf } from "../chc/program.js";
import { loadSolver } from "../logic/solver/solver.js";
import { specialiseWithinBudget } from "../specialiser/budget.js";
import { fold } from "../specialiser/fold.js";
import { minimise } from "../specialiser/minimise.js";
import { checkAgainst } from "./algorithm/check.js";
import type { AlgorithmOptions } from "./algorithm/options.js";
import { givenProperties, withGenerated } from "./algorithm/properties.js";
import type { SpecialiseResult } from "./algorithm/result.js";
import { targetOf, writeSpecialised } from "./algorithm/result.js";
import { describeIterations, describeMinimisation } from "./algorithm/trace.js";
import type { InputOptions } from "./input/input.js";
import { noteOn } from "./input/input.js";
import { deadlineOf } from "./input/options.js";
import { readProgram } from "./input/read.js";
import { type ClauseFormat, WRITERS } from "./output/write.js";

export interface SpecialiseOptions extends InputOptions, AlgorithmOptions {
  /** False defines versions by the properties that hold, without the negations of those that fail. */
  readonly negations?: boolean;
  /** By default `smt2` for such input, and otherwise `chc`. */
  readonly to?: ClauseFormat;
}

/** Algorithm 1, with the paper's defaults and nothing added. */
export async function specialise(text: string, options: SpecialiseOptions = {}): Promise<SpecialiseResult> {
  const deadline = deadlineOf(options.timeout);
  const to = targetOf(text, options);
  const input = await readProgram(text, options, WRITERS[to].view);
  const { program } = input;
  const solver = await loadSolver(options.solver ?? "builtin", program.theory);
  const given = await givenProperties(program, options, input.c);
  // Properties of a predicate that makes no call, such as `init`, would be lost with it if it were unfolded.
  const isLeaf = (name: string): boolean => clausesOf(program, name).every((clause) => clause.calls.length === 0);
  const run = specialiseWithinBudget(
    program,
    {
      properties: withGenerated(program, given, options, solver.until(deadline)),
      unfold: options.unfold ?? "branch",
      abstraction: options.abstract ?? "recursive",
      negations: options.negations,
      kept: new Set(given.map((fact) => fact.predicate).filter(isLeaf)),
      deadline,
    },
    solver,
  );
  options.trace?.(describeIterations(program, run.properties, run));
  const entries = options.minimise ? minimise(run.entries) : run.entries;
  if (options.minimise) options.trace?.(describeMinimisation(run.entries, entries));
  const result = fold(program, entries, solver);
  if (options.check) await checkAgainst(program, result);
  const written = await writeSpecialised(to, result, input);
  if (!run.retreat) return written;
  const cause = deadline.hasPassed ? "time ran out" : "there were too many versions";
  return { ...written, diagnostics: [...written.diagnostics, noteOn(input, `${cause}, so this is ${run.retreat}`)] };
}
