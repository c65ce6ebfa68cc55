// The stages of `terminate` for one program, the cheap ones first.

import { blindTo } from "../../analysis/runs/blind.js";
import type { Effort } from "../../analysis/runs/explore.js";
import { isWide, isWorthSlicing } from "../../analysis/slices.js";
import {
  type Endless,
  SHARE_OF_SCHEDULES,
  type Termination,
  TerminationSearch,
} from "../../analysis/termination/decide.js";
import { EndlessSearch } from "../../analysis/termination/endless.js";
import type { RankingKind } from "../../analysis/termination/prove.js";
import { components, traverse } from "../../chc/graph.js";
import { type Limits, withLimits } from "../../chc/limits.js";
import { calleesOf, clausesOf, type Program } from "../../chc/program.js";
import { isBound } from "../../frontend/memory/scans.js";
import { Deadline, strictlyInTime } from "../../logic/deadline.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Input } from "../input/input.js";
import { describeEndlessRun } from "./endless-result.js";
import { outOfTimeIn } from "./reasons.js";
import type { ProverOptions } from "./start.js";
import { type Answer, describeMaybe, describeProof, openHeadsOf, reasonOnly } from "./terminate-result.js";
import { describeConditions, whyMaybe } from "./why-maybe.js";

export interface TerminateOptions extends ProverOptions {
  /** The strongest kind of ranking function to look for. By default `multiphase`. */
  readonly ranking?: RankingKind;
}

/** Shares of the time that is left, some with a most in seconds. */
const FOR_DETAIL = 0.1;
const FOR_BLIND_RUNS = 0.15;
const FOR_SLICES = 0.3;
const WITHOUT_DETAIL = 0.8;
const FOR_RUNS = [0.05, 2] as const;
const FOR_A_BETTER_SET = [0.3, 1.5] as const;
const FOR_CONDITIONS = [0.05, 1] as const;

const BEYOND_TYPES = {
  reason: "an endless run was found, but none whose inputs fit their types",
  remedy: "--data-model unbounded allows any input",
};

/** A program, with the searches that go on where they left off. */
interface Subject {
  readonly input: Input;
  readonly search: TerminationSearch;
  readonly runs: EndlessSearch;
}

export async function decideTermination(input: Input, options: TerminateOptions, solver: Solver): Promise<Answer> {
  return new Decision(input, options, solver).make();
}

class Decision {
  private readonly refine: boolean;
  private readonly ranking: RankingKind;
  /** For C, it leaves time to say why there is no verdict. */
  private readonly solver: Solver;
  private readonly plain: Subject;
  private hasRunBeyondTypes = false;

  constructor(
    input: Input,
    private readonly options: TerminateOptions,
    private readonly whole: Solver,
  ) {
    ({ refine: this.refine = true, ranking: this.ranking = "multiphase" } = options);
    const kept = input.c ? whole.deadline.part(...FOR_CONDITIONS).secondsLeft : 0;
    this.solver = whole.until(new Deadline(whole.deadline.secondsLeft - kept));
    this.plain = this.subjectOf(input);
  }

  async make(): Promise<Answer> {
    const { plain, solver, refine } = this;
    const { input, search } = plain;
    const roots = input.program.entries.map((entry) => entry.predicate);
    if (traverse(roots, (name) => calleesOf(input.program, name)).backEdgeTargets.size === 0)
      return describeProof([], input, solver);
    const glanceAt = (subject: Subject, share: number): Answer | undefined =>
      this.answerTo(subject, subject.search.bySlices("none", solver.withTimeShare(Math.min(share, FOR_SLICES)))) ??
      this.answerTo(subject, subject.search.atAGlance(solver.withTimeShare(share)));
    const first = this.firstOf([() => this.byRunning(plain, "brief"), () => glanceAt(plain, 1)]);
    if (first) return first;

    const closer = input.c?.withAllDetail(solver.deadline);
    const detailed = closer && this.subjectOf(closer);
    // Code that is not seen mostly rules out a `YES`.
    const isPromising = detailed && input.c?.places?.unseen.size === 0;
    const found =
      this.firstOf([
        () => (isPromising ? glanceAt(detailed, FOR_DETAIL) : undefined),
        () => detailed && this.byRunning(detailed, "brief"),
      ]) ??
      (refine && !solver.deadline.hasPassed ? await this.byRefining() : undefined) ??
      this.firstOf([
        () => this.byRunning(detailed ?? plain, "thorough"),
        () => (refine ? this.answerTo(plain, search.bySlices("tests", solver.withTimeShare(FOR_SLICES))) : undefined),
        () => this.forEveryOutcome((detailed ?? plain).input),
        () => this.answerTo(plain, search.byAllMeans(refine, solver.withTimeShare(detailed ? WITHOUT_DETAIL : 1))),
        () => detailed && this.answerTo(detailed, detailed.search.byAllMeans(refine, solver)),
      ]);
    const furthest = detailed && openIn(detailed) < openIn(plain) ? detailed : plain;
    return found ?? strictlyInTime(this.whole.deadline, () => this.maybe(furthest)) ?? reasonOnly(outOfTimeIn(input));
  }

  private firstOf(stages: readonly (() => Answer | undefined)[]): Answer | undefined {
    for (const stage of stages) {
      const answer = this.solver.deadline.hasPassed ? undefined : strictlyInTime(this.whole.deadline, stage);
      if (answer) return answer;
    }
    return undefined;
  }

  private subjectOf(input: Input): Subject {
    const { program, c } = input;
    const runs = new EndlessSearch(withLimits(program, c?.limits ?? new Map()), c?.places);
    return { input, runs, search: new TerminationSearch(program, this.ranking, this.solver, runs) };
  }

  /** A recurrent set says more than one run does, so that is shown if it is plain to see. */
  private byRunning(subject: Subject, effort: Effort): Answer | undefined {
    const { input, runs, search } = subject;
    const run = runs.byRunning(this.solver.deadline.part(...FOR_RUNS), effort);
    if (!run) return undefined;
    const set = isWorthSlicing(input.program)
      ? undefined
      : search.byRepeating(this.solver.withTimeShare(...FOR_A_BETTER_SET));
    return this.answerTo(subject, set) ?? this.answerTo(subject, { verdict: "NO", ...run });
  }

  private async byRefining(): Promise<Answer | undefined> {
    const { plain, options, ranking, solver } = this;
    if (!plain.input.c) return this.answerTo(plain, plain.search.bySchedules(solver));
    const { proveRefinedC } = await import("./refined-c.js");
    return proveRefinedC(plain.input, options, ranking, solver.withTimeShare(SHARE_OF_SCHEDULES));
  }

  /** An endless run through inexact steps. */
  private forEveryOutcome(input: Input): Answer | undefined {
    const within = this.solver.withTimeShare(FOR_BLIND_RUNS);
    const program = input.c?.places && blindTo(input.program, input.c.places, { solver: within.withTimeShare(0.4) });
    const blind = program && this.subjectOf({ ...input, program });
    return blind && this.answerTo(blind, blind.search.refute(this.refine, within));
  }

  private answerTo(subject: Subject, found: Termination | undefined): Answer | undefined {
    const { plain } = this;
    if (found?.verdict === "YES") {
      const answer = describeProof(found.loops, subject.input, this.whole);
      // A counter that only the end of its array stops is mostly meant to stop by itself.
      const mayDoWithout = subject !== plain && answer.restsOnAccesses && !hasScans(plain.input);
      return mayDoWithout
        ? this.withConditions(answer, openHeadsOf(plain.search.report, plain.input), "even without that, ")
        : answer;
    }
    const answer = found && this.withinTypes(subject, found);
    if (!answer) return undefined;
    return this.withConditions(
      answer,
      "recurrence" in found ? [...found.recurrence.states.keys()] : [found.execution.machine.predicate ?? ""],
    );
  }

  private withConditions(answer: Answer, heads: readonly string[], preface = ""): Answer {
    const { lines, condition } = this.conditionsFor(this.plain, heads);
    return {
      ...answer,
      output: answer.output + lines.map((line) => `${preface}${line}\n`).join(""),
      ...(condition && { condition }),
    };
  }

  /** The limits of `int` slow the search down, so they are only added once a run may need an input beyond them. */
  private withinTypes({ input, runs }: Subject, found: Endless): Answer | undefined {
    const { program } = input;
    const limits: Limits = input.c?.limits ?? new Map();
    const answer = describeEndlessRun(found, input, this.whole);
    const isRepeated = "execution" in found && !found.states;
    if (limits.size === 0 || isRepeated || (answer && !takesInputsInLoops(program, limits))) return answer;
    const bounded = new TerminationSearch(withLimits(program, limits), this.ranking, this.solver, runs);
    const again = this.hasRunBeyondTypes ? undefined : bounded.refute(this.refine, this.solver.withTimeShare(0.6));
    this.hasRunBeyondTypes ||= !again;
    return again && describeEndlessRun(again, input, this.whole);
  }

  private conditionsFor({ input, search }: Subject, heads: readonly string[]): ReturnType<typeof describeConditions> {
    const within = this.whole.withTimeShare(0.9, FOR_CONDITIONS[1]);
    const conditions = input.c && !isWide(input.program) ? search.conditionsFor(heads, within) : undefined;
    return conditions ? describeConditions(conditions, input) : { lines: [] };
  }

  private maybe(subject: Subject): Answer {
    const { input, search } = subject;
    const { refine, ranking } = this;
    const heads = openHeadsOf(search.report, input);
    const isOutOfTime = search.wasCutShort || this.solver.deadline.hasPassed;
    const line = input.c?.places?.predicates.get(heads[0] ?? "")?.line;
    const reasons = this.hasRunBeyondTypes
      ? [{ line, ...BEYOND_TYPES }]
      : whyMaybe(input, heads, { refine, ranking, isOutOfTime });
    return describeMaybe(search.report, reasons, this.conditionsFor(subject, heads), input, this.whole);
  }
}

function hasScans({ program, c }: Input): boolean {
  return [...program.predicates.values()].some(({ parameters }) =>
    parameters.some((name) => isBound(c?.places?.variableOf(name))),
  );
}

function openIn({ search }: Subject): number {
  return search.report.filter(({ open }) => open.length > 0).length || Infinity;
}

function takesInputsInLoops(program: Program, limits: Limits): boolean {
  return components(program.predicates.keys(), (name) => calleesOf(program, name)).some(
    ({ nodes, cyclic }) =>
      cyclic && [...nodes].some((name) => clausesOf(program, name).some(({ steps }) => limits.has(steps))),
  );
}
