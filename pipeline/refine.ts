import { rebuild } from "../backend/rebuild.js";
import { applyEdits, type Edit, spanOf } from "../backend/text.js";
import { writeProlog } from "../formats/write-prolog.js";
import { loadSolver, type SolverName } from "../logic/solver.js";
import type { Splits } from "../specialiser/choose.js";
import { fold } from "../specialiser/fold.js";
import type { RefinementSettings } from "../specialiser/refine.js";
import { type Diagnostic, diagnose, UsageError } from "../syntax/diagnostic.js";
import { asError, type CInputOptions, readUnit, selectFunctions, tryLowering } from "./functions.js";
import { checkChoice, DEFAULT_MAX_GROWTH } from "./options.js";
import { refineFunction } from "./refine-function.js";
import { describeRun } from "./trace.js";

export interface RefineOptions extends CInputOptions {
  readonly to?: "c" | "chc";
  readonly splits?: Splits;
  /** The size budget, as a multiple of the input's size. */
  readonly maxGrowth?: number;
  readonly solver?: SolverName;
  /** In seconds. What is unfinished by then stays as written. */
  readonly timeout?: number;
  /** Refuse a file with a parse error, instead of leaving that function as written. */
  readonly strict?: boolean;
  /** Receives each stage's result, and each iteration of Algorithm 1. */
  readonly trace?: (text: string) => void;
}

export interface FunctionReport {
  readonly name: string;
  /** `skipped` is for want of support, and `unchanged` for want of gain. */
  readonly status: "refined" | "unchanged" | "skipped";
  /** Such as "1 loop became 2". */
  readonly summary: string;
  /** For C output, unless the function was skipped. */
  readonly loops?: { readonly before: number; readonly after: number };
}

export interface RefineResult {
  readonly output: string;
  readonly functions: readonly FunctionReport[];
  readonly diagnostics: readonly Diagnostic[];
}

/** Only dead branches can be gained without a loop, which is not worth seconds on generated code. */
const MAX_LOOP_FREE_TOKENS = 10_000;

/** C to clauses, clauses to specialised clauses, and those to structured C. */
export async function refine(text: string, options: RefineOptions = {}): Promise<RefineResult> {
  const { to = "c", trace } = options;
  const settings = await settingsOf(options);
  const unit = readUnit(text, options, to === "c" && options.function === undefined ? MAX_LOOP_FREE_TOKENS : undefined);
  const selected = selectFunctions(unit, options.function);
  const diagnostics = [...unit.diagnostics];
  const functions: FunctionReport[] = [];
  const edits: (readonly Edit[])[] = [];
  const clauses: string[] = [];
  for (const found of selected) {
    const { name } = found;
    const prefix = to === "chc" && selected.length > 1 ? `${name}__` : "";
    const lowered = tryLowering(unit, found, { purpose: to === "c" ? "rebuilding" : "analysis", prefix });
    if ("severity" in lowered) {
      if (to === "chc" || (options.function !== undefined && lowered.severity === "warning")) throw asError(lowered);
      diagnostics.push(lowered);
      functions.push({ name, status: "skipped", summary: `left as written: ${lowered.message}` });
      continue;
    }
    const { program, flow } = lowered;
    const subject = { unit, flow, program };
    trace?.(`% ${name}: clauses\n${writeProlog(program)}`);
    const observe: RefinementSettings["observe"] =
      trace && ((properties, run) => trace(describeRun(program, properties, run)));
    const { entries, finished, obstacles } = refineFunction(subject, { ...settings, observe }, to === "c");
    const refined = to === "chc" || trace ? fold(program, entries, settings.solver) : undefined;
    if (refined) trace?.(`% ${name}: refined clauses\n${writeProlog(refined)}`);
    if (!finished)
      diagnostics.push(
        diagnose("note", unit.source, spanOf(unit, found).start, "time ran out, so some code stays as written"),
      );
    if (to === "chc" && refined) {
      clauses.push(writeProlog(refined));
      const isSame =
        refined.clauses.length === program.clauses.length && refined.predicates.size === program.predicates.size;
      functions.push({
        name,
        status: isSame ? "unchanged" : "refined",
        summary: `${program.clauses.length} clauses became ${refined.clauses.length}`,
      });
      continue;
    }
    const rebuilt = rebuild(subject, entries, settings.maxGrowth, settings.solver);
    edits.push(rebuilt.edits);
    const notes = [...obstacles].flatMap(([loop, reason]) => {
      const { start, end } = spanOf(unit, loop);
      return rebuilt.edits.some((edit) => edit.start < end && start < edit.end)
        ? []
        : [diagnose("note", unit.source, start, `this loop is not split: ${reason}`)];
    });
    diagnostics.push(...notes);
    const loops = { before: rebuilt.loopsBefore, after: rebuilt.loopsAfter };
    const unchanged = !finished
      ? "unchanged, out of time"
      : notes.length > 0
        ? "unchanged, see the note"
        : "unchanged, nothing to gain";
    const isRefined = rebuilt.edits.length > 0;
    functions.push({
      name,
      status: isRefined ? "refined" : "unchanged",
      summary: isRefined ? summarise(loops, rebuilt.touchesLoops) : unchanged,
      loops,
    });
  }
  const warning = diagnostics.find((diagnostic) => diagnostic.severity === "warning");
  if (options.strict && warning) throw asError(warning);
  return { output: to === "c" ? applyEdits(text, edits.flat()) : clauses.join("\n"), functions, diagnostics };
}

async function settingsOf({
  to = "c",
  splits = "paying",
  solver = "builtin",
  maxGrowth = DEFAULT_MAX_GROWTH,
  timeout = Infinity,
}: RefineOptions): Promise<RefinementSettings> {
  checkChoice("to", to, ["c", "chc"]);
  checkChoice("splits", splits, ["paying", "all"]);
  checkChoice("solver", solver, ["builtin", "z3"]);
  if (!(maxGrowth >= 1)) throw new UsageError("the growth budget must be a number, at least 1");
  if (!(timeout > 0)) throw new UsageError("the timeout must be a number of seconds, above 0");
  const deadline = performance.now() + 1000 * timeout;
  return { solver: await loadSolver(solver, "int"), splits, maxGrowth, outOfTime: () => performance.now() > deadline };
}

function summarise({ before, after }: { before: number; after: number }, touchesLoops: boolean): string {
  const loops = `${before} loop${before === 1 ? "" : "s"}`;
  if (before !== after) return `${loops} became ${after}`;
  return touchesLoops ? `${loops} kept, with fewer tests` : "tests with a known outcome removed";
}
