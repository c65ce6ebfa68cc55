import type { Program } from "../../chc/program.js";
import type { Deadline } from "../../logic/deadline.js";
import { loadSolver } from "../../logic/solver/solver.js";
import type { SpecialiserRun } from "../../report/histories.js";
import { DEFAULT_MAX_GROWTH } from "../../specialiser/budget.js";
import type { RefinementSettings } from "../../specialiser/refine/segment.js";
import { UsageError } from "../../syntax/diagnostic.js";
import { generatorOf, givenProperties, withGenerated } from "../algorithm/properties.js";
import { describeIterations } from "../algorithm/trace.js";
import type { CInput } from "../input/input.js";
import type { RefineOptions } from "./interface.js";

/** What the options of `refine` mean for one program. */
export async function refinementSettings(
  program: Program,
  options: RefineOptions,
  c: Pick<CInput, "condition"> | undefined,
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
    observe: trace && ((properties, run) => trace(describeIterations(program, properties, run))),
  };
}

export function recordingIn(runs: SpecialiserRun[]): RefinementSettings["observe"] {
  return (properties, run) => runs.push({ ...run, properties });
}

export function checkAim({ for: aim, splits, minimise, unfold = "step" }: RefineOptions): void {
  if (aim === "termination" && (splits === "all" || minimise === false || unfold !== "step"))
    throw new UsageError(
      "--for termination chooses its own splits, so it takes no --splits all, --no-minimise or --unfold",
    );
}
