import type { Program } from "../../chc/program.js";
import { UsageError } from "../../syntax/diagnostic.js";
import type { Input, View } from "../input/input.js";
import type { Written } from "./written.js";

interface Writer {
  readonly extension: string;
  /** How a C program becomes clauses for it. */
  readonly view: View;
  write(program: Program, input: Input): Promise<string | Written>;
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
const PROVER_FORMATS = ["c-integer", "koat", "ari", "its", "ces"] as const;

export type ClauseFormat = keyof typeof HORN_WRITERS;
export type ProverFormat = (typeof PROVER_FORMATS)[number];
export type OutputFormat = "c" | ClauseFormat | ProverFormat;
export const CLAUSE_FORMATS = Object.keys(HORN_WRITERS) as readonly ClauseFormat[];
export const OUTPUT_FORMATS: readonly OutputFormat[] = ["c", ...CLAUSE_FORMATS, ...PROVER_FORMATS];

function proverWriter(format: ProverFormat, extension: string): Writer {
  return {
    extension,
    view: "termination",
    write: async (program, input) => (await import("./for-prover.js")).writeForProver(format, program, input),
  };
}

export const WRITERS: Readonly<Record<ClauseFormat | ProverFormat, Writer>> = {
  ...HORN_WRITERS,
  "c-integer": proverWriter("c-integer", "c"),
  koat: proverWriter("koat", "koat"),
  ari: proverWriter("ari", "ari"),
  its: proverWriter("its", "smt2"),
  ces: proverWriter("ces", "ces"),
};

export function isProverFormat(format: string): format is ProverFormat {
  return PROVER_FORMATS.some((known) => known === format);
}

export function clauseFormat(to: OutputFormat): ClauseFormat | ProverFormat {
  if (to === "c") throw new UsageError("only C can be written as C");
  return to;
}

/** A program in some format, with the notes of reading and of writing it. */
export async function writeProgram(to: ClauseFormat | ProverFormat, program: Program, input: Input): Promise<Written> {
  const writer: Writer = WRITERS[to];
  const written = await writer.write(program, input);
  const { output, diagnostics } = typeof written === "string" ? { output: written, diagnostics: [] } : written;
  return { output, diagnostics: [...input.diagnostics, ...diagnostics] };
}
