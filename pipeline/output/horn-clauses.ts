import { mayDivideByZero } from "../../chc/clause.js";
import { hasUnitCost, type Program } from "../../chc/program.js";
import { callsIn } from "../../chc/step.js";
import { hidesEntries, writeProlog } from "../../formats/prolog/write.js";
import { hasQuery, withOneQuery } from "../../formats/smtlib/one-query.js";
import { writeSmtLib } from "../../formats/smtlib/write.js";
import { Solver } from "../../logic/solver/solver.js";
import type { CInput, Input } from "../input/input.js";
import { hasNoAssertion, NO_ASSERTION, noteOn } from "../input/input.js";
import type { Written } from "./written.js";

/** Horn clauses, with a note for each way in which they differ from the program. */
export function writeClauses(format: "chc" | "smt2", program: Program, input: Input): Written {
  const notes = [
    ...(input.program.clauses.every(hasUnitCost) ? [] : [`${format} has no costs, so they are left out`]),
    ...(format === "chc" ? lossesInProlog(program, input.c) : lossesInSmtLib(program, input)),
  ];
  return {
    output: format === "chc" ? writeProlog(program) : writeSmtLib(withOneQuery(program), { isAnnotated: true }),
    diagnostics: notes.map((note) => noteOn(input, note)),
  };
}

/** `c` is the function whose steps the clauses are. */
export function lossesInProlog(program: Program, c?: Pick<CInput, "function" | "runsMore">): string[] {
  const notes: string[] = [];
  const makesCalls = (): boolean => callsIn(program).some(({ role }) => role === "other" || role === "assert");
  if (c && (c.runsMore || makesCalls()))
    notes.push(`these are the steps of ${c.function} alone, and each call returns, so no verdict carries over`);
  else if (!program.clauses.every((clause) => clause.exact))
    notes.push("some steps are over-approximated, so only 'safe' and a YES carry over");
  if (hidesEntries(program)) notes.push("runs do not start at false alone, so it is written under another name");
  return notes;
}

function lossesInSmtLib(program: Program, input: Input): string[] {
  const notes: string[] = [];
  const solver = new Solver(program.theory);
  if (!program.clauses.every((clause) => clause.exact))
    notes.push("some steps are over-approximated, so only 'sat' carries over");
  else if (program.clauses.some((clause) => mayDivideByZero(clause, solver)))
    notes.push("a divisor may be zero, and in SMT-LIB that gives some value, so only 'sat' carries over");
  if (hasNoAssertion(input)) notes.push(NO_ASSERTION);
  if (!hasQuery(program) && (input.format !== "smt2" || hasQuery(input.program)))
    notes.push("there is no query, so one is written that asks for nothing, and the answer is 'sat' until you add one");
  return notes;
}
