import { type Clause, hasUnitCost, isIdle, type Program } from "../../chc/program.js";
import { callsIn } from "../../chc/step.js";
import { hasQuery } from "../../formats/smtlib/one-query.js";
import { inBlocks } from "../../formats/transition-system/blocks.js";
import type { Dialect, Writing } from "../../formats/transition-system/dialect.js";
import { toTransitionSystem } from "../../formats/transition-system/from-clauses.js";
import { type Approximated, Unwritable } from "../../formats/transition-system/system.js";
import { isAssertion, isFailure } from "../../frontend/program/call-graph.js";
import { Solver } from "../../logic/solver/solver.js";
import { diagnose, refusal } from "../../syntax/diagnostic.js";
import type { Input } from "../input/input.js";
import type { Steps, Written } from "./written.js";

/** A program with arrays has the same cause on most of its lines. */
const MAX_PLACES = 3;

/** A program for a termination or cost prover, with a note for each way in which it differs from the clauses. */
export function writeForProver(
  format: string,
  dialect: Dialect,
  program: Program,
  input: Input,
  steps?: Steps,
): Written {
  const places = new Map<string, Set<number | undefined>>();
  const note = (message: string, offset?: number): void => {
    places.set(message, (places.get(message) ?? new Set<number | undefined>()).add(offset));
  };
  const approximated: Approximated = (reason, clause) => {
    const { offset, unseen } = originOf(clause, input);
    const cause = unseen === undefined ? reason : `${unseen}, so it is written as a step that may repeat forever`;
    note(`${cause}; only ${dialect.soundAnswer} carries over`, offset);
  };
  const hasAssertions = (): boolean =>
    input.c ? callsIn(program).some((call) => isAssertion(call) || isFailure(call)) : hasQuery(program);
  const writing = { solver: new Solver("int"), approximated, note, hasAssertions };
  try {
    const single = toTransitionSystem(program, writing.solver, approximated);
    const hasCosts = dialect.costsPerStep > 0;
    const isInBlocks = (steps ?? (hasCosts ? "statements" : "blocks")) === "blocks";
    const system = isInBlocks ? inBlocks(single, !dialect.hidesLastStep, writing.solver) : single;
    noteLostCalls(dialect, program, writing);
    if (!hasCosts && !program.clauses.every((clause) => hasUnitCost(clause) || isIdle(clause)))
      note(`${format} has no costs, so they are left out`);
    if (dialect.costsPerStep === 1 && system.transitions.some(({ firstCost }) => firstCost))
      note(`${format} has one cost to a step, so of two it gets the greater; no lower bound carries over`);
    const output = dialect.write(system, writing);
    const diagnostics = [...places].flatMap(([message, offsets]) =>
      [...offsets]
        .sort((first = 0, second = 0) => first - second)
        .slice(0, MAX_PLACES)
        .map((offset) => diagnose("note", input.source, offset, message)),
    );
    return { output, diagnostics };
  } catch (error) {
    if (!(error instanceof Unwritable)) throw error;
    throw refusal(input.source, undefined, `this cannot be written as ${format}: ${error.message}`);
  }
}

function noteLostCalls({ holdsCalls }: Dialect, program: Program, { approximated, note }: Writing): void {
  const branching = program.clauses.find((clause) => clause.calls.length > 1);
  if (!branching) return;
  if (program.hasIndependentCalls) {
    if (!holdsCalls)
      note("a step with several calls becomes a choice of one, which keeps termination but no upper bound");
  } else if (holdsCalls) approximated("the calls of one step are written as independent of each other", branching);
  else approximated("a step with several calls becomes a choice of one, which loses their costs", branching);
}

function originOf(clause: Clause | undefined, { c }: Input): { offset?: number; unseen?: string } {
  const origin = clause?.unfolded?.[0] ?? clause;
  const unseen = origin && c?.places?.unseen.get(origin.steps);
  return { offset: (unseen ?? (origin && c?.places?.predicates.get(origin.head)))?.offset, unseen: unseen?.reason };
}
