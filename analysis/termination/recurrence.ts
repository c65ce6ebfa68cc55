import { eliminateLocals, resolveCall } from "../../chc/clause.js";
import { groupBy } from "../../chc/group-by.js";
import type { Interpretation } from "../../chc/interpretation.js";
import { convexCallInvariants } from "../../chc/invariants/convex-calls.js";
import { type Clause, type Fact, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { pruned } from "../../chc/transform.js";
import { mergeBounds } from "../../logic/bounds.js";
import { and, atLeast, equal, FALSE, type Formula, isComparison, or, substitute, TRUE } from "../../logic/formula.js";
import { halves, withoutRedundancy } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { constant, substituteTerm, variable } from "../../logic/term.js";
import { Smt } from "../../logic/z3/smt.js";
import { type Level, refineForProof } from "../../specialiser/refine/for-proof.js";
import { present } from "../../syntax/present.js";
import { type BoundedRun, findRun } from "../bounded-runs.js";
import { canAlwaysGoOn } from "../certify.js";
import { truthOf } from "../runs/solve-step.js";
import { cyclesAmong, headsOf, type Path, pathsOf } from "./paths.js";

/** A set of states that a run can stay in for ever, and a run that arrives in it. */
export interface Recurrence {
  readonly states: Interpretation;
  readonly run: BoundedRun;
}

const MAX_CYCLES = 60;
/** On the way to a recurrent set, beyond one step for each location. */
const MAX_STEPS_IN_LOOPS = 14;
/** Sets tried for one cycle, and strengthenings in a row. */
const MAX_TRIALS = 24;
const MAX_STRENGTHENINGS = 4;
/** Z3 gives up early on a guess, as the next may be better. */
const RESOURCE_LIMIT = 400_000;

/** Looks for a cycle of `length` exact paths that can be repeated for ever from some reachable state. */
export function findRepeatingCycle(
  program: Program,
  invariants: Interpretation,
  length: number,
  solver: Solver,
  onUnreached: (states: Fact) => void,
): Recurrence | undefined {
  const smt = new Smt(program.theory, solver.deadline, RESOURCE_LIMIT);
  for (const cycle of exactCycles(program, invariants, solver).flatMap((paths) =>
    closedWalks(program, paths, length, solver),
  )) {
    const alone = { ...program, clauses: [cycle] };
    for (const guess of guessesFor(program, cycle, solver)) {
      const states = new Map([[cycle.head, guess]]);
      if (!canAlwaysGoOn(alone, states, smt)) continue;
      const run = reach(program, factsOf(states), smt);
      if (run) return { states, run };
      onUnreached({ predicate: cycle.head, constraint: guess });
    }
  }
  return undefined;
}

export function factsOf(states: Interpretation): Fact[] {
  return [...states].map(([predicate, constraint]) => ({ predicate, constraint }));
}

function exactCycles(program: Program, invariants: Interpretation, solver: Solver): Path[][] {
  return cyclesAmong(pathsOf(program, invariants, solver).paths.filter(({ clause }) => clause.exact));
}

function reach(program: Program, goals: readonly Fact[], smt: Smt): BoundedRun | undefined {
  const size = program.predicates.size;
  return findRun(program, goals, [0, size], smt) ?? findRun(program, goals, [size + 1, size + MAX_STEPS_IN_LOOPS], smt);
}

/** Each as one clause from a location back to itself. */
function closedWalks(program: Program, paths: readonly Path[], length: number, solver: Solver): Clause[] {
  const steps = paths.map(({ clause, constraint }): Clause => ({ ...clause, constraint }));
  const leaving = groupBy(steps, (step) => step.head);
  const targetOf = (walk: Clause): string => present(walk.calls[0]).predicate;
  let walks = steps;
  for (let count = 1; count < length; count++) {
    walks = walks
      .slice(0, 2 * MAX_CYCLES)
      .flatMap((walk) =>
        (leaving.get(targetOf(walk)) ?? []).map((step) =>
          eliminateLocals(program, resolveCall(program, walk, 0, step)),
        ),
      )
      .filter((walk) => solver.maybeSatisfiable(walk.constraint));
  }
  return walks.filter((walk) => targetOf(walk) === walk.head).slice(0, MAX_CYCLES);
}

/**
 * Sets that seem closed under a cycle. From its guard, a test that need not hold again is either asked of the next
 * round too, or must not come closer to failing. The last guess is the states that the cycle leaves as they are.
 */
function* guessesFor(program: Program, cycle: Clause, solver: Solver): Generator<Formula> {
  const { updates } = present(cycle.calls[0]);
  const before = (after: Formula): Formula =>
    project(and([cycle.constraint, after]), isParameterOf(program, cycle.head), solver);
  const seen = new Set<string>();
  const queue = [{ set: before(TRUE), depth: 0 }];
  for (const { set, depth } of queue) {
    if (seen.has(set.key) || !solver.maybeSatisfiable(set)) continue;
    if (seen.add(set.key).size > MAX_TRIALS) break;
    const { entails } = solver.assuming(set);
    const needed = before(substitute(set, updates));
    if (!solver.maybeSatisfiable(and([set, needed]))) continue;
    if (entails(needed)) yield withoutRedundancy(set, solver);
    if (depth >= MAX_STRENGTHENINGS || (entails(needed) && cycle.nonLinear.length === 0)) continue;
    const failing = halves(set)
      .filter(isComparison)
      .filter((atom) => !solver.entails(and([set, cycle.constraint]), substitute(atom, updates)));
    const steady = failing.map(({ term }) => atLeast(substituteTerm(term, updates), term));
    const options = [and(steady), ...(steady.length > 1 ? steady : [])].map(before);
    for (const option of [...options, needed]) queue.push({ set: mergeBounds(and([set, option])), depth: depth + 1 });
  }
  const unchanged = before(and([...updates].map(([name, term]) => equal(variable(name), term))));
  if (solver.maybeSatisfiable(unchanged)) yield unchanged;
}

/**
 * Runs each loop for some rounds, and analyses it onward from the state that this gives. If no state that the analysis
 * finds is without a step that stays in the loop, the run never has to leave.
 */
export function findTrap(
  program: Program,
  invariants: Interpretation,
  rounds: number,
  levels: readonly Level[],
  solver: Solver,
): Recurrence | undefined {
  const smt = new Smt(program.theory, solver.deadline, RESOURCE_LIMIT);
  if (program.theory !== "int") return undefined;
  for (const cycle of exactCycles(program, invariants, solver)) {
    const anywhere = headsOf(cycle).map((predicate) => ({ predicate, constraint: TRUE }));
    const long = findRun(program, anywhere, [rounds, rounds + program.predicates.size], smt);
    // Halfway, the run has settled, and is known to go on for a while.
    const halfway = long?.states.findIndex(
      (state, index) => 2 * index >= rounds && headsOf(cycle).includes(state.predicate),
    );
    const state = long?.states[halfway ?? 0];
    if (!long || !state || halfway === undefined) continue;
    for (const states of trapsFrom(program, cycle, state, levels, solver)) {
      const run = findRun(program, factsOf(states), [0, halfway], smt);
      if (run) return { states, run };
    }
  }
  return undefined;
}

/** The same from a state that a run with numbers has reached. */
export function findTrapAround(
  program: Program,
  invariants: Interpretation,
  state: BoundedRun["states"][number],
  levels: readonly Level[],
  solver: Solver,
): Interpretation | undefined {
  const cycle = exactCycles(program, invariants, solver).find((paths) => headsOf(paths).includes(state.predicate));
  const values = new Map(
    parametersOf(program, state.predicate).map((name, index) => [name, present(state.values[index])]),
  );
  for (const states of cycle ? trapsFrom(program, cycle, state, levels, solver) : [])
    if (truthOf(states.get(state.predicate) ?? FALSE, values)) return states;
  return undefined;
}

function* trapsFrom(
  program: Program,
  cycle: readonly Path[],
  state: BoundedRun["states"][number],
  levels: readonly Level[],
  solver: Solver,
): Generator<Interpretation> {
  const smt = new Smt(program.theory, solver.deadline, RESOURCE_LIMIT);
  const parameters = parametersOf(program, state.predicate);
  const point = and(parameters.map((name, index) => equal(variable(name), constant(present(state.values[index])))));
  const clauses = [...new Set(cycle.map(({ clause }) => clause))];
  const onward = pruned({ ...program, clauses, entries: [{ predicate: state.predicate, constraint: point }] });
  for (const level of levels) {
    const { program: refined, originOf, thresholds } = refineForProof(onward, level, solver);
    const found = [...convexCallInvariants(refined, solver, { thresholds })].filter(([, formula]) => formula !== FALSE);
    const states = new Map(
      [...groupBy(found, ([name]) => originOf(name))].map(([name, versions]) => [
        name,
        or(versions.map(([, formula]) => formula)),
      ]),
    );
    if (canAlwaysGoOn(onward, states, smt)) yield states;
  }
}
