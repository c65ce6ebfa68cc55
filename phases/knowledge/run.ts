// What happens in one copy of a loop, which goes round for as long as some guards hold.

import { groupBy } from "../../chc/group-by.js";
import { callsUnder } from "../../chc/invariants/conjunctive.js";
import { clausesOf, isParameterOf } from "../../chc/program.js";
import { pointsIn } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import { mergeBounds } from "../../logic/bounds.js";
import { and, FALSE, type Formula, normalise, not, or } from "../../logic/formula.js";
import { entailedAmong, halves, join } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import type { Expression } from "../../syntax/tree.js";
import { enclosingTarget } from "../../syntax/tree.js";
import type { Setting } from "../setting.js";
import { truthOf } from "./choices.js";
import { copyUnder, factsInto, type Known, knownAmong, type OpenCopy } from "./copy.js";
import type { SourceLoop } from "./loop.js";

/** The states in which control comes to a loop, in cases. */
export interface Arrival {
  readonly facts: readonly Formula[];
  /** They hold before the initialiser of a `for`, or the first round of a `do`. Otherwise, at the loop's head. */
  readonly isStart: boolean;
}

/** How control leaves some copies of a loop, other than by `return` or `goto`. */
export interface Exits {
  /** At the head, because a guard fails, or a condition that would fail again. */
  readonly handedOn: readonly Formula[];
  /** Behind the loop, in a way that no later copy may take up. */
  readonly ended: readonly Formula[];
}

export interface Run extends Exits {
  readonly known: Known;
  readonly copy: OpenCopy;
  /** Holds where a round starts. It is `FALSE` if none does. */
  readonly atTop: Formula;
  /** At the head, before any round and after one. */
  readonly before: readonly Formula[];
  readonly after: readonly Formula[];
  /** Those that are handed on without a round. */
  readonly passing: readonly Formula[];
  /** It never goes round twice. */
  readonly isRound: boolean;
  /** It can reach a `break` of the loop. */
  readonly breaks: boolean;
  /** If it can reach a marked point: what holds at the head after any round, and at each point before a mark. */
  readonly interrupted: readonly Formula[];
  readonly unmarked?: Known;
}

/** What else ends a copy. */
export interface Limit {
  /** Its first round does. */
  readonly isOnce?: boolean;
  /** A round that passes one of these does. */
  readonly marked?: ReadonlySet<Point>;
}

/** Rounds in which the invariant may still gain conjuncts: one finds `0 <= flag <= 1`. */
const ROUNDS_BEFORE_WIDENING = 2;
/** More cases than this are joined. */
const MAX_FACTS = 8;
/** Our solver may fail to see that a round added nothing, so the rounds are counted. */
const MAX_ROUNDS = 12;

/** Yields what is known in the body after each round. That only gets less, so a caller may stop early. */
export function* roundsOf(
  setting: Setting,
  loop: SourceLoop,
  arrival: Arrival,
  guards: readonly Formula[],
  { isOnce, marked }: Limit = {},
): Generator<Known, Run> {
  const { solver } = setting;
  const startsInBody = arrival.isStart && loop.statement.kind === "do";
  const before = startsInBody ? [] : arrival.isStart ? pastInitialiser(setting, loop, arrival.facts) : arrival.facts;
  const ask = (facts: readonly Formula[]): Asked => askCondition(setting, loop, where(facts, and(guards), solver));
  const first = ask(before);
  // A bound that the first rounds are far from is in none of their facts.
  const bounds = [
    ...guards,
    ...loop.questions.filter(({ point }) => loop.condition.has(point)).flatMap(({ test }) => bothWays(setting, test)),
  ];
  const starts = startsInBody ? arrival.facts : first.entering;
  let atTop = join(starts, solver);
  for (let round = 0; ; round++) {
    const body = knownInBody(setting, loop, atTop);
    yield body;
    const isMarked = [...(marked ?? [])].some((point) => body.has(point));
    const others = isMarked ? new Set([...loop.body].filter((point) => !marked?.has(point))) : undefined;
    const unmarked = others && knownInBody(setting, { ...loop, body: others }, atTop);
    const atEnd = (known: Known): Formula[] =>
      few(
        factsInto(setting, known, loop.head, (from) => loop.body.has(from)),
        solver,
      );
    const after = loop.top === loop.head && atTop !== FALSE ? [atTop] : atEnd(unmarked ?? body);
    const again = ask(isOnce ? [] : after);
    if (!again.entering.every((fact) => solver.entails(fact, atTop))) {
      const cases = [atTop, ...again.entering];
      const kept = round >= ROUNDS_BEFORE_WIDENING ? [atTop] : cases;
      const candidates = round > MAX_ROUNDS ? [] : [...kept, ...bounds].flatMap(halves);
      atTop = entailedAmong(candidates, cases, solver);
      continue;
    }
    const known = new Map([...ask(isOnce ? before : [...before, ...after]).known, ...body]);
    const refused = (facts: readonly Formula[], asked: Asked): Formula[] => [
      ...guards.flatMap((guard, index) => where(facts, and([...guards.slice(0, index), not(guard)]), solver)),
      ...(loop.isRepeatable ? asked.leaving : []),
    ];
    const passing = refused(before, first);
    const isRound = again.entering.length === 0 && (loop.isRepeatable || again.leaving.length === 0);
    const handedOn = fewAtHead(setting, loop, [...passing, ...(isRound ? after : refused(after, again))]);
    const failed = loop.isRepeatable ? [] : [...first.leaving, ...again.leaving];
    const broken = atBreaks(loop, known);
    const [ended, breaks] = [[...failed, ...broken], broken.length > 0];
    const [copy, interrupted] = [copyUnder(setting, known), isMarked ? atEnd(body) : []];
    return { known, copy, atTop, before, after, passing, handedOn, ended, isRound, breaks, interrupted, unmarked };
  }
}

function bothWays({ truths, solver }: Setting, test: Expression): Formula[] {
  const holds = truths.get(test);
  return holds ? [holds, solver.negate(holds)] : [];
}

/** The cases in which something more holds. */
export function where(facts: readonly Formula[], more: Formula, solver: Solver): Formula[] {
  return facts
    .map((fact) => mergeBounds(normalise(and([fact, more]), "int")))
    .filter((fact) => solver.maybeSatisfiable(fact));
}

/** Without the cases that another covers. */
export function few(facts: readonly Formula[], solver: Solver, limit = MAX_FACTS): Formula[] {
  let kept: Formula[] = [];
  for (const fact of facts) {
    if (kept.some((other) => solver.entails(fact, other))) continue;
    kept = [...kept.filter((other) => !solver.entails(other, fact)), fact];
    if (kept.length > limit) kept = [join(kept, solver)];
  }
  return kept;
}

/** The same at a loop's head. To join a case that has failed the condition with one that goes on would lose both. */
export function fewAtHead(setting: Setting, loop: SourceLoop, facts: readonly Formula[]): Formula[] {
  const { solver } = setting;
  const kept = few(facts, solver, Infinity);
  const { condition } = loop.statement;
  const goesOn = kept.length > MAX_FACTS / 2 && loop.isRepeatable && condition && truthOf(setting, condition);
  if (!goesOn) return few(kept, solver);
  const finished = kept.filter((fact) => !solver.maybeSatisfiable(and([fact, goesOn])));
  const others = few(
    kept.filter((fact) => !finished.includes(fact)),
    solver,
    MAX_FACTS / 2,
  );
  return [...others, ...(finished.length > 0 ? where([join(finished, solver)], solver.negate(goesOn), solver) : [])];
}

export function pastInitialiser(setting: Setting, loop: SourceLoop, facts: readonly Formula[]): readonly Formula[] {
  const { statement, entry, head } = loop;
  if (statement.kind !== "for" || !statement.initialiser) return facts;
  const points = new Set(pointsIn(setting.flow, statement.initialiser));
  return facts.flatMap((fact) =>
    factsInto(setting, knownAmong(setting, points, entry, fact), head, (from) => points.has(from)),
  );
}

/** The runs of one loop often start alike. */
const bodies = new WeakMap<SourceLoop, Map<string, Known>>();

function knownInBody(setting: Setting, loop: SourceLoop, atTop: Formula): Known {
  if (atTop === FALSE) return new Map();
  const byStart = bodies.get(loop) ?? new Map<string, Known>();
  const known = byStart.get(atTop.key) ?? knownAmong(setting, loop.body, loop.top, atTop);
  bodies.set(loop, byStart.set(atTop.key, known));
  return known;
}

function atBreaks({ statement }: SourceLoop, known: Known): Formula[] {
  return [...known].flatMap(([{ owner }, fact]) =>
    owner.kind === "break" && enclosingTarget(owner) === statement ? [fact] : [],
  );
}

interface Asked {
  readonly known: Known;
  readonly entering: readonly Formula[];
  readonly leaving: readonly Formula[];
}

/** Takes each case through the loop's condition on its own: a join would lose that one of them has failed it before. */
export function askCondition({ program, flow, solver }: Setting, loop: SourceLoop, facts: readonly Formula[]): Asked {
  const { head, top, condition, isRepeatable } = loop;
  const [entering, leaving]: [Formula[], Formula[]] = [[], []];
  const arrivals = new Map<Point, readonly Formula[]>([[head, facts]]);
  const known = new Map<Point, Formula>();
  for (const point of condition) {
    const cases = few(arrivals.get(point) ?? [], solver);
    if (cases.length > 0) known.set(point, or(cases));
    for (const [name = "", clauses] of groupBy(clausesOf(program, point.name), ({ calls }) => calls[0]?.predicate)) {
      const next = present(flow.byName.get(name));
      // Without a side effect, all that the head knows stays true, whether the next point needs it or not.
      const kept = isParameterOf(program, next === top ? name : head.name);
      const taken = or(clauses.map(({ constraint }) => constraint));
      const images = isRepeatable
        ? where(cases, taken, solver).map((fact) => project(fact, kept, solver))
        : cases.flatMap((fact) => callsUnder(program, clauses, fact, solver).map(({ constraint }) => constraint));
      if (next === top) entering.push(...images);
      else if (condition.has(next)) arrivals.set(next, [...(arrivals.get(next) ?? []), ...images]);
      else leaving.push(...images);
    }
  }
  return { known, entering, leaving };
}
