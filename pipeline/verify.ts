import { decideAssertions } from "./provers/decide-assertions.js";
import { type ProverOptions, startProver } from "./provers/start.js";
import { unreadResult, type VerifyResult } from "./provers/verify-result.js";

export type VerifyOptions = ProverOptions;

/** Whether an assertion can fail, or for clauses, whether `false` has a derivation. Z3 or a run has confirmed each verdict. */
export async function verify(text: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  const started = await startProver(text, options, "inlined safety");
  return "reason" in started ? unreadResult(started) : decideAssertions(started.input, options, started.solver);
}
