import type { FunctionReport } from "../../pipeline/refinement/interface.js";
import { MAX_TESTS_IN_A_SUMMARY } from "../../pipeline/refinement/interface.js";
import { counted } from "../../syntax/counted.js";
import { type Diagnostic, formatDiagnostic } from "../../syntax/diagnostic.js";
import type { CommonFlags } from "../command.js";
import type { FileResult } from "../run.js";

const FATES = ["changed", "left as written", "not split", "with nothing to gain"] as const;
type Fate = (typeof FATES)[number];

function fateOf({ status, summary, loops }: FunctionReport): Fate | undefined {
  if (status !== "unchanged") return status === "refined" ? "changed" : "left as written";
  if (!summary.endsWith("nothing to gain")) return "not split";
  return loops?.before ? "with nothing to gain" : undefined;
}

/** What standard error says about some files: the functions that changed or were held back, and each cause once. */
export class Narrator {
  /** Where each note was first given. */
  private readonly causes = new Map<string, string>();
  private readonly fates: Fate[] = [];
  private hasC = false;
  private build: string | undefined;

  constructor(
    private readonly flags: CommonFlags,
    private readonly isBatch: boolean,
  ) {}

  linesFor(result: FileResult): string[] {
    const prefix = this.isBatch ? `${result.file}: ` : "";
    if ("failure" in result) return [(result.failure.text.startsWith("error:") ? prefix : "") + result.failure.text];
    const { diagnostics = [], summary = [], functions, build } = result.outcome;
    const isInJson = this.isBatch && this.flags.json && !this.flags.verbose;
    if (isInJson) return diagnostics.flatMap((one) => this.once(one));
    if (!functions) return [...diagnostics.map(formatDiagnostic), ...(this.isBatch ? [] : summary)];
    const fates = functions.flatMap((report) => fateOf(report) ?? []);
    this.fates.push(...fates);
    [this.hasC, this.build] = [true, build ?? this.build];
    if (this.flags.verbose)
      return [...diagnostics.map(formatDiagnostic), ...functions.map((one) => `${prefix}${one.name}: ${one.summary}`)];
    const isOnlyOne = !this.isBatch && fates.length === 1;
    const shown = functions.filter((one) => fateOf(one) && (isOnlyOne || fateOf(one) !== "with nothing to gain"));
    const causes = new Map(shown.map((one) => [one, diagnostics.find(({ message }) => one.summary.endsWith(message))]));
    const isInSummary = ({ message }: Diagnostic): boolean =>
      shown.some(({ unsplit }) =>
        unsplit?.slice(0, MAX_TESTS_IN_A_SUMMARY).some(({ reason }) => message.endsWith(`not split: ${reason}`)),
      );
    const others = diagnostics.filter((one) => ![...causes.values()].includes(one) && !isInSummary(one));
    const isCause = ({ message }: Diagnostic): boolean => shown.some(({ summary }) => summary.endsWith(message));
    return [
      ...others.filter((one) => one.severity !== "note" || !isCause(one)).flatMap((one) => this.once(one)),
      ...shown.flatMap((report) => {
        const cause = causes.get(report);
        const note = cause ? this.once(cause) : [];
        const earlier = cause && note.length === 0 ? `, for the cause at ${this.causes.get(cause.message)}` : "";
        return [...note, `${prefix}${report.name}: ${cause ? `left as written${earlier}` : report.summary}`];
      }),
    ];
  }

  /** The count of all functions with loops, unless the only one has had its line. */
  closingLines(): string[] {
    const { fates } = this;
    const counts = FATES.map((fate) => ({ fate, count: fates.filter((one) => one === fate).length }));
    const words = counts.filter(({ count }) => count > 0).map(({ fate, count }) => `${count} ${fate}`);
    const count =
      fates.length === 0
        ? "no function has a loop, so there is nothing to gain"
        : `${counted(fates.length, "function")} with loops: ${words.join(", ")}`;
    return [
      ...(this.hasC && (this.isBatch || fates.length !== 1) ? [count] : []),
      ...(this.build ? [`the result is for ${this.build}, and may be wrong in another`] : []),
    ];
  }

  private once(diagnostic: Diagnostic): string[] {
    const { severity, message, file, place } = diagnostic;
    const where = place ? `${file}:${place.line}` : file;
    if (this.causes.has(message) && (severity === "note" || this.causes.get(message) === where)) return [];
    this.causes.set(message, where);
    return [formatDiagnostic(diagnostic)];
  }
}
