import { localsOf, step } from "../../bench/interpreters/clauses.js";

/** Every step from a state whose local variables are within `range` of zero. */
export function stepsFrom(program, location, state, range) {
  const numbers = Array.from({ length: 2 * range + 1 }, (_, index) => BigInt(index - range));
  return program.clauses
    .filter(({ head }) => head === location)
    .flatMap((clause) =>
      localsOf(program, clause)
        .reduce(
          (choices, name) => choices.flatMap((chosen) => numbers.map((value) => [...chosen, [name, value]])),
          [[]],
        )
        .flatMap((chosen) => step(program, clause, state, chosen) ?? []),
    );
}

/** The greatest cost of a run from the start, of at most `depth` steps. Missing inputs are 0. */
export function worstCost(program, inputs, { depth = 40, range = 2 } = {}) {
  const known = new Map();
  const from = (location, state, left) => {
    const key = `${location} ${state} ${left}`;
    if (left > 0 && !known.has(key)) {
      const costs = stepsFrom(program, location, state, range).map(({ cost, targets }) =>
        targets.reduce((sum, [next, values]) => sum + from(next, values, left - 1), Number(cost)),
      );
      known.set(key, Math.max(0, ...costs));
    }
    return known.get(key) ?? 0;
  };
  const [{ predicate }] = program.entries;
  const state = program.predicates.get(predicate).parameters.map((_, index) => BigInt(inputs[index] ?? 0));
  return from(predicate, state, depth);
}
