import type { Program } from "../../chc/program.js";
import type { Dialect } from "../../formats/transition-system/dialect.js";
import { UsageError } from "../../syntax/diagnostic.js";
import type { Input, View } from "../input/input.js";
import type { Steps, Written } from "./written.js";

interface Writer {
  readonly extension: string;
  /** How a C program becomes clauses for it. */
  readonly view: View;
  write(program: Program, input: Input, format: string, steps?: Steps): Promise<string | Written>;
}

/** Each is loaded only when it is asked for. */
const HORN_WRITERS = {
  chc: {
    extension: "pl",
    view: "steps",
    write: async (program, input) => (await import("./horn-clauses.js")).writeClauses("chc", program, input),
  },
  smt2: {
    extension: "smt2",
    view: "safety",
    write: async (program, input) => (await import("./horn-clauses.js")).writeClauses("smt2", program, input),
  },
  dot: {
    extension: "dot",
    view: "steps",
    write: async (program) => (await import("../../report/write-graph.js")).programAsDot(program),
  },
  svg: {
    extension: "svg",
    view: "steps",
    write: async (program, { source }) => (await import("../../report/write-graph.js")).programAsSvg(program, source),
  },
} as const satisfies Record<string, Writer>;

/** These stand for all runs, where Horn clauses stand for those that end well. */
const PROVER_WRITERS = {
  "c-integer": forProver("c", async () => (await import("../../formats/c-integer/write.js")).C_INTEGER),
  koat: forProver("koat", async () => (await import("../../formats/koat/write.js")).KOAT),
  ari: forProver("ari", async () => (await import("../../formats/ari/write.js")).ARI),
  its: forProver("smt2", async () => (await import("../../formats/its/write.js")).ITS),
  ces: forProver("ces", async () => (await import("../../formats/ces/write.js")).CES),
};

function forProver(extension: string, load: () => Promise<Dialect>): Writer {
  return {
    extension,
    view: "termination",
    write: async (program, input, format, steps) =>
      (await import("./for-prover.js")).writeForProver(format, await load(), program, input, steps),
  };
}

export type ClauseFormat = keyof typeof HORN_WRITERS;
type ProverFormat = keyof typeof PROVER_WRITERS;
export type OutputFormat = "c" | ClauseFormat | ProverFormat;
export const CLAUSE_FORMATS = Object.keys(HORN_WRITERS) as readonly ClauseFormat[];
export const WRITERS: Readonly<Record<ClauseFormat | ProverFormat, Writer>> = { ...HORN_WRITERS, ...PROVER_WRITERS };
export const OUTPUT_FORMATS = ["c", ...Object.keys(WRITERS)] as readonly OutputFormat[];

export function isProverFormat(format: string): format is ProverFormat {
  return Object.hasOwn(PROVER_WRITERS, format);
}

export function clauseFormat(to: OutputFormat): ClauseFormat | ProverFormat {
  if (to === "c") throw new UsageError("only C can be written as C");
  return to;
}

export interface OutputOptions {
  /** For the formats of provers. By default `blocks` in those without costs, and otherwise `statements`. */
  readonly steps?: Steps;
  /** For C: write each loop's invariant, assigned variables and variant. */
  readonly annotate?: "acsl";
}

export function checkOutputOptions(to: OutputFormat, { steps, annotate }: OutputOptions): void {
  if (steps && !isProverFormat(to)) throw new UsageError(`--steps is for ${Object.keys(PROVER_WRITERS).join(", ")}`);
  if (annotate && to !== "c") throw new UsageError("--annotate is for C output");
}

/** A program in some format, with the notes of reading and of writing it. */
export async function writeProgram(
  to: ClauseFormat | ProverFormat,
  program: Program,
  input: Input,
  steps?: Steps,
): Promise<Written> {
  const written = await WRITERS[to].write(program, input, to, steps);
  const { output, diagnostics } = typeof written === "string" ? { output: written, diagnostics: [] } : written;
  return { output, diagnostics: [...input.diagnostics, ...diagnostics] };
}
