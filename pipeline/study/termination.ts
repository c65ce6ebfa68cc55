import type { LoopReport } from "../../analysis/termination/describe.js";
import { writeFact, writeProlog } from "../../formats/prolog/write.js";
import type { Deadline } from "../../logic/deadline.js";
import { runZ3 } from "../../logic/z3/z3.js";
import { loopAround, numberCycles } from "../../report/graph.js";
import { lineAt } from "../../report/listings.js";
import type { Analysis, Study, TerminationSummary } from "../../report/study.js";
import { InputError } from "../../syntax/diagnostic.js";
import { type TerminateOptions, terminate } from "../terminate.js";

/** A page should not wait as long as `terminate` does. */
const SECONDS_PER_PROOF = 10;
const SECONDS_PER_PAGE = 30;

type NumberOf = (loop: LoopReport) => number | undefined;

/**
 * Adds termination before and after to each study that has a loop. The prover refines neither side, so the two differ
 * only by what the page shows. `refinedC` is the whole file, for C.
 */
export async function withTermination(
  studies: readonly Study[],
  text: string,
  refinedC: string | undefined,
  options: TerminateOptions,
  deadline: Deadline,
): Promise<Study[]> {
  const budget = deadline.part(1, SECONDS_PER_PAGE);
  const found = new Map<Study, Study["termination"]>();
  // If time runs out, it should be on the functions that did not change.
  for (const study of studies.toSorted((a, b) => Number(b.status === "refined") - Number(a.status === "refined"))) {
    const { name, code, analysis } = study;
    if (!analysis || numberCycles(analysis.program).length === 0) continue;
    const own = code ? { ...options, function: name } : options;
    const before = await prove(text, own, budget, () => undefined);
    const listing = code?.after;
    const atLine: NumberOf = ({ line }) => listing?.loops.find(({ start }) => lineAt(listing, start) === line)?.number;
    const after =
      refinedC === undefined
        ? await proveClauses(analysis, options, budget)
        : listing && (await prove(refinedC, own, budget, atLine));
    found.set(study, { before, after });
  }
  return studies.map((study) => ({ ...study, termination: found.get(study) }));
}

function proveClauses(
  { refined, loops }: Analysis,
  { solver }: TerminateOptions,
  budget: Deadline,
): Promise<TerminationSummary> {
  const entry = refined.entries.map((fact) => writeFact(refined, fact));
  const atPredicate: NumberOf = ({ location }) => loopAround(loops, location.replace(/\([^()]*\)$/, ""))?.number;
  return prove(writeProlog(refined), { from: "chc", theory: refined.theory, entry, solver }, budget, atPredicate);
}

async function prove(
  text: string,
  options: TerminateOptions,
  budget: Deadline,
  numberOf: NumberOf,
): Promise<TerminationSummary> {
  // Waits for Z3 to load, which would otherwise count against the original alone.
  runZ3({ script: "(get-info :name)" }, budget.secondsLeft);
  const timeout = Math.min(SECONDS_PER_PROOF, budget.secondsLeft);
  if (timeout === 0) return { verdict: "MAYBE", argument: "time ran out", loops: [] };
  try {
    const { verdict, output, loops } = await terminate(text, { ...options, refine: false, timeout });
    const rows = loops
      .toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0))
      .map((loop) => ({
        place: loop.location.replace(/^loop at /, ""),
        number: numberOf(loop),
        ...(loop.isProved ? { ranking: loop.ranking ?? "none needed", kind: loop.kind } : {}),
      }));
    return { verdict, argument: output.slice(output.indexOf("\n") + 1), loops: rows };
  } catch (error) {
    // The prover also reads the functions that this one calls, and may refuse one of them.
    if (error instanceof InputError) return { verdict: "MAYBE", argument: error.message, loops: [] };
    throw error;
  }
}
