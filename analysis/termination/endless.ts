// The ways to an endless run that go by runs with numbers.

import { compress } from "../../chc/compress.js";
import type { Interpretation } from "../../chc/interpretation.js";
import type { Places } from "../../chc/places.js";
import type { Program } from "../../chc/program.js";
import { isLinear } from "../../chc/transform.js";
import { type Deadline, strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { findDeepRun } from "../runs/accelerate.js";
import type { Execution } from "../runs/execute.js";
import type { Effort } from "../runs/explore.js";
import { Explorers } from "../runs/explore.js";
import { perform } from "../runs/script.js";
import { factsOf } from "./recurrence.js";

/** A run that repeats itself, or that has arrived in some `states`, of which Z3 has confirmed that it need never leave them. */
export interface EndlessExecution {
  readonly execution: Execution;
  readonly states?: Interpretation;
}

export class EndlessSearch {
  private prepared: Explorers | undefined;

  /** The program must have the limits of its inputs. */
  constructor(
    private readonly program: Program,
    private readonly places: Places | undefined,
  ) {}

  private get explorers(): Explorers {
    this.prepared ??= new Explorers(this.program, this.places, { states: new Map() });
    return this.prepared;
  }

  /** Runs that were long, and could have gone on. */
  get unfinished(): Execution[] {
    return this.explorers.unfinished;
  }

  byRunning(deadline: Deadline, effort: Effort): EndlessExecution | undefined {
    const execution = this.explorers.search(deadline, effort);
    return execution && { execution };
  }

  /** Only if the program seems to have just one run. */
  byRunningOn(deadline: Deadline): EndlessExecution | undefined {
    return this.explorers.isOnOnlyRun ? this.byRunning(deadline, "thorough") : undefined;
  }

  /** Looks for a way into a recurrent set, however long. */
  into(states: Interpretation, solver: Solver): EndlessExecution | undefined {
    const { deadline } = solver;
    const explorers = new Explorers(this.program, this.places, { states });
    const byLeaps = (): Execution | undefined => {
      const rules = explorers.rules.at(-1);
      if (!rules || !isLinear(rules.program)) return undefined;
      const compression = compress(rules.program, solver, states.keys());
      const script = findDeepRun(rules.program, compression, factsOf(states), solver);
      return script && perform(script, rules, { states }, deadline);
    };
    const execution = explorers.search(deadline.part(0.3), "thorough") ?? strictlyInTime(deadline, byLeaps);
    if (execution?.kind === "arrived") return { execution, states };
    return execution?.kind === "endless" ? { execution } : undefined;
  }
}
