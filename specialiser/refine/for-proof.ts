import type { Program } from "../../chc/program.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import { specialiseWithinBudget } from "../budget.js";
import { fold } from "../fold.js";
import type { Properties } from "../generalise.js";
import { minimise } from "../minimise.js";
import type { PhaseLevel } from "../properties/phases.js";
import { phases } from "../properties/phases.js";
import { propertiesBy } from "../properties/properties.js";
import { splitByProperties } from "./case-split.js";

export type Level = "none" | PhaseLevel;

interface Refined {
  readonly program: Program;
  /** The program that Algorithm 1 ran on, if it did: the given one, with some clauses split into cases. */
  readonly source?: Program;
  /** The properties of each version. */
  readonly thresholds?: Properties;
  originOf(predicate: string): string;
}

/** Questions for one specialisation; a larger result is too much for the analysis that follows. */
const EFFORT = 6000;

/** Control-flow refinement for a prover. Nobody reads the result, so every split is kept, as far as the budget goes. */
export function refineForProof(program: Program, level: Level, solver: Solver): Refined {
  if (level === "none") return { program, originOf: (name) => name };
  const properties = propertiesBy(phases(level), program, solver);
  const source = level === "tests" ? program : splitByProperties(program, properties, solver);
  const run = specialiseWithinBudget(
    source,
    { properties, unfold: "step", abstraction: "all", effort: EFFORT },
    solver,
  );
  const refined = fold(source, level === "tests" ? run.entries : minimise(run.entries), solver);
  const originOf = (name: string): string => present(refined.predicates.get(name)?.version).predicate;
  const thresholds = new Map(
    [...refined.predicates.keys()].map((name) => [name, properties.get(originOf(name)) ?? []]),
  );
  return { program: refined, source, thresholds, originOf };
}
