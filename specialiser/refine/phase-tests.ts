import { clausesOf, isParameterOf, type Program } from "../../chc/program.js";
import { and, between, equal, type Formula, not, substitute } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import type { Solver } from "../../logic/solver/solver.js";
import {
  coefficientOf,
  isConstant,
  offset,
  type Term,
  termVariables,
  type Variable,
  variable,
} from "../../logic/term.js";

/** Why a test tells the phases of its loop apart. One that holds in the first or last round only is `one-way` too. */
export type PhaseKind = "constant" | "one-way" | "mode" | "counter";

/** A step of a loop that gives a variable a new value. */
interface Assignment {
  readonly name: Variable;
  readonly value: Term;
  readonly updates: ReadonlyMap<Variable, Term>;
  /** What holds when it runs. */
  readonly premise: Formula;
  /** The variables that its clause reads, on the way to that value. */
  readonly sources: readonly Variable[];
}

/**
 * Tells what kind of phase test a property of a loop's head is, if any. `invariants` has the predicates from which
 * a run can go round again.
 */
export function phaseKinds(
  program: Program,
  invariants: ReadonlyMap<string, Formula>,
  solver: Solver,
): (property: Formula) => PhaseKind | undefined {
  const assignments = [...invariants].flatMap(([predicate, invariant]) =>
    clausesOf(program, predicate).flatMap(({ constraint, calls }) =>
      calls
        .filter((call) => invariants.has(call.predicate))
        .flatMap(({ updates }) =>
          [...updates].map(([name, value]): Assignment => {
            const isDirect = termVariables(value).every(isParameterOf(program, predicate));
            const sources = isDirect ? termVariables(value) : constraint.variables;
            return { name, value, updates, premise: and([invariant, constraint]), sources };
          }),
        ),
    ),
  );
  return (property) => {
    const changes = assignments.filter(({ name }) => property.variables.includes(name));
    if (changes.length === 0) return "constant";
    const lasts = (fact: Formula): boolean =>
      changes.every(({ premise, updates }) => solver.entails(and([premise, fact]), substitute(fact, updates)));
    if (changes.every((change) => setsMode(change, solver))) return "mode";
    const isOneWay = (fact: Formula): boolean => lasts(fact) || lasts(not(fact));
    const canBecome = (fact: Formula): boolean =>
      changes.some(({ premise, updates }) => solver.maybeSatisfiable(and([premise, substitute(fact, updates)])));
    // That an unsigned value stays at least 0 says nothing about when it is 0.
    const sides = [...halves(property), ...halves(solver.negate(property))].filter(
      (side) => canBecome(side) && canBecome(not(side)),
    );
    if ([property, ...sides].some(isOneWay)) return "one-way";
    const isStep = (change: Assignment): boolean => steps(change, solver);
    const isReset = ({ name, sources }: Assignment): boolean => !sources.includes(name);
    return changes.some(isStep) && changes.every((one) => isStep(one) || isReset(one)) ? "counter" : undefined;
  };
}

/** To a constant, or as in `odd = !odd` and `sign = -sign`. */
function setsMode({ name, value, premise, sources }: Assignment, solver: Solver): boolean {
  if (isConstant(value)) return true;
  if (sources.includes(name) && coefficientOf(value, name) === -1n) return value.monomials.length === 1;
  return sources.includes(name) && solver.entails(premise, between(value, 0n, 1n));
}

/** By a constant, also where that may wrap. Then it cannot be by both of two neighbouring amounts. */
function steps({ name, value, premise, sources }: Assignment, solver: Solver): boolean {
  const [only, other] = value.monomials;
  if (!sources.includes(name) || only?.coefficient !== 1n || other) return false;
  const mayAdd = (amount: bigint): boolean =>
    solver.maybeSatisfiable(and([premise, equal(value, offset(variable(name), amount))]));
  return only.variable === name || ![-3n, 2n].some((amount) => mayAdd(amount) && mayAdd(amount + 1n));
}
