import type { Copy } from "../../backend/shape.js";
import { reachable } from "../../chc/graph.js";
import { headOf, pointsIn } from "../../chc/regions.js";
import { type Point, successorsOf } from "../../chc/step.js";
import type { Formula } from "../../logic/formula.js";
import { leavesOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { covers } from "../../syntax/token.js";
import type { LoopStatement } from "../../syntax/tree.js";
import { type Expression, type ExpressionOf, isLoop, type Statement } from "../../syntax/tree.js";
import type { Setting } from "../setting.js";
import { replaceableAt } from "./conditionals.js";
import type { Known } from "./copy.js";

/** The points of a loop statement, by their part in it. */
export interface SourceLoop {
  readonly statement: LoopStatement;
  readonly entry: Point;
  readonly head: Point;
  readonly condition: ReadonlySet<Point>;
  /** Where a round starts. */
  readonly top: Point;
  /** With the update of a `for`. */
  readonly body: ReadonlySet<Point>;
  /** Those from which a run can go round again. */
  readonly cycle: ReadonlySet<Point>;
  /** Its condition has no side effect, so it can be asked again. */
  readonly isRepeatable: boolean;
  readonly questions: readonly Question[];
}

/** A test, the operand of a `switch`, or a test in the condition of a `?:`. */
export interface Question {
  readonly point: Point;
  readonly test: Expression;
  readonly conditional?: ExpressionOf<"conditional">;
  /** It chooses no way through the loop. */
  readonly onlyLeaves: boolean;
}

export function sourceLoopOf(setting: Setting, statement: LoopStatement): SourceLoop {
  const { flow } = setting;
  const head = headOf(flow, statement);
  const update = statement.kind === "for" ? statement.update : undefined;
  const condition = new Set(statement.condition ? pointsIn(flow, statement.condition) : [head]);
  const body = new Set([statement.body, update].flatMap((part) => (part ? pointsIn(flow, part) : [])));
  const cycle = reachable([head], (point) =>
    point.predecessors.filter((from) => condition.has(from) || body.has(from)),
  );
  return {
    statement,
    entry: present(flow.entryOf.get(statement)),
    head,
    condition,
    top: present(flow.entryOf.get(statement.body)),
    body,
    cycle,
    isRepeatable: !statement.condition || isPure(statement.condition),
    questions: questionsAt(setting, [...condition, ...body], cycle),
  };
}

export function questionsAt(setting: Setting, points: readonly Point[], cycle: ReadonlySet<Point>): Question[] {
  return points
    .filter((point) => cycle.has(point) && setting.program.predicates.has(point.name))
    .flatMap((point): Question[] => {
      const { action } = point;
      const onlyLeaves = new Set(successorsOf(point).filter((next) => cycle.has(next))).size < 2;
      const within = replaceableAt(setting, point).flatMap((conditional) =>
        leavesOf(setting.unit.tokens, conditional.condition).map((test) => ({
          point,
          test,
          conditional,
          onlyLeaves: false,
        })),
      );
      return "condition" in action ? [{ point, test: action.condition, onlyLeaves }, ...within] : within;
    });
}

/** How many ways a copy can go there. */
export function waysAt({ versions, chosen, outcomes, labels }: Copy, { point, test, conditional }: Question): number {
  if (!versions.has(point)) return 0;
  if (conditional) return chosen.has(conditional) ? 1 : 2;
  if (point.action.kind === "test") return outcomes.has(test) ? 1 : 2;
  const left = labels.get(point.owner);
  const steps = point.steps.filter(({ label }) => left?.has(label) ?? true);
  return new Set(steps.map(({ next }) => pastLabels(next))).size;
}

/** The same for labels that stand in a row. */
export function pastLabels(point: Point | undefined): Point | undefined {
  let past = point;
  while (past?.owner.kind === "case") past = past.steps[0]?.next;
  return past;
}

export function innermostLoop({ owner, at }: Point): Statement | undefined {
  for (let outer: Statement | undefined = owner; outer; outer = outer.parent) {
    const isInitialiser = outer.kind === "for" && outer.initialiser && covers(outer.initialiser, at);
    if (isLoop(outer) && !isInitialiser) return outer;
  }
  return undefined;
}

/** By predicate, for the points from which a loop can go round again. */
export function invariantsOn(cycle: ReadonlySet<Point>, known: Known): Map<string, Formula> {
  return new Map([...known].filter(([point]) => cycle.has(point)).map(([{ name }, fact]) => [name, fact]));
}
