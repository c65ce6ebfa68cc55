import { reachable } from "../../chc/graph.js";
import { type Clause, calleesOf, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { Bounds } from "../../logic/bounds.js";
import {
  type Atom,
  and,
  atLeast,
  type Comparison,
  casesOf,
  conjuncts,
  disjuncts,
  equal,
  FALSE,
  type Formula,
  greater,
  isComparison,
  mapAtoms,
  normalise,
  substitute,
  TRUE,
} from "../../logic/formula.js";
import { join } from "../../logic/solver/join.js";
import type { Assumption, Solver } from "../../logic/solver/solver.js";
import {
  addScaled,
  asVariable,
  constant,
  ONE,
  substituteTerm,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../../logic/term.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { expandNonLinear } from "./non-linear.js";
import { makeReducible } from "./reducible.js";
import { solveLocals } from "./solve-locals.js";
import { type Approximated, type Transition, type TransitionSystem, Unwritable } from "./system.js";

/** Transitions that one clause may become. The choices that would add more are forgotten. */
const MAX_CASES = 256;

/** The part of a program that its entries reach, as a reducible system. A clause without calls leads to `stop`. */
export function toTransitionSystem(program: Program, solver: Solver, approximated: Approximated): TransitionSystem {
  if (program.theory !== "int") throw new Unwritable("it has only integers, and these clauses are over the reals");
  const roots = program.entries.map((entry) => entry.predicate);
  const reached = reachable(roots, (name) => calleesOf(program, name));
  const clauses = program.clauses.filter((clause) => reached.has(clause.head));
  const variables = new Set([...reached].flatMap((name) => parametersOf(program, name)));
  if (variables.size === 0) variables.add("x");
  const locations = new UniqueNames(reached);
  const stop = locations.fresh("stop");

  const [first] = program.entries;
  const isCalled = clauses.some((clause) => clause.calls.some((call) => call.predicate === first?.predicate));
  const startsPlainly = first && roots.length === 1 && first.constraint === TRUE && !isCalled;
  const start = startsPlainly ? first.predicate : locations.fresh("start");
  const invariants = new Map<string, Formula>();
  for (const name of reached) {
    const version = program.predicates.get(name)?.version;
    if (version) invariants.set(name, join(disjuncts(version.constraint), solver));
  }
  const context = { program, variables, stop, solver, approximated };
  const entering = (startsPlainly ? [] : program.entries).flatMap(({ predicate, constraint }) => {
    const calls = [{ predicate, updates: new Map() }];
    return transitionsOf({ head: predicate, constraint, nonLinear: [], calls, exact: true, steps: [] }, TRUE, context);
  });
  const transitions = [
    ...entering.map((transition) => ({ ...transition, source: start })),
    ...clauses.flatMap((clause) => transitionsOf(clause, invariants.get(clause.head) ?? TRUE, context)),
  ];
  return makeReducible({ variables: [...variables], start, transitions, invariants });
}

interface Context {
  readonly program: Program;
  readonly variables: ReadonlySet<Variable>;
  readonly stop: string;
  readonly solver: Solver;
  readonly approximated: Approximated;
}

/** One transition for each case of the clause's constraint that can occur where `known` holds. */
function transitionsOf(refined: Clause, known: Formula, context: Context): Transition[] {
  const { program, variables, stop, solver, approximated } = context;
  // Folding has put all that is known in the constraint, but each format chooses what it needs of that.
  const [source, other] = refined.unfolded ?? [];
  const clause =
    source && !other ? { ...refined, constraint: and([source.constraint, refined.when ?? TRUE]) } : refined;
  if (!clause.exact) approximated("a value that is not modelled may be any integer", clause);
  const isParameter = isParameterOf(program, clause.head);
  const mentioned = mentionedIn(program, clause);
  const taken = new UniqueNames([...variables, ...mentioned]);
  const fresh = (stem: string): Term => variable(taken.fresh(stem));
  const values = new Map<Variable, Term>();
  for (const name of mentioned) if (variables.has(name) && !isParameter(name)) values.set(name, fresh(name));
  const definitions = expandNonLinear(refined, values, isParameter, fresh, context);

  const targets = clause.calls.map(({ predicate, updates }) => {
    const changed = parametersOf(program, predicate).flatMap((name): [Variable, Term][] => {
      const given = updates.get(name);
      const value = given ? substituteTerm(given, values) : values.get(name);
      return value && asVariable(value) !== name ? [[name, value]] : [];
    });
    return { predicate, updates: new Map(changed) };
  });
  const constraint = mapAtoms(and([substitute(clause.constraint, values), ...definitions]), (atom) =>
    withoutCongruence(atom, fresh),
  );
  const guards = guardsOf(constraint, solver.assuming(known), () =>
    approximated("a condition has too many cases", clause),
  );
  const step = {
    source: clause.head,
    targets: targets.length > 0 ? targets : [{ predicate: stop, updates: new Map() }],
    cost: substituteTerm(clause.cost ?? ONE, values),
    firstCost: clause.firstCost && substituteTerm(clause.firstCost, values),
  };
  return guards.flatMap((guard) => solveLocals({ ...step, guard }, (name) => variables.has(name)) ?? []);
}

/** With the locals that a call passes on under their own names. */
function mentionedIn(program: Program, clause: Clause): Set<Variable> {
  const isParameter = isParameterOf(program, clause.head);
  return new Set([
    ...clause.constraint.variables,
    ...termVariables(clause.cost ?? ONE),
    ...termVariables(clause.firstCost ?? ONE),
    ...clause.nonLinear.flatMap(({ result, left, right }) => [result, ...[left, right].flatMap(termVariables)]),
    ...clause.calls.flatMap(({ predicate, updates }) => [
      ...parametersOf(program, predicate).filter((name) => !updates.has(name) && !isParameter(name)),
      ...[...updates.values()].flatMap(termVariables),
    ]),
  ]);
}

/** "x is a multiple of 3" => "x = 3 k", and "x is none" => "1 <= x - 3 k <= 2" */
function withoutCongruence(atom: Atom, fresh: (stem: string) => Term): Formula {
  if (isComparison(atom)) return atom;
  const rest = addScaled(atom.term, -atom.modulus, fresh("times"));
  if (atom.kind === "multiple") return equal(rest, ZERO);
  return and([atLeast(rest, ONE), greater(constant(atom.modulus), rest)]);
}

function guardsOf(constraint: Formula, assumption: Assumption, onForgetting: () => void): Comparison[][] {
  const parts = new Bounds(conjuncts(normalise(constraint, "int"))).parts();
  if (parts.includes(FALSE)) return [];
  let guards = [parts.filter((part) => part.kind !== "or")];
  for (const choice of parts.filter((part) => part.kind === "or")) {
    const extended = casesOf(choice, MAX_CASES)
      ?.flatMap((atoms) => guards.map((guard) => new Bounds([...guard, ...atoms]).parts()))
      .filter((guard) => assumption.allows(and(guard)));
    if (extended && extended.length <= MAX_CASES) guards = extended;
    else onForgetting();
  }
  return guards.map((guard) => guard.filter(isComparison));
}
