import { countBefore } from "./search.js";

export interface Source {
  /** The name that messages give. */
  readonly file: string;
  readonly text: string;
}

/** Offsets into a source's text; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Diagnostic {
  readonly severity: "error" | "warning" | "note";
  readonly file: string;
  readonly message: string;
  /** Absent where the message is about the whole file. Lines and columns count from 1. */
  readonly place?: { readonly line: number; readonly column: number; readonly lineText: string };
}

/** An input that is refused. */
export class InputError extends Error {
  override readonly name = "InputError";

  constructor(readonly diagnostic: Diagnostic) {
    super(headline(diagnostic));
  }
}

/** Valid C that is beyond us, or for which time ran out. A prover has no verdict on it, and other commands refuse it. */
export class NotAnalysed extends InputError {}

/** Options that make no sense, alone or together. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** `--check` could not confirm a result. */
export class CheckError extends Error {
  override readonly name = "CheckError";
}

/** Whether something that was thrown is none of the errors that the library promises. */
export function isBug(error: unknown): boolean {
  return !(error instanceof InputError || error instanceof UsageError || error instanceof CheckError);
}

const OUR_BUG = "this is a bug in unbraid, so this code stays as written";

export function bugWarning(source: Source, offset: number | undefined, cause: unknown): Diagnostic {
  return diagnose("warning", source, offset, `${OUR_BUG}: ${cause instanceof Error ? cause.message : String(cause)}`);
}

export function isBugWarning({ message }: Diagnostic): boolean {
  return message.startsWith(OUR_BUG);
}

const lineStartsBySource = new WeakMap<Source, number[]>();

function lineStarts(source: Source): number[] {
  let starts = lineStartsBySource.get(source);
  if (!starts) {
    starts = [0, ...Array.from(source.text.matchAll(/\r\n?|\n/g), (match) => match.index + match[0].length)];
    lineStartsBySource.set(source, starts);
  }
  return starts;
}

export function locate(source: Source, offset: number): NonNullable<Diagnostic["place"]> {
  const starts = lineStarts(source);
  const lineIndex = Math.max(0, countBefore(starts, (start) => start <= offset) - 1);
  const start = starts[lineIndex] ?? 0;
  const lineText = source.text.slice(start, starts[lineIndex + 1]).replace(/\r?\n?$/, "");
  return { line: lineIndex + 1, column: offset - start + 1, lineText };
}

export function diagnose(
  severity: Diagnostic["severity"],
  source: Source,
  offset: number | undefined,
  message: string,
): Diagnostic {
  return { severity, file: source.file, message, ...(offset === undefined ? {} : { place: locate(source, offset) }) };
}

export function refusal(source: Source, offset: number | undefined, message: string): InputError {
  return new InputError(diagnose("error", source, offset, message));
}

/** A warning or a note as a reason to refuse the input. */
export function asError(diagnostic: Diagnostic): InputError {
  const error = { ...diagnostic, severity: "error" } as const;
  return diagnostic.severity === "note" || isBugWarning(diagnostic) ? new NotAnalysed(error) : new InputError(error);
}

/** Characters of a long line shown on each side of the caret. */
const EXCERPT_RADIUS = 60;

function headline({ file, place, severity, message }: Diagnostic): string {
  return `${file}${place ? `:${place.line}:${place.column}` : ""}: ${severity}: ${message}`;
}

/** `file:line:column: error: cause`, then the source line and a caret. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  if (!diagnostic.place) return headline(diagnostic);
  const { column, lineText } = diagnostic.place;
  const printable = lineText.replace(/[^\P{Cc}\t]/gu, "?");
  const from = Math.max(0, column - 1 - EXCERPT_RADIUS);
  const to = from + 2 * EXCERPT_RADIUS;
  const before = `${from > 0 ? "..." : ""}${printable.slice(from, column - 1)}`;
  const after = `${printable.slice(column - 1, to)}${to < printable.length ? "..." : ""}`;
  return `${headline(diagnostic)}\n  ${before}${after}\n  ${before.replace(/[^\t]/g, " ")}^`;
}
