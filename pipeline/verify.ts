import { Describer } from "../analysis/describer.js";
import { decideSafety } from "../analysis/safety/decide.js";
import { witnessOf } from "../analysis/witness.js";
import { compress } from "../chc/compress.js";
import { withLimits } from "../chc/limits.js";
import { withLinearFacts } from "../chc/transform.js";
import { strictlyInTime } from "../logic/deadline.js";
import { Smt } from "../logic/z3/smt.js";
import { type ProverOptions, safetyProblem, safetySettings, startProver } from "./provers/start.js";
import type { VerifyResult } from "./provers/verify-result.js";
import { safeResult, undecidedResult, unknownResult, unsafeResult } from "./provers/verify-result.js";

export type VerifyOptions = ProverOptions;

/** Whether an assertion can fail, or for clauses, whether `false` has a derivation. Z3 has confirmed each verdict. */
export async function verify(text: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  const started = await startProver(text, options, "inlined safety");
  if ("reason" in started)
    return { verdict: "unknown", output: `unknown\n${started.reason}\n`, diagnostics: started.diagnostics };
  const { input, solver } = started;
  const program = withLinearFacts(safetyProblem(input));
  const describer = new Describer(program, input.c?.places);
  const { deadline } = solver;
  // The limits of `int` slow the analysis down, so they are only added once a run needs an input beyond them.
  for (const problem of [program, withLimits(program, input.c?.limits ?? new Map())]) {
    const compression = strictlyInTime(deadline, () => compress(problem, solver));
    if (!compression) return unknownResult(input, "time ran out");
    const safety = decideSafety(compression.program, safetySettings(options, input), solver);
    if (safety.verdict === "safe") return safeResult(input, compression.program, safety.model, describer, solver);
    if (safety.verdict === "unknown") return undecidedResult(input, safety.isInexact, solver);

    const smt = new Smt(program.theory, deadline);
    const witness = strictlyInTime(deadline, () =>
      witnessOf(describer, compression.expand(safety.derivation), [], smt),
    );
    if (!witness) break;
    if (witness.fitsTypes) return unsafeResult(input, witness, describer);
  }
  return unknownResult(
    input,
    deadline.hasPassed ? "time ran out" : "a failing run was found, but could not be confirmed",
  );
}
