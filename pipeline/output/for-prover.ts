import { type Clause, hasUnitCost, type Program } from "../../chc/program.js";
import { callsIn } from "../../chc/step.js";
import { writeAri } from "../../formats/ari/write.js";
import { fromSystem } from "../../formats/c-integer/from-system.js";
import { writeCInteger } from "../../formats/c-integer/write.js";
import { writeCes } from "../../formats/ces/write.js";
import { writeIts } from "../../formats/its/write.js";
import { writeKoat } from "../../formats/koat/write.js";
import { hasQuery } from "../../formats/smtlib/one-query.js";
import { withOneCost } from "../../formats/transition-system/costs.js";
import { toTransitionSystem } from "../../formats/transition-system/from-clauses.js";
import { withInvariantGuards } from "../../formats/transition-system/invariant-guards.js";
import {
  type Approximated,
  outgoing,
  type TransitionSystem,
  Unwritable,
} from "../../formats/transition-system/system.js";
import { isAssertion, isFailure } from "../../frontend/program/call-graph.js";
import { Solver } from "../../logic/solver/solver.js";
import { diagnose, refusal } from "../../syntax/diagnostic.js";
import { isLarge } from "../../syntax/types.js";
import type { Input } from "../input/input.js";
import type { ProverFormat } from "./write.js";
import type { Written } from "./written.js";

/** A program with arrays has the same cause on most of its lines. */
const MAX_PLACES = 3;

/** A program for a termination or cost prover, with a note for each way in which it differs from the clauses. */
export function writeForProver(format: ProverFormat, program: Program, input: Input): Written {
  const places = new Map<string, Set<number | undefined>>();
  const note = (message: string, offset?: number): void => {
    places.set(message, (places.get(message) ?? new Set<number | undefined>()).add(offset));
  };
  const approximated: Approximated = (reason, clause) => {
    const { offset, unseen } = originOf(clause, input);
    const cause = unseen === undefined ? reason : `${unseen}, so it is written as a step that may repeat forever`;
    note(`${cause}; only ${format === "ces" ? "an upper bound" : "a YES"} carries over`, offset);
  };
  const solver = new Solver("int");
  try {
    const system = toTransitionSystem(program, solver, approximated);
    const holdsCalls = format === "koat" || format === "ces";
    const branching = program.clauses.find((clause) => clause.calls.length > 1);
    if (branching && !program.hasIndependentCalls) {
      const cause = holdsCalls
        ? "the calls of one step are written as independent of each other"
        : "a step with several calls becomes a choice of one, which loses their costs";
      approximated(cause, branching);
    } else if (branching && !holdsCalls)
      note("a step with several calls becomes a choice of one, which keeps termination but no upper bound");
    if (format === "koat" && isRecursiveForKoat(system))
      note("KoAT2 does not take recursion through Com_2, so it finds no bound for this; CoFloCo does, with --to ces");
    if (!holdsCalls && format !== "ari" && !system.transitions.every(hasUnitCost))
      note(`${format} has no costs, so they are left out`);
    else if ((format === "ari" || format === "ces") && system.transitions.some(({ firstCost }) => firstCost))
      note(`${format} has one cost to a step, so of two it gets the greater; no lower bound carries over`);
    const hasAssertions = input.c
      ? callsIn(program).some((call) => isAssertion(call) || isFailure(call))
      : hasQuery(program);
    if (format === "c-integer" && hasAssertions)
      note("c-integer has no assertions, so whether the program is safe does not carry over");
    const output = write(format, system, solver, approximated);
    if (format === "c-integer" && output.match(/\b\d+/g)?.some((digits) => isLarge(BigInt(digits))))
      note("c-integer's int has no limits, and this has large numbers, so read it with --data-model unbounded");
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

function write(format: ProverFormat, system: TransitionSystem, solver: Solver, approximated: Approximated): string {
  if (format === "c-integer") return writeCInteger(fromSystem(system, solver));
  const guarded = withInvariantGuards(system, solver);
  if (format === "ces") return writeCes(withOneCost(guarded, solver), solver, approximated);
  if (format === "ari") return writeAri(withOneCost(guarded, solver));
  return format === "koat" ? writeKoat(guarded) : writeIts(guarded);
}

/** KoAT2 first drops the calls of locations that have no rule. */
function isRecursiveForKoat({ transitions }: TransitionSystem): boolean {
  const leaving = outgoing(transitions);
  return transitions.some(({ targets }) => targets.filter(({ predicate }) => leaving(predicate).length > 0).length > 1);
}

function originOf(clause: Clause | undefined, { c }: Input): { offset?: number; unseen?: string } {
  const origin = clause?.unfolded?.[0] ?? clause;
  const unseen = origin && c?.places?.unseen.get(origin.steps);
  return { offset: (unseen ?? (origin && c?.places?.predicates.get(origin.head)))?.offset, unseen: unseen?.reason };
}
