import type { Chosen, Copy, Shape } from "../../backend/shape.js";
import { callsUnder, invariantsInOrder } from "../../chc/invariants/conjunctive.js";
import { clausesOf } from "../../chc/program.js";
import type { Point, Step } from "../../chc/step.js";
import { disjuncts, FALSE, type Formula } from "../../logic/formula.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import type { Expression, Statement } from "../../syntax/tree.js";
import type { Setting } from "../setting.js";
import { choicesAt } from "./choices.js";
import { wouldWarn } from "./conditionals.js";
import { rangesOf } from "./ranges.js";

/** What holds at each point that is reached. Each case of a disjunction has a solution, as far as we can tell. */
export type Known = ReadonlyMap<Point, Formula>;

/** A copy whose inner loops are still to be planned. */
export type OpenCopy = Copy & { readonly inner: Map<Statement, Shape> };

export function stepsUnder({ program, solver }: Setting, point: Point, known: Formula): Step[] {
  const premises = disjuncts(known).map((premise) => solver.assuming(premise));
  return clausesOf(program, point.name)
    .filter(({ constraint }) => premises.some((premise) => premise.allows(constraint)))
    .flatMap(({ steps }) => steps);
}

/** What holds on the ways to a point from those that `isFrom` accepts. */
export function factsInto(setting: Setting, known: Known, to: Point, isFrom: (point: Point) => boolean): Formula[] {
  const { program, solver } = setting;
  return [...new Set(to.predecessors)].filter(isFrom).flatMap((from) => {
    const clauses = clausesOf(program, from.name).filter(({ calls }) => calls[0]?.predicate === to.name);
    const premise = known.get(from);
    return premise ? callsUnder(program, clauses, premise, solver).map((fact) => fact.constraint) : [];
  });
}

/** What holds at some points, on the ways among them from one. */
export function knownAmong(
  { program, flow, solver }: Setting,
  points: ReadonlySet<Point>,
  from: Point,
  constraint: Formula,
): Known {
  const pointOf = (name: string): Point => present(flow.byName.get(name));
  const found = invariantsInOrder(program, [{ predicate: from.name, constraint }], solver, (name) =>
    points.has(pointOf(name)),
  );
  return new Map([...found].filter(([, fact]) => fact !== FALSE).map(([name, fact]) => [pointOf(name), fact]));
}

/** The copy that leaves out what the knowledge decides. */
export function copyUnder(setting: Setting, known: Known, decides = true): OpenCopy {
  const copy = {
    versions: new Map(
      [...known].map(([point, definition]) => [point, { predicate: point.name, definition, rules: [] }]),
    ),
    outcomes: new Map<Expression, boolean>(),
    labels: new Map<Statement, Set<Statement | undefined>>(),
    chosen: new Map<Expression, Chosen>(),
    inner: new Map<Statement, Shape>(),
  };
  const mayGo = (test: Expression): boolean => setting.dropsDeadTests || !dependsOnBuild(setting, test);
  for (const [point, fact] of decides ? known : []) {
    const { action } = point;
    const steps = "condition" in action && mayGo(action.condition) ? stepsUnder(setting, point, fact) : [];
    const [outcome, other] = new Set(steps.map((step) => step.outcome));
    if (action.kind === "test" && outcome !== undefined && other === undefined)
      copy.outcomes.set(action.condition, outcome);
    const labels = new Set(steps.map((step) => step.label));
    const isLost = ({ label }: Step): boolean => !labels.has(label) && (label !== undefined || labels.size === 1);
    if (action.kind === "switch" && labels.size > 0 && point.steps.some(isLost)) copy.labels.set(point.owner, labels);
    for (const [expression, choice] of choicesAt(setting, point, fact, mayGo)) copy.chosen.set(expression, choice);
    // The two operands of this one have points of their own.
    const arm = action.kind === "run" ? action.arm : undefined;
    const isSplit = (one: Point): boolean =>
      one.action.kind === "run" && one.action.arm?.conditional === arm?.conditional;
    if (
      arm &&
      !wouldWarn(setting.unit, point, arm.conditional) &&
      isPure(arm.conditional.condition) &&
      mayGo(arm.conditional.condition)
    ) {
      const arms = [...known.keys()].filter(isSplit);
      if (arms.length === 1) copy.chosen.set(arm.conditional, { operand: arm.chosen, because: fact });
    }
  }
  return copy;
}

/** A test that constants and the widths of types settle is there for another build, as is `n > ULONG_MAX`. */
export function dependsOnBuild(setting: Setting, test: Expression): boolean {
  const [mentioned, holds] = [[...setting.memory.mentionedIn([test])], setting.truths.get(test)];
  if (mentioned.length === 0 || !holds) return mentioned.length === 0;
  const typed = setting.solver.assuming(rangesOf(setting, mentioned));
  return !typed.allows(holds) || typed.entails(holds);
}
