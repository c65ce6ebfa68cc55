import { appraiser } from "../formats/transition-system/appraise.js";
import type { Deadline } from "../logic/deadline.js";
import type { Solver } from "../logic/solver/solver.js";
import { fold } from "../specialiser/fold.js";
import type { Splits } from "../specialiser/refine/choose.js";
import { type Refinement, refineProgram } from "../specialiser/refine/refine.js";
import type { RefinementSettings } from "../specialiser/refine/segment.js";
import { type Diagnostic, diagnose, UsageError } from "../syntax/diagnostic.js";
import { formatOf, type Input, type InputOptions, readProgram } from "./input/read.js";
import {
  clauseFormat,
  isProverFormat,
  OUTPUT_FORMATS,
  type OutputFormat,
  WRITERS,
  writeProgram,
} from "./output/write.js";
import { clauseReport, refinementSettings } from "./refinement/settings.js";
import { checkChoice, checkChoices, deadlineOf } from "./shared/options.js";
import { type AlgorithmOptions, checkAgainst } from "./specialise.js";

export interface RefineOptions extends InputOptions, AlgorithmOptions {
  /** By default the format of the input. */
  readonly to?: OutputFormat;
  readonly splits?: Splits;
  /** The size budget, as a multiple of the input's size. */
  readonly maxGrowth?: number;
  /** Refuse a file with a parse error, instead of leaving that function as written. */
  readonly strict?: boolean;
  /** For C output: also fold constants, unroll loops with a small known count, and drop dead assignments. */
  readonly simplify?: boolean;
}

export interface FunctionReport {
  /** For clauses, the entry. */
  readonly name: string;
  /** `skipped` is for want of support, and `unchanged` for want of gain. */
  readonly status: "refined" | "unchanged" | "skipped";
  /** Such as "1 loop became 2". */
  readonly summary: string;
  /** For C output, unless the function was skipped. */
  readonly loops?: { readonly before: number; readonly after: number };
}

export interface RefineResult {
  readonly output: string;
  readonly functions: readonly FunctionReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** The refined program, in the format that it came in unless `to` names another. */
export async function refine(text: string, options: RefineOptions = {}): Promise<RefineResult> {
  checkChoice("to", options.to, OUTPUT_FORMATS);
  checkChoices(options);
  const deadline = deadlineOf(options.timeout);
  const from = formatOf(text, options);
  const to = options.to ?? from;
  if (options.simplify && to !== "c") throw new UsageError("--simplify is for C output");
  if (from === "c" && (to === "c" || to === "chc"))
    return (await import("./refinement/c-file.js")).refineC(text, to, options, deadline);
  // The other rules drop the steps of a run that later gets stuck, and with them their costs.
  if (isProverFormat(to) && (options.unfold ?? "step") !== "step")
    throw new UsageError(`${to} can only be written with --unfold step`);
  if (from === "c" && to === "c-integer") {
    const result = await (await import("./output/transcribe.js")).refineAndTranscribe(text, options, deadline);
    if (result) return result;
  }

  const format = clauseFormat(to);
  const { input, entries, finished, solver } = await refineClauses(text, format, options, deadline);
  const { program } = input;
  const refined = fold(program, entries, solver);
  if (options.check) await checkAgainst(program, refined);
  const { output, diagnostics } = await writeProgram(format, refined, input);
  const late = diagnose("note", input.source, undefined, "time ran out, so some clauses stay as written");
  const name = input.c?.function ?? program.entries.map((entry) => entry.predicate).join(", ");
  return {
    output,
    functions: [clauseReport(name, program, refined)],
    diagnostics: finished ? diagnostics : [...diagnostics, late],
  };
}

/** The versions of a program's clauses, with the splits that suit the format that they are meant for. */
export async function refineClauses(
  text: string,
  to: Exclude<OutputFormat, "c">,
  options: RefineOptions,
  deadline: Deadline,
  observe?: RefinementSettings["observe"],
): Promise<Refinement & { readonly input: Input; readonly solver: Solver }> {
  const input = await readProgram(text, options, WRITERS[to].view);
  const { program } = input;
  const splits = options.splits ?? (input.format === "c" || isProverFormat(to) ? "paying" : "all");
  const settings = await refinementSettings(program, { ...options, splits }, input.c, deadline);
  const appraise = isProverFormat(to) ? appraiser(program) : undefined;
  const refinement = refineProgram(program, { ...settings, appraise, observe: observe ?? settings.observe });
  return { ...refinement, input, solver: settings.solver };
}
