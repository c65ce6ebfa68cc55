import type { Provenance } from "../../analysis/check/provenance.js";
import type { MarkedEdit } from "../../backend/marks.js";
import { type Rebuilt, rebuild } from "../../backend/rebuild.js";
import type { Subject } from "../../backend/subject.js";
import { applyEdits, indentationAt, spanOf, styleOf } from "../../backend/text.js";
import type { Program } from "../../chc/program.js";
import type { Version } from "../../chc/versions.js";
import { writeProlog } from "../../formats/prolog/write.js";
import { type Deadline, strictlyInTime } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Variable } from "../../logic/term.js";
import { Z3Error } from "../../logic/z3/z3.js";
import { fold } from "../../specialiser/fold.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import {
  asError,
  bugWarning,
  CheckError,
  type Diagnostic,
  diagnose,
  isBug,
  isBugWarning,
  refusal,
  UsageError,
} from "../../syntax/diagnostic.js";
import type { Builds, CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import {
  type CFunction,
  readUnit,
  runsMore,
  selectFunctions,
  selectOneFunction,
  tryLowering,
} from "../input/functions.js";
import { assumedProgram, assumptionOf, boundedWhereFelt, checkCOptions, conditionIn } from "../input/read-c.js";
import { lossesInProlog } from "../output/horn-clauses.js";
import type { FunctionReport, RefineOptions, RefineResult } from "../refine.js";
import { lastMomentAfter } from "../shared/options.js";
import { checkAgainst } from "../specialise.js";
import { refineFunction } from "./c-function.js";
import { faultsOf, reread } from "./net.js";
import { clauseReport, refinementSettings } from "./settings.js";

/** Only dead branches can be gained without a loop, which is not worth seconds on generated code. */
const MAX_LOOP_FREE_TOKENS = 10_000;

interface Job {
  readonly unit: TranslationUnit;
  readonly to: "c" | "chc";
  readonly options: RefineOptions & Pick<Subject, "avoidsJumps"> & { readonly builds?: Builds };
  readonly deadline: Deadline;
  readonly lastMoment: Deadline;
  /** Whether there are several functions, whose predicates must be kept apart. */
  readonly isOneOfMany: boolean;
  readonly witness: Witness | undefined;
}

interface Outcome {
  readonly report: FunctionReport;
  readonly diagnostics: readonly Diagnostic[];
  readonly edits: readonly MarkedEdit[];
  /** For a witness: the versions that the edits were made from. */
  readonly made?: Subject & { readonly entries: readonly Version[]; readonly solver: Solver };
  readonly clauses?: string;
  /** Has Z3 check the function in the whole output against its refined clauses. */
  readonly checkPrinted?: (printed: Provenance) => void;
}

/** Sees each run of Algorithm 1 on a function, and at the end what became of each function. */
export interface Witness {
  observe(found: CFunction): RefinementSettings["observe"];
  finish(outcome: Outcome & { readonly unit: TranslationUnit; readonly found: CFunction }): void;
}

/** C to clauses, clauses to specialised clauses, and those to structured C, for each function on its own. */
export async function refineC(
  text: string,
  to: Job["to"],
  options: Job["options"],
  deadline: Deadline,
  witness?: Witness,
): Promise<RefineResult> {
  checkCOptions(options);
  if (to === "c" && (options.unfold ?? "step") !== "step")
    throw new UsageError("C can only be rebuilt with --unfold step; add --to chc");
  const isAboutOne = options.assume !== undefined || options.props !== undefined || !!options.property?.length;
  const isWhole = to === "c" && options.function === undefined && !isAboutOne;
  const lastMoment = lastMomentAfter(deadline);
  const unit = readUnit(text, options, {
    builds: options.builds ?? (to === "c" ? "any" : "one"),
    maxLoopFreeTokens: isWhole ? MAX_LOOP_FREE_TOKENS : undefined,
    deadline: lastMoment,
  });
  const selected = isAboutOne ? [selectOneFunction(unit, options.function)] : selectFunctions(unit, options.function);
  const job = { unit, to, options, deadline, lastMoment, isOneOfMany: selected.length > 1, witness };
  const attempts = new Map<CFunction, Outcome>();
  for (const found of selected) {
    const orAsWritten = (error: unknown): Outcome => {
      if (to === "chc" || !isBug(error) || error instanceof Z3Error) throw error;
      return asWritten(found, bugWarning(unit.source, spanOf(unit, found).start, error));
    };
    attempts.set(found, await refineOne(job, found, !isWhole).catch(orAsWritten));
  }
  const rewrites = [...attempts].flatMap(([found, { edits }]) =>
    "body" in found && edits.length > 0 ? [{ definition: found, edits }] : [],
  );
  for (const [found, fault] of faultsOf(unit, rewrites, options)) attempts.set(found, asWritten(found, fault));
  for (const [found, outcome] of attempts) witness?.finish({ ...outcome, unit, found });

  const outcomes = [...attempts.values()];
  const diagnostics = [...unit.diagnostics, ...outcomes.flatMap((outcome) => outcome.diagnostics)];
  const bug = diagnostics.find(isBugWarning);
  if (options.check && bug) throw new CheckError(bug.message);
  const warning = diagnostics.find((diagnostic) => diagnostic.severity === "warning" && !isBugWarning(diagnostic));
  if (options.strict && warning) throw asError(warning);
  const functions = outcomes.map((outcome) => outcome.report);
  if (to === "chc") return { output: outcomes.map((outcome) => outcome.clauses).join("\n"), functions, diagnostics };
  const output = applyEdits(
    text,
    outcomes.flatMap((outcome) => outcome.edits),
  );
  const checks = outcomes.flatMap((outcome) => outcome.checkPrinted ?? []);
  if (checks.length > 0) {
    const printed = reread(unit, rewrites, options);
    for (const check of checks) check(printed);
  }
  const result = { output, functions, diagnostics };
  if (!options.simplify) return result;
  const plain = { ...options, simplify: false, props: undefined, property: undefined, trace: undefined };
  const again = async (simpler: string): Promise<string> =>
    (await refineC(simpler, to, { ...plain, function: isWhole ? undefined : selected[0]?.name }, deadline)).output;
  return (await import("./simplify.js")).simplify(result, options, deadline, again);
}

function asWritten({ name }: CFunction, why: Diagnostic): Outcome {
  return {
    report: { name, status: "skipped", summary: `left as written: ${why.message}` },
    diagnostics: [why],
    edits: [],
  };
}

async function refineOne(job: Job, found: CFunction, isNeeded: boolean): Promise<Outcome> {
  const { unit, to, options, deadline, lastMoment } = job;
  const { name } = found;
  const prefix = to === "chc" && job.isOneOfMany ? `${name}__` : "";
  const lowered = tryLowering(unit, found, { purpose: to === "c" ? "rebuilding" : "analysis", prefix }, lastMoment);
  if ("severity" in lowered) {
    if (to === "chc" || (isNeeded && lowered.severity === "warning" && !isBugWarning(lowered))) throw asError(lowered);
    return asWritten(found, lowered);
  }
  const { flow, names } = lowered;
  const { program: steps } = to === "chc" ? boundedWhereFelt(unit, lowered.program, lowered.limits) : lowered;
  const assumed = assumptionOf(unit, flow.definition, names, options);
  const program = assumedProgram(steps, assumed);
  if (to === "c" && options.assume !== undefined) await checkRecursion(job, flow.definition, assumed, names);
  const subject = { unit, flow, program, avoidsJumps: options.avoidsJumps };
  const condition = (text: string, option: string): Formula =>
    conditionIn(unit, flow.definition, names, options, text, option);
  const settings = await refinementSettings(program, options, { condition }, deadline);
  options.trace?.(`% ${name}: clauses\n${writeProlog(program)}`);
  const observe = job.witness?.observe(found) ?? settings.observe;
  const note = (offset: number, message: string): Diagnostic => diagnose("note", unit.source, offset, message);
  const outOfTime = note(spanOf(unit, found).start, "time ran out, so some code stays as written");
  const refinement = strictlyInTime(lastMoment, () => refineFunction(subject, { ...settings, observe }, to === "c"));
  if (!refinement && to === "chc") throw asError({ ...outOfTime, message: "time ran out" });
  if (!refinement) return asWritten(found, outOfTime);
  const { entries, finished, obstacles } = refinement;
  let folded: Program | undefined;
  const refined = (): Program => (folded ??= fold(program, entries, settings.solver));
  options.trace?.(`% ${name}: refined clauses\n${writeProlog(refined())}`);
  if (options.check) await checkAgainst(program, refined());
  const late = finished ? [] : [outOfTime];
  if (to === "chc")
    return {
      report: clauseReport(name, program, refined()),
      diagnostics: [
        ...lossesInProlog(program, { function: name, runsMore: runsMore(unit, found) }).map((loss) =>
          note(spanOf(unit, found).start, loss),
        ),
        ...late,
      ],
      edits: [],
      clauses: writeProlog(refined()),
    };

  const rebuilt = strictlyInTime(lastMomentAfter(deadline), () =>
    rebuild(subject, entries, settings.maxGrowth, settings.solver),
  );
  if (!rebuilt) return asWritten(found, outOfTime);
  const notes = [...obstacles].flatMap(([loop, reason]) => {
    const { start, end } = spanOf(unit, loop);
    const isChanged = rebuilt.edits.some((edit) => edit.start < end && start < edit.end);
    return isChanged ? [] : [note(start, `this loop is not split: ${reason}`)];
  });
  const unchanged = !finished ? "out of time" : notes.length > 0 ? "see the note" : "nothing to gain";
  const checker =
    options.check && rebuilt.edits.length > 0 ? await import("../../analysis/check/printed-c.js") : undefined;
  const assumption =
    options.assume === undefined ? undefined : assumptionRemarks(unit, flow.definition, options.assume);
  return {
    report: reportOf(name, rebuilt, unchanged),
    diagnostics: [...late, ...notes, ...(assumption?.diagnostics ?? [])],
    edits: [...(assumption?.edits ?? []), ...rebuilt.edits],
    made: job.witness && { ...subject, entries, solver: settings.solver },
    checkPrinted: checker && ((printed) => checker.checkPrinted({ flow, names }, entries, printed)),
  };
}

/** The new text serves the function's own calls too, so they must meet the assumption. */
async function checkRecursion(
  { unit, options, lastMoment }: Job,
  definition: FunctionDefinition,
  assumption: Formula,
  names: ReadonlyMap<CVariable, Variable>,
): Promise<void> {
  const { callThatMayBreak } = await import("../../frontend/program/recursive-calls.js");
  const found = strictlyInTime(lastMoment, () => ({ call: callThatMayBreak(unit, definition, assumption, names) }));
  const cause = found
    ? `this may call ${definition.name} again`
    : `time ran out, so ${definition.name} may call itself`;
  if (!found || found.call)
    throw refusal(unit.source, found?.call?.offset, `${cause} with inputs that break --assume '${options.assume}'`);
}

/** A comment before the function says what its new text rests on. */
function assumptionRemarks(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  assumption: string,
): Pick<Outcome, "edits" | "diagnostics"> {
  const { start } = spanOf(unit, definition);
  const comment = `/* Assumes ${assumption.replace(/\s+/g, " ").replaceAll("*/", "* /").replaceAll("/*", "/ *").trim()} */`;
  const text = comment + styleOf(unit, definition).newline + indentationAt(unit.source.text, start);
  const uses = unit.tokens.filter((token, index) => token.text === definition.name && index > definition.body.first);
  const message = `the new ${definition.name} is only right for calls that meet the assumption`;
  if (unit.source.text.slice(0, start).trimEnd().endsWith(comment)) return { edits: [], diagnostics: [] };
  return {
    // `__LINE__` after it must keep its value.
    edits: [{ start, end: start, text: unit.lastLineDependence >= start ? `${comment} ` : text, marks: [] }],
    diagnostics: uses.slice(0, 1).map((use) => diagnose("note", unit.source, use.start, message)),
  };
}

function reportOf(name: string, rebuilt: Rebuilt, whyUnchanged: string): FunctionReport {
  const loops = { before: rebuilt.loopsBefore, after: rebuilt.loopsAfter };
  if (rebuilt.edits.length === 0) return { name, status: "unchanged", summary: `unchanged, ${whyUnchanged}`, loops };
  const count = `${loops.before} loop${loops.before === 1 ? "" : "s"}`;
  const kept = rebuilt.touchesLoops ? `${count} kept, with fewer tests` : "tests with a known outcome removed";
  return {
    name,
    status: "refined",
    summary: loops.before === loops.after ? kept : `${count} became ${loops.after}`,
    loops,
  };
}
