import type { SafetySettings } from "../../analysis/safety/decide.js";
import type { Program } from "../../chc/program.js";
import { FAILURE } from "../../chc/program.js";
import { askingForEntries, startsAtFailure } from "../../chc/transform.js";
import { TRUE } from "../../logic/formula.js";
import { loadSolver, type Solver, type SolverName } from "../../logic/solver/solver.js";
import { startZ3 } from "../../logic/z3/z3.js";
import { type Diagnostic, NotAnalysed, refusal } from "../../syntax/diagnostic.js";
import type { Input, InputOptions, View } from "../input/input.js";
import { DEFAULT_PROVER_TIMEOUT, deadlineOf } from "../input/options.js";
import { readProgram } from "../input/read.js";

export interface ProverOptions extends InputOptions {
  /** False works on the program as it came. */
  readonly refine?: boolean;
  readonly solver?: SolverName;
  /** In seconds, 60 by default. There is no verdict after it. */
  readonly timeout?: number;
}

/** Why a valid program gets no verdict before any proof is tried. */
interface Unread {
  readonly reason: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** Reads the program while Z3 loads. The solver throws `OutOfTime` after the timeout. */
export async function startProver(
  text: string,
  options: ProverOptions,
  view: View,
): Promise<{ input: Input; solver: Solver } | Unread> {
  const { timeout = DEFAULT_PROVER_TIMEOUT } = options;
  const deadline = deadlineOf(timeout);
  startZ3();
  try {
    const input = await readProgram(text, { ...options, timeout }, view, "least");
    return { input, solver: (await loadSolver(options.solver ?? "builtin", input.program.theory)).until(deadline) };
  } catch (error) {
    if (!(error instanceof NotAnalysed)) throw error;
    const { place, message } = error.diagnostic;
    return {
      reason: place ? `line ${place.line}: ${message}` : message,
      diagnostics: [{ ...error.diagnostic, severity: "note" }],
    };
  }
}

/** The calls whose code is not seen, which can stand in the way of any verdict. */
export function unseenReasons({ c }: Input): string[] {
  return [...new Set([...(c?.places?.unseen.values() ?? [])].map(({ line, reason }) => `line ${line}: ${reason}`))];
}

/** With `--entry`, the question is whether those facts have an answer. */
export function safetyProblem({ program, source }: Input): Program {
  if (program.asksForEntries && !startsAtFailure(program)) return askingForEntries(program);
  const entries = [{ predicate: FAILURE, constraint: TRUE }];
  const predicates = new Map(program.predicates).set(FAILURE, { name: FAILURE, parameters: [] });
  if (program.predicates.get(FAILURE)?.parameters.length)
    throw refusal(source, undefined, "false must have no arguments");
  if (!program.predicates.has(FAILURE) && !/check-sat/.test(source.text))
    throw refusal(source, undefined, "no clause has the head false; say with --entry what must not hold");
  // A clause that needs `false` adds nothing to the question whether it holds.
  const clauses = program.clauses.filter(({ calls }) => calls.every((call) => call.predicate !== FAILURE));
  return { ...program, predicates, clauses, entries };
}

export function safetySettings({ refine = true }: ProverOptions, { c }: Input): SafetySettings {
  return { refine, isTopDown: c !== undefined };
}
