// How a `NO` is shown.

import { Describer } from "../../analysis/describer.js";
import type { Execution } from "../../analysis/runs/execute.js";
import { witnessOfExecution } from "../../analysis/runs/witness.js";
import type { Endless } from "../../analysis/termination/decide.js";
import type { EndlessExecution } from "../../analysis/termination/endless.js";
import { factsOf } from "../../analysis/termination/recurrence.js";
import { describeInputs, describeState, type Witness, witnessOf } from "../../analysis/witness.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { inTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import type { Input } from "../input/input.js";
import { type Answer, terminationAnswer } from "./terminate-result.js";

type Arrival = Omit<Witness["states"][number], "step">;

/** Nothing if Z3 finds no way to the endless run whose inputs fit their types. */
export function describeEndlessRun(found: Endless, { c }: Input, solver: Solver): Answer | undefined {
  if ("execution" in found) return describeExecution(found);
  const { recurrence, compression, steps } = found;
  const describer = new Describer(steps, c?.places);
  const { derivation, states } = recurrence.run;
  const smt = new Smt(steps.theory, solver.deadline);
  const witness =
    derivation && inTime(() => witnessOf(describer, compression.expand(derivation), factsOf(recurrence.states), smt));
  if (derivation && !witness?.fitsTypes) return undefined;
  const arrival = witness?.states.at(-1) ?? { ...present(states[0]), values: present(states[0]).values.map(String) };
  return intoRecurrentSet(describer, witness, arrival, recurrence.states);
}

function wayTo(describer: Describer, witness: Witness | undefined, arrival: Arrival, steps?: bigint): string[] {
  const state = describeState(describer, arrival);
  const place = describer.places
    ? `the ${describer.location(arrival.predicate)}${state ? ` with ${state}` : ""}`
    : state;
  return [...(witness ? describeInputs(witness) : []), `${steps ? `after ${steps} steps, ` : ""}this reaches ${place}`];
}

function intoRecurrentSet(
  describer: Describer,
  witness: Witness | undefined,
  arrival: Arrival,
  states: Interpretation,
  steps?: bigint,
): Answer {
  const recurrentSet = [...states].map(([predicate, constraint]) => ({
    location: describer.location(predicate),
    line: describer.lineOf(predicate),
    states: describer.formula(predicate, constraint),
  }));
  const lines = [
    ...wayTo(describer, witness, arrival, steps),
    "from each state of this recurrent set, the run can go on to another:",
    ...recurrentSet.map(({ location, states: formula }) => `  ${location}: ${formula}`),
  ];
  return terminationAnswer("NO", lines, { recurrentSet, inputs: witness?.inputs ?? [] });
}

function describeExecution({ execution, states }: EndlessExecution): Answer {
  const { rules, machine } = execution;
  const describer = new Describer(rules.program, rules.places);
  const witness = witnessOfExecution(execution, describer);
  const arrival = present(witness.states.at(-1));
  if (states) return intoRecurrentSet(describer, witness, arrival, states, machine.steps);
  const { predicate } = arrival;
  const { length, moves } = repetitionOf(execution, describer);
  const { repeatedInputs: count, inputs } = witness;
  const given = count === 0 ? "" : `, with the last ${count === 1 ? "input" : `${count} inputs`} again each time`;
  const effect = moves.length === 0 ? "leads back to this state" : `adds ${moves.join(", ")}`;
  const last = length === 1n ? "the last step" : `the last ${length} steps`;
  const lines = [
    ...wayTo(describer, witness, arrival, machine.steps),
    `${last} can be repeated for ever${given}, and that ${effect}`,
  ];
  const from = describeState(describer, arrival).replaceAll(" = ", " == ").replaceAll(", ", " && ") || "true";
  const reached = `${rules.places ? from : describeState(describer, arrival)}${moves.length > 0 ? `, and any number of times ${moves.join(", ")} more` : ""}`;
  const recurrentSet = [
    { location: describer.location(predicate), line: describer.lineOf(predicate), states: reached },
  ];
  return terminationAnswer("NO", lines, { recurrentSet, inputs });
}

/** `moves` are like "2 to x". */
function repetitionOf({ repetition, machine }: Execution, describer: Describer): { length: bigint; moves: string[] } {
  const found = present(repetition);
  if (!("round" in found)) return { length: found.steps, moves: [] };
  const moves = machine.parameters.flatMap((name, at) =>
    found.change[at] ? [`${found.change[at]} to ${describer.name(present(machine.predicate), name)}`] : [],
  );
  return { length: BigInt(found.round.length), moves };
}
