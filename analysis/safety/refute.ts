// The ways to a failing run that need no invariant: runs with numbers, and leaps over counting loops.

import { compress } from "../../chc/compress.js";
import { type Derivation, traceOf } from "../../chc/derivation.js";
import type { Places } from "../../chc/places.js";
import type { Program } from "../../chc/program.js";
import { isLinear, pruned, reversed } from "../../chc/transform.js";
import { type Deadline, strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import { Smt } from "../../logic/z3/smt.js";
import { Describer } from "../describer.js";
import { findDeepRun } from "../runs/accelerate.js";
import type { Execution } from "../runs/execute.js";
import type { Effort } from "../runs/explore.js";
import { Explorers } from "../runs/explore.js";
import { passageIn, perform, type Script } from "../runs/script.js";
import { witnessOfExecution } from "../runs/witness.js";
import type { Witness } from "../witness.js";

export interface FailingRun {
  readonly witness: Witness;
  readonly describer: Describer;
}

const MAX_CANDIDATE_STEPS = 5000;

export class FailureSearch {
  private readonly explorers: Explorers | undefined;

  /** The program must have the limits of its inputs. Other clauses than those of C run from their facts to `false`. */
  constructor(
    program: Program,
    private readonly places: Places | undefined,
  ) {
    if (places || isLinear(program))
      this.explorers = new Explorers(places ? program : pruned(reversed(program)), places, "end");
  }

  byRunning(deadline: Deadline, effort: Effort): FailingRun | undefined {
    return this.shown(this.explorers?.search(deadline, effort));
  }

  /** Only if the program seems to have just one run. */
  byRunningOn(deadline: Deadline): FailingRun | undefined {
    return this.explorers?.isOnOnlyRun ? this.byRunning(deadline, "thorough") : undefined;
  }

  byLeaps(solver: Solver): FailingRun | undefined {
    for (const rules of this.explorers?.rules ?? []) {
      const { program } = rules;
      const script = isLinear(program)
        ? strictlyInTime(solver.deadline, () => findDeepRun(program, compress(program, solver), undefined, solver))
        : undefined;
      const found = script && this.shown(perform(script, rules, "end", solver.deadline));
      if (found) return found;
    }
    return undefined;
  }

  /** Gives the machine the inputs of a derivation through inexact steps of C. */
  byCandidate(program: Program, derivation: Derivation, deadline: Deadline): FailingRun | undefined {
    const script = strictlyInTime(deadline, (): Script | undefined => {
      const trace = traceOf(program, derivation, MAX_CANDIDATE_STEPS);
      const model = trace && new Smt(program.theory, deadline).solve(trace);
      return trace && typeof model === "object" ? [passageIn(trace, model)] : undefined;
    });
    for (const rules of script && this.places ? (this.explorers?.rules ?? []) : []) {
      const found = script && this.shown(perform(script, rules, "end", deadline));
      if (found) return found;
    }
    return undefined;
  }

  private shown(execution: Execution | undefined): FailingRun | undefined {
    if (execution?.kind !== "ended") return undefined;
    const describer = new Describer(execution.rules.program, this.places);
    const witness = witnessOfExecution(execution, describer);
    if (this.places) return { witness, describer };
    // A derivation is shown from `false` down.
    const [start, ...atoms] = witness.states;
    const turned = atoms.map((atom) => ({ ...atom, step: execution.machine.steps - atom.step })).reverse();
    return { witness: { ...witness, states: start ? [start, ...turned] : [] }, describer };
  }
}
