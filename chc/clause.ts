import { mergeBounds } from "../logic/bounds.js";
import type { Formula } from "../logic/formula.js";
import { and, conjuncts, equal, normalise, substitute } from "../logic/formula.js";
import { abs } from "../logic/integers.js";
import type { Solver } from "../logic/solver/solver.js";
import {
  add,
  addScaled,
  asVariable,
  ONE,
  type Substitution,
  substituteTerm,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../logic/term.js";
import { present } from "../syntax/present.js";
import { UniqueNames } from "../syntax/unique-names.js";
import { argumentsOf, type Call, type Clause, isParameterOf, type Program, parametersOf } from "./program.js";

/** The part of a program that says which parameters each predicate has. */
export type Signature = Pick<Program, "theory" | "predicates">;

export function variablesOf(program: Signature, clause: Clause): Set<Variable> {
  return new Set([
    ...parametersOf(program, clause.head),
    ...clause.constraint.variables,
    ...clause.nonLinear.flatMap(({ result, left, right }) => [result, ...termVariables(left), ...termVariables(right)]),
    ...clause.calls.flatMap((call) => argumentsOf(program, call).flatMap(termVariables)),
    ...termVariables(clause.cost ?? ONE),
    ...termVariables(clause.firstCost ?? ONE),
  ]);
}

export function callWith(program: Signature, predicate: string, terms: readonly Term[]): Call {
  const entries = parametersOf(program, predicate).map((name, index) => [name, present(terms[index])] as const);
  return { predicate, updates: new Map(entries.filter(([name, term]) => asVariable(term) !== name)) };
}

/** Substitutes in the body. The result of a non-linear operation can only be renamed. */
export function substituteBody(program: Signature, clause: Clause, substitution: Substitution): Clause {
  if (substitution.size === 0) return clause;
  const apply = (term: Term): Term => substituteTerm(term, substitution);
  return {
    ...clause,
    constraint: substitute(clause.constraint, substitution),
    nonLinear: clause.nonLinear.map(({ result, operator, left, right }) => ({
      result: present(asVariable(apply(variable(result))), "a variable for a non-linear result"),
      operator,
      left: apply(left),
      right: apply(right),
    })),
    calls: clause.calls.map((call) => callWith(program, call.predicate, argumentsOf(program, call).map(apply))),
    ...(clause.cost && { cost: apply(clause.cost) }),
    ...(clause.firstCost && { firstCost: apply(clause.firstCost) }),
  };
}

/** A derivation step (Definition 3): replaces a call by the body of one of its clauses, renamed apart. */
export function resolveCall(program: Signature, clause: Clause, index: number, definition: Clause): Clause {
  const isParameter = isParameterOf(program, definition.head);
  const names = new UniqueNames(variablesOf(program, clause), ".");
  const substitution = new Map(present(clause.calls[index]).updates);
  for (const name of variablesOf(program, definition)) {
    const fresh = isParameter(name) ? name : names.fresh(name);
    if (fresh !== name) substitution.set(name, variable(fresh));
  }
  const body = substituteBody(program, definition, substitution);
  return {
    head: clause.head,
    constraint: and([clause.constraint, body.constraint]),
    nonLinear: [...clause.nonLinear, ...body.nonLinear],
    calls: clause.calls.toSpliced(index, 1, ...body.calls),
    exact: clause.exact && definition.exact,
    steps: [...clause.steps, ...definition.steps],
    ...((clause.cost || body.cost) && { cost: add(clause.cost ?? ONE, body.cost ?? ONE) }),
  };
}

/** An equivalent clause: "p(X) :- Y = X + 1, Y > 0, q(Y)" => "p(X) :- X >= 0, q(X + 1)" */
export function eliminateLocals(program: Signature, clause: Clause): Clause {
  const isParameter = isParameterOf(program, clause.head);
  const results = new Set(clause.nonLinear.map(({ result }) => result));
  const solved = new Map<Variable, Term>();
  const resolve = (given: Term): Term => {
    let term = given;
    for (let before: Term | undefined; before !== term; term = substituteTerm(term, solved)) before = term;
    return term;
  };
  const rest = conjuncts(clause.constraint).filter((part) => {
    if (part.kind !== "=") return true;
    const term = resolve(part.term);
    const pivot = term.monomials.findLast(
      ({ variable: name, coefficient }) => abs(coefficient) === 1n && !isParameter(name) && !results.has(name),
    );
    if (pivot) solved.set(pivot.variable, addScaled(variable(pivot.variable), -pivot.coefficient, term));
    return !pivot;
  });
  for (const [name, term] of [...solved].reverse()) solved.set(name, resolve(term));
  const result = substituteBody(program, { ...clause, constraint: and(rest) }, solved);
  return { ...result, constraint: mergeBounds(normalise(result.constraint, program.theory)) };
}

export function plainClause(head: string, constraint: Formula, calls: readonly Call[] = []): Clause {
  return { head, constraint, nonLinear: [], calls, exact: true, steps: [] };
}

/** A clause with another head, whose arguments are terms over the clause's variables, and with other calls. */
export function withHead(
  signature: Signature,
  clause: Clause,
  head: { readonly predicate: string; readonly terms: readonly Term[] },
  calls: readonly Call[],
): Clause {
  const parameters = parametersOf(signature, head.predicate);
  const names = new UniqueNames(parameters, ".");
  // Most parameters get the variable of their own name, which then needs neither an equation nor a new name.
  const moved = parameters.flatMap((name, index) =>
    asVariable(present(head.terms[index])) === name ? [] : [[name, present(head.terms[index])] as const],
  );
  const matching = moved.map(([name, term]) => equal(variable(`%head.${name}`), term));
  const whole = { ...clause, constraint: and([...matching, clause.constraint]), calls };
  const renaming = new Map(moved.map(([name]) => [`%head.${name}`, variable(name)]));
  const isParameter = isParameterOf(signature, head.predicate);
  for (const name of variablesOf(signature, whole)) {
    if (renaming.has(name) || (isParameter(name) && !renaming.has(`%head.${name}`))) continue;
    const fresh = names.fresh(name);
    if (fresh !== name) renaming.set(name, variable(fresh));
  }
  return eliminateLocals(signature, { ...substituteBody(signature, whole, renaming), head: head.predicate });
}

export function mayDivideByZero({ constraint, nonLinear }: Clause, solver: Solver): boolean {
  return nonLinear.some(
    ({ operator, right }) => operator !== "*" && solver.maybeSatisfiable(and([constraint, equal(right, ZERO)])),
  );
}
