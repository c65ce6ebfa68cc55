import { equal, type Formula, not, substitute } from "../logic/formula.js";
import type { Substitution } from "../logic/term.js";
import { type NonLinear, substituteTerm, type Term, type Variable, variable, ZERO } from "../logic/term.js";
import { present } from "../syntax/present.js";
import { substituteBody, variablesOf } from "./clause.js";
import { argumentsOf, type Clause, type Program, parametersOf } from "./program.js";

/** A proof tree: a clause, and a tree for each of its calls. A run that is not over yet lacks its last ones. */
export interface Derivation {
  readonly clause: Clause;
  readonly children: readonly Derivation[];
}

/** The tree in which each clause calls the next. */
export function chainOf(clauses: readonly Clause[]): Derivation | undefined {
  return clauses.reduceRight<Derivation | undefined>(
    (rest, clause) => ({ clause, children: rest ? [rest] : [] }),
    undefined,
  );
}

/** One use of a clause, with variables of its own. */
export interface Use {
  readonly clause: Clause;
  readonly renaming: ReadonlyMap<Variable, Term>;
  readonly formulas: readonly Formula[];
  readonly nonLinear: readonly NonLinear[];
  readonly head: readonly Term[];
  readonly calls: readonly (readonly Term[])[];
}

/** A run never divides by zero. */
export function useOf(program: Program, clause: Clause, tag: string): Use {
  const renaming = new Map([...variablesOf(program, clause)].map((name) => [name, variable(`${name}~${tag}`)]));
  const { constraint, nonLinear, calls } = substituteBody(program, clause, renaming);
  const divisors = nonLinear.flatMap(({ operator, right }) => (operator === "*" ? [] : [not(equal(right, ZERO))]));
  return {
    clause,
    renaming,
    formulas: [constraint, ...divisors],
    nonLinear,
    head: parametersOf(program, clause.head).map((name) => substituteTerm(variable(name), renaming)),
    calls: calls.map((call) => argumentsOf(program, call)),
  };
}

export function sameTerms(left: readonly Term[], right: readonly Term[]): Formula[] {
  return left.map((term, index) => equal(term, present(right[index])));
}

/** A formula over a predicate's parameters, said of some terms. */
export function holdsOf(program: Program, predicate: string, formula: Formula, terms: readonly Term[]): Formula {
  return substitute(
    formula,
    new Map(parametersOf(program, predicate).map((name, index) => [name, present(terms[index])])),
  );
}

export interface Trace {
  /** In the order in which they run. */
  readonly uses: readonly Use[];
  readonly formulas: readonly Formula[];
  readonly nonLinear: readonly NonLinear[];
}

/** What the values along a tree must meet. Nothing if it has more than `limit` nodes. */
export function traceOf(program: Program, root: Derivation, limit: number): Trace | undefined {
  const uses: Use[] = [];
  const formulas: Formula[] = [];
  const stack: { tree: Derivation; terms?: readonly Term[] }[] = [{ tree: root }];
  for (let top = stack.pop(); top; top = stack.pop()) {
    if (uses.length >= limit) return undefined;
    const use = useOf(program, top.tree.clause, String(uses.length));
    uses.push(use);
    formulas.push(...use.formulas, ...(top.terms ? sameTerms(use.head, top.terms) : []));
    stack.push(...top.tree.children.map((tree, index) => ({ tree, terms: use.calls[index] })).reverse());
  }
  return { uses, formulas, nonLinear: uses.flatMap((use) => use.nonLinear) };
}

/** Substitutes in the operands, and keeps the names of the results. */
export function withOperands(operations: readonly NonLinear[], substitution: Substitution): NonLinear[] {
  return operations.map((operation) => ({
    ...operation,
    left: substituteTerm(operation.left, substitution),
    right: substituteTerm(operation.right, substitution),
  }));
}
