import type { Program } from "../chc/program.js";
import { type Version, versionsFrom } from "../chc/versions.js";
import type { Solver } from "../logic/solver/solver.js";
import { fold, namesIn } from "../specialiser/fold.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import { present } from "../syntax/present.js";
import { type Decision, findDecisions } from "./decisions.js";
import { type NumberedLoop, numberCycles } from "./graph.js";
import { findHistories, type History, type SpecialiserRun } from "./histories.js";
import type { Listing } from "./listings.js";
import { type Phrasing, plainPhrasing } from "./phrasing.js";

/** All that the page says about one function, or about one set of clauses. */
export interface Study {
  readonly name: string;
  readonly status: "refined" | "unchanged" | "skipped";
  readonly summary: string;
  readonly notes: readonly Diagnostic[];
  /** For C. Only a function that changed has an `after`. */
  readonly code?: { readonly before: Listing; readonly after?: Listing };
  /** The phase tests that stay in their loops. */
  readonly unsplit?: readonly { readonly test: string; readonly line: number; readonly reason: string }[];
  /** Absent if the function was skipped. */
  readonly analysis?: Analysis;
  readonly termination?: { readonly before: TerminationSummary; readonly after?: TerminationSummary };
}

export interface Analysis {
  readonly program: Program;
  readonly refined: Program;
  readonly phrasing: Phrasing;
  /** Over the predicates of `refined`. */
  readonly loops: readonly NumberedLoop[];
  readonly decisions: readonly Decision[];
  readonly histories: readonly History[];
}

export interface TerminationSummary {
  readonly verdict: string;
  /** The prover's whole argument. */
  readonly argument: string;
  readonly loops: readonly {
    /** Where it is, in words. */
    readonly place: string;
    readonly number?: number;
    /** Absent if none was found. */
    readonly ranking?: string;
    /** Such as "linear". */
    readonly kind?: string;
  }[];
}

/** What the specialiser did with a program. */
export interface ObservedRefinement {
  readonly program: Program;
  /** The same with the new tests, if it has any. The versions are of this one. */
  readonly split?: { readonly program: Program };
  readonly entries: readonly Version[];
  readonly runs: readonly SpecialiserRun[];
}

/** The analysis, and the predicate that each version became. */
export function analyse(
  { program, split = { program }, entries, runs }: ObservedRefinement,
  solver: Solver,
  phrasing: Phrasing = plainPhrasing(program.theory),
): Analysis & { readonly nameOf: (version: Version) => string } {
  const refined = fold(split.program, entries, solver);
  const [versions, table] = [versionsFrom(entries), namesIn(refined, entries)];
  const nameOf = (version: Version): string => present(table.get(version));
  return {
    program,
    refined,
    phrasing,
    nameOf,
    loops: numberCycles(refined),
    decisions: findDecisions(split.program, versions, nameOf, solver).filter(({ predicate }) =>
      program.predicates.has(predicate),
    ),
    histories: findHistories(runs, versions),
  };
}
