// For termination, a loop stays if it has a linear ranking function, and otherwise gets the first schedule that C can say.

import { PAST_BUDGET } from "../../backend/code.js";
import type { Phase } from "../../backend/shape.js";
import type { Fact } from "../../chc/program.js";
import { headOf } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import { withLinearFacts } from "../../chc/transform.js";
import { type Formula, TRUE } from "../../logic/formula.js";
import type { Schedule } from "../../specialiser/schedule/schedule.js";
import { copiesIn, type LoopNodes } from "../../specialiser/schedule/schedule.js";
import { ScheduleSearch, type ScheduleSettings } from "../../specialiser/schedule/search.js";
import type { Judge } from "../../specialiser/schedule/stretch.js";
import { Survey, type Terrain } from "../../specialiser/schedule/survey.js";
import { isLoop, statementsIn } from "../../syntax/tree.js";
import type { SourceLoop } from "../knowledge/loop.js";
import { rangesOf } from "../knowledge/ranges.js";
import { isAskedFirst, isSafeAt } from "../new-tests/safety.js";
import { whyNotChanged, whyNotCopied } from "../obstacles.js";
import { attempt, Declined, type Setting } from "../setting.js";
import { Search, type Split } from "../split/search.js";
import type { Cut } from "./cut.js";
import { cutBySchedule } from "./cut.js";
import { canMark } from "./marks.js";

/** The ways into each loop of some code, as a prover sees them. */
export type Arrivals = (loop: LoopNodes) => readonly Fact[];

export interface Ranked extends Split {
  arrivalsIn(phase: Phase): Arrivals;
}

/** C seldom refuses a schedule and then takes a later one. */
const MAX_ATTEMPTS = 12;

/** Compilers warn of "n >= 0" for an unsigned `n`. */
function isSettledByTypes(setting: Setting, guard: Formula): boolean {
  const mentioned = [...setting.names].flatMap(([key, name]) => (guard.variables.includes(name) ? [key] : []));
  const typed = setting.solver.assuming(rangesOf(setting, mentioned));
  return typed.entails(guard) || !typed.allows(guard);
}

export class LoopRanker {
  private readonly terrain: Terrain;
  private survey: Survey | undefined;

  constructor(
    { flow, program, solver }: Setting,
    private readonly judge: Judge,
  ) {
    const loops = statementsIn(flow.definition.body).filter((one) => isLoop(one) && flow.entryOf.has(one));
    const heads = new Set(loops.map((loop) => headOf(flow, loop).name));
    this.terrain = { program: withLinearFacts(program), heads, solver, asksAtHead: true };
  }

  /** In the function as it stands. */
  readonly arrivals: Arrivals = (loop) => {
    this.survey ??= new Survey(this.terrain, []);
    return this.survey.arrivalsAt(loop);
  };

  /** A round of a `do` starts at its `top`, and so has its condition inside it. */
  hasFunction(top: Point, cycle: ReadonlySet<Point>, arrivals: Arrivals): boolean {
    const nothing = { maxSize: 1, given: [], generate: false, canAsk: () => false, canMark: () => false };
    return this.searchAt(top, cycle, arrivals, { ...nothing, heads: new Set<string>() }).isRanked();
  }

  /** The split, or why C cannot say one. Nothing if no schedule was found. */
  split(
    setting: Setting,
    loop: SourceLoop,
    facts: readonly Formula[],
    arrivals: Arrivals,
  ): Ranked | string | undefined {
    const { maxGrowth, properties, generate = true } = setting;
    const cutting = new Search(setting, loop, new Map(), []);
    const plain = cutting.run({ arrival: { facts, isStart: true }, guards: [] });
    const obstacle = whyNotChanged(setting, loop, plain) ?? whyNotCopied(setting, loop);
    if (obstacle) return obstacle;
    const [point, known] = loop.isRepeatable ? [loop.top, plain.atTop] : [loop.head, TRUE];
    const search = this.searchAt(loop.head, loop.cycle, arrivals, {
      maxSize: maxGrowth,
      given: properties?.get(loop.head.name) ?? [],
      generate,
      canAsk: (guard) =>
        !isSettledByTypes(setting, guard) &&
        cutting.words
          .guardFor(guard)
          .spellings.some((one) => isSafeAt(setting, one, point, [known]) || isAskedFirst(setting, loop, one, [known])),
      canMark: (clause) => canMark(setting, loop, clause),
    });
    const tried: { schedule: Schedule; cut: Cut | string }[] = [];
    const flawOf = ({ cut }: (typeof tried)[number]): number =>
      typeof cut === "string" ? 3 : cut.hasLeftoverLoop ? 2 : Number(cut.isContrived);
    // A flag is only worth avoiding by a schedule of the same size.
    for (const schedule of search.schedules(() => tried.every((one) => flawOf(one) > 1))) {
      const cut = attempt(() => {
        const made = cutBySchedule(cutting, schedule, facts, search.conditions());
        if (made.runs.length > maxGrowth) throw new Declined(PAST_BUDGET);
        return made;
      });
      if (tried.push({ schedule, cut }) >= MAX_ATTEMPTS || flawOf({ schedule, cut }) === 0) break;
    }
    const [best] = tried.sort((first, second) => flawOf(first) - flawOf(second));
    if (!best) return undefined;
    const { schedule, cut } = best;
    if (typeof cut === "string") return cut;
    const [survey, copies] = [search.surveyOf(schedule), copiesIn(schedule)];
    const arrivalsIn = (phase: Phase): Arrivals => {
      const copy = copies.find((one) => one === cut.parts.get(phase));
      return copy ? (inner) => survey.arrivalsAt(inner, copy) : arrivals;
    };
    return { ...cut, growth: cut.runs.length, arrivalsIn };
  }

  private searchAt(
    head: Point,
    cycle: ReadonlySet<Point>,
    arrivals: Arrivals,
    limits: Omit<ScheduleSettings, keyof Terrain | "judge"> & Partial<Terrain>,
  ): ScheduleSearch {
    const loop = { head: head.name, nodes: new Set([...cycle].map(({ name }) => name)) };
    return new ScheduleSearch({ ...this.terrain, ...limits, judge: this.judge }, loop, arrivals(loop));
  }
}
