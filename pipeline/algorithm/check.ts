import type { Program } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";

/** `--check` on clauses. It is loaded on demand, as most runs do without Z3. */
export async function checkAgainst(input: Program, result: Program, deadline?: Deadline): Promise<void> {
  const [{ checkClauses }, { Smt }] = await Promise.all([
    import("../../analysis/check/clauses.js"),
    import("../../logic/z3/smt.js"),
  ]);
  checkClauses(input, result, new Smt(input.theory, deadline));
}
