import { Deadline } from "../../logic/deadline.js";
import { GENERATOR_NAMES } from "../../specialiser/properties/generators.js";
import { UsageError } from "../../syntax/diagnostic.js";

/** The library checks its own options, as JavaScript callers have no types to hold them to. */
export function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new UsageError(`${name} must be ${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}, not '${value}'`);
}

export function deadlineOf(timeout = Infinity): Deadline {
  if (!(timeout > 0)) throw new UsageError("the timeout must be a number of seconds, above 0");
  return new Deadline(timeout);
}

/** Reading and printing cannot stop halfway and still give a result, so they get this long after the deadline. */
const SECONDS_TO_FINISH = 1;

export function lastMomentAfter(deadline: Deadline): Deadline {
  return new Deadline(deadline.secondsLeft + SECONDS_TO_FINISH);
}

/** In seconds. A prover needs some limit, as its search need not end. */
export const DEFAULT_PROVER_TIMEOUT = 60;

/** The values of each option that is a choice. */
export const CHOICES = {
  theory: ["int", "real"],
  generate: GENERATOR_NAMES,
  unfold: ["branch", "step", "determinate"],
  abstract: ["recursive", "joins", "all"],
  for: ["reading", "termination"],
  annotate: ["acsl"],
  steps: ["statements", "blocks"],
  splits: ["paying", "all"],
  ranking: ["linear", "lexicographic", "multiphase"],
  solver: ["builtin", "z3"],
  dataModel: ["lp64", "ilp32", "unbounded"],
  errors: ["all", "reach_error"],
} as const;

export function checkChoices(options: { readonly [Name in keyof typeof CHOICES]?: string }): void {
  for (const [name, choices] of Object.entries(CHOICES))
    checkChoice(name, options[name as keyof typeof CHOICES], choices);
}
