import { Describer } from "../../analysis/describer.js";
import type { SafetyProof } from "../../analysis/safety/by-slices.js";
import { describeFailingRun, type Invariant, invariantsOf } from "../../analysis/safety/describe.js";
import type { FailingRun } from "../../analysis/safety/refute.js";
import type { InputValue } from "../../analysis/witness.js";
import { writeModel } from "../../formats/smtlib/write-model.js";
import { FALSE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Input } from "../input/input.js";
import { hasNoAssertion, NO_ASSERTION, noteOn } from "../input/input.js";
import type { Reason } from "./reasons.js";
import { describeReason } from "./reasons.js";
import type { Unread } from "./start.js";
import { safetyProblem } from "./start.js";

export interface VerifyResult {
  /** For SMT-LIB input, `sat` stands for `safe` and `unsat` for `unsafe`. */
  readonly verdict: "safe" | "unsafe" | "sat" | "unsat" | "unknown";
  /** The verdict on the first line, then the invariants, the failing run, or the reason. */
  readonly output: string;
  readonly invariants?: readonly Invariant[];
  /** Of the failing run, for C. */
  readonly inputs?: readonly InputValue[];
  /** For `unknown`. */
  readonly reasons?: readonly Reason[];
  readonly diagnostics: readonly Diagnostic[];
}

type Verdict = "safe" | "unsafe" | "unknown";

const IN_SMTLIB = { safe: "sat", unsafe: "unsat", unknown: "unknown" } as const;

function resultOf(
  input: Input,
  found: Verdict,
  lines: readonly string[],
  more: Partial<VerifyResult> = {},
): VerifyResult {
  const verdict = input.format === "smt2" ? IN_SMTLIB[found] : found;
  const diagnostics = [...input.diagnostics, ...(hasNoAssertion(input) ? [noteOn(input, NO_ASSERTION)] : [])];
  return { verdict, output: [verdict, ...lines, ""].join("\n"), diagnostics, ...more };
}

/** Each proof is for some of the assertions. Clauses have just one. */
export function safeResult(input: Input, proofs: readonly SafetyProof[], solver: Solver): VerifyResult {
  const problem = safetyProblem(input);
  const invariants = invariantsOf(proofs, new Describer(problem, input.c?.places), solver);
  const { program, model } = present(proofs[0]);
  const proved = new Map([...program.predicates.keys()].map((name) => [name, model.get(name) ?? FALSE]));
  const lines = input.modelSorts
    ? writeModel(problem, proved, input.modelSorts, solver.deadline)
    : invariants
        .filter(({ invariant }) => !input.c || invariant !== "true")
        .map(({ location, invariant }) => `${location}: ${invariant}`);
  return resultOf(input, "safe", lines, { invariants });
}

export function unsafeResult(input: Input, { witness, describer }: FailingRun): VerifyResult {
  return resultOf(input, "unsafe", describeFailingRun(witness, describer), { inputs: witness.inputs });
}

export function unknownResult(
  input: Input,
  { summary, reasons }: { summary: string; reasons: readonly Reason[] },
): VerifyResult {
  return resultOf(input, "unknown", [summary, ...reasons.map(describeReason)], { reasons });
}

export function unreadResult({ reason, diagnostics }: Unread): VerifyResult {
  return { verdict: "unknown", output: `unknown\n${describeReason(reason)}\n`, reasons: [reason], diagnostics };
}
