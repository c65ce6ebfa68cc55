import { type InputProblem, threadInputs } from "../analysis/safety/inputs.js";
import { failingInputs } from "../analysis/safety/precondition.js";
import { shortest } from "../analysis/safety/shortest.js";
import { withLimits } from "../chc/limits.js";
import { FAILURE, parametersOf } from "../chc/program.js";
import { START } from "../chc/step.js";
import { withLinearFacts } from "../chc/transform.js";
import { Deadline } from "../logic/deadline.js";
import { and, type Formula, not, TRUE } from "../logic/formula.js";
import { type Variable, variable } from "../logic/term.js";
import { refusal, UsageError } from "../syntax/diagnostic.js";
import { rangeOf } from "../syntax/types.js";
import type { Input } from "./input/input.js";
import type { PreconditionResult } from "./provers/precondition-result.js";
import { describePrecondition, noPrecondition } from "./provers/precondition-result.js";
import { describeReason } from "./provers/reasons.js";
import { type ProverOptions, safetyProblem, safetySettings, startProver } from "./provers/start.js";

export interface PreconditionOptions extends ProverOptions {
  /** For clauses: the predicate that holds the inputs. By default `init`. */
  readonly init?: string;
}

/** Kept back from the search, to shorten its result. */
const SECONDS_TO_SIMPLIFY = 0.4;
const LEAST_SHARE_TO_SEARCH = 0.8;
const DEFAULT_INIT = "init";

/** A condition on the inputs under which no assertion fails. Z3 has confirmed it. */
export async function precondition(text: string, options: PreconditionOptions = {}): Promise<PreconditionResult> {
  const started = await startProver(text, options, "inlined safety");
  if ("reason" in started) return noPrecondition(describeReason(started.reason), started.diagnostics);
  const { input, solver } = started;
  const problem = problemOf(input, options);
  const parameters = parametersOf(problem.program, problem.goal);
  const domain = domainOf(parameters, input);
  const { secondsLeft } = solver.deadline;
  const search = solver.until(
    new Deadline(Math.max(LEAST_SHARE_TO_SEARCH * secondsLeft, secondsLeft - SECONDS_TO_SIMPLIFY)),
  );
  const { mayFail, isExact } = failingInputs(problem, domain, safetySettings(options, input), search);
  const safe = shortest(not(mayFail), domain, solver);
  const { assume, init = DEFAULT_INIT } = options;
  return describePrecondition({ safe, parameters, isWeakest: isExact }, input, { assume, init });
}

/** What the types of the inputs, and `--assume`, allow. */
function domainOf(parameters: readonly Variable[], { c }: Input): Formula {
  const ranges = parameters.flatMap((name) => {
    const type = c?.places?.typeOf(name);
    return type ? [rangeOf(variable(name), type)] : [];
  });
  return and([...ranges, c?.assumption ?? TRUE]);
}

function problemOf(input: Input, options: PreconditionOptions): InputProblem {
  const program = withLinearFacts(safetyProblem(input));
  if (input.c) {
    if (options.init !== undefined) throw new UsageError("--init is for clauses; the inputs of C are its parameters");
    // A failing run must not need more of an input than its type has. For the parameters, the domain says that.
    const { limits } = input.c;
    const taken = program.clauses.flatMap(({ head, steps }) =>
      head === START ? [] : [[steps, limits.get(steps) ?? []] as const],
    );
    return { program: withLimits(program, new Map(taken)), goal: START, isFaithful: true };
  }
  const { init = DEFAULT_INIT } = options;
  if (!program.predicates.has(init) || init === FAILURE)
    throw refusal(
      input.source,
      undefined,
      `there is no predicate ${init}; name the one that holds the inputs with --init`,
    );
  return threadInputs(program, init);
}
