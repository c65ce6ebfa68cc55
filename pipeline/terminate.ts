import { Wording } from "../analysis/source-terms.js";
import { decideTermination, type Termination } from "../analysis/termination/decide.js";
import { describeLoops, type LoopReport, reportLoops } from "../analysis/termination/describe.js";
import type { LoopProof, RankingKind } from "../analysis/termination/prove.js";
import { describeInputs, describeState, type InputValue, witnessOf } from "../analysis/witness.js";
import { components } from "../chc/graph.js";
import { type Limits, withLimits } from "../chc/limits.js";
import { calleesOf, clausesOf, type Program } from "../chc/program.js";
import { inTime } from "../logic/deadline.js";
import type { Solver } from "../logic/solver/solver.js";
import { Smt } from "../logic/z3/smt.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import { present } from "../syntax/invariant.js";
import type { Input } from "./input/read.js";
import { type ProverOptions, startProver, unseenReasons } from "./shared/prover.js";

export interface TerminateOptions extends ProverOptions {
  /** The strongest kind of ranking function to look for. By default `multiphase`. */
  readonly ranking?: RankingKind;
}

export interface TerminateResult {
  readonly verdict: Termination["verdict"];
  /** The verdict on the first line, then the argument. */
  readonly output: string;
  /** For `YES`, and as far as they were found for `MAYBE`. */
  readonly loops: readonly LoopReport[];
  /** For `NO`: where the run stays, and the inputs that lead there. */
  readonly recurrentSet?: readonly { readonly location: string; readonly line?: number; readonly states: string }[];
  readonly inputs?: readonly InputValue[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Whether every run ends. Z3 has confirmed each `YES` and `NO`. */
export async function terminate(text: string, options: TerminateOptions = {}): Promise<TerminateResult> {
  const started = await startProver(text, options, "termination");
  if ("reason" in started) return { ...resultOf("MAYBE", [started.reason]), diagnostics: started.diagnostics };
  const { input, solver } = started;
  const { program, diagnostics } = input;
  const settings = { refine: options.refine ?? true, ranking: options.ranking ?? "multiphase" };
  const found = decideTermination(program, settings, solver);
  if (found.verdict !== "NO") return { ...describeProof(found, input, solver), diagnostics };

  const limits: Limits = input.c?.limits ?? new Map();
  const endless = describeEndlessRun(found, input, solver);
  if (limits.size === 0 || (endless.fitsTypes && !takesInputsInLoops(program, limits)))
    return { ...endless.result, diagnostics };
  // The limits of `int` slow the search down, so they are only added once a run may need an input beyond them.
  const bounded = decideTermination(withLimits(program, limits), { ...settings, prove: false }, solver);
  if (bounded.verdict === "NO") return { ...describeEndlessRun(bounded, input, solver).result, diagnostics };
  const reason =
    "an endless run was found, but none whose inputs fit their types; --data-model unbounded allows any input";
  return { ...resultOf("MAYBE", [reason]), diagnostics };
}

type Answer = Omit<TerminateResult, "diagnostics">;

function resultOf(verdict: Termination["verdict"], lines: readonly string[], more: Partial<Answer> = {}): Answer {
  return { verdict, output: [verdict, ...lines, ""].join("\n"), loops: [], ...more };
}

function takesInputsInLoops(program: Program, limits: Limits): boolean {
  return components(program.predicates.keys(), (name) => calleesOf(program, name)).some(
    ({ nodes, cyclic }) =>
      cyclic && [...nodes].some((name) => clausesOf(program, name).some(({ steps }) => limits.has(steps))),
  );
}

function describeProof(found: Exclude<Termination, { verdict: "NO" }>, input: Input, solver: Solver): Answer {
  // Code that is not seen is a step that may repeat, which is no loop to the user.
  const unseen = new Set([...(input.c?.places?.unseen.keys() ?? [])].flat());
  const isReal = ({ transitions }: LoopProof): boolean =>
    transitions.some(({ clause }) => !clause.steps.some((step) => unseen.has(step)));
  const loops = reportLoops(found.loops.filter(isReal), new Wording(input.program, input.c?.places));
  if (found.verdict === "YES") {
    const none = "no run goes round any loop for long enough to need a ranking function";
    return resultOf("YES", loops.length > 0 ? describeLoops(loops) : [none], { loops });
  }
  const reasons = [...unseenReasons(input), ...(solver.deadline.hasPassed ? ["time ran out"] : [])];
  return resultOf("MAYBE", [...describeLoops(loops), ...reasons, "no endless run was found"], { loops });
}

function describeEndlessRun(
  { recurrence, compression, steps }: Termination & { verdict: "NO" },
  { program, c }: Input,
  solver: Solver,
): { result: Answer; fitsTypes: boolean } {
  const wording = new Wording(program, c?.places);
  const goals = [...recurrence.states].map(([predicate, constraint]) => ({ predicate, constraint }));
  const { derivation, states } = recurrence.run;
  const smt = new Smt(program.theory, solver.deadline);
  const witness =
    derivation && inTime(() => witnessOf(new Wording(steps, c?.places), compression.expand(derivation), goals, smt));
  if (derivation && !witness?.fitsTypes)
    return {
      result: resultOf("MAYBE", ["a run seems endless, but Z3 did not confirm the way to it"]),
      fitsTypes: false,
    };
  const arrival = witness?.states.at(-1) ?? { ...present(states[0]), values: present(states[0]).values.map(String) };
  const recurrentSet = goals.map(({ predicate, constraint }) => ({
    location: wording.location(predicate),
    line: wording.lineOf(predicate),
    states: wording.formula(predicate, constraint),
  }));
  const state = describeState(wording, arrival);
  const lines = [
    ...(witness ? describeInputs(witness) : []),
    c
      ? `this reaches the ${wording.location(arrival.predicate)}${state ? ` with ${state}` : ""}`
      : `this reaches ${state}`,
    "from each state of this recurrent set, the run can go on to another:",
    ...recurrentSet.map(({ location, states: formula }) => `  ${location}: ${formula}`),
  ];
  return { result: resultOf("NO", lines, { recurrentSet, inputs: witness?.inputs ?? [] }), fitsTypes: true };
}
