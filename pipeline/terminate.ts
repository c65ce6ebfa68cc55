import type { Termination } from "../analysis/termination/decide.js";
import { SHARE_OF_SCHEDULES, TerminationSearch } from "../analysis/termination/decide.js";
import type { RankingKind } from "../analysis/termination/prove.js";
import { components } from "../chc/graph.js";
import { type Limits, withLimits } from "../chc/limits.js";
import { calleesOf, clausesOf, type Program } from "../chc/program.js";
import type { Solver } from "../logic/solver/solver.js";
import { NotAnalysed } from "../syntax/diagnostic.js";
import type { Input } from "./input/input.js";
import { readProgram } from "./input/read.js";
import { type ProverOptions, startProver } from "./provers/start.js";
import type { Answer, TerminateResult } from "./provers/terminate-result.js";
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
  return { ...(await decide(input, options, solver)), diagnostics: input.diagnostics };
}

/** Of the time that is left, for a first look at all the detail of memory, and for the long search without it. */
const SHARE_OF_DETAIL = 0.1;
const SHARE_WITHOUT_DETAIL = 0.8;

async function decide(input: Input, options: TerminateOptions, solver: Solver): Promise<Answer> {
  const { refine = true, ranking = "multiphase" } = options;
  const search = new TerminationSearch(input.program, ranking, solver);
  const plain = search.atAGlance();
  if (plain) return answerTo(plain, input, options, solver);

  const detailed = await withAllDetail(input, options, solver);
  // Code that is not seen mostly rules out a `YES`.
  const isPromising = detailed !== undefined && input.c?.places?.unseen.size === 0;
  const closer = isPromising
    ? new TerminationSearch(detailed.program, ranking, solver.withTimeShare(SHARE_OF_DETAIL))
    : undefined;
  const seen = closer?.atAGlance();
  if (detailed && seen) return answerTo(seen, detailed, options, solver);
  if (refine && input.c) {
    const { proveRefinedC } = await import("./provers/refined-c.js");
    const answer = await proveRefinedC(input, options, ranking, solver.withTimeShare(SHARE_OF_SCHEDULES));
    if (answer) return answer;
  }
  const found =
    (refine && !input.c ? search.bySchedules() : undefined) ??
    search.with(detailed ? solver.withTimeShare(SHARE_WITHOUT_DETAIL) : solver).byAllMeans(refine);
  const last =
    found.verdict === "MAYBE" && detailed
      ? new TerminationSearch(detailed.program, ranking, solver).byAllMeans(refine)
      : undefined;
  return detailed && last && isFurther(last, found)
    ? answerTo(last, detailed, options, solver)
    : answerTo(found, input, options, solver);
}

/** C again, with each cell, a bound on each access that moves, and the elements of small arrays. Nothing if that adds nothing. */
async function withAllDetail(
  { source, c }: Input,
  options: TerminateOptions,
  { deadline }: Solver,
): Promise<Input | undefined> {
  if (!c?.places?.leavesOutDetail || deadline.hasPassed) return undefined;
  try {
    return await readProgram(source.text, { ...options, timeout: deadline.secondsLeft }, "termination", "most");
  } catch (error) {
    if (error instanceof NotAnalysed) return undefined;
    throw error;
  }
}

/** Whether it has a verdict, or else fewer loops without a proof. */
function isFurther(found: Termination, other: Termination): boolean {
  const openIn = (one: Termination): number =>
    one.verdict === "MAYBE" ? one.loops.filter(({ open }) => open.length > 0).length || Infinity : 0;
  return openIn(found) < openIn(other);
}

function answerTo(
  found: Termination,
  input: Input,
  { refine = true, ranking = "multiphase" }: TerminateOptions,
  solver: Solver,
): Answer {
  if (found.verdict !== "NO") return describeProof(found, input, solver);
  const { program } = input;
  const limits: Limits = input.c?.limits ?? new Map();
  const endless = describeEndlessRun(found, input, solver);
  if (limits.size === 0 || (endless.verdict === "NO" && !takesInputsInLoops(program, limits))) return endless;
  // The limits of `int` slow the search down, so they are only added once a run may need an input beyond them.
  const bounded = new TerminationSearch(withLimits(program, limits), ranking, solver).refute(refine);
  if (bounded?.verdict === "NO") return describeEndlessRun(bounded, input, solver);
  const reason =
    "an endless run was found, but none whose inputs fit their types; --data-model unbounded allows any input";
  return terminationAnswer("MAYBE", [reason]);
}

function takesInputsInLoops(program: Program, limits: Limits): boolean {
  return components(program.predicates.keys(), (name) => calleesOf(program, name)).some(
    ({ nodes, cyclic }) =>
      cyclic && [...nodes].some((name) => clausesOf(program, name).some(({ steps }) => limits.has(steps))),
  );
}
