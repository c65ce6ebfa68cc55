import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import type { Clause, Program } from "../../chc/program.js";
import { clausesOf } from "../../chc/program.js";
import { pruned } from "../../chc/transform.js";
import { and, FALSE, type Formula, or, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { type Level, refineForProof } from "../../specialiser/refine/for-proof.js";
import { present } from "../../syntax/present.js";
import { areAllImpossible, holdsAtAllCalls, simulates } from "../certify.js";
import type { Demand } from "../needed-invariants.js";
import { neededInvariants } from "../needed-invariants.js";
import { cyclesAmong, headsOf, type Path, pathsOf } from "./paths.js";
import { conditionsOn, counterexamplesTo, type Ranking, rankByGuard, type Targets } from "./ranking.js";
import { rankLinearly, synthesise } from "./synthesis/synthesise.js";

/** `linear` is one function per loop. Each kind includes those before it. */
export type RankingKind = "linear" | "lexicographic" | "multiphase";

interface Lineage {
  /** The predicate of the given program that it is a version of. */
  readonly origin: string;
  /** It heads a new loop around copies of that one. */
  readonly isNew?: boolean;
}

interface Location extends Lineage {
  readonly invariant: Formula;
  /** Algorithm 1 has made other versions of it, which the invariant need not tell apart. */
  readonly isPhase: boolean;
}

/** A cycle of a refined program, with the rankings that are tried in turn on what is left of it. */
export interface LoopProof {
  readonly locations: ReadonlyMap<string, Location>;
  readonly paths: readonly Path[];
  readonly rankings: readonly Ranking[];
  /** The loops that its other paths were refined into. */
  readonly inner: readonly LoopProof[];
  /** Paths for which nothing was found. */
  readonly open: readonly Path[];
  /** Just the conjuncts of the invariants that the rankings of all loops rest on. */
  neededInvariants(solver: Solver): Interpretation;
}

export interface Attempt {
  readonly loops: readonly LoopProof[];
  readonly isComplete: boolean;
  /** Has Z3 confirm each step. */
  certify(): boolean;
}

export interface Strategy {
  readonly ranking: RankingKind;
  /** How to refine the whole program, and then each loop that is still without a proof. */
  readonly levels: readonly Level[];
  readonly maxPhases: number;
  /** Take no function that only counts on the limits of types, as `2^64 * i + j` does. */
  readonly isModest?: boolean;
  /** Go on after a loop that has no proof, to report on the others. */
  readonly isThorough?: boolean;
}

/** Refines a linear program, finds invariants, and ranks each of its loops. */
export function attemptProof(
  given: Program,
  strategy: Strategy,
  solver: Solver,
  lineageOf: (name: string) => Lineage = (origin) => ({ origin }),
): Attempt {
  const [level = "none", ...later] = strategy.levels;
  const refined = refineForProof(given, level, solver);
  const { program, source, thresholds } = refined;
  const invariants = convexCallInvariants(program, solver, { thresholds });
  const { paths, gaps } = pathsOf(program, invariants, solver);
  const origin = (name: string): Lineage => lineageOf(refined.originOf(name));
  const versions = groupBy(program.predicates.keys(), refined.originOf);
  const isPhase = (name: string): boolean => present(versions.get(refined.originOf(name))).length > 1;
  const [loops, below]: [LoopProof[], Attempt[]] = [[], []];
  let needed: Interpretation | undefined;
  const findNeeded = (within: Solver): Interpretation => {
    needed ??= neededInvariants(
      program,
      invariants,
      loops.flatMap((loop) => demandsOf(program, invariants, loop)),
      within,
    );
    return needed;
  };
  let isComplete = true;
  for (const cycle of cyclesAmong(paths)) {
    const { rankings, stuck } = rankAll(program, cycle, strategy, solver);
    const further =
      stuck.length > 0 && later.length > 0
        ? attemptProof(remainder(program, stuck), { ...strategy, levels: later }, solver, origin)
        : undefined;
    if (further?.isComplete) below.push(further);
    const locations = new Map(
      headsOf(cycle).map((name) => [
        name,
        { ...origin(name), invariant: present(invariants.get(name)), isPhase: isPhase(name) },
      ]),
    );
    const open = further?.isComplete ? [] : stuck;
    loops.push({
      locations,
      paths: cycle,
      rankings,
      inner: further?.isComplete ? further.loops : [],
      open,
      neededInvariants: findNeeded,
    });
    isComplete &&= open.length === 0;
    if (!isComplete && !strategy.isThorough) break;
  }
  const certify = (): boolean => {
    const smt = new Smt(program.theory, solver.deadline);
    if (source && !simulates(source, program, smt)) return false;
    const questions = [...gaps, ...loops.flatMap((loop) => loop.rankings.flatMap(counterexamplesTo))];
    return (
      holdsAtAllCalls(program, invariants, smt) &&
      areAllImpossible(questions, smt) &&
      below.every((attempt) => attempt.certify())
    );
  };
  return { loops, isComplete, certify };
}

/** Each round of a clause must meet the conditions of one of its paths. Those that were refined need all that is known. */
function demandsOf(
  program: Program,
  invariants: Interpretation,
  { locations, paths, rankings, inner }: LoopProof,
): Demand[] {
  const conditionsFor = (path: Path): Formula =>
    and(
      rankings.flatMap(({ phases, ranked, others }) =>
        ranked.includes(path) || others.includes(path) ? conditionsOn(phases, path, ranked.includes(path)) : [],
      ),
    );
  return [...locations.keys()]
    .flatMap((head) => clausesOf(program, head))
    .filter(({ calls }) => locations.has(calls[0]?.predicate ?? ""))
    .map((clause) => {
      const own = paths.filter((path) => path.clause === clause);
      return [clause, inner.length > 0 ? (invariants.get(clause.head) ?? FALSE) : or(own.map(conditionsFor))];
    });
}

function rankAll(
  program: Program,
  cycle: readonly Path[],
  { ranking: kind, maxPhases, isModest = false }: Strategy,
  solver: Solver,
): { rankings: Ranking[]; stuck: Path[] } {
  const [rankings, stuck]: [Ranking[], Path[]] = [[], []];
  const pending = [cycle];
  for (const paths of pending) {
    const targets: Targets =
      kind === "linear"
        ? headsOf(paths).map((head) => paths.filter(({ from }) => from === head))
        : paths.map((path) => [path]);
    // The function of the outermost loop is the one that a reader expects first.
    const outermost = kind === "linear" && targets.length > 1 ? targets.slice(0, 1) : undefined;
    let ranking =
      (outermost && rankLinearly(program, paths, outermost, solver)) ?? rankByGuard(program, paths, targets, solver);
    // One function for the whole loop says more than a tuple.
    const wouldBeTuple = ranking !== undefined && kind !== "linear" && cyclesAmong(ranking.others).length > 0;
    if (wouldBeTuple && headsOf(paths).length === 1)
      ranking = synthesise(program, paths, [paths], 1, solver) ?? ranking;
    for (let depth = 1; !ranking && depth <= (kind === "multiphase" ? maxPhases : 1); depth++)
      ranking = synthesise(program, paths, targets, depth, solver, { isModest });
    if (ranking && kind === "linear") ranking = wholeLoopsOnly(ranking, targets);
    if (ranking) {
      rankings.push(ranking);
      pending.push(...cyclesAmong(ranking.others));
    } else stuck.push(...paths);
  }
  return { rankings, stuck };
}

/** Ranking some paths of a loop, and the others later, would be lexicographic. */
function wholeLoopsOnly({ phases, ranked, others }: Ranking, loops: Targets): Ranking {
  const whole = loops.filter((loop) => loop.every((path) => ranked.includes(path))).flat();
  return { phases, ranked: whole, others: [...others, ...ranked.filter((path) => !whole.includes(path))] };
}

/** An endless run would end up among these paths, and could enter them anywhere. */
function remainder(program: Program, paths: readonly Path[]): Program {
  const clauses = paths.map(({ clause, constraint }): Clause => ({ ...clause, constraint }));
  const entries = headsOf(paths).map((predicate) => ({ predicate, constraint: TRUE }));
  return pruned({ ...program, clauses, entries });
}
