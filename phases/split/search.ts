// What the ways to split a loop share. Each looks for phases, which are copies of the loop under a guard.

import { PAST_BUDGET } from "../../backend/code.js";
import type { Conjunct, Copy, Phase, Shape } from "../../backend/shape.js";
import { and, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import type { PhaseKind } from "../../specialiser/refine/phase-tests.js";
import { conjunctsOf } from "../../syntax/conditions.js";
import { present } from "../../syntax/present.js";
import { covers, type Extent } from "../../syntax/token.js";
import { copyUnder, type Known } from "../knowledge/copy.js";
import { type Question, type SourceLoop, waysAt } from "../knowledge/loop.js";
import { rangesOf } from "../knowledge/ranges.js";
import { type Arrival, askCondition, type Exits, type Limit, type Run, roundsOf, where } from "../knowledge/run.js";
import { ConditionWriter, remarkFor } from "../new-tests/condition.js";
import { type Guard, Guards } from "../new-tests/guards.js";
import { checkBulk, checkProportion } from "../proportion.js";
import { Declined, type Setting } from "../setting.js";
import { checkBody, checkDistinct } from "./bodies.js";

/** A shape, with the run behind each of its phases. */
export interface Split<Kind extends Shape = Shape> extends Exits {
  readonly shape: Kind;
  readonly runs: readonly Run[];
  /** Its size, as a multiple of the loop's. Absent for one copy. */
  readonly growth?: number;
}

/** Some of a loop's rounds, which are to get a shape. */
export interface Stretch extends Limit {
  readonly arrival: Arrival;
  /** It lasts while these hold. */
  readonly guards: readonly Guard[];
  /** Those of the phases before it. */
  readonly earlier: readonly Guard[];
  /** Its body may be empty, as for the values that a `switch` has no case for. */
  readonly mayIdle?: boolean;
  /** It is a round that stands in a new loop, with no `if` of its own. Its condition may be empty. */
  readonly isBare?: boolean;
}

type Rounds = Pick<Stretch, "arrival" | "guards" | keyof Limit>;

/** A way to split a stretch on one question. It throws `Declined` for a split that it finds and does not make. */
export type Method = (search: Search, stretch: Stretch, question: Question) => Split | undefined;

/** Copies of one loop that are analysed before the search gives up. */
const MAX_RUNS = 120;
/** The same for stretches that are split. One may come up again within itself, as facts about it are joined. */
const MAX_SPLITS = 60;

export class Search {
  readonly words: Guards;
  /** Why the first split that was found for a question was not made. */
  readonly refusals = new Map<Question, string>();
  private readonly runs = new Map<string, Run | undefined>();
  private splits = 0;

  constructor(
    readonly setting: Setting,
    readonly loop: SourceLoop,
    readonly kinds: ReadonlyMap<Question, PhaseKind>,
    /** In the order in which they are tried, each with the questions that it is tried on. */
    private readonly methods: readonly (readonly [Method, readonly Question[]])[],
  ) {
    this.words = new Guards(setting, loop);
  }

  get isExhausted(): boolean {
    return this.runs.size > MAX_RUNS || this.splits > MAX_SPLITS;
  }

  run(rounds: Rounds): Run {
    return present(this.runUnless(rounds, () => false));
  }

  /** The same if it loses the question. Most do not, which their first round shows. */
  runLosing(rounds: Rounds, question: Question, plain: Run): Run | undefined {
    const { point } = question;
    const run = this.runUnless(rounds, (body) => {
      const fact = body.get(point);
      const copy = fact && copyUnder(this.setting, new Map([[point, fact]]));
      return copy !== undefined && waysAt(copy, question) >= waysAt(plain.copy, question);
    });
    return run && this.loses(run, question, plain) ? run : undefined;
  }

  private runUnless({ arrival, guards, isOnce, marked }: Rounds, isInVain: (body: Known) => boolean): Run | undefined {
    const holding = guards.map(({ holds }) => holds);
    const keysOf = (formulas: readonly Formula[]): string => formulas.map((formula) => formula.key).join(" | ");
    const limit = [isOnce ?? false, ...[...(marked ?? [])].map(({ name }) => name)];
    const key = `${arrival.isStart} ${limit} ${keysOf(arrival.facts)} while ${keysOf(holding)}`;
    if (this.runs.get(key)) return this.runs.get(key);
    const rounds = roundsOf(this.setting, this.loop, arrival, holding, { isOnce, marked });
    let round = rounds.next();
    while (!round.done && !isInVain(round.value)) round = rounds.next();
    this.runs.set(key, round.done ? round.value : undefined);
    return this.runs.get(key);
  }

  /** The stretch as several phases, if one of its tests tells some apart. */
  split(stretch: Stretch): Split | undefined {
    const plain = this.run(stretch);
    this.splits++;
    for (const [method, questions] of plain.isRound ? [] : this.methods) {
      for (const question of questions) {
        if (this.isExhausted || waysAt(plain.copy, question) < 2) continue;
        try {
          if (!this.loop.condition.has(question.point)) checkBulk(this.loop, question);
          const split = method(this, stretch, question);
          if (split) return this.weighed(split, plain, question);
        } catch (error) {
          if (!(error instanceof Declined)) throw error;
          if (!this.refusals.has(question)) this.refusals.set(question, error.message);
        }
      }
    }
    return undefined;
  }

  shapeOf(stretch: Stretch): Split {
    return this.split(stretch) ?? this.phase(stretch);
  }

  /** The stretch as one copy of the loop. Its condition is asked in the states of `heads`, by default in all. */
  phase(stretch: Stretch, isRound = this.run(stretch).isRound, heads?: readonly Formula[]): Split<Phase> {
    const { setting, loop } = this;
    const run = this.run(stretch);
    const facts = heads ?? (isRound ? run.before : [...run.before, ...run.after]);
    const isUnasked = isRound && stretch.arrival.isStart && loop.statement.kind === "do";
    const asked = isUnasked ? [] : new ConditionWriter(setting, loop, this.words, facts).conditionFor(stretch.guards);
    const condition = asked.length === 0 && !isRound && !stretch.isBare ? this.ownCondition() : asked;
    const guards = stretch.guards.map(({ holds }) => holds);
    const copy = this.withOwnCondition(run.copy, loop.isRepeatable ? facts : where(facts, and(guards), setting.solver));
    const hasUpdate = loop.statement.kind === "for" && loop.statement.update && run.after.length > 0;
    if (isRound && run.breaks && hasUpdate) throw new Declined("in a single round, a 'break' would lose its loop");
    if (run.atTop !== FALSE) checkBody(setting, loop, copy, isRound, stretch.mayIdle ?? false);
    const remark = remarkFor(setting, stretch.earlier, condition, run.atTop);
    return { ...run, shape: { kind: "phase", copy, guards, condition, isRound, remark }, runs: [run] };
  }

  /** Those that may settle the question, and that are not settled already, as by the types of their variables. */
  guardsFor(question: Question, { known, atTop }: Run): Guard[] {
    const { setting, loop, words } = this;
    const { solver, properties, generate = true } = setting;
    const own = words.propertiesFor(question, known);
    const tested = new Set(own.flatMap(({ variables }) => variables));
    const given = properties?.get(loop.head.name)?.filter(({ variables }) => variables.some((one) => tested.has(one)));
    const settled = loop.condition.has(question.point) ? TRUE : atTop;
    return words
      .overHead([...(given ?? []), ...(generate ? own : [])])
      .map((holds) => words.guardFor(holds, question))
      .filter(({ holds, spellings: [first] }) => {
        const typed = first && solver.assuming(and([settled, rangesOf(setting, first.reads)]));
        return typed?.allows(holds) && !typed.entails(holds);
      });
  }

  /** Whether a copy runs at all, and has fewer ways to go there than the plain one. */
  loses(run: Run, question: Question, plain: Run): boolean {
    return run.atTop !== FALSE && waysAt(run.copy, question) < waysAt(plain.copy, question);
  }

  /** Throws `Declined` if the runs are not worth their text. It is cheap, so it comes before they get their shapes. */
  checkWorth(runs: readonly Run[], plain: Run, kind: Shape["kind"]): number {
    const running = runs.filter(({ atTop }) => atTop !== FALSE);
    return checkProportion(this.setting, this.loop, plain, running, kind === "choice");
  }

  /** A loop that never ends by its condition keeps it all the same, but for what could be asked before the loop. */
  private ownCondition(): Conjunct[] {
    const { condition } = this.loop.statement;
    const all = condition ? conjunctsOf(this.setting.unit.tokens, condition) : [];
    const changing = all.filter(
      (own) => ![...this.kinds].some(([{ test }, kind]) => test === own && kind === "constant"),
    );
    return (changing.length > 0 ? changing : all).map((own) => ({ own }));
  }

  private weighed(split: Split, plain: Run, { point }: Question): Split {
    if (split.runs.every(({ isRound }) => isRound)) throw new Declined("no loop would be left");
    const growth = this.checkWorth(split.runs, plain, split.shape.kind);
    if (growth > this.setting.maxGrowth) throw new Declined(PAST_BUDGET);
    // Loops may differ in their conditions alone, but a single round with the same body is only a copy.
    const hasRound = split.runs.some(({ isRound, atTop }) => isRound && atTop !== FALSE);
    if (!this.loop.condition.has(point) || hasRound) checkDistinct(this.setting, this.loop, split.shape);
    return { ...split, growth };
  }

  /** The condition is asked before the guards are known, so it decides less than the run does. */
  private withOwnCondition(copy: Copy, facts: readonly Formula[]): Copy {
    const { setting, loop } = this;
    const own = copyUnder(setting, askCondition(setting, loop, facts).known);
    const { condition } = loop.statement;
    const isInBody = ([{ first }]: readonly [Extent, unknown]): boolean => !condition || !covers(condition, first);
    return {
      ...copy,
      outcomes: new Map([...[...copy.outcomes].filter(isInBody), ...own.outcomes]),
      chosen: new Map([...[...copy.chosen].filter(isInBody), ...own.chosen]),
    };
  }
}
