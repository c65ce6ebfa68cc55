// What is said about ranking functions, in a summary or in ACSL, is found on the very text that is printed.

import { contractsOf, type Proved } from "../../../analysis/acsl/contracts.js";
import { Footprints } from "../../../analysis/acsl/footprint.js";
import { annotateLoops } from "../../../analysis/acsl/loops.js";
import { findVariants } from "../../../analysis/termination/variants.js";
import { type MarkedEdit, sourceOfLoop } from "../../../backend/marks.js";
import { applyEdits, type Edit, spanOf } from "../../../backend/text.js";
import { withLinearFacts } from "../../../chc/transform.js";
import { type Deadline, strictlyInTime } from "../../../logic/deadline.js";
import { Solver } from "../../../logic/solver/solver.js";
import { innermostLoop } from "../../../phases/knowledge/loop.js";
import { type Diagnostic, diagnose, locate, type Source } from "../../../syntax/diagnostic.js";
import { present } from "../../../syntax/present.js";
import type { Extent } from "../../../syntax/token.js";
import { isLoop, statementsIn, type TranslationUnit } from "../../../syntax/tree.js";
import { assumedProgram, assumptionOf } from "../../input/conditions.js";
import { readUnit, tryLowering } from "../../input/functions.js";
import type { Written } from "../../output/written.js";
import type { RefineOptions, RefineResult } from "../interface.js";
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
  const definitions = unit.functions.filter((found) => "body" in found);
  const footprints = new Footprints(new Map(definitions.map((one) => [one.name, one])), unit.definedFunctions);
  const inSource = (extent: Extent): number | undefined => edits && sourceOfLoop(edits, spanOf(unit, extent).start);
  const solver = new Solver("int").until(deadline);
  const [annotations, notes, proved]: [Edit[], Diagnostic[], Proved[]] = [[], [], []];

  const functions = printed.functions.map((report) => {
    const definition = definitions.find(({ name }) => name === report.name);
    if (!definition) return report;
    const statements = statementsIn(definition.body);
    const assumption = options.assume;
    if (!statements.some((one) => isLoop(one) || one.kind === "goto")) {
      proved.push({ definition, isRanked: true, assumption });
      return report;
    }
    const lowered = tryLowering(unit, definition, { purpose: "analysis" }, deadline);
    const found = !("flow" in lowered)
      ? undefined
      : strictlyInTime(deadline, () => {
          const program = assumedProgram(lowered.program, assumptionOf(unit, definition, lowered.names, options));
          const variants = findVariants(withLinearFacts(program), solver);
          return { variants, acsl: options.annotate && annotateLoops(unit, lowered, variants, footprints) };
        });
    const owners = (found?.variants.loops ?? []).map(({ head, functions: own }) => {
      const point = present("flow" in lowered ? lowered.flow.byName.get(head) : undefined);
      return { own, statement: innermostLoop(point) ?? point.owner };
    });
    const open = found ? owners.flatMap(({ own, statement }) => (own ? [] : [statement])) : statements.filter(isLoop);
    if (found?.acsl) {
      const jumping = owners.filter(({ own, statement }) => own && !isLoop(statement));
      const gaps = [
        ...found.acsl.gaps,
        ...jumping.map(({ statement }) => ({ loop: statement, message: "ACSL has no place for a loop of gotos" })),
      ];
      annotations.push(...found.acsl.edits);
      notes.push(...gaps.map(({ loop, message }) => diagnose("note", source, inSource(loop), message)));
      proved.push({ definition, isRanked: open.length + gaps.length === 0, assumption });
    }
    const lines = open
      .map(inSource)
      .map((offset) => (offset === undefined ? {} : { line: locate(source, offset).line }));
    return report.status === "skipped" ? report : withOpenLoops(report, lines, options);
  });
  const contracts = options.annotate ? contractsOf(unit, proved, footprints) : [];
  return {
    output: applyEdits(output, [...contracts, ...annotations]),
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
