import type { Describer } from "../../analysis/describer.js";
import { describeFailingRun, type Invariant, invariantsOf } from "../../analysis/safety/describe.js";
import type { InputValue, Witness } from "../../analysis/witness.js";
import type { Interpretation } from "../../chc/interpretation.js";
import type { Program } from "../../chc/program.js";
import { writeModel } from "../../formats/smtlib/write-model.js";
import { FALSE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import type { Input } from "../input/input.js";
import { hasNoAssertion, NO_ASSERTION, noteOn } from "../input/input.js";
import { safetyProblem, unseenReasons } from "./start.js";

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

/** `model` is one of `compressed`. */
export function safeResult(
  input: Input,
  compressed: Program,
  model: Interpretation,
  describer: Describer,
  solver: Solver,
): VerifyResult {
  const invariants = invariantsOf(compressed, model, describer, solver);
  const proved = new Map([...compressed.predicates.keys()].map((name) => [name, model.get(name) ?? FALSE]));
  const lines = input.modelSorts
    ? writeModel(safetyProblem(input), proved, input.modelSorts, solver.deadline)
    : invariants.map(({ location, invariant }) => `${location}: ${invariant}`);
  return resultOf(input, "safe", lines, { invariants });
}

export function unsafeResult(input: Input, witness: Witness, describer: Describer): VerifyResult {
  return resultOf(input, "unsafe", describeFailingRun(witness, describer), { inputs: witness.inputs });
}

/** The search ended without a proof or an exact run. */
export function undecidedResult(input: Input, isInexact: boolean, { deadline }: Solver): VerifyResult {
  const inexact = "a failure seems possible, but only through steps that are not modelled exactly";
  const fruitless = deadline.hasPassed ? "time ran out" : "neither an invariant nor a failing run was found";
  return unknownResult(input, isInexact ? inexact : fruitless, ...unseenReasons(input));
}

export function unknownResult(input: Input, ...reasons: string[]): VerifyResult {
  return resultOf(input, "unknown", reasons);
}
