import { clausesOf, type Program } from "../chc/program.js";
import { versionsFrom } from "../chc/versions.js";
import { loadSolver } from "../logic/solver/solver.js";
import { specialiseWithinBudget } from "../specialiser/budget.js";
import { fold } from "../specialiser/fold.js";
import type { Abstraction } from "../specialiser/generalise.js";
import { minimise } from "../specialiser/minimise.js";
import type { UnfoldingRule } from "../specialiser/unfold.js";
import { type Diagnostic, diagnose } from "../syntax/diagnostic.js";
import { formatOf, type InputOptions, readProgram } from "./input/read.js";
import { CLAUSE_FORMATS, type ClauseFormat, WRITERS, writeProgram } from "./output/write.js";
import { givenProperties, type PropertyOptions, withGenerated } from "./properties.js";
import { checkChoice, deadlineOf } from "./shared/options.js";
import { describeRun } from "./shared/trace.js";

/** The parameters of Algorithm 1, and what to do with its result. */
export interface AlgorithmOptions extends PropertyOptions {
  readonly unfold?: UnfoldingRule;
  readonly abstract?: Abstraction;
  /** Merge equivalent versions (Proposition 1). */
  readonly minimise?: boolean;
  /** Have Z3 check the result against the input. If it cannot confirm it, `CheckError` is thrown. */
  readonly check?: boolean;
  /** In seconds. What is unfinished by then stays as written. */
  readonly timeout?: number;
  /** Receives each stage's result, and each iteration of Algorithm 1. */
  readonly trace?: (text: string) => void;
}

export interface SpecialiseOptions extends InputOptions, AlgorithmOptions {
  /** False defines versions by the properties that hold, without the negations of those that fail. */
  readonly negations?: boolean;
  /** By default `smt2` for such input, and otherwise `chc`. */
  readonly to?: ClauseFormat;
}

export interface Size {
  readonly predicates: number;
  readonly clauses: number;
}

export interface SpecialiseResult {
  readonly output: string;
  readonly before: Size;
  readonly after: Size;
  readonly diagnostics: readonly Diagnostic[];
}

/** Algorithm 1, with the paper's defaults and nothing added. */
export async function specialise(text: string, options: SpecialiseOptions = {}): Promise<SpecialiseResult> {
  const deadline = deadlineOf(options.timeout);
  const to = targetOf(text, options);
  const input = await readProgram(text, options, WRITERS[to].view);
  const { program } = input;
  const solver = await loadSolver(options.solver ?? "builtin", program.theory);
  const given = await givenProperties(program, options, input.c);
  // Properties of a predicate that makes no call, such as `init`, would be lost with it if it were unfolded.
  const isLeaf = (name: string): boolean => clausesOf(program, name).every((clause) => clause.calls.length === 0);
  const run = specialiseWithinBudget(
    program,
    {
      properties: withGenerated(program, given, options, solver.until(deadline)),
      unfold: options.unfold ?? "branch",
      abstraction: options.abstract ?? "recursive",
      negations: options.negations,
      kept: new Set(given.map((fact) => fact.predicate).filter(isLeaf)),
      deadline,
    },
    solver,
  );
  options.trace?.(describeRun(program, run.properties, run));
  const entries = options.minimise ? minimise(run.entries) : run.entries;
  if (options.minimise)
    options.trace?.(
      `% minimised: ${versionsFrom(run.entries).length} versions became ${versionsFrom(entries).length}\n`,
    );
  const result = fold(program, entries, solver);
  if (options.check) await checkAgainst(program, result);
  const { output, diagnostics } = await writeProgram(to, withoutQuestion(result), input);
  const cause = deadline.hasPassed ? "time ran out" : "there were too many versions";
  const notes = run.retreat ? [diagnose("note", input.source, undefined, `${cause}, so this is ${run.retreat}`)] : [];
  return { output, before: sizeOf(program), after: sizeOf(result), diagnostics: [...diagnostics, ...notes] };
}

/** These commands take an entry as what to specialise for, and leave it to the user what to ask of the result. */
export function withoutQuestion(program: Program): Program {
  return { ...program, asksForEntries: false };
}

export function targetOf(text: string, options: InputOptions & { readonly to?: ClauseFormat }): ClauseFormat {
  checkChoice("to", options.to, CLAUSE_FORMATS);
  const from = formatOf(text, options);
  return options.to ?? (from === "smt2" ? from : "chc");
}

export function sizeOf({ predicates, clauses }: Program): Size {
  return { predicates: predicates.size, clauses: clauses.length };
}

export async function checkAgainst(input: Program, result: Program): Promise<void> {
  const [{ checkClauses }, { Smt }] = await Promise.all([
    import("../analysis/check/clauses.js"),
    import("../logic/z3/smt.js"),
  ]);
  checkClauses(input, result, new Smt(input.theory));
}
