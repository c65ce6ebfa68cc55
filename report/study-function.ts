import type { Subject } from "../backend/subject.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";
import { cPhrasing } from "./c-phrasing.js";
import { type Edited, listOriginal, listRefined } from "./listings.js";
import { analyse, type ObservedRefinement, type Study } from "./study.js";

/** The code and analysis of a C function. Loops and decisions are those that show in the code that was printed. */
export function studyFunction(
  subject: Subject & ObservedRefinement,
  edited: Edited | undefined,
  solver: Solver,
): Pick<Study, "code" | "analysis"> {
  const { unit, flow } = subject;
  const analysis = analyse(subject, solver, cPhrasing(subject));
  const before = listOriginal(unit, flow.definition, flow);
  if (!edited) return { code: { before }, analysis: { ...analysis, loops: [], decisions: [] } };

  const { listing: after, loops } = listRefined(unit, flow, edited, analysis);
  const decisions = analysis.decisions.filter(({ predicate, kept, lost }) => {
    const { action, at } = present(flow.byName.get(predicate));
    const start = unit.tokens[at]?.start ?? -1;
    // A `switch` that always matches has lost no code.
    const losesCode = action.kind === "test" || lost.some(({ steps }) => steps[0]?.label);
    return kept.length > 0 && losesCode && edited.edits.some((edit) => edit.start <= start && start < edit.end);
  });
  return { code: { before, after }, analysis: { ...analysis, loops, decisions } };
}
