import { FAILURE } from "../chc/program.js";
import { writeProlog } from "../formats/prolog/write.js";
import { loadSolver } from "../logic/solver/solver.js";
import { type DimensionBound, eraseDimension, instrument, specialiseByDimension } from "../specialiser/dimension.js";
import { fold } from "../specialiser/fold.js";
import { refusal, UsageError } from "../syntax/diagnostic.js";
import { checkAgainst } from "./algorithm/check.js";
import type { AlgorithmOptions } from "./algorithm/options.js";
import type { SpecialiseResult } from "./algorithm/result.js";
import { targetOf, writeSpecialised } from "./algorithm/result.js";
import { describeIterations } from "./algorithm/trace.js";
import type { InputOptions } from "./input/input.js";
import { readProgram } from "./input/read.js";
import { type ClauseFormat, WRITERS } from "./output/write.js";

/** Exactly one of `exactly`, `atMost` and `above` must be given. */
export interface DimensionOptions extends InputOptions, Pick<AlgorithmOptions, "solver" | "check" | "trace"> {
  readonly exactly?: number;
  readonly atMost?: number;
  readonly above?: number;
  /** Keep the dimension as each predicate's last argument, as the paper does. */
  readonly keepDimension?: boolean;
  readonly to?: ClauseFormat;
}

/** A tree of this dimension has over 10^19 leaves. */
const MAX_DIMENSION = 64;
/** A clause with n atoms becomes n (n + 1) / 2 clauses for each dimension. */
const MAX_ATOMS_IN_RESULT = 500_000;

/** Clauses whose proof trees are those of the input that have a dimension within the bound. */
export async function dimension(text: string, options: DimensionOptions): Promise<SpecialiseResult> {
  const bound = boundOf(options);
  const to = targetOf(text, options);
  const input = await readProgram(text, options, WRITERS[to].view);
  const atoms = input.program.clauses.reduce((sum, { calls }) => sum + calls.length ** 3 / 2, 0);
  if (atoms * (bound.dimension + 1) > MAX_ATOMS_IN_RESULT)
    throw refusal(input.source, undefined, `the result could have over ${MAX_ATOMS_IN_RESULT} atoms`);
  const solver = await loadSolver(options.solver ?? "builtin", input.program.theory);
  const instrumented = instrument(input.program, bound);
  options.trace?.(`% instrumented\n${writeProlog(instrumented)}`);
  const run = specialiseByDimension(instrumented, bound, solver);
  options.trace?.(describeIterations(instrumented, run.properties, run));
  const specialised = fold(instrumented, run.entries, solver);
  if (options.check) await checkAgainst(instrumented, specialised);
  if (options.keepDimension && to === "smt2" && specialised.predicates.has(FAILURE))
    throw new UsageError("in SMT-LIB, false has no argument that could keep the dimension");
  return writeSpecialised(to, options.keepDimension ? specialised : eraseDimension(specialised), input);
}

function boundOf({ exactly, atMost, above }: DimensionOptions): DimensionBound {
  const given = [
    ["exactly", exactly],
    ["at-most", atMost],
    ["above", above],
  ] as const;
  const [bound, other] = given.flatMap(([kind, dimension]) => (dimension === undefined ? [] : [{ kind, dimension }]));
  if (!bound || other) throw new UsageError("give one of --exactly, --at-most and --above");
  if (!Number.isInteger(bound.dimension) || bound.dimension < 0 || bound.dimension > MAX_DIMENSION)
    throw new UsageError(`a dimension must be a whole number from 0 to ${MAX_DIMENSION}`);
  return bound;
}
