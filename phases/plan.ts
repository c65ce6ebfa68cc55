// Decides what each loop of a function becomes: it is split on its phase tests, and only where each part gains.

import { type Copy, type Phase, piecesOf, type Shape } from "../backend/shape.js";
import { components, reachable } from "../chc/graph.js";
import { invariantsInOrder } from "../chc/invariants/conjunctive.js";
import { closeRegions, entryOf, loopRegions, pointsIn, type Region, regionOf } from "../chc/regions.js";
import { type Point, successorsOf } from "../chc/step.js";
import { Deadline, strictlyInTime } from "../logic/deadline.js";
import { FALSE, type Formula, TRUE } from "../logic/formula.js";
import { present } from "../syntax/present.js";
import { covers } from "../syntax/token.js";
import type { LoopStatement } from "../syntax/tree.js";
import { childrenOf, type Expression, isLoop, type Statement } from "../syntax/tree.js";
import { candidatesIn, mayGain } from "./candidates.js";
import { copyUnder, factsInto, type Known } from "./knowledge/copy.js";
import { phaseTestsAmong } from "./knowledge/kinds.js";
import { innermostLoop, questionsAt, type SourceLoop, sourceLoopOf, waysAt } from "./knowledge/loop.js";
import { few } from "./knowledge/run.js";
import { restructured } from "./restructure.js";
import { attempt, type Setting } from "./setting.js";
import { type KeptTest, shapeLoop } from "./shape-loop.js";
import type { Split } from "./split/search.js";
import { type Arrivals, LoopRanker } from "./termination/rank-loop.js";

export interface FunctionPlan {
  readonly copy: Copy;
  /** The phase tests that no loop has lost. */
  readonly kept: readonly KeptTest[];
  /** The loops with a phase test that cannot be written anew, and why. */
  readonly obstacles: ReadonlyMap<Region, string>;
  /** The loops that were split for termination. */
  readonly scheduled: readonly Statement[];
  /** False if time ran out. */
  readonly finished: boolean;
}

/** The copy that a loop stands in. */
interface Surroundings {
  readonly known: Known;
  /** The point at which a round of that copy starts, and what holds there. */
  readonly top?: readonly [Point, Formula];
  readonly maxGrowth: number;
  readonly shapes: Map<Statement, Shape>;
  /** Present if the aim is termination. */
  readonly arrivals?: Arrivals;
}

export function planFunction(setting: Setting): FunctionPlan {
  const { program, flow, solver, maxGrowth, dropsDeadTests, deadline = new Deadline() } = setting;
  const regions = loopRegions(flow);
  const needed = dropsDeadTests || setting.judge ? new Set(flow.byName.values()) : pointsUpToCandidates(setting);
  const isNeeded = (name: string): boolean => needed.has(present(flow.byName.get(name)));
  const invariants = [
    ...[...invariantsInOrder(program, program.entries, solver, isNeeded)].filter(([, fact]) => fact !== FALSE),
    ...[...program.predicates.keys()].filter((name) => !isNeeded(name)).map((name) => [name, TRUE] as const),
  ];
  const known = new Map(invariants.map(([name, fact]) => [present(flow.byName.get(name)), fact]));
  const copy = copyUnder(setting, known, dropsDeadTests);
  const planner = new Planner(setting);
  for (const region of regions) {
    const shapes = new Map<Statement, Shape>();
    const work = (): Surroundings =>
      planner.planRegion(region, { known, maxGrowth, shapes, arrivals: planner.ranker?.arrivals });
    if (deadline.hasPassed || !strictlyInTime(deadline, work)) break;
    for (const [statement, shape] of shapes) copy.inner.set(statement, shape);
  }
  const { obstacles, scheduled } = planner;
  return { copy, kept: planner.keptTests(), obstacles, scheduled, finished: !deadline.hasPassed };
}

/** Those from which a run may come to a loop that may gain. Nothing needs to be known at the others. */
function pointsUpToCandidates({ unit, flow }: Setting): Set<Point> {
  const candidates = candidatesIn(unit, flow.definition);
  if (candidates.some(({ kind }) => kind === "goto")) return new Set(flow.byName.values());
  const points = candidates.flatMap((loop) => pointsIn(flow, loop));
  return reachable(points, (point) => point.predecessors);
}

class Planner {
  readonly obstacles = new Map<Region, string>();
  readonly scheduled: Statement[] = [];
  private readonly open = new Map<Expression, KeptTest>();
  private readonly lost = new Set<Expression>();

  readonly ranker: LoopRanker | undefined;

  constructor(private readonly setting: Setting) {
    this.ranker = setting.judge && new LoopRanker(setting, setting.judge);
  }

  keptTests(): KeptTest[] {
    const kept = [...this.open.values()].filter(({ test }) => !this.lost.has(test));
    return kept.sort((a, b) => a.test.first - b.test.first);
  }

  planRegion(region: Region, around: Surroundings): Surroundings {
    const shape = this.shapeOfJumps(region, around);
    if (shape) around.shapes.set(present(region.statements[0]), shape);
    else for (const statement of region.statements) this.planLoopsIn(statement, around);
    return around;
  }

  /** Each outermost loop in a statement, and then the loops in what it has become. */
  private planLoopsIn(root: Statement, around: Surroundings): void {
    const pending = [root];
    for (let statement = pending.pop(); statement; statement = pending.pop()) {
      const shape = isLoop(statement) && "body" in statement ? this.shapeOf(statement, around) : undefined;
      if (shape) around.shapes.set(statement, shape);
      else if (statement.kind !== "macro") for (const child of childrenOf(statement).toReversed()) pending.push(child);
    }
  }

  private shapeOf(statement: LoopStatement, around: Surroundings): Shape | undefined {
    const { ranker } = this;
    const { arrivals } = around;
    const mayReadBetter = mayGain(this.setting.unit, this.setting.memory.definition, statement);
    if (!mayReadBetter && !ranker) return undefined;
    const setting = { ...this.setting, maxGrowth: around.maxGrowth };
    const loop = sourceLoopOf(setting, statement);
    const region = regionOf(statement);
    const facts = this.factsBefore(region, around);
    const [closed] = closeRegions(setting.flow, [region]);
    const isJumpedInto = closed?.first !== region.first || closed.last !== region.last;
    if (facts.length === 0 || loop.top === loop.head || isJumpedInto) return undefined;
    if (ranker && arrivals) {
      if (ranker.hasFunction(statement.kind === "do" ? loop.top : loop.head, loop.cycle, arrivals)) return undefined;
      const ranked = setting.givenUp?.includes(statement) ? undefined : ranker.split(setting, loop, facts, arrivals);
      if (typeof ranked === "object") {
        this.scheduled.push(statement);
        return this.planInside(loop, ranked, around, ranked.arrivalsIn);
      }
      if (ranked) this.obstacles.set(region, ranked);
      if (!mayReadBetter) return undefined;
    }
    const { result, open, obstacle } = shapeLoop(setting, loop, facts, around.known);
    for (const test of open) this.open.set(test.test, test);
    if (obstacle) this.obstacles.set(region, obstacle);
    if (!result || "plan" in result) {
      if (result) for (const { test } of loop.questions) this.lost.add(test);
      return result;
    }
    return this.planInside(loop, result, around, () => arrivals);
  }

  private planInside(
    loop: SourceLoop,
    { shape, runs, growth = 1 }: Split,
    around: Surroundings,
    arrivalsIn: (phase: Phase) => Arrivals | undefined,
  ): Shape {
    const maxGrowth = around.maxGrowth / Math.max(1, growth);
    for (const [index, piece] of piecesOf(shape).entries()) {
      const { known, atTop, copy } = present(runs[index]);
      if (piece.kind !== "phase" || atTop === FALSE) continue;
      for (const question of loop.questions) if (waysAt(copy, question) < 2) this.lost.add(question.test);
      const arrivals = arrivalsIn(piece);
      this.planLoopsIn(loop.statement.body, { known, top: [loop.top, atTop], maxGrowth, shapes: copy.inner, arrivals });
    }
    return shape;
  }

  /** A loop that is made of `goto`s has no text to copy. */
  private shapeOfJumps(region: Region, around: Surroundings): Shape | undefined {
    const { setting } = this;
    const inside = (point: Point): Point[] => successorsOf(point).filter(({ at }) => covers(region, at));
    const isJumping = pointsIn(setting.flow, region).some(({ owner }) => owner.kind === "goto");
    const cycles = isJumping ? components([entryOf(setting.flow, region)], inside) : [];
    const found = cycles.find(({ cyclic, nodes }) => cyclic && [...nodes].some((point) => !innermostLoop(point)));
    const facts = found ? this.factsBefore(region, around) : [];
    if (!found || facts.length === 0) return undefined;
    if (around.arrivals && this.ranker?.hasFunction(found.head, found.nodes, around.arrivals)) return undefined;
    const questions = questionsAt(setting, [...found.nodes], found.nodes).filter(({ point }) => !innermostLoop(point));
    const kinds = phaseTestsAmong(setting, { head: found.head, cycle: found.nodes, questions }, around.known);
    const branches = [...kinds].filter(([{ conditional, onlyLeaves }]) => !conditional && !onlyLeaves);
    if (branches.length === 0) return undefined;
    const tests = new Set(branches.map(([{ point }]) => point));
    const exits = new Set(questions.filter(({ onlyLeaves }) => onlyLeaves).map(({ point }) => point));
    const rebuilt = attempt(() => restructured(setting, region, facts, tests, exits));
    if (typeof rebuilt === "object") return rebuilt;
    for (const [{ test }, kind] of branches) this.open.set(test, { test, kind, reason: rebuilt });
    return undefined;
  }

  private factsBefore(region: Region, { known, top }: Surroundings): readonly Formula[] {
    const { setting } = this;
    const entry = entryOf(setting.flow, region);
    if (top?.[0] === entry) return [top[1]];
    return few(
      factsInto(setting, known, entry, ({ at }) => !covers(region, at)),
      setting.solver,
    );
  }
}
