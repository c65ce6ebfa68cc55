// Finds runs through counting loops, whatever their length, as a script for a machine to confirm.

import { eliminateLocals } from "../../chc/clause.js";
import type { Compression } from "../../chc/compress.js";
import { chainOf, sameTerms, traceOf } from "../../chc/derivation.js";
import { type Clause, type Fact, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { and, atLeast, conjuncts, equal, type Formula, isComparison, substitute } from "../../logic/formula.js";
import { feasibleCases } from "../../logic/solver/cases.js";
import type { Solver } from "../../logic/solver/solver.js";
import {
  addScaled,
  constant,
  isConstant,
  offset,
  subtract,
  type Term,
  type Variable,
  variable,
} from "../../logic/term.js";
import { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { type BoundedRun, findRun } from "../bounded-runs.js";
import { type Passage, passageIn, type Script } from "./script.js";

const ROUNDS = "%rounds";
/** Beyond one for each location. */
const EXTRA_STEPS = [4, 16];
const MAX_PASSAGE = 5000;

/** A clause for two or more rounds of another, each of which adds a constant to each variable. */
interface Leap {
  readonly round: Clause;
  readonly change: ReadonlyMap<Variable, bigint>;
}

/** Over the clauses `steps`, which `compression` has unfolded. It arrives at a goal, or without goals, comes to an end. */
export function findDeepRun(
  steps: Program,
  compression: Compression,
  goals: readonly Fact[] | undefined,
  solver: Solver,
): Script | undefined {
  const { program } = compression;
  if (program.theory !== "int") return undefined;
  const leaps = new Map(program.clauses.flatMap((clause) => leapsOf(program, clause, solver)));
  if (leaps.size === 0) return undefined;
  const faster = { ...program, clauses: [...program.clauses, ...leaps.keys()] };
  const smt = new Smt(program.theory, solver.deadline);
  for (const extra of EXTRA_STEPS) {
    const run = findRun(faster, goals, [1, 2 * program.predicates.size + extra], smt);
    if (run) return scriptOf(steps, compression, run, leaps, smt);
  }
  return undefined;
}

function leapsOf(program: Program, round: Clause, solver: Solver): [Clause, Leap][] {
  const [call, other] = round.calls;
  if (!round.exact || other || call?.predicate !== round.head || round.nonLinear.length > 0) return [];
  const isParameter = isParameterOf(program, round.head);
  return feasibleCases(round.constraint, solver).flatMap((one): [Clause, Leap][] => {
    const { constraint, calls } = eliminateLocals(program, { ...round, constraint: one });
    const moves = [...present(calls[0]).updates].map(([name, term]) => [name, subtract(term, variable(name))] as const);
    const change = new Map(
      moves.flatMap(([name, by]) => (isConstant(by) && by.constant !== 0n ? [[name, by.constant]] : [])),
    );
    // Any other variable must already have the value that a round gives it.
    const atRest = moves.filter(([name]) => !change.has(name)).map(([, by]) => equal(by, constant(0n)));
    const guard = and([constraint, ...atRest]);
    const isConvex = (part: Formula): boolean => isComparison(part) || !part.variables.some((name) => change.has(name));
    if (change.size === 0 || !conjuncts(guard).every(isConvex) || isParameter(ROUNDS)) return [];
    const after = (rounds: Term): Map<Variable, Term> =>
      new Map([...change].map(([name, by]) => [name, addScaled(variable(name), by, rounds)]));
    // What holds in the first round and in the last holds in all between.
    const last = substitute(guard, after(offset(variable(ROUNDS), -1n)));
    const whole = and([atLeast(variable(ROUNDS), constant(2n)), guard, last]);
    const clause = {
      ...round,
      constraint: whole,
      calls: [{ predicate: round.head, updates: after(variable(ROUNDS)) }],
    };
    return solver.maybeSatisfiable(whole) ? [[clause, { round, change }]] : [];
  });
}

/** Has Z3 find the values along the first round of each leap, and along each other step. */
function scriptOf(
  steps: Program,
  { partsOf }: Compression,
  { derivation, states }: BoundedRun,
  leaps: ReadonlyMap<Clause, Leap>,
  smt: Smt,
): Script | undefined {
  const passages: Passage[] = [];
  for (let tree = derivation; tree; tree = tree.children[0]) {
    const leap = leaps.get(tree.clause);
    const [from, to] = [present(states[passages.length]).values, states[passages.length + 1]?.values];
    const change = parametersOf(steps, tree.clause.head).map((name) => leap?.change.get(name) ?? 0n);
    const moving = change.findIndex((by) => by !== 0n);
    const times = leap ? (present(to?.[moving]) - present(from[moving])) / present(change[moving]) : 1n;
    const next = leap ? from.map((value, at) => value + present(change[at])) : to;
    const trace = traceOf(steps, present(chainOf(partsOf(leap?.round ?? tree.clause))), MAX_PASSAGE);
    if (!trace) return undefined;
    const ends = [
      ...sameTerms(present(trace.uses[0]).head, from.map(constant)),
      ...sameTerms(trace.uses.at(-1)?.calls[0] ?? [], next?.map(constant) ?? []),
    ];
    const model = smt.solve({ formulas: [...trace.formulas, ...ends], nonLinear: trace.nonLinear });
    if (typeof model === "string") return undefined;
    passages.push(passageIn(trace, model, times));
  }
  return passages;
}
