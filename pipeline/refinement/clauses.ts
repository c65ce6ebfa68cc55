import type { Program } from "../../chc/program.js";
import type { Version } from "../../chc/versions.js";
import { appraiser } from "../../formats/transition-system/appraise.js";
import type { Deadline } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { refineProgram } from "../../specialiser/refine/refine.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import type { Diagnostic } from "../../syntax/diagnostic.js";
import type { Input } from "../input/input.js";
import { noteOn } from "../input/input.js";
import { isProverFormat, type OutputFormat } from "../output/write.js";
import type { FunctionReport, RefineOptions } from "./interface.js";
import { refinementSettings } from "./settings.js";

/** The versions of a whole program, with the splits that suit the format that they are meant for. */
export async function refineInput(
  input: Input,
  to: Exclude<OutputFormat, "c">,
  options: RefineOptions,
  deadline: Deadline,
  observe?: RefinementSettings["observe"],
): Promise<{ entries: readonly Version[]; solver: Solver; notes: Diagnostic[] }> {
  const { program } = input;
  const splits = options.splits ?? (input.format === "c" || isProverFormat(to) ? "paying" : "all");
  const settings = await refinementSettings(program, { ...options, splits }, input.c, deadline);
  const appraise = isProverFormat(to) ? appraiser(program) : undefined;
  const { entries, finished } = refineProgram(program, { ...settings, appraise, observe: observe ?? settings.observe });
  const notes = finished ? [] : [noteOn(input, "time ran out, so some clauses stay as written")];
  return { entries, solver: settings.solver, notes };
}

export function clauseReport(name: string, before: Program, after: Program): FunctionReport {
  const isSame = after.clauses.length === before.clauses.length && after.predicates.size === before.predicates.size;
  return {
    name,
    status: isSame ? "unchanged" : "refined",
    summary: `${before.clauses.length} clauses became ${after.clauses.length}`,
  };
}
