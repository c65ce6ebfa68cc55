import type { SafetySettings } from "../../analysis/safety/decide.js";
import type { Program } from "../../chc/program.js";
import { FAILURE } from "../../chc/program.js";
import { askingForEntries, startsAtFailure } from "../../chc/transform.js";
import type { Deadline } from "../../logic/deadline.js";
import { TRUE } from "../../logic/formula.js";
import { loadSolver, type Solver, type SolverName } from "../../logic/solver/solver.js";
import { startZ3 } from "../../logic/z3/z3.js";
import { type Diagnostic, NotAnalysed, refusal } from "../../syntax/diagnostic.js";
import type { Input, InputOptions, Readable, View } from "../input/input.js";
import { DEFAULT_PROVER_TIMEOUT, deadlineOf } from "../input/options.js";
import { readProgram } from "../input/read.js";
import type { Reason } from "./reasons.js";
import { MORE_TIME } from "./reasons.js";

export interface ProverOptions extends InputOptions {
  /** False works on the program as it came. */
  readonly refine?: boolean;
  readonly solver?: SolverName;
  /** In seconds, 60 by default. There is no verdict after it. */
  readonly timeout?: number;
}

/** Why a valid program gets no verdict before any proof is tried. */
export interface Unread {
  readonly reason: Reason;
  readonly diagnostics: readonly Diagnostic[];
}

export type Started = { readonly input: Input; readonly solver: Solver } | Unread;

/** Starts the clock, and has Z3 load while the program is read. */
export function beginProving({ timeout = DEFAULT_PROVER_TIMEOUT }: ProverOptions): {
  timeout: number;
  deadline: Deadline;
} {
  const deadline = deadlineOf(timeout);
  startZ3();
  return { timeout, deadline };
}

export async function startProver(text: string, options: ProverOptions, view: View): Promise<Started> {
  const { timeout, deadline } = beginProving(options);
  return startOn(() => readProgram(text, { ...options, timeout }, view, "least"), options, deadline);
}

/** The solver throws `OutOfTime` after the deadline. */
export async function startOn(read: Readable["read"], options: ProverOptions, deadline: Deadline): Promise<Started> {
  try {
    const input = await read(deadline);
    return { input, solver: (await loadSolver(options.solver ?? "builtin", input.program.theory)).until(deadline) };
  } catch (error) {
    if (!(error instanceof NotAnalysed)) throw error;
    const { place, message } = error.diagnostic;
    // A message about the build names the flag that settles it.
    const [reason = message, remedy = /^time ran out/.test(message) ? MORE_TIME : "write that part in plain C"] =
      message.split(/; (.*)/s);
    return { reason: { line: place?.line, reason, remedy }, diagnostics: [{ ...error.diagnostic, severity: "note" }] };
  }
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
