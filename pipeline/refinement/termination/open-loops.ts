import type { FunctionReport, OpenLoop, RefineOptions } from "../interface.js";

/** The report, and which of its loops have no linear ranking function. */
export function withOpenLoops(
  report: FunctionReport,
  loops: readonly OpenLoop[],
  options: RefineOptions,
): FunctionReport {
  const named = new Map(loops.map((loop) => [loop.predicate ?? (loop.line ? `line ${loop.line}` : ""), loop]));
  const open = [...named.values()];
  const [outcome = "", ...others] = report.summary.replace(/, nothing to gain$/, "").split("; ");
  if (open.length === 0) {
    const ranked = "each loop has a linear ranking function";
    const isIdle = report.status === "unchanged";
    return { ...report, open, summary: `${outcome}; ${ranked}${isIdle ? ", so nothing to gain" : ""}` };
  }
  const places = [...named.keys()].filter(Boolean).join(", ");
  const which = places ? `the ${open.length === 1 ? "loop" : "loops"} at ${places}` : "some loop";
  const remedy = options.for === "termination" ? "" : " (try refine --for termination)";
  const summary = [outcome, `no linear ranking function for ${which}${remedy}`, ...others].join("; ");
  return { ...report, open, summary };
}
