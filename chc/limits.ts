import type { Atom } from "../logic/formula.js";
import { and, atomsOf, type Formula, isComparison } from "../logic/formula.js";
import { termVariables, type Variable } from "../logic/term.js";
import { isLarge } from "../syntax/types.js";
import { reachable } from "./graph.js";
import { argumentsOf, type Clause, isParameterOf, type Program, parametersOf } from "./program.js";

/**
 * The ranges of the `int` and `long` inputs that each clause of C takes in, a formula per input. A clause is known by
 * its array of steps. They are kept apart from the constraints, where they would slow every analysis down, and let a
 * cost prover call each loop constant.
 */
export type Limits = ReadonlyMap<Clause["steps"], readonly Formula[]>;

export function withLimits(program: Program, limits: Limits): Program {
  const bounded = (clause: Clause): Clause => {
    const own = limits.get(clause.steps) ?? [];
    return own.length === 0 ? clause : { ...clause, constraint: and([clause.constraint, ...own]) };
  };
  return { ...program, clauses: program.clauses.map(bounded) };
}

function isLargeAtom(atom: Atom): boolean {
  return isLarge(isComparison(atom) ? atom.term.constant : atom.modulus);
}

/** The limits that the program can feel: those of inputs that meet a conversion, or a number near `INT_MAX`. */
export function feltLimits(program: Program, limits: Limits): Limits {
  const hasLargeNumber = ({ constraint, calls }: Clause): boolean =>
    atomsOf(constraint).some(isLargeAtom) ||
    calls.some(({ updates }) => [...updates.values()].some((term) => isLarge(term.constant)));
  if (!program.clauses.some(hasLargeNumber)) return new Map();
  const neighbours = new Map<string, string[]>();
  const seeds: string[] = [];
  const link = ([first, ...others]: readonly string[], isSeed: boolean): void => {
    if (first === undefined) return;
    if (isSeed) seeds.push(first);
    for (const other of others) {
      for (const [from, to] of [
        [first, other],
        [other, first],
      ] as const) {
        const known = neighbours.get(from);
        if (known) known.push(to);
        else neighbours.set(from, [to]);
      }
    }
  };
  const nodeOf = ({ head }: Clause, index: number, name: Variable): string =>
    `${isParameterOf(program, head)(name) ? head : index} ${name}`;

  for (const [index, clause] of limits.size > 0 ? program.clauses.entries() : []) {
    const nodes = (names: readonly Variable[]): string[] => names.map((name) => nodeOf(clause, index, name));
    for (const atom of atomsOf(clause.constraint)) link(nodes(atom.variables), isLargeAtom(atom));
    for (const { result, left, right } of clause.nonLinear)
      link(nodes([result, ...termVariables(left), ...termVariables(right)]), false);
    for (const call of clause.calls) {
      const parameters = parametersOf(program, call.predicate);
      for (const [position, term] of argumentsOf(program, call).entries())
        link([`${call.predicate} ${parameters[position]}`, ...nodes(termVariables(term))], isLarge(term.constant));
    }
  }
  const felt = reachable(seeds, (node) => neighbours.get(node) ?? []);
  return new Map(
    program.clauses.map((clause, index) => [
      clause.steps,
      (limits.get(clause.steps) ?? []).filter(({ variables }) =>
        variables.some((name) => felt.has(nodeOf(clause, index, name))),
      ),
    ]),
  );
}
