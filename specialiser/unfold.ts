import { resolveCall } from "../chc/clause.js";
import { traverse } from "../chc/graph.js";
import { type Clause, calleesOf, clausesOf, type Fact, type Program } from "../chc/program.js";
import type { Assumption, Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/present.js";

/** `branch` is the paper's rule, `step` unfolds once, and `determinate` goes on while one clause is feasible. */
export type UnfoldingRule = "branch" | "step" | "determinate";

/** Unfolding calls that each make several calls could otherwise take exponential space. */
const MAX_UNFOLDED_CLAUSES = 200;

/** The targets of back edges in the dependency graph, traversed from the entries. */
export function recursivePredicates(program: Program): Set<string> {
  const roots = program.entries.map((entry) => entry.predicate);
  return traverse(roots, (name) => calleesOf(program, name)).backEdgeTargets;
}

/** The unfolding rule as a function from a constrained fact to its partial evaluation. It stops at `kept` predicates. */
export function unfolder(
  program: Program,
  rule: UnfoldingRule,
  solver: Solver,
  kept: ReadonlySet<string> = new Set(),
): (fact: Fact) => Clause[] {
  const recursive = rule === "step" ? undefined : recursivePredicates(program);
  const resolve = memoisedResolution(program);

  /** The clause after every step that the rule allows, or nothing if its branch fails. */
  function extend(start: Clause, assumption: Assumption): Clause | undefined {
    let clause = start;
    if (!assumption.allows(clause.constraint)) return undefined;
    for (let index = 0; recursive && index < clause.calls.length; ) {
      const { predicate } = present(clause.calls[index]);
      const definitions = clausesOf(program, predicate);
      // Unfolding one of several independent calls would make the others depend on its guard.
      const stops =
        (program.hasIndependentCalls && clause.calls.length > 1) ||
        recursive.has(predicate) ||
        kept.has(predicate) ||
        (rule === "branch" && definitions.length > 1) ||
        (clause.unfolded?.length ?? 1) >= MAX_UNFOLDED_CLAUSES;
      const feasible = stops
        ? undefined
        : definitions
            .map((definition) => resolve(clause, index, definition))
            .filter((next) => assumption.allows(next.constraint));
      if (feasible?.length === 0) return undefined;
      if (feasible?.length === 1) clause = present(feasible[0]);
      else index++;
    }
    return clause;
  }

  return (fact) => {
    const assumption = solver.assuming(fact.constraint);
    return clausesOf(program, fact.predicate).flatMap((clause) => extend(clause, assumption) ?? []);
  };
}

/** Gives the same object for the same derivation, which is how versions are seen to keep the same clause. */
function memoisedResolution(program: Program): (clause: Clause, index: number, definition: Clause) => Clause {
  const resolvents = new Map<Clause, Map<Clause, Clause[]>>();
  const made = new Set<Clause>();
  const sourcesOf = (clause: Clause): readonly Clause[] => (made.has(clause) ? present(clause.unfolded) : [clause]);
  return (clause, index, definition) => {
    const byDefinition = resolvents.get(clause) ?? new Map<Clause, Clause[]>();
    const byIndex = byDefinition.get(definition) ?? [];
    resolvents.set(clause, byDefinition.set(definition, byIndex));
    const resolvent = byIndex[index] ?? {
      ...resolveCall(program, clause, index, definition),
      unfolded: [...sourcesOf(clause), definition],
      unfoldedAt: [...(made.has(clause) ? present(clause.unfoldedAt) : []), index],
    };
    byIndex[index] = resolvent;
    made.add(resolvent);
    return resolvent;
  };
}
