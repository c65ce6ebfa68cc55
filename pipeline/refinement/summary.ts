import type { FunctionEdits } from "../../backend/edits.js";
import { spanOf } from "../../backend/text.js";
import type { KeptTest } from "../../phases/shape-loop.js";
import { counted } from "../../syntax/counted.js";
import { locate } from "../../syntax/diagnostic.js";
import type { TranslationUnit } from "../../syntax/tree.js";
import type { FunctionReport, UnsplitTest } from "./interface.js";
import { MAX_TESTS_IN_A_SUMMARY } from "./interface.js";

export function reportOn(
  unit: TranslationUnit,
  name: string,
  made: FunctionEdits,
  kept: readonly KeptTest[],
  whyUnchanged: string,
  isScheduled: boolean,
): FunctionReport {
  const loops = { before: made.loopsBefore, after: made.loopsAfter };
  const unsplit = kept.map((test) => describe(unit, test));
  const isChanged = made.edits.length > 0;
  const outcome = isChanged
    ? whatChanged(made, isScheduled)
    : unsplit.length > 0
      ? "unchanged"
      : `unchanged, ${whyUnchanged}`;
  const named = unsplit
    .slice(0, MAX_TESTS_IN_A_SUMMARY)
    .map(({ test, line, reason }) => `not split on '${test}' (line ${line}), as ${reason}`);
  const others =
    unsplit.length > named.length ? [`nor on ${counted(unsplit.length - named.length, "other test")}`] : [];
  return {
    name,
    status: isChanged ? "refined" : "unchanged",
    summary: [outcome, ...named, ...others].join("; "),
    loops,
    ...(unsplit.length > 0 && { unsplit }),
  };
}

function whatChanged({ loopsBefore, loopsAfter, touchesLoops }: FunctionEdits, isScheduled: boolean): string {
  if (loopsBefore !== loopsAfter) return `${counted(loopsBefore, "loop")} became ${loopsAfter}`;
  if (isScheduled) return `${counted(loopsBefore, "loop")} rewritten`;
  return touchesLoops ? `${counted(loopsBefore, "loop")} kept, with fewer tests` : "tests with a known outcome removed";
}

function describe(unit: TranslationUnit, { test, kind, reason }: KeptTest): UnsplitTest {
  const { start, end } = spanOf(unit, test);
  const { line, column } = locate(unit.source, start);
  return { test: unit.source.text.slice(start, end).replace(/\s+/g, " "), line, column, kind, reason };
}
