import { decideSafety } from "../analysis/safety/decide.js";
import { describeRun, type Invariant, invariantsOf } from "../analysis/safety/describe.js";
import { Wording } from "../analysis/source-terms.js";
import { type InputValue, witnessOf } from "../analysis/witness.js";
import { compress } from "../chc/compress.js";
import { withLimits } from "../chc/limits.js";
import { FAILURE, type Program } from "../chc/program.js";
import { askingForEntries, startsAtFailure, withLinearFacts } from "../chc/transform.js";
import { writeModel } from "../formats/smtlib/write-model.js";
import { strictlyInTime } from "../logic/deadline.js";
import { FALSE, TRUE } from "../logic/formula.js";
import { Smt } from "../logic/z3/smt.js";
import { type Diagnostic, diagnose, refusal } from "../syntax/diagnostic.js";
import type { Input } from "./input/read.js";
import { type ProverOptions, startProver, unseenReasons } from "./shared/prover.js";

export type VerifyOptions = ProverOptions;

export interface VerifyResult {
  /** For SMT-LIB input, `sat` stands for `safe` and `unsat` for `unsafe`. */
  readonly verdict: "safe" | "unsafe" | "sat" | "unsat" | "unknown";
  /** The verdict on the first line, then the invariants, the failing run, or the reason. */
  readonly output: string;
  readonly invariants?: readonly Invariant[];
  /** Of the failing run, for C. */
  readonly inputs?: readonly InputValue[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Whether an assertion can fail, or for clauses, whether `false` has a derivation. Z3 has confirmed each verdict. */
export async function verify(text: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  const started = await startProver(text, options, "inlined safety");
  if ("reason" in started)
    return { verdict: "unknown", output: `unknown\n${started.reason}\n`, diagnostics: started.diagnostics };
  const { input, solver } = started;
  const program = withLinearFacts(safetyProblem(input));
  const wording = new Wording(program, input.c?.places);
  const isVacuous = input.c?.places?.failures.size === 0 && input.c.places.unseen.size === 0;
  const diagnostics = [
    ...input.diagnostics,
    ...(isVacuous ? [diagnose("note", input.source, undefined, "there is no assertion that could fail")] : []),
  ];
  const result = (
    verdict: "safe" | "unsafe" | "unknown",
    lines: readonly string[],
    more: Partial<VerifyResult> = {},
  ): VerifyResult => {
    const word =
      input.format === "smt2" ? ({ safe: "sat", unsafe: "unsat", unknown: "unknown" } as const)[verdict] : verdict;
    return { verdict: word, output: [word, ...lines, ""].join("\n"), diagnostics, ...more };
  };
  const late = result("unknown", ["time ran out"]);
  const settings = { refine: options.refine ?? true, isTopDown: input.c !== undefined };

  // The limits of `int` slow the analysis down, so they are only added once a run needs an input beyond them.
  for (const problem of [program, withLimits(program, input.c?.limits ?? new Map())]) {
    const compression = strictlyInTime(solver.deadline, () => compress(problem, solver));
    if (!compression) return late;
    const safety = decideSafety(compression.program, settings, solver);
    if (safety.verdict === "safe") {
      const invariants = invariantsOf(compression.program, safety.model, wording, solver);
      const proved = new Map(
        [...compression.program.predicates.keys()].map((name) => [name, safety.model.get(name) ?? FALSE]),
      );
      const lines = input.modelSorts
        ? writeModel(safetyProblem(input), proved, input.modelSorts, solver.deadline)
        : invariants.map(({ location, invariant }) => `${location}: ${invariant}`);
      return result("safe", lines, { invariants });
    }
    if (safety.verdict === "unknown") {
      const inexact = "a failure seems possible, but only through steps that are not modelled exactly";
      const fruitless = solver.deadline.hasPassed ? "time ran out" : "neither an invariant nor a failing run was found";
      return result("unknown", [safety.isInexact ? inexact : fruitless, ...unseenReasons(input)]);
    }
    const smt = new Smt(program.theory, solver.deadline);
    const witness = strictlyInTime(solver.deadline, () =>
      witnessOf(wording, compression.expand(safety.derivation), [], smt),
    );
    if (!witness) break;
    if (witness.fitsTypes) return result("unsafe", describeRun(witness, wording), { inputs: witness.inputs });
  }
  return solver.deadline.hasPassed ? late : result("unknown", ["a failing run was found, but could not be confirmed"]);
}

/** With `--entry`, the question is whether those facts have an answer. */
export function safetyProblem({ program, source }: Input): Program {
  if (program.asksForEntries && !startsAtFailure(program)) return askingForEntries(program);
  const entries = [{ predicate: FAILURE, constraint: TRUE }];
  const predicates = new Map(program.predicates).set(FAILURE, { name: FAILURE, parameters: [] });
  if (program.predicates.get(FAILURE)?.parameters.length)
    throw refusal(source, undefined, "false must have no arguments");
  if (!program.predicates.has(FAILURE) && !/check-sat/.test(source.text))
    throw refusal(source, undefined, "no clause has the head false; say with --entry what must not hold");
  // A clause that needs `false` adds nothing to the question whether it holds.
  const clauses = program.clauses.filter(({ calls }) => calls.every((call) => call.predicate !== FAILURE));
  return { ...program, predicates, clauses, entries };
}
