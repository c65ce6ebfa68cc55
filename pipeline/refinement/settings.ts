import type { Program } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import { loadSolver } from "../../logic/solver/solver.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { UsageError } from "../../syntax/diagnostic.js";
import { generatorOf, givenProperties, withGenerated } from "../properties.js";
import type { FunctionReport, RefineOptions } from "../refine.js";
import { DEFAULT_MAX_GROWTH } from "../shared/options.js";
import { describeRun } from "../shared/trace.js";

/** What the options of `refine` mean for one program. */
export async function refinementSettings(
  program: Program,
  options: RefineOptions,
  c: Parameters<typeof givenProperties>[2],
  deadline: Deadline,
): Promise<RefinementSettings> {
  const { splits = "paying", maxGrowth = DEFAULT_MAX_GROWTH, trace } = options;
  if (!(maxGrowth >= 1)) throw new UsageError("the growth budget must be a number, at least 1");
  const solver = await loadSolver(options.solver ?? "builtin", program.theory);
  // Refinement carries the tests backward by itself, under the invariants of each loop.
  const generator = generatorOf(options);
  const generate = generator === "backward" ? "none" : generator;
  return {
    solver,
    splits,
    maxGrowth,
    properties: withGenerated(
      program,
      await givenProperties(program, options, c),
      { generate },
      solver.until(deadline),
    ),
    generate: generator === "backward" || generator === "all",
    unfold: options.unfold,
    abstraction: options.abstract,
    minimise: options.minimise,
    deadline,
    observe: trace && ((properties, run) => trace(describeRun(program, properties, run))),
  };
}

export function clauseReport(name: string, before: Program, after: Program): FunctionReport {
  const isSame = after.clauses.length === before.clauses.length && after.predicates.size === before.predicates.size;
  return {
    name,
    status: isSame ? "unchanged" : "refined",
    summary: `${before.clauses.length} clauses became ${after.clauses.length}`,
  };
}
