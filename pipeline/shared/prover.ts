import { loadSolver, type Solver, type SolverName } from "../../logic/solver/solver.js";
import { startZ3 } from "../../logic/z3/z3.js";
import { type Diagnostic, NotAnalysed } from "../../syntax/diagnostic.js";
import { type Input, type InputOptions, readProgram, type View } from "../input/read.js";
import { DEFAULT_PROVER_TIMEOUT, deadlineOf } from "./options.js";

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
    const input = await readProgram(text, { ...options, timeout }, view);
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
