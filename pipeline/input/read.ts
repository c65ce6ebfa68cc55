import type { Limits } from "../../chc/limits.js";
import type { Places } from "../../chc/places.js";
import type { Program } from "../../chc/program.js";
import type { SmtLibScript } from "../../formats/smtlib/read.js";
import type { Formula, Theory } from "../../logic/formula.js";
import { type Diagnostic, type Source, UsageError } from "../../syntax/diagnostic.js";
import { checkChoice, checkChoices } from "../shared/options.js";
import type { CInputOptions } from "./functions.js";

export interface InputOptions extends CInputOptions {
  /** By default the format follows from the file's name and content. */
  readonly from?: InputFormat;
  readonly theory?: Theory;
  /** For clauses: the entry points, such as "p(A,B) :- A > 0". */
  readonly entry?: readonly string[];
  /** For C: a constraint on the function's inputs, such as "y == 3". */
  readonly assume?: string;
}

/** What the clauses of a C program stand for: the steps of one function, whole runs, or failing runs. */
export type View = "steps" | "termination" | "safety" | "inlined safety";

export interface Input {
  readonly format: InputFormat;
  readonly source: Source;
  readonly program: Program;
  readonly diagnostics: readonly Diagnostic[];
  readonly modelSorts?: SmtLibScript["modelSorts"];
  readonly c?: {
    readonly function: string;
    /** Code runs before or after it, without a call. */
    readonly runsMore: boolean;
    /** The predicate at the function's start. */
    readonly start: string;
    /** That of `--assume`, which the program has already. */
    readonly assumption: Formula;
    /** A C expression from an option, as a formula over the variables of the clauses. */
    condition(text: string, option: string): Formula;
    /** Absent in the view `steps`. */
    readonly places?: Places;
    /** The ranges of inputs that the clauses do not have. */
    readonly limits: Limits;
  };
}

type Reader = (source: Source, theory: Theory | undefined) => Promise<Partial<SmtLibScript> & { program: Program }>;

/** Each is loaded only when a file needs it. */
const READERS = {
  chc: async (source, theory) => (await import("../../formats/prolog/read.js")).readProlog(source, theory),
  smt2: async (source, theory) => (await import("../../formats/smtlib/read.js")).readSmtLib(source, theory),
  koat: async (source) => ({ program: (await import("../../formats/koat/read.js")).readKoat(source) }),
  ari: async (source) => ({ program: (await import("../../formats/ari/read.js")).readAri(source) }),
  its: async (source) => ({ program: (await import("../../formats/its/read.js")).readIts(source) }),
} satisfies Record<string, Reader>;

export type InputFormat = "c" | keyof typeof READERS;
export const INPUT_FORMATS = ["c", ...Object.keys(READERS)] as readonly InputFormat[];

const EXTENSIONS: Readonly<Record<string, InputFormat>> = {
  c: "c",
  h: "c",
  i: "c",
  pl: "chc",
  chc: "chc",
  clp: "chc",
  props: "chc",
  smt2: "smt2",
  koat: "koat",
  ari: "ari",
};

/** The extensions of the files that a folder is searched for. */
export const PROGRAM_EXTENSIONS = Object.keys(EXTENSIONS).filter((extension) => !/^(h|props)$/.test(extension));

export function formatOf(text: string, { file = "", from }: InputOptions): InputFormat {
  checkChoice("from", from, INPUT_FORMATS);
  if (from) return from;
  const extension = /\.(\w+)$/.exec(file)?.[1]?.toLowerCase() ?? "";
  const named = Object.hasOwn(EXTENSIONS, extension) ? EXTENSIONS[extension] : undefined;
  if (named && named !== "smt2") return named;
  const start = text.slice(0, 65_536);
  const commands = start.replace(/^[ \t]*[;#].*/gm, "").trimStart();
  if (named || /^\(\s*(set-|declare-|define-|assert\s|rule\s)/.test(commands))
    return /\(\s*declare-sort\s+Loc\s/.test(commands) ? "its" : "smt2";
  if (/^\(\s*(GOAL|STARTTERM|VAR|RULES)\s/.test(commands)) return "koat";
  if (/^\(\s*(format|meta-info)\s/.test(commands)) return "ari";
  const code = start.replace(/\/\*[\s\S]*?(\*\/|$)/g, " ").trimStart();
  return /^(%|:-|([a-z]\w*|'[^'\n]*')(\([^;{}]*?\))?\s*(:-|<-|←|\.(\s|$)))/.test(code) ? "chc" : "c";
}

/** The clauses of a file in any format. */
export async function readProgram(text: string, options: InputOptions, view: View): Promise<Input> {
  checkChoices(options);
  const format = formatOf(text, options);
  if (format === "c") return (await import("./read-c.js")).readCProgram(text, options, view);
  for (const name of ["function", "assume"] as const)
    if (options[name] !== undefined) throw new UsageError(`--${name} is for C; for clauses, use --entry`);
  const source = { file: options.file ?? "<input>", text };
  const {
    program,
    diagnostics = [],
    modelSorts,
  }: Awaited<ReturnType<Reader>> = await READERS[format](source, options.theory);
  if (options.theory && options.theory !== program.theory) throw new UsageError(`${format} has only integers`);
  if (!options.entry?.length) return { format, source, program, diagnostics, modelSorts };
  const { readEntries } = await import("../../formats/prolog/read-facts.js");
  const entries = options.entry.flatMap((entry) =>
    readEntries({ file: "--entry", text: entry.trimEnd().endsWith(".") ? entry : `${entry} .` }, program),
  );
  return { format, source, program: { ...program, entries, asksForEntries: true }, diagnostics };
}
