// What a run with numbers shows to a user.

import type { Place } from "../../chc/places.js";
import { START } from "../../chc/step.js";
import { variable } from "../../logic/term.js";
import type { Describer } from "../describer.js";
import type { Taking } from "../witness.js";
import { type InputValue, inputValue, parametersTaken, type Witness } from "../witness.js";
import type { Execution } from "./execute.js";
import { type Taken, valuesIn } from "./leaps.js";
import { truthOf, type Values, valueUnder } from "./solve-step.js";

/** At each end of a long run. */
const KEPT_STATES = 100;

export function witnessOfExecution(execution: Execution, describer: Describer): Witness & { repeatedInputs: number } {
  const { places } = describer;
  const inputs: InputValue[] = [];
  const states: Witness["states"][number][] = [];
  let [work, hasStarted] = [0, false];
  let failure: Place | undefined;
  const { repetition, machine: last } = execution;
  const lastRound =
    repetition && last.steps - ("round" in repetition ? BigInt(repetition.round.length) : repetition.steps);
  let beforeLastRound: number | undefined;
  execution.again({
    at(machine) {
      const { predicate, values, parameters, steps } = machine;
      if (predicate === START && !hasStarted) {
        hasStarted = true;
        inputs.push(...parametersTaken(describer, parameters.map(variable)).flatMap((one) => shown(one, values)));
      }
      const isKept = work < KEPT_STATES || work > execution.work - KEPT_STATES;
      if (predicate !== undefined && isKept)
        states.push({ predicate, step: steps, values: machine.state.map((one) => String(one ?? "_")) });
      if (lastRound !== undefined && steps >= lastRound) beforeLastRound ??= inputs.length;
      work++;
    },
    took(taken) {
      failure = places?.failures.get(taken.rule.clause.steps) ?? failure;
      inputs.push(...inputsOf(taken));
    },
  });
  return {
    inputs,
    states,
    failure,
    fitsTypes: true,
    repeatedInputs: inputs.length - (beforeLastRound ?? inputs.length),
  };
}

function inputsOf(taken: Taken): InputValue[] {
  const { intakes } = taken.rule;
  const values = intakes.length > 0 && valuesIn(taken);
  return values ? intakes.flatMap((intake) => shown({ ...intake, name: intake.label }, values)) : [];
}

function shown(taking: Taking, values: Values): InputValue[] {
  return truthOf(taking.when, values) ? [inputValue(taking, String(valueUnder(taking.term, values) ?? 0n))] : [];
}
