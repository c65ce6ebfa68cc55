import type { Formula, Theory } from "../logic/formula.js";
import { isConstant, type NonLinear, type Substitution, type Term, type Variable, variable } from "../logic/term.js";
import { present } from "../syntax/present.js";
import { groupBy } from "./group-by.js";
import type { Step } from "./step.js";

export type { NonLinear };

export interface Predicate {
  readonly name: string;
  /** Distinct. Every clause of the predicate has exactly these as its head's arguments. */
  readonly parameters: readonly Variable[];
  /** In a specialised program: the predicate that this is a version of, and what holds at each call. */
  readonly version?: Fact;
}

/** A constrained fact, `p(x) :- constraint`, over the predicate's parameters. */
export interface Fact {
  readonly predicate: string;
  readonly constraint: Formula;
}

/** A body atom. */
export interface Call {
  readonly predicate: string;
  /** The arguments by parameter. One that is omitted is the clause's variable of the same name. */
  readonly updates: Substitution;
}

/** `head(parameters) :- constraint, calls`. Its other variables are existential. */
export interface Clause {
  readonly head: string;
  readonly constraint: Formula;
  readonly nonLinear: readonly NonLinear[];
  readonly calls: readonly Call[];
  /** False if the constraint and the non-linear terms allow more than the step can do. */
  readonly exact: boolean;
  /** What taking the step costs, over the clause's variables. It is 1 where absent. */
  readonly cost?: Term;
  /** Of koat's `-{a, b}>`, this is `a` and `cost` is `b`. Provers differ on which one is the upper bound. */
  readonly firstCost?: Term;
  /** The C that the clause runs, in order. */
  readonly steps: readonly Step[];
  /** Shared by clauses of one head that are cases of one outcome, as `<` and `>` are of `!=`. */
  readonly outcome?: string;
  /** In a specialised program: the case of its source that it stands for, if not for all of it. */
  readonly when?: Formula;
  /** The input clauses that were unfolded into this one, in order. An idle step has none. */
  readonly unfolded?: readonly Clause[];
  /** For each of those but the first: the position of the call that it replaced. */
  readonly unfoldedAt?: readonly number[];
}

export interface Program {
  readonly theory: Theory;
  readonly predicates: ReadonlyMap<string, Predicate>;
  readonly clauses: readonly Clause[];
  readonly entries: readonly Fact[];
  /** The user chose the entries, so the question of safety is whether they have an answer, and not `false`. */
  readonly asksForEntries?: boolean;
  /** Each call of a clause runs whatever becomes of the others, as in `Com_2`. Otherwise it waits for their answers. */
  readonly hasIndependentCalls?: boolean;
}

/** The head of the clauses that say when something goes wrong. */
export const FAILURE = "false";

export function parametersOf(program: Pick<Program, "predicates">, predicate: string): readonly Variable[] {
  return present(program.predicates.get(predicate), `the predicate ${predicate}`).parameters;
}

export function argumentsOf(program: Pick<Program, "predicates">, call: Call): Term[] {
  return parametersOf(program, call.predicate).map((name) => call.updates.get(name) ?? variable(name));
}

/** A step that does nothing and costs nothing. It is there to be the head of a new loop. */
export function isIdle({ unfolded }: Clause): boolean {
  return unfolded?.length === 0;
}

export function hasUnitCost({ cost, firstCost }: Pick<Clause, "cost" | "firstCost">): boolean {
  return [cost, firstCost].every((term) => !term || (isConstant(term) && term.constant === 1n));
}

const indexes = new WeakMap<readonly Clause[], Map<string, Clause[]>>();

export function clausesOf({ clauses }: Program, predicate: string): readonly Clause[] {
  let index = indexes.get(clauses);
  if (!index) {
    index = groupBy(clauses, (clause) => clause.head);
    indexes.set(clauses, index);
  }
  return index.get(predicate) ?? [];
}

export function calleesOf(program: Program, predicate: string): string[] {
  const callees: string[] = [];
  for (const { calls } of clausesOf(program, predicate)) for (const call of calls) callees.push(call.predicate);
  return callees;
}

const parameterSets = new WeakMap<readonly Variable[], Set<Variable>>();

export function isParameterOf(program: Pick<Program, "predicates">, predicate: string): (name: Variable) => boolean {
  const parameters = parametersOf(program, predicate);
  const set = parameterSets.get(parameters) ?? new Set(parameters);
  parameterSets.set(parameters, set);
  return (name) => set.has(name);
}
