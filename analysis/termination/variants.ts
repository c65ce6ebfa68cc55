// A linear ranking function for each loop as it stands, in the form in which a deductive verifier checks one.

import { compress } from "../../chc/compress.js";
import { loopsOf } from "../../chc/graph.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import { type Clause, calleesOf, type Program } from "../../chc/program.js";
import { and, FALSE, type Formula } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Term, ZERO } from "../../logic/term.js";
import { neededInvariants } from "../needed-invariants.js";
import { cyclesAmong, pathsOf } from "./paths.js";
import { conditionsOn } from "./ranking.js";
import { rankLinearly } from "./synthesis/synthesise.js";

export interface RankedLoop {
  readonly head: string;
  readonly nodes: ReadonlySet<string>;
  /** The function at its head and at those of its inner loops, which do not raise it. Absent if none was found. */
  readonly functions?: ReadonlyMap<string, Term>;
}

export interface Variants {
  /** Each before its inner ones. */
  readonly loops: readonly RankedLoop[];
  /** Just the invariants that the functions rest on. */
  neededInvariants(): Interpretation;
}

/** For a linear program. */
export function findVariants(given: Program, solver: Solver): Variants {
  const roots = given.entries.map((entry) => entry.predicate);
  const { program } = compress(given, solver);
  const invariants = convexCallInvariants(program, solver);
  const { paths } = pathsOf(program, invariants, solver);
  const loops = loopsOf(roots, (name) => calleesOf(given, name)).map(({ head, nodes }): RankedLoop => {
    const inside = paths.filter(({ from, call }) => nodes.has(from) && nodes.has(call.predicate));
    const cycle = cyclesAmong(inside).find((one) => one.some(({ from }) => from === head));
    if (!cycle) return { head, nodes, functions: new Map([[head, ZERO]]) };
    const rounds = cycle.filter(({ from }) => from === head);
    return { head, nodes, functions: rankLinearly(program, cycle, [rounds], solver)?.phases[0] };
  });
  return { loops, neededInvariants: () => needed(program, invariants, loops, solver) };
}

function needed(
  program: Program,
  invariants: Interpretation,
  loops: readonly RankedLoop[],
  solver: Solver,
): Interpretation {
  const isDead = ({ head, constraint }: Clause): boolean =>
    !solver.maybeSatisfiable(and([invariants.get(head) ?? FALSE, constraint]));
  const demands = loops.flatMap(({ head, nodes, functions }) =>
    program.clauses.flatMap((clause): [Clause, Formula][] => {
      const [call] = clause.calls;
      if (!functions || !call || !nodes.has(clause.head) || !nodes.has(call.predicate)) return [];
      if (!functions.has(clause.head) || !functions.has(call.predicate)) return isDead(clause) ? [[clause, FALSE]] : [];
      return [[clause, and(conditionsOn([functions], { from: clause.head, call }, clause.head === head))]];
    }),
  );
  return neededInvariants(program, invariants, demands, solver);
}
