import { type Diagnostic, formatDiagnostic, InputError, type Source, UsageError } from "../syntax/diagnostic.js";
import { displayName, readInput, writeAtomically } from "./files.js";

const REFUSED_EXIT = 1;
export const USAGE_EXIT = 2;
const BUG_EXIT = 3;

/** The version of the objects that `--json` prints. */
const JSON_VERSION = 1;

export interface OutputFlags {
  readonly output?: string;
  readonly json?: boolean;
}

/** What a command made of one input. */
export interface Outcome {
  readonly output: string;
  /** True if the output is the input edited, and so keeps its encoding. Other output is UTF-8. */
  readonly keepsEncoding?: boolean;
  readonly diagnostics?: readonly Diagnostic[];
  /** Lines for standard error. */
  readonly summary?: readonly string[];
  /** Further fields for `--json`. */
  readonly details?: Readonly<Record<string, unknown>>;
}

/** Reads a file, runs a command on it, and delivers the result or the error as the flags ask. */
export async function runOnFile(
  path: string,
  flags: OutputFlags,
  work: (source: Source) => Promise<Outcome>,
): Promise<void> {
  const started = performance.now();
  const file = displayName(path);
  const printJson = (fields: object): void => {
    const seconds = Math.round(performance.now() - started) / 1000;
    process.stdout.write(`${JSON.stringify({ version: JSON_VERSION, file, seconds, ...fields })}\n`);
  };
  try {
    const { text, encode } = await readInput(path);
    const { output, keepsEncoding, diagnostics = [], summary = [], details } = await work({ file, text });
    const bytes = keepsEncoding ? encode(output) : Buffer.from(output);
    if (flags.output !== undefined && flags.output !== "-") writeAtomically(flags.output, bytes);
    else if (!flags.json) process.stdout.write(bytes);
    if (flags.json) printJson({ output, ...details, diagnostics });
    process.stderr.write([...diagnostics.map(formatDiagnostic), ...summary].map((line) => `${line}\n`).join(""));
  } catch (error) {
    process.exitCode = reportFailure(error);
    if (flags.json)
      printJson({ error: messageOf(error), diagnostics: error instanceof InputError ? [error.diagnostic] : [] });
  }
}

/** Says what went wrong, with no stack trace, and returns the exit code. */
export function reportFailure(error: unknown): number {
  if (error instanceof InputError) {
    process.stderr.write(`${formatDiagnostic(error.diagnostic)}\n`);
    return REFUSED_EXIT;
  }
  if (error instanceof UsageError) {
    process.stderr.write(`error: ${error.message}\n`);
    return USAGE_EXIT;
  }
  const detail = process.env.UNBRAID_DEBUG && error instanceof Error ? error.stack : messageOf(error);
  process.stderr.write(`error: a bug in unbraid: ${detail}\n`);
  return BUG_EXIT;
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
