import { Z3Error } from "../logic/z3/error.js";
import { takeZ3Deaths } from "../logic/z3/z3.js";
import { CheckError, type Diagnostic, formatDiagnostic, InputError, UsageError } from "../syntax/diagnostic.js";
import type { CommandSpec, CommonFlags, Outcome } from "./command.js";
import { displayName, readInput, takeFilesRead } from "./files/read.js";

const REFUSED_EXIT = 1;
export const USAGE_EXIT = 2;
const BUG_EXIT = 3;

/** The version of the objects that `--json` prints. */
const JSON_VERSION = 1;

interface Failure {
  readonly exit: number;
  readonly error: string;
  /** For standard error. */
  readonly text: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** What became of one input. It is plain data, so that a worker can send it. */
export type FileResult = {
  readonly file: string;
  readonly seconds: number;
  /** Each file that the work read, with the headers and the properties. */
  readonly read: readonly string[];
} & (
  | { readonly outcome: Outcome; readonly bytes: Uint8Array; readonly isChanged: boolean }
  | { readonly failure: Failure }
);

export async function workOnFile(command: CommandSpec, path: string, flags: CommonFlags): Promise<FileResult> {
  const started = performance.now();
  const file = displayName(path);
  try {
    const { text, encode } = await readInput(path);
    if (flags.refusal) throw new InputError({ severity: "error", file, message: flags.refusal });
    const worked = await command.work({ file, text }, flags);
    const whole = worked.keepsEncoding ? encode(worked.output) : Buffer.from(worked.output);
    const patch =
      flags.patchName && (await import("./terminal/patch.js")).patchOf(flags.patchName, encode(text), whole);
    const diagnostics = [...buildNotes(command, file, flags), ...(worked.diagnostics ?? []), ...z3Warnings(file)];
    const done = { outcome: { ...worked, diagnostics }, bytes: patch || whole, isChanged: worked.output !== text };
    return { file, seconds: secondsSince(started), read: takeFilesRead(), ...done };
  } catch (error) {
    const [failure, warnings] = [failureOf(error, file), z3Warnings(file)];
    const text = [failure.text, ...warnings.map(formatDiagnostic)].join("\n");
    const diagnostics = [...failure.diagnostics, ...warnings];
    return { file, seconds: secondsSince(started), read: takeFilesRead(), failure: { ...failure, text, diagnostics } };
  }
}

function buildNotes(
  { comparesBuilds }: CommandSpec,
  file: string,
  { project, otherBuilds, to }: CommonFlags,
): Diagnostic[] {
  const rule =
    comparesBuilds && (to ?? "c") === "c"
      ? "such a file changes only if each gives the same result"
      : "the first are used";
  const message = `${project} lists it more than once, with different flags; ${rule}`;
  return otherBuilds?.length ? [{ severity: "note", file, message }] : [];
}

/** To the millisecond. */
export function secondsSince(started: number): number {
  return Math.round(performance.now() - started) / 1000;
}

function z3Warnings(file: string): Diagnostic[] {
  return takeZ3Deaths().map((cause) => ({ severity: "warning", file, message: `Z3 died on a question: ${cause}` }));
}

/** Hands a result's bytes to `write`. If that fails, the result is that failure. */
export async function deliver(result: FileResult, write: (bytes: Uint8Array) => unknown): Promise<FileResult> {
  try {
    if ("bytes" in result) await write(result.bytes);
    return result;
  } catch (error) {
    return { file: result.file, seconds: result.seconds, read: result.read, failure: failureOf(error, result.file) };
  }
}

export function jsonLine(result: FileResult): string {
  const fields =
    "failure" in result
      ? { error: result.failure.error, diagnostics: result.failure.diagnostics }
      : { output: result.outcome.output, ...result.outcome.details, diagnostics: result.outcome.diagnostics ?? [] };
  return `${JSON.stringify({ version: JSON_VERSION, file: result.file, seconds: result.seconds, ...fields })}\n`;
}

/** Says what went wrong, with no stack trace. */
export function failureOf(thrown: unknown, file?: string): Failure {
  const error = thrown instanceof Error ? thrown.message : String(thrown);
  if (thrown instanceof InputError)
    return { exit: REFUSED_EXIT, error, text: formatDiagnostic(thrown.diagnostic), diagnostics: [thrown.diagnostic] };
  if (thrown instanceof UsageError) return { exit: USAGE_EXIT, error, text: `error: ${error}`, diagnostics: [] };
  const place = file ? `${file}: ` : "";
  if (thrown instanceof Z3Error) return { exit: REFUSED_EXIT, error, text: `${place}error: ${error}`, diagnostics: [] };
  const detail = process.env.UNBRAID_DEBUG && thrown instanceof Error ? thrown.stack : error;
  const cause = thrown instanceof CheckError ? "the check failed" : "a bug in unbraid";
  return { exit: BUG_EXIT, error, text: `${place}error: ${cause}: ${detail}`, diagnostics: [] };
}
