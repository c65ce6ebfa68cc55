import { UsageError } from "../syntax/diagnostic.js";

/** The library checks its own options, as JavaScript callers have no types to hold them to. */
export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new UsageError(`${name} must be ${choices.join(" or ")}, not '${value}'`);
}

export const DEFAULT_MAX_GROWTH = 8;
