// The stages of `verify`, the cheap ones first.

import { Describer } from "../../analysis/describer.js";
import { nonLinearSteps, obstaclesAlong } from "../../analysis/obstacles.js";
import { blindTo } from "../../analysis/runs/blind.js";
import { proveBySlices, type SafetyProof } from "../../analysis/safety/by-slices.js";
import { decideSafety, type SafetySettings } from "../../analysis/safety/decide.js";
import { type FailingRun, FailureSearch } from "../../analysis/safety/refute.js";
import { isWorthSlicing } from "../../analysis/slices.js";
import { witnessOf } from "../../analysis/witness.js";
import { compress } from "../../chc/compress.js";
import type { Derivation } from "../../chc/derivation.js";
import { type Limits, withLimits } from "../../chc/limits.js";
import type { Clause, Program } from "../../chc/program.js";
import { withLinearFacts } from "../../chc/transform.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import type { Input } from "../input/input.js";
import { fewReasons, MORE_TIME, type Reason, unseenReasons } from "./reasons.js";
import { type ProverOptions, safetyProblem, safetySettings } from "./start.js";
import { safeResult, unknownResult, unsafeResult, type VerifyResult } from "./verify-result.js";

/** Shares of the time that is left, each with a most in seconds. */
const FOR_RUNS = [0.06, 2] as const;
const FOR_LEAPS = [0.12, 4] as const;
const FOR_ONLY_RUN = 0.5;
const FOR_BLIND_RUNS = 0.5;
const MAX_REASONS = 3;

/** What one search of a program comes to. A `candidate` fails through inexact steps. */
type Finding = { proof: SafetyProof } | { run: FailingRun } | { isInexact: boolean; candidate?: Derivation };

export function decideAssertions(input: Input, options: ProverOptions, solver: Solver): VerifyResult {
  const settings = safetySettings(options, input);
  const problem = safetyProblem(input);
  const show = strictlyInTime(solver.deadline, () => decide(input, problem, settings, solver));
  return show?.() ?? unknownResult(input, { summary: "time ran out", reasons: openAssertions(input, problem.clauses) });
}

/** The result is only put into words afterwards, which may take a moment more. */
function decide(input: Input, problem: Program, settings: SafetySettings, solver: Solver): () => VerifyResult {
  const { deadline } = solver;
  const places = input.c?.places;
  const limits: Limits = input.c?.limits ?? new Map();
  const whole = withLinearFacts(problem);
  const failures = new FailureSearch(withLimits(whole, limits), places);
  const first = failures.byRunning(deadline.part(...FOR_RUNS), "brief");
  if (first) return () => unsafeResult(input, first);

  const ends = whole.clauses.filter(({ steps }) => places?.failures.has(steps) || places?.unseen.has(steps));
  const { proofs, open } =
    places && isWorthSlicing(whole) ? proveBySlices(whole, ends, settings, solver) : { proofs: [], open: ends };
  if (proofs.length > 0 && open.length === 0) return () => safeResult(input, proofs, solver);
  const proved = new Set(ends.filter((clause) => !open.includes(clause)));
  const program = { ...whole, clauses: whole.clauses.filter((clause) => !proved.has(clause)) };

  let deep: FailingRun | undefined;
  const goDeep = (): boolean => {
    deep ??=
      failures.byLeaps(solver.withTimeShare(...FOR_LEAPS)) ??
      failures.byRunning(deadline.part(...FOR_RUNS), "thorough");
    return deep !== undefined;
  };
  const goOn = (): boolean => {
    deep ??= failures.byRunningOn(deadline.part(FOR_ONLY_RUN));
    return deep !== undefined;
  };
  const found = search(
    input,
    program,
    { ...settings, stopsAtCandidate: places !== undefined, interludes: [goDeep, goOn] },
    solver,
  );
  if ("proof" in found) return () => safeResult(input, [...proofs, found.proof], solver);
  if ("run" in found) return () => unsafeResult(input, found.run);
  const { isInexact, candidate } = found;
  deep ??= candidate && failures.byCandidate(program, candidate, deadline.part(...FOR_LEAPS));
  if (!deep && isInexact && places && !goDeep() && !goOn()) deep = forEveryOutcome(input, program, settings, solver);
  const run = deep;
  if (run) return () => unsafeResult(input, run);
  return () => unknownResult(input, whyUnknown(input, program, open, found, solver));
}

function search(input: Input, program: Program, settings: SafetySettings, solver: Solver): Finding {
  const { deadline } = solver;
  const describer = new Describer(program, input.c?.places);
  // The limits of `int` slow the analysis down, so they are only added once a run needs an input beyond them.
  for (const problem of [program, withLimits(program, input.c?.limits ?? new Map())]) {
    const compression = strictlyInTime(deadline, () => compress(problem, solver));
    if (!compression) break;
    const safety = decideSafety(compression.program, settings, solver);
    if (safety.verdict === "safe") return { proof: { program: compression.program, model: safety.model } };
    if (safety.verdict === "unknown")
      return { ...safety, candidate: safety.candidate && compression.expand(safety.candidate) };
    const smt = new Smt(program.theory, deadline);
    const witness = strictlyInTime(deadline, () =>
      witnessOf(describer, compression.expand(safety.derivation), [], smt),
    );
    if (!witness) break;
    if (witness.fitsTypes) return { run: { witness, describer } };
  }
  return { isInexact: false };
}

/** A failing run of C that passes unknown values on, or else one that keeps clear of them. */
function forEveryOutcome(
  input: Input,
  program: Program,
  settings: SafetySettings,
  solver: Solver,
): FailingRun | undefined {
  const blind =
    input.c?.places && blindTo(program, input.c.places, { solver: solver.withTimeShare(FOR_BLIND_RUNS / 2) });
  const runIn = (exact: Program, within: Solver): FailingRun | undefined => {
    const found = search(input, exact, settings, within);
    return "run" in found ? found.run : undefined;
  };
  return (
    (blind && runIn(blind, solver.withTimeShare(FOR_BLIND_RUNS))) ??
    runIn({ ...program, clauses: program.clauses.filter(({ exact }) => exact) }, solver)
  );
}

function whyUnknown(
  input: Input,
  program: Program,
  open: readonly Clause[],
  { isInexact, candidate }: { isInexact: boolean; candidate?: Derivation },
  { deadline }: Solver,
): { summary: string; reasons: Reason[] } {
  const places = input.c?.places;
  const along = places && candidate ? fewReasons(obstaclesAlong(candidate, places), MAX_REASONS) : [];
  const others = [...fewReasons(places ? nonLinearSteps(program, places) : [], 1), ...unseenReasons(input)];
  const inexact = "a failure seems possible, but only through steps that are not modelled exactly";
  if (along.length > 0) return { summary: inexact, reasons: fewReasons([...along, ...unseenReasons(input)]) };
  const fruitless = deadline.hasPassed ? "time ran out" : "neither an invariant nor a failing run was found";
  return { summary: isInexact ? inexact : fruitless, reasons: [...openAssertions(input, open), ...others] };
}

function openAssertions({ c }: Input, clauses: readonly Clause[]): Reason[] {
  if (!c)
    return [
      { reason: "whether false has a derivation is open", remedy: `${MORE_TIME}, or narrow the question by --entry` },
    ];
  const remedy = `${MORE_TIME}, or assert what holds in each loop before it, or narrow the inputs by --assume`;
  const lines = clauses.flatMap(({ steps }) => c.places?.failures.get(steps)?.line ?? []);
  return fewReasons(
    lines.map((line) => ({ line, reason: "this assertion is neither proved nor refuted", remedy })),
    MAX_REASONS,
  );
}
