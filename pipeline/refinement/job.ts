import type { Subject } from "../../backend/subject.js";
import { spanOf } from "../../backend/text.js";
import type { Deadline } from "../../logic/deadline.js";
import { type Diagnostic, diagnose, UsageError } from "../../syntax/diagnostic.js";
import type { Extent } from "../../syntax/token.js";
import type { Builds, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { type CFunction, readUnit, selectFunctions, selectOneFunction } from "../input/functions.js";
import { lastMomentAfter } from "../input/options.js";
import { checkCOptions } from "../input/read-c.js";
import type { RefineOptions } from "./interface.js";

/** Only dead branches can be gained without a loop, which is not worth seconds on generated code. */
const MAX_LOOP_FREE_TOKENS = 10_000;

export interface JobOptions extends RefineOptions, Pick<Subject, "avoidsJumps"> {
  readonly builds?: Builds;
  /** Also outside the loops that gain. By default with `--assume` and `--simplify`. */
  readonly dropsDeadTests?: boolean;
  /** Analyse the functions without loops too. */
  readonly takesAll?: boolean;
  /** Keep the clauses and the runs of Algorithm 1 behind each outcome, for the report. */
  readonly keepsWorkings?: boolean;
  /** After it, the check throws `OutOfTime`. */
  readonly checkBy?: Deadline;
}

/** A C file whose functions are to be refined, each on its own. */
export interface RefineJob {
  readonly unit: TranslationUnit;
  readonly functions: readonly CFunction[];
  /** The user asked for C, and for no function in particular. */
  readonly isWhole: boolean;
  /** So a function without a loop that could gain needs no analysis. */
  readonly onlySplitsLoops: boolean;
  readonly to: "c" | "chc";
  readonly options: JobOptions;
  readonly deadline: Deadline;
  readonly lastMoment: Deadline;
}

export function parseJob(text: string, to: RefineJob["to"], options: JobOptions, deadline: Deadline): RefineJob {
  checkCOptions(options);
  if (to === "c" && (options.unfold ?? "step") !== "step")
    throw new UsageError("C can only be rebuilt with --unfold step; add --to chc");
  const isAboutOne = options.assume !== undefined || options.props !== undefined || !!options.property?.length;
  const isWhole = to === "c" && options.function === undefined && !isAboutOne;
  const lastMoment = lastMomentAfter(deadline);
  const builds = options.builds ?? (to === "c" ? "any" : "one");
  const onlySplitsLoops =
    isWhole && !dropsDeadTests(options) && !splitsAll(options) && !options.trace && !options.takesAll;
  const unit = readUnit(text, options, {
    builds,
    loopsOnly: onlySplitsLoops ? (options.strict ? "checked" : "unchecked") : undefined,
    isTrusting: onlySplitsLoops && builds === "any",
    maxLoopFreeTokens: isWhole ? MAX_LOOP_FREE_TOKENS : undefined,
    deadline: lastMoment,
  });
  const functions = isAboutOne ? [selectOneFunction(unit, options.function)] : selectFunctions(unit, options.function);
  return { unit, functions, isWhole, onlySplitsLoops, to, options, deadline, lastMoment };
}

export function dropsDeadTests(options: JobOptions): boolean {
  return options.dropsDeadTests ?? (options.assume !== undefined || options.simplify === true);
}

export function splitsAll({ splits, minimise }: JobOptions): boolean {
  return splits === "all" || minimise === false;
}

/** Thrown by a stage that cannot go on with a function. The other functions go on. */
export class LeftAsWritten extends Error {
  constructor(readonly why: Diagnostic) {
    super(why.message);
  }
}

export function noteAt({ unit }: RefineJob, place: Extent, message: string): Diagnostic {
  return diagnose("note", unit.source, spanOf(unit, place).start, message);
}

export function outOfTimeIn(job: RefineJob, definition: FunctionDefinition): Diagnostic {
  return noteAt(job, definition, "time ran out, so some code stays as written");
}
