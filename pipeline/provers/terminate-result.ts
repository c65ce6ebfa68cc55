import { Describer } from "../../analysis/describer.js";
import type { Termination } from "../../analysis/termination/decide.js";
import { describeLoops, type LoopReport, reportLoops } from "../../analysis/termination/describe.js";
import type { LoopProof } from "../../analysis/termination/prove.js";
import { describeInputs, describeState, type InputValue, witnessOf } from "../../analysis/witness.js";
import { isBound } from "../../frontend/memory/scans.js";
import { inTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { termVariables } from "../../logic/term.js";
import { Smt } from "../../logic/z3/smt.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Input } from "../input/input.js";
import { unseenReasons } from "./start.js";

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

export type Answer = Omit<TerminateResult, "diagnostics">;

export function terminationAnswer(
  verdict: Termination["verdict"],
  lines: readonly string[],
  more: Partial<Answer> = {},
): Answer {
  return { verdict, output: [verdict, ...lines, ""].join("\n"), loops: [], ...more };
}

export function describeProof(found: Exclude<Termination, { verdict: "NO" }>, input: Input, solver: Solver): Answer {
  // Code that is not seen is a step that may repeat, which is no loop to the user.
  const unseen = new Set([...(input.c?.places?.unseen.keys() ?? [])].flat());
  const isReal = ({ paths }: LoopProof): boolean =>
    paths.some(({ clause }) => !clause.steps.some((step) => unseen.has(step)));
  const loops = reportLoops(found.loops.filter(isReal), new Describer(input.program, input.c?.places));
  if (found.verdict === "YES") {
    const none = "no run goes round any loop for long enough to need a ranking function";
    return terminationAnswer(
      "YES",
      [...(loops.length > 0 ? describeLoops(loops) : [none]), ...assumptionsOf(found.loops, input)],
      { loops },
    );
  }
  const reasons = [
    ...doubtsAbout(found.loops, input),
    ...unseenReasons(input),
    ...(solver.deadline.hasPassed ? ["time ran out"] : []),
  ];
  return terminationAnswer("MAYBE", [...describeLoops(loops), ...reasons, "no endless run was found"], { loops });
}

function assumptionsOf(loops: readonly LoopProof[], { c }: Input): string[] {
  const usesBound = ({ rankings, inner }: LoopProof): boolean =>
    inner.some(usesBound) ||
    rankings
      .flatMap(({ phases }) => phases.flatMap((phase) => [...phase.values()].flatMap(termVariables)))
      .some((name) => isBound(c?.places?.variableOf(name)));
  return c?.places?.capsIndices || loops.some(usesBound)
    ? ["this rests on each access staying inside its object, as any other is undefined"]
    : [];
}

function doubtsAbout(loops: readonly LoopProof[], { c }: Input): string[] {
  const origins = loops.flatMap(({ open, locations }) => open.map(({ from }) => present(locations.get(from)).origin));
  const open = new Map(
    origins.flatMap((name) => c?.places?.predicates.get(name)?.loop ?? []).map((loop) => [loop.offset, loop]),
  );
  return [...open.values()].flatMap(({ line, doubt }) => {
    const reason = doubt();
    return reason === undefined ? [] : [`line ${line}: ${reason}`];
  });
}

/** `NO`, unless Z3 finds no way to the endless run whose inputs fit their types. */
export function describeEndlessRun(
  { recurrence, compression, steps }: Termination & { verdict: "NO" },
  { program, c }: Input,
  solver: Solver,
): Answer {
  const describer = new Describer(program, c?.places);
  const goals = [...recurrence.states].map(([predicate, constraint]) => ({ predicate, constraint }));
  const { derivation, states } = recurrence.run;
  const smt = new Smt(program.theory, solver.deadline);
  const witness =
    derivation && inTime(() => witnessOf(new Describer(steps, c?.places), compression.expand(derivation), goals, smt));
  if (derivation && !witness?.fitsTypes)
    return terminationAnswer("MAYBE", ["a run seems endless, but Z3 did not confirm the way to it"]);
  const arrival = witness?.states.at(-1) ?? { ...present(states[0]), values: present(states[0]).values.map(String) };
  const recurrentSet = goals.map(({ predicate, constraint }) => ({
    location: describer.location(predicate),
    line: describer.lineOf(predicate),
    states: describer.formula(predicate, constraint),
  }));
  const state = describeState(describer, arrival);
  const lines = [
    ...(witness ? describeInputs(witness) : []),
    c
      ? `this reaches the ${describer.location(arrival.predicate)}${state ? ` with ${state}` : ""}`
      : `this reaches ${state}`,
    "from each state of this recurrent set, the run can go on to another:",
    ...recurrentSet.map(({ location, states: formula }) => `  ${location}: ${formula}`),
  ];
  return terminationAnswer("NO", lines, { recurrentSet, inputs: witness?.inputs ?? [] });
}
