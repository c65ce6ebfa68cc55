import type { Program } from "../../chc/program.js";
import type { Version } from "../../chc/versions.js";
import { appraiser } from "../../formats/transition-system/appraise.js";
import type { Deadline } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Refinement, refineProgram } from "../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { counted } from "../../syntax/counted.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import type { Input } from "../input/input.js";
import { nameOfInput, noteOn } from "../input/input.js";
import { isProverFormat, type OutputFormat } from "../output/write.js";
import type { FunctionReport, RefineOptions } from "./interface.js";
import { refinementSettings } from "./settings.js";
import { withOpenLoops } from "./termination/open-loops.js";

/** The versions of a whole program, with the splits that suit the format that they are meant for. */
export async function refineInput(
  input: Input,
  to: Exclude<OutputFormat, "c">,
  options: RefineOptions,
  deadline: Deadline,
  observe?: RefinementSettings["observe"],
): Promise<{
  entries: readonly Version[];
  solver: Solver;
  notes: Diagnostic[];
  reportOn(refined: Program): FunctionReport;
}> {
  const { program } = input;
  const splits =
    options.splits ?? (input.format === "c" || isProverFormat(to) || options.for === "termination" ? "paying" : "all");
  const settings = await refinementSettings(program, { ...options, splits }, input.c, deadline);
  const readable = (clauses: Program, own: RefinementSettings): Refinement =>
    refineProgram(clauses, { ...own, appraise: isProverFormat(to) ? appraiser(clauses) : undefined });
  const { entries, finished, open } = await refineToAim(
    program,
    { ...settings, observe: observe ?? settings.observe },
    options,
    readable,
  );
  const notes = finished ? [] : [noteOn(input, "time ran out, so some clauses stay as written")];
  const reportOn = (refined: Program): FunctionReport => {
    const report = clauseReport(nameOfInput(input), program, refined);
    const loops = open?.map((predicate) => {
      const place = input.c?.places?.predicates.get(predicate);
      return place ? { line: (place.loop ?? place).line } : { predicate };
    });
    return loops ? withOpenLoops(report, loops, options) : report;
  };
  return { entries, solver: settings.solver, notes, reportOn };
}

/** For termination, it also gives the heads of the loops that stay `open`, unless time ran out before that was known. */
export async function refineToAim(
  program: Program,
  settings: RefinementSettings,
  options: RefineOptions,
  readable: (program: Program, settings: RefinementSettings) => Refinement,
): Promise<Refinement & { readonly open?: readonly string[] }> {
  if (options.for !== "termination") return readable(program, settings);
  return (await import("./termination/clauses.js")).refineForTermination(program, settings, readable);
}

export function clauseReport(name: string, before: Program, after: Program): FunctionReport {
  const isSame = after.clauses.length === before.clauses.length && after.predicates.size === before.predicates.size;
  return {
    name,
    status: isSame ? "unchanged" : "refined",
    summary: `${counted(before.clauses.length, "clause")} became ${after.clauses.length}`,
  };
}
