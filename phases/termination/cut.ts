// A schedule as copies of a loop's text. What each copy knows is found anew, so a poor schedule cannot make it wrong.

import { flagsRaisedIn } from "../../backend/copy/flags.js";
import type { Flag, Marks, Nest, NewTest, Phase, Row } from "../../backend/shape.js";
import { isAtEndOf, piecesOf } from "../../backend/shape.js";
import type { Point } from "../../chc/step.js";
import { and, FALSE, type Formula, TRUE } from "../../logic/formula.js";
import { entailedAmong, halves, join } from "../../logic/solver/join.js";
import type { Cycle, Rounds, Schedule, Sequence } from "../../specialiser/schedule/schedule.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { truthOf } from "../knowledge/choices.js";
import { type Arrival, fewAtHead, pastInitialiser, where } from "../knowledge/run.js";
import { UNSAFE } from "../new-tests/condition.js";
import type { Guard } from "../new-tests/guards.js";
import { isAskedFirst, isSafeAt } from "../new-tests/safety.js";
import { attempt, Declined } from "../setting.js";
import { whereAsked } from "../split/choice.js";
import type { Search, Split, Stretch } from "../split/search.js";
import { inPlainestForm, marksOf } from "./marks.js";

export interface Cut extends Split {
  /** The part of the schedule that each phase stands for. */
  readonly parts: ReadonlyMap<Phase, Rounds>;
  /** It ends in one more loop, as we cannot show that the schedule leaves no rounds over. */
  readonly hasLeftoverLoop: boolean;
  /** It needs a flag, or a `do { … } while (0)`. */
  readonly isContrived: boolean;
}

/** Where a part stands. */
interface Context {
  /** Those of the new loops around it, the outermost first. */
  readonly marks: readonly Marks[];
  /** What its `break`s set, so that later parts know. */
  readonly ending?: Flag;
  /** Nothing follows it. */
  readonly isLast: boolean;
}

const LEFTOVER: Rounds = { kind: "loop", guards: [] };
const UNASKED: Rounds = { kind: "round", guards: [] };

const ENDED = "the next phase could not tell whether the loop had ended";

/**
 * It throws `Declined` if C cannot say the schedule safely. Where a `break` is in the way, the loop's `conditions` may
 * keep each copy from reaching it. A flag is the last resort.
 */
export function cutBySchedule(
  search: Search,
  schedule: Schedule,
  facts: readonly Formula[],
  conditions: readonly Formula[],
): Cut {
  const cut = (more: readonly Formula[], ending?: Flag): Cut => new Cutter(search, more).whole(schedule, facts, ending);
  const plain = attempt(() => cut([]));
  if (typeof plain === "object") return plain;
  if (plain !== ENDED || !search.loop.isRepeatable) throw new Declined(plain);
  const guarded = attempt(() => cut(conditions));
  return typeof guarded === "object" && !guarded.hasLeftoverLoop ? guarded : cut([], { stem: "cfr_ended" });
}

/** Those that do not always hold at the head. */
function guardsAlone({ setting, loop }: Search, guards: readonly Guard[], atHead: Formula): NewTest[] {
  return guards
    .filter(({ holds }) => !setting.solver.entails(atHead, holds))
    .map(({ spellings }) => {
      const spelling = spellings.find((one) => isSafeAt(setting, one, loop.head, [atHead]));
      if (!spelling) throw new Declined(UNSAFE);
      return spelling;
    });
}

class Cutter {
  private readonly parts = new Map<Phase, Rounds>();

  /** Each part asks the `shared` guards too. */
  constructor(
    private readonly search: Search,
    private readonly shared: readonly Formula[],
  ) {}

  whole(schedule: Schedule, facts: readonly Formula[], ending: Flag | undefined): Cut {
    const [arrival, context] = [
      { facts, isStart: true },
      { marks: [], ending, isLast: true },
    ];
    const split = this.cut(schedule, arrival, context);
    const isAll = split.handedOn.every((fact) => this.endsSilently(fact));
    const all = isAll ? split : this.row({ first: schedule, rest: LEFTOVER }, arrival, context, "apart");
    const isContrived = piecesOf(all.shape).some(
      (piece) => piece.kind === "phase" && (piece.isWrapped || flagsRaisedIn(piece).length > 0),
    );
    return { ...all, parts: this.parts, hasLeftoverLoop: !isAll && !all.runs.at(-1)?.isRound, isContrived };
  }

  /** Whether the loop ends from some states at its head, before it does anything. */
  private endsSilently(fact: Formula): boolean {
    const { known, after } = this.search.run({ arrival: { facts: [fact], isStart: false }, guards: [], isOnce: true });
    const { head, statement } = this.search.loop;
    const isSilent = (point: Point): boolean =>
      point.owner.kind === "break" ||
      (point === head && !statement.condition) ||
      (point.action.kind === "test" && isPure(point.action.condition));
    return after.length === 0 && [...known.keys()].every(isSilent);
  }

  private cut(part: Schedule, arrival: Arrival, context: Context): Split {
    const choice = part.kind === "sequence" && part.isChoice ? this.choice(part, arrival, context) : undefined;
    if (choice) return choice;
    if (arrival.isStart && this.search.loop.statement.kind === "do" && !this.wouldEnter(part, arrival)) {
      const first = this.phase(UNASKED, arrival, { ...context, isLast: false });
      return this.after(first, { rest: part }, context);
    }
    if (part.kind === "sequence") return this.row(part, arrival, context);
    return part.kind === "cycle" ? this.nest(part, arrival, context) : this.phase(part, arrival, context);
  }

  /** Whether the first round of a `do`, which runs unasked, is sure to be one of the first loop's. */
  private wouldEnter(part: Schedule, { facts }: Arrival): boolean {
    if (part.kind !== "loop") return part.kind === "sequence" && this.wouldEnter(part.first, { facts, isStart: true });
    const { setting, loop } = this.search;
    const own = truthOf(setting, present(loop.statement.condition)) ?? FALSE;
    return facts.every((fact) => setting.solver.entails(fact, and([own, ...this.shared, ...part.guards])));
  }

  private stretch(part: Rounds, arrival: Arrival, { marks }: Context): Stretch {
    const guards = part === LEFTOVER || part === UNASKED ? [] : [...this.shared, ...part.guards];
    return {
      arrival,
      guards: guards.map((holds) => this.search.words.guardFor(holds)),
      earlier: [],
      mayIdle: true,
      isOnce: part.kind === "round",
      marked: new Set(marks.flatMap(({ points }) => [...points])),
    };
  }

  private phase(part: Rounds, arrival: Arrival, context: Context, isBare = false): Split<Phase> {
    const { search } = this;
    const stretch = { ...this.stretch(part, arrival, context), isBare };
    const run = search.run(stretch);
    const marks = context.marks.filter(({ points }) => [...points].some((point) => run.known.has(point)));
    if (marks.length > 0 && stretch.isOnce && !isBare) throw new Declined("a single round has no loop to leave");
    // A copy without a round is not printed.
    if (run.atTop === FALSE && run.ended.length > 0 && !isBare)
      throw new Declined("the loop's condition would have to stand alone");
    const isRound = run.isRound && !isBare && marks.length === 0;
    // A prover joins what reaches a loop's head, so a guard that only holds case by case has to be asked.
    const heads = stretch.isOnce ? run.before : [this.joined([...run.before, ...run.after])];
    const plain = attempt(() => search.phase(stretch, isRound, isRound ? run.before : heads));
    // "break" and "continue" need a loop, and "do { … } while (0)" is one.
    const isWrapped = typeof plain === "string" && isRound && stretch.isOnce;
    const split =
      typeof plain === "object" ? plain : search.phase({ ...stretch, isBare: isBare || isWrapped }, false, heads);
    const hasUpdate = isWrapped && search.loop.statement.kind === "for" && search.loop.statement.update !== undefined;
    if (hasUpdate && run.breaks && !context.ending) throw new Declined(ENDED);
    const ending = run.breaks && (!context.isLast || hasUpdate) ? context.ending : undefined;
    const copy = { ...split.shape.copy, marks, unmarked: run.unmarked, ending };
    const shape = { ...split.shape, copy, isOnce: stretch.isOnce, ...(isWrapped && { isRound, isWrapped }) };
    this.parts.set(shape, part);
    return { ...split, shape };
  }

  private row(part: Omit<Sequence, "kind">, arrival: Arrival, context: Context, link?: "apart"): Split {
    const first = this.cut(part.first, arrival, { ...context, isLast: false });
    return this.after(first, { ...part, isApart: link === "apart" }, context);
  }

  /** The rest behind some phases, or unless it `isApart`, in the `if` of a single round. */
  private after(
    first: Split,
    { rest: later, test, isApart }: Pick<Sequence, "rest" | "test"> & { readonly isApart?: boolean },
    context: Context,
  ): Split {
    const { setting, loop, words } = this.search;
    const { solver } = setting;
    const { handedOn, ended } = first;
    const goOn = (row: Pick<Row, "link" | "test">, facts: readonly Formula[], passing: readonly Formula[]): Split => {
      const rest = this.cut(later, { facts, isStart: false }, context);
      return {
        shape: { kind: "row", ...row, first: first.shape, rest: rest.shape },
        runs: [...first.runs, ...rest.runs],
        handedOn: fewAtHead(setting, loop, [...passing, ...rest.handedOn]),
        ended: [...ended, ...rest.ended],
      };
    };
    const run = present(first.runs[0]);
    if (first.shape.kind === "phase" && first.shape.isOnce && !test && !isApart && (!run.breaks || context.ending))
      return goOn({ link: "inside" }, run.after, run.passing);
    if (ended.length === 0 || context.ending) return goOn({ link: "behind" }, handedOn, []);
    const spelling =
      test && ended.every((fact) => solver.entails(fact, test))
        ? words.guardFor(test).spellings.find((one) => isSafeAt(setting, one, loop.head, [...handedOn, ...ended]))
        : undefined;
    if (!test || !spelling) throw new Declined(ENDED);
    const [facts, passing] = [where(handedOn, solver.negate(test), solver), where(handedOn, test, solver)];
    return goOn({ link: "unless", test: spelling }, facts, passing);
  }

  private choice({ first, rest, test }: Sequence, arrival: Arrival, context: Context): Split | undefined {
    const { search } = this;
    const { setting, loop } = search;
    const { holds, spellings } = search.words.guardFor(present(test));
    const { facts, isStart } = whereAsked(search, arrival, spellings);
    const by = spellings.find(
      (one) =>
        isSafeAt(setting, one, isStart ? loop.entry : loop.head, facts) ||
        (one.source === loop.head && loop.statement.kind === "while" && isAskedFirst(setting, loop, one, facts)),
    );
    if (!by) return undefined;
    const arms = [holds, setting.solver.negate(holds)].map((side, index) => ({
      holds: side,
      labels: [],
      ...this.cut(index === 0 ? first : rest, { facts: where(facts, side, setting.solver), isStart }, context),
    }));
    return {
      shape: { kind: "choice", isAtStart: isStart, by, arms },
      runs: arms.flatMap(({ runs }) => runs),
      handedOn: fewAtHead(
        setting,
        loop,
        arms.flatMap(({ handedOn }) => handedOn),
      ),
      ended: arms.flatMap(({ ended }) => ended),
    };
  }

  /** What holds at the new loop's head starts as all that reaches it, and loses what one of its rounds does not keep. */
  private nest(cycle: Cycle, arrival: Arrival, context: Context): Split {
    const { setting, loop } = this.search;
    const before = arrival.isStart ? pastInitialiser(setting, loop, arrival.facts) : arrival.facts;
    let atHead = this.joined(before);
    for (;;) {
      const { split, returning } = this.nestUnder(cycle, before, atHead, context);
      if (returning.every((fact) => setting.solver.entails(fact, atHead))) return split;
      const weaker = entailedAmong(halves(atHead), returning, setting.solver);
      atHead = weaker.key === atHead.key ? TRUE : weaker;
    }
  }

  private nestUnder(
    { guards: given, body, marks: steps }: Cycle,
    before: readonly Formula[],
    atHead: Formula,
    context: Context,
  ): { split: Split; returning: readonly Formula[] } {
    const { search } = this;
    const { setting, loop } = search;
    const at = (facts: readonly Formula[]): Arrival => ({ facts, isStart: false });
    const { condition } = loop.statement;
    const own = (loop.isRepeatable && condition && truthOf(setting, condition)) || TRUE;
    const guards = given.filter((guard) => !setting.solver.entails(own, guard));
    const asking = { ...this.stretch({ kind: "round", guards }, at([atHead]), context), isBare: true };
    const whole = search.phase(asking, false).shape;
    // A condition with a side effect is asked once a round, by the phases.
    const frame = loop.isRepeatable ? whole : { ...whole, condition: guardsAlone(search, asking.guards, atHead) };
    const entering = at(where([atHead], and([...guards, own]), setting.solver));
    const refused = (returning: readonly Formula[]): readonly Formula[] =>
      search.run({ ...asking, arrival: at([...before, ...returning]) }).passing;

    if (steps) {
      const marks = marksOf(steps);
      const inner = this.cut(body, entering, { ...context, marks: [...context.marks, marks], isLast: false });
      // A `break` that follows a mark in its round would pass for that mark's.
      const isLate = [...context.marks, marks].some(({ points }) =>
        [...points].some(({ owner }) => !isAtEndOf(owner, loop.statement)),
      );
      const mayMislead = isLate && inner.runs.some(({ breaks }) => breaks);
      if (inner.ended.length > 0 && (!context.isLast || mayMislead) && !context.ending) throw new Declined(ENDED);
      const returning = inner.runs.flatMap(({ interrupted }) => interrupted);
      const nest: Nest = { kind: "nest", frame, first: inner.shape, isRestBare: false, marks };
      const checkAfter = (facts: readonly Formula[], held: readonly Formula[]): Phase =>
        this.phase({ kind: "round", guards: held }, at(facts), context, true).shape;
      const shape = inPlainestForm(search, nest, inner, checkAfter);
      const handedOn = fewAtHead(setting, loop, [...refused(returning), ...inner.handedOn]);
      return { split: { ...inner, shape, handedOn }, returning };
    }

    if (body.kind !== "sequence" || body.rest.kind !== "round") throw new Declined("C has no such loop");
    const inner = this.cut(body.first, entering, { ...context, isLast: false });
    if (inner.ended.length > 0 && !context.ending) throw new Declined(ENDED);
    const last = this.phase(body.rest, at(inner.handedOn), context, true);
    const run = present(last.runs[0]);
    const split: Split = {
      shape: { kind: "nest", frame, first: inner.shape, check: last.shape, rest: last.shape, isRestBare: true },
      runs: [...inner.runs, run],
      handedOn: fewAtHead(setting, loop, [...refused(run.after), ...run.passing]),
      ended: [...inner.ended, ...last.ended],
    };
    return { split, returning: run.after };
  }

  private joined(facts: readonly Formula[]): Formula {
    return join(facts, this.search.setting.solver);
  }
}
