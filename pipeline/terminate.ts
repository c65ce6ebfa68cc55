import { SHARE_OF_SCHEDULES, TerminationSearch } from "../analysis/termination/decide.js";
import type { RankingKind } from "../analysis/termination/prove.js";
import { components } from "../chc/graph.js";
import { type Limits, withLimits } from "../chc/limits.js";
import { calleesOf, clausesOf, type Program } from "../chc/program.js";
import { type ProverOptions, startProver } from "./provers/start.js";
import type { TerminateResult } from "./provers/terminate-result.js";
import { describeEndlessRun, describeProof, terminationAnswer } from "./provers/terminate-result.js";

export interface TerminateOptions extends ProverOptions {
  /** The strongest kind of ranking function to look for. By default `multiphase`. */
  readonly ranking?: RankingKind;
}

/** Whether every run ends. Z3 has confirmed each `YES` and `NO`. */
export async function terminate(text: string, options: TerminateOptions = {}): Promise<TerminateResult> {
  const started = await startProver(text, options, "termination");
  if ("reason" in started) return { ...terminationAnswer("MAYBE", [started.reason]), diagnostics: started.diagnostics };
  const { input, solver } = started;
  const { program, diagnostics } = input;
  const { refine = true, ranking = "multiphase" } = options;
  const search = new TerminationSearch(program, ranking, solver);
  const plain = search.atAGlance();
  if (!plain && refine && input.c) {
    const { proveRefinedC } = await import("./provers/refined-c.js");
    const answer = await proveRefinedC(input, options, ranking, solver.withTimeShare(SHARE_OF_SCHEDULES));
    if (answer) return { ...answer, diagnostics };
  }
  const found = plain ?? (refine && !input.c ? search.bySchedules() : undefined) ?? search.byAllMeans(refine);
  if (found.verdict !== "NO") return { ...describeProof(found, input, solver), diagnostics };

  const limits: Limits = input.c?.limits ?? new Map();
  const endless = describeEndlessRun(found, input, solver);
  if (limits.size === 0 || (endless.verdict === "NO" && !takesInputsInLoops(program, limits)))
    return { ...endless, diagnostics };
  // The limits of `int` slow the search down, so they are only added once a run may need an input beyond them.
  const bounded = new TerminationSearch(withLimits(program, limits), ranking, solver).refute(refine);
  if (bounded?.verdict === "NO") return { ...describeEndlessRun(bounded, input, solver), diagnostics };
  const reason =
    "an endless run was found, but none whose inputs fit their types; --data-model unbounded allows any input";
  return { ...terminationAnswer("MAYBE", [reason]), diagnostics };
}

function takesInputsInLoops(program: Program, limits: Limits): boolean {
  return components(program.predicates.keys(), (name) => calleesOf(program, name)).some(
    ({ nodes, cyclic }) =>
      cyclic && [...nodes].some((name) => clausesOf(program, name).some(({ steps }) => limits.has(steps))),
  );
}
