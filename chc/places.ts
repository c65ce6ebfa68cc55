import type { Formula } from "../logic/formula.js";
import type { Operation, Term, Variable } from "../logic/term.js";
import type { Span } from "../syntax/diagnostic.js";
import type { CVariable } from "../syntax/tree.js";
import type { IntegerType } from "../syntax/types.js";
import type { Clause } from "./program.js";

/** Where a predicate or an event is in the source. */
export interface Place {
  readonly function: string;
  readonly line: number;
  readonly offset: number;
  /** Its line is that of the `#include`. */
  readonly inHeader?: boolean;
}

export interface PointPlace extends Place {
  /** The innermost loop statement around it. */
  readonly loop?: Place & {
    readonly condition: Span | undefined;
    /** Why the memory that it walks may have no end. */
    doubt(): Hindrance | undefined;
  };
  readonly isFunctionStart: boolean;
  /** Its predicate relates a state to the outputs with which the function returns from there. */
  readonly isSummary: boolean;
}

/** A value that a run takes in. */
export interface Intake extends Place {
  /** The variable that has no initialiser or that `scanf` reads, or the text of the call. */
  readonly label: string;
  readonly kind: "variable" | "call" | "read";
  readonly term: Term;
  readonly when: Formula;
  readonly type: IntegerType;
}

/** What keeps a verdict away, and what the user can do about it. */
export interface Hindrance {
  readonly reason: string;
  readonly remedy: string;
}

export type Obstacle = Place & Hindrance;

/** How far a clause says what its step does. It is exact if it has no doubt and no unknown. */
export interface Fidelity {
  /** Why the step may be undefined, or may not come back. */
  readonly doubt: (() => Obstacle) | undefined;
  /** Where this holds, no case of the step has a doubt. */
  readonly proviso: Formula;
  /** The values that are not the clause's to choose. A run with numbers can compute those that have an operation. */
  readonly unknowns: ReadonlyMap<Variable, { readonly operation?: Operation; obstacle(): Obstacle }>;
  /** The variables that decide whether it is taken, and which inputs it takes. */
  readonly tested: ReadonlySet<Variable>;
  /** Where the step does not go by this clause. */
  otherwise(): Formula;
  /** Some variables, and those that they are computed from. */
  sourcesOf(names: Iterable<Variable>): ReadonlySet<Variable>;
  /** A run may also end there, with no clause for that. */
  readonly mayStop: boolean;
  /** The variables that get their values when its first call returns. */
  readonly outputs: readonly Variable[];
}

/**
 * What ties the clauses of a whole C program to its text, so that a proof can speak of that. A clause is known by
 * its array of steps, which its strengthened copies share.
 */
export interface Places {
  readonly predicates: ReadonlyMap<string, PointPlace>;
  /** In a refined program: for the points of each new loop, its condition. */
  readonly conditions?: ReadonlyMap<string, string>;
  /** A variable as the user would write it in a function, told apart from namesakes `among` some. Nothing for one of ours. */
  nameOf(variable: Variable, within: string, among?: readonly Variable[]): string | undefined;
  variableOf(variable: Variable): CVariable | undefined;
  typeOf(variable: Variable): IntegerType | undefined;
  /** The clauses could say more of memory. */
  readonly leavesOutDetail: boolean;
  /** They take it that some unsigned index stays too small to wrap, as it would leave its object first. */
  readonly capsIndices: boolean;
  readonly intakes: ReadonlyMap<Clause["steps"], readonly Intake[]>;
  /** Some step has an assertion, though perhaps one that plainly holds. */
  readonly hasAssertion: boolean;
  /** For each clause that stands for a failure: the assertion. */
  readonly failures: ReadonlyMap<Clause["steps"], Place>;
  /** For each clause that stands for code that we do not see: why. */
  readonly unseen: ReadonlyMap<Clause["steps"], Obstacle>;
  readonly fidelities: ReadonlyMap<Clause["steps"], Fidelity>;
}
