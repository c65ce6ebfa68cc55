import { predecessors, traverse } from "../../chc/graph.js";
import { groupBy } from "../../chc/group-by.js";
import type { Fact } from "../../chc/program.js";
import { type Call, type Clause, calleesOf, clausesOf, isParameterOf, type Program } from "../../chc/program.js";
import {
  and,
  atomsOf,
  casesOf,
  congruence,
  conjuncts,
  type Formula,
  isComparison,
  normalise,
  substitute,
  TRUE,
} from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project, solveEquations } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { offset } from "../../logic/term.js";
import type { Properties } from "../generalise.js";
import { distinctProperties, factsIn, uniteProperties } from "./properties.js";

/** A row of assignments can double a property's forms at each step. The nearest are kept. */
const MAX_PROPERTIES_PER_TEST = 12;
const MAX_CASES = 8;
/** Tests of one segment that give properties; those nearest the entry come first. */
const MAX_GROUPS = 48;
/** Up to this modulus all remainders are properties, so that `i % 3` can be followed round a loop. */
const MAX_CYCLE_LENGTH = 4n;

interface Scope {
  readonly program: Program;
  /** The predicates to work on, with what holds at each. */
  readonly invariants: ReadonlyMap<string, Formula>;
  readonly solver: Solver;
}

/** What tells the clauses of each predicate apart, carried backward to the loop heads that lead to it. */
export function backwardTests(program: Program, solver: Solver): Fact[] {
  const everywhere = [...program.entries.map((entry) => entry.predicate), ...program.predicates.keys()];
  const scope = { program, invariants: new Map(everywhere.map((predicate) => [predicate, TRUE])), solver };
  const seeds = new Map(everywhere.map((predicate) => [predicate, testedAtoms(scope, predicate)]));
  return factsIn(carriedBackward(scope, seeds));
}

/**
 * The same for a part of a program, with some given properties. They are grouped by the variables of the test that
 * they serve, so that a group can be dropped as one.
 */
export function backwardGroups(
  scope: Scope,
  given: Properties | undefined,
  usesTest: (predicate: string) => boolean,
): Properties[] {
  const { invariants, solver } = scope;
  const seeds = [...invariants.keys()].flatMap((predicate): [string, readonly Formula[]][] => {
    const atoms = [...(given?.get(predicate) ?? []), ...(usesTest(predicate) ? testedAtoms(scope, predicate) : [])];
    return atoms.length > 0 ? [[predicate, atoms]] : [];
  });
  const bySubject = groupBy(seeds, ([, atoms]) => [...new Set(atoms.flatMap((atom) => atom.variables))].sort().join());
  return [...bySubject.values()].slice(0, MAX_GROUPS).map((tests) => {
    const carried = tests.slice(0, MAX_GROUPS).map((seed) => carriedBackward(scope, new Map([seed])));
    return uniteProperties(carried, solver);
  });
}

/** The atoms over a predicate's parameters that tell its clauses apart. */
function testedAtoms({ program, invariants, solver }: Scope, predicate: string): Formula[] {
  const clauses = clausesOf(program, predicate);
  if (clauses.length < 2) return [];
  const isParameter = isParameterOf(program, predicate);
  const assumption = solver.assuming(invariants.get(predicate) ?? TRUE);
  const atoms = clauses
    .flatMap((clause) => atomsOf(project(clause.constraint, isParameter, solver)))
    .flatMap((atom): Formula[] => {
      if (isComparison(atom)) return [atom, ...halves(atom)];
      const remainders = Number(atom.modulus <= MAX_CYCLE_LENGTH ? atom.modulus : 1n);
      return Array.from({ length: remainders }, (_, rest) =>
        congruence("multiple", offset(atom.term, BigInt(rest)), atom.modulus),
      );
    })
    // What every clause says, such as the range of an unsigned variable, decides nothing.
    .filter((atom) => !clauses.every((clause) => conjuncts(clause.constraint).some((part) => part.key === atom.key)))
    .filter((atom) => assumption.allows(atom) && !assumption.entails(atom));
  return distinctProperties(atoms, solver);
}

/**
 * Carries properties backward through assignments, to every predicate that leads to them. They pass each loop head
 * once: going round again would ask about `i + 1`, `i + 2` and so on, and unroll the loop.
 */
export function carriedBackward(scope: Scope, seeds: Properties): Properties {
  const { program, invariants, solver } = scope;
  const callees = (name: string): string[] => calleesOf(program, name).filter((callee) => invariants.has(callee));
  const { order } = traverse(invariants.keys(), callees);
  const position = new Map(order.map((name, index) => [name, index]));
  const callers = predecessors(order, callees);
  const properties = new Map(seeds);

  // The first sweep follows forward edges up to the loop heads. The second adds the back edges, and so reaches the
  // rest of each loop's body, but leaves alone the heads that the first has served.
  for (const aroundLoops of [false, true]) {
    for (const name of order.toReversed()) {
      const isBackward = (from: string, to: string): boolean => (position.get(to) ?? 0) <= (position.get(from) ?? 0);
      const known = properties.get(name) ?? [];
      const isHead = callers(name).some((caller) => isBackward(caller, name));
      const carried = clausesOf(program, name).flatMap((clause) =>
        clause.calls.flatMap((call) => {
          if (!aroundLoops && isBackward(name, call.predicate)) return [];
          const wanted = properties.get(call.predicate) ?? [];
          // A head takes no further form of a property that it has.
          const allowed = aroundLoops && isHead ? wanted.filter((property) => isNewAt(property, name)) : wanted;
          return allowed.flatMap((property) => atomsDeciding(scope, clause, call, property));
        }),
      );
      if (carried.length > 0)
        properties.set(name, distinctProperties([...known, ...carried], solver).slice(0, MAX_PROPERTIES_PER_TEST));
    }
  }
  return properties;

  function isNewAt(property: Formula, name: string): boolean {
    return !properties.get(name)?.some((known) => known.variables.join() === property.variables.join());
  }
}

/** The atoms over the head's parameters that decide whether a property holds at a call. */
function atomsDeciding(
  { program, invariants, solver }: Scope,
  clause: Clause,
  call: Call,
  property: Formula,
): Formula[] {
  const isParameter = isParameterOf(program, clause.head);
  const isOverHead = (formula: Formula): boolean =>
    formula.variables.length > 0 && formula.variables.every(isParameter);
  const wanted = substitute(property, call.updates);
  if (wanted.variables.every(isParameter)) return isOverHead(wanted) ? [wanted] : [];
  const assumption = solver.assuming(invariants.get(clause.head) ?? TRUE);
  return (casesOf(clause.constraint, MAX_CASES) ?? [])
    .filter((atoms) => assumption.allows(and(atoms)))
    .flatMap((atoms) => solveEquations([...atoms, normalise(wanted, solver.theory)], isParameter, solver.theory))
    .filter(
      (atom) =>
        isOverHead(atom) &&
        !conjuncts(clause.constraint).some((part) => part.key === atom.key) &&
        !assumption.entails(atom),
    );
}
