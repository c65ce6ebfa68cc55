import type { Program } from "../chc/program.js";
import { type Version, versionsFrom } from "../chc/versions.js";
import type { Solver } from "../logic/solver/solver.js";
import { fold } from "../specialiser/fold.js";
import type { Diagnostic } from "../syntax/diagnostic.js";
import { present } from "../syntax/invariant.js";
import { type Decision, findDecisions } from "./decisions.js";
import { type Derivation, findDerivations, type Run } from "./derivations.js";
import { type NumberedLoop, numberCycles } from "./graph.js";
import { plainWording, type Wording } from "./labels.js";
import type { Listing } from "./listings.js";

/** All that the page says about one function, or about one set of clauses. */
export interface Study {
  readonly name: string;
  readonly status: "refined" | "unchanged" | "skipped";
  readonly summary: string;
  readonly notes: readonly Diagnostic[];
  /** For C. Only a function that changed has an `after`. */
  readonly code?: { readonly before: Listing; readonly after?: Listing };
  /** Absent if the function was skipped. */
  readonly analysis?: Analysis;
  readonly termination?: { readonly before: Termination; readonly after?: Termination };
}

export interface Analysis {
  readonly program: Program;
  readonly refined: Program;
  readonly wording: Wording;
  /** Over the predicates of `refined`. */
  readonly loops: readonly NumberedLoop[];
  readonly decisions: readonly Decision[];
  readonly derivations: readonly Derivation[];
}

export interface Termination {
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
export interface Refined {
  readonly program: Program;
  readonly entries: readonly Version[];
  readonly runs: readonly Run[];
}

/** The analysis, and the predicate that each version became. */
export function analyse(
  { program, entries, runs }: Refined,
  solver: Solver,
  wording: Wording = plainWording(program.theory),
): Analysis & { readonly nameOf: (version: Version) => string } {
  const refined = fold(program, entries, solver);
  // Folding makes one predicate per version, in their order.
  const [versions, names] = [versionsFrom(entries), [...refined.predicates.keys()]];
  const table = new Map(versions.map((version, index) => [version, present(names[index])]));
  const nameOf = (version: Version): string => present(table.get(version));
  return {
    program,
    refined,
    wording,
    nameOf,
    loops: numberCycles(refined),
    decisions: findDecisions(program, versions, nameOf, solver),
    derivations: findDerivations(runs, versions),
  };
}
