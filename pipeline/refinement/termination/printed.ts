import { contractsOf, type Proved } from "../../../analysis/acsl/contracts.js";
import { Footprints } from "../../../analysis/acsl/footprint.js";
import { annotateLoops } from "../../../analysis/acsl/loops.js";
import { type MarkedEdit, sourceOfLoop } from "../../../backend/marks.js";
import { applyEdits, type Edit, spanOf } from "../../../backend/text.js";
import type { Deadline } from "../../../logic/deadline.js";
import { inTime } from "../../../logic/deadline.js";
import { type Diagnostic, diagnose, locate, type Source } from "../../../syntax/diagnostic.js";
import type { Extent } from "../../../syntax/token.js";
import type { Statement } from "../../../syntax/tree.js";
import { expressionsIn, isLoop, runsOnce, statementsIn, type TranslationUnit } from "../../../syntax/tree.js";
import { readUnit } from "../../input/functions.js";
import type { Written } from "../../output/written.js";
import type { RefineOptions, RefineResult } from "../interface.js";
import { proveLoops } from "./loop-proofs.js";
import { withOpenLoops } from "./open-loops.js";

/** A result, and how its text was made from the source, where one round of edits did that. */
export interface Printed extends RefineResult {
  readonly source: Source;
  readonly edits: readonly MarkedEdit[] | undefined;
}

/** The result with the loops that have no linear ranking function, and with `--annotate`, the proofs of the others. */
export function withRankings(printed: Printed, options: RefineOptions, deadline: Deadline): RefineResult {
  const { output, source, edits } = printed;
  const unit = readUnit(output, options, { builds: "one", loopsOnly: options.annotate ? undefined : "unchecked" });
  const names = new Set(printed.functions.map(({ name }) => name));
  const definitions = unit.functions.filter((found) => "body" in found).filter(({ name }) => names.has(name));
  const footprints = new Footprints(unit, options.annotate ? definitions : []);
  const inSource = (extent: Extent): number | undefined => edits && sourceOfLoop(edits, spanOf(unit, extent).start);
  const [annotations, notes, proved]: [Edit[], Diagnostic[], Proved[]] = [[], [], []];

  const functions = printed.functions.map((report) => {
    const definition = definitions.find(({ name }) => name === report.name);
    if (!definition) return report;
    const isLooping = (one: Statement): boolean => isLoop(one) || one.kind === "goto";
    const loops = statementsIn(definition.body).filter(isLooping);
    const proofs = loops.length > 0 || options.assume ? proveLoops(unit, definition, options, deadline) : undefined;
    const inExpressions = expressionsIn(definition.body).flatMap((part) =>
      part.kind === "statements" ? statementsIn(part.body) : [],
    );
    const open = [
      ...(proofs?.loops.flatMap(({ statement, isRanked }) => (isRanked ? [] : [statement])) ?? loops),
      ...inExpressions.filter((one) => isLooping(one) && !runsOnce(one)),
    ];
    const acsl = proofs && options.annotate ? inTime(() => annotateLoops(unit, proofs, footprints)) : undefined;
    annotations.push(...(acsl?.edits ?? []));
    notes.push(...(acsl?.gaps ?? []).map(({ loop, message }) => diagnose("note", source, inSource(loop), message)));
    const isRanked = open.length === 0 && (acsl?.isComplete ?? loops.length === 0);
    proved.push({ definition, isRanked, assumption: proofs?.assumption });
    const lines = open
      .map(inSource)
      .map((offset) => (offset === undefined ? {} : { line: locate(source, offset).line }));
    const hadLoops = loops.length > 0 || report.loops?.before;
    return report.status === "skipped" || !hadLoops ? report : withOpenLoops(report, lines, options);
  });
  const contracts = contractsOf(unit, proved, footprints);
  for (const [{ name }, call] of contracts.doubts) {
    const message = `${name} is not said to end, as no contract says so of ${call.name ?? "a call through a pointer"}`;
    notes.push(diagnose("note", source, inSource(call), message));
  }
  return {
    output: applyEdits(output, [...contracts.edits, ...annotations]),
    functions,
    diagnostics: [...printed.diagnostics, ...notes],
  };
}

/** For `convert`, which has no summary in which to name the loops without a variant. */
export function annotateAsItIs(
  { source, diagnostics }: TranslationUnit,
  names: readonly string[],
  options: RefineOptions,
  deadline: Deadline,
): Written {
  const functions = names.map((name) => ({ name, status: "unchanged", summary: name }) as const);
  const result = withRankings({ output: source.text, source, edits: [], functions, diagnostics }, options, deadline);
  const open = result.functions.filter((report) => report.open?.length);
  const notes = open.map(({ summary }) => diagnose("note", source, undefined, summary.replace("; ", " has ")));
  return { output: result.output, diagnostics: [...result.diagnostics, ...notes] };
}
