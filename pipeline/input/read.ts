import type { MemoryDetail } from "../../frontend/program/memories.js";
import { UsageError } from "../../syntax/diagnostic.js";
import type { FormatReader } from "./formats.js";
import { formatOf, READERS } from "./formats.js";
import type { Input, InputOptions, Readable, View } from "./input.js";
import { checkChoices } from "./options.js";

/** One program, or for C with several functions and no start, each of those. */
export async function readPrograms(
  text: string,
  options: InputOptions,
  view: View,
  detail: MemoryDetail,
): Promise<Readable[]> {
  checkChoices(options);
  if (formatOf(text, options) === "c") return (await import("./read-c.js")).readCFunctions(text, options, view, detail);
  return [{ read: () => readProgram(text, options, view) }];
}

/** The clauses of a file in any format. */
export async function readProgram(
  text: string,
  options: InputOptions,
  view: View,
  detail?: MemoryDetail,
): Promise<Input> {
  checkChoices(options);
  const format = formatOf(text, options);
  if (format === "c") return (await import("./read-c.js")).readCProgram(text, options, view, detail);
  for (const name of ["function", "assume"] as const)
    if (options[name] !== undefined) throw new UsageError(`--${name} is for C; for clauses, use --entry`);
  const source = { file: options.file ?? "<input>", text };
  const {
    program,
    diagnostics = [],
    modelSorts,
  }: Awaited<ReturnType<FormatReader>> = await READERS[format](source, options.theory);
  if (options.theory && options.theory !== program.theory) throw new UsageError(`${format} has only integers`);
  if (!options.entry?.length) return { format, source, program, diagnostics, modelSorts };
  const { readEntries } = await import("../../formats/prolog/read-facts.js");
  const entries = options.entry.flatMap((entry) =>
    readEntries({ file: "--entry", text: entry.trimEnd().endsWith(".") ? entry : `${entry} .` }, program),
  );
  return { format, source, program: { ...program, entries, asksForEntries: true }, diagnostics };
}
