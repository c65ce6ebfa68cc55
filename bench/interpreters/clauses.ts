// Runs the clauses of a transition system on numbers, without the product's solver.
import type { Call, Clause, Program } from "../../chc/program.js";
import type { Formula } from "../../logic/formula.js";
import type { Term, Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";

type Values = ReadonlyMap<Variable, bigint>;

/** A location, and the values of its parameters. */
export type State = readonly [string, readonly bigint[]];

export interface Move {
  readonly cost: bigint;
  readonly targets: readonly State[];
}

function evaluate({ monomials, constant }: Term, values: Values): bigint {
  return monomials.reduce(
    (sum, { variable, coefficient }) => sum + coefficient * present(values.get(variable)),
    constant,
  );
}

function holds(formula: Formula, values: Values): boolean {
  if ("parts" in formula) {
    const partHolds = (part: Formula): boolean => holds(part, values);
    return formula.kind === "and" ? formula.parts.every(partHolds) : formula.parts.some(partHolds);
  }
  const value = evaluate(formula.term, values);
  if ("modulus" in formula) return (value % formula.modulus === 0n) === (formula.kind === "multiple");
  return { ">=": value >= 0n, ">": value > 0n, "=": value === 0n }[formula.kind];
}

function parametersAt(program: Program, location: string): readonly Variable[] {
  return present(program.predicates.get(location)).parameters;
}

function argumentsOf(program: Program, { predicate, updates }: Call): Term[] {
  return parametersAt(program, predicate).map(
    (name) => updates.get(name) ?? { monomials: [{ variable: name, coefficient: 1n }], constant: 0n },
  );
}

/** The variables of a clause that a step may choose. */
export function localsOf(program: Program, { head, constraint, nonLinear, calls }: Clause): Variable[] {
  const terms = [
    ...nonLinear.flatMap(({ left, right }) => [left, right]),
    ...calls.flatMap((call) => argumentsOf(program, call)),
  ];
  const names = [
    ...constraint.variables,
    ...terms.flatMap(({ monomials }) => monomials.map(({ variable }) => variable)),
  ];
  const bound = new Set([...parametersAt(program, head), ...nonLinear.map(({ result }) => result)]);
  return [...new Set(names)].filter((name) => !bound.has(name));
}

/** The cost of a step and the states that it leads to, or nothing if its guard fails. */
export function step(
  program: Program,
  clause: Clause,
  state: readonly bigint[],
  chosen: readonly (readonly [Variable, bigint])[],
): Move | undefined {
  const given = parametersAt(program, clause.head).map((name, index) => [name, present(state[index])] as const);
  const values = new Map([...given, ...chosen]);
  for (const { result, operator, left, right } of clause.nonLinear) {
    const [first, second] = [evaluate(left, values), evaluate(right, values)];
    if (operator === "*") values.set(result, first * second);
    else if (second === 0n) return undefined;
    else values.set(result, operator === "/" ? first / second : first % second);
  }
  if (!holds(clause.constraint, values)) return undefined;
  return {
    cost: clause.cost ? evaluate(clause.cost, values) : 1n,
    targets: clause.calls.map((call) => [
      call.predicate,
      argumentsOf(program, call).map((term) => evaluate(term, values)),
    ]),
  };
}
