// Some phases are no copies of their loop: the states of a machine, or a flag that becomes an exit. For those,
// Algorithm 1 remembers the outcomes of the phase tests, and the backend structures its versions anew.
import { type Code, codeIn, isLoopCode, testedPoints, Unbuildable } from "../backend/code.js";
import { type Plan, planChange } from "../backend/plan.js";
import type { Rebuilt } from "../backend/shape.js";
import { entryOf, pointsIn, type Region } from "../chc/regions.js";
import type { Point } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import type { Formula } from "../logic/formula.js";
import { join } from "../logic/solver/join.js";
import type { Appraisal } from "../specialiser/refine/choose.js";
import { refineSegment } from "../specialiser/refine/segment.js";
import { unfolder } from "../specialiser/unfold.js";
import { present } from "../syntax/present.js";
import { isLoop } from "../syntax/tree.js";
import { blemishesOf, pointsPrinted } from "./blemishes.js";
import { knownAmong } from "./knowledge/copy.js";
import { Declined, NO_SPLIT, type Setting } from "./setting.js";

/** A larger region is not structured anew: nobody could compare the two. */
const MAX_POINTS = 60;

/** The region, structured anew around its phase tests. Only those and the `exits` give properties. */
export function restructured(
  setting: Setting,
  region: Region,
  facts: readonly Formula[],
  phaseTests: ReadonlySet<Point>,
  exits: ReadonlySet<Point>,
): Rebuilt {
  const { program, flow, solver, maxGrowth } = setting;
  const points = pointsIn(flow, region);
  if (points.length > MAX_POINTS) throw new Declined("the loop is too large to be structured anew");
  const [entry, atEntry] = [entryOf(flow, region), join(facts, solver)];
  const known = knownAmong(setting, new Set(points), entry, atEntry);
  let obstacle: string | undefined;
  const appraise = (entries: readonly Version[]): (Appraisal & { readonly plan: Plan }) | undefined => {
    try {
      const change = { region, entry: present(entries[0]) };
      const plan = { ...planChange(setting, change, maxGrowth * points.length), phaseTests };
      const blemishes = blemishesOf(setting, plan, known);
      obstacle ??= blemishes[0];
      // A blemish weighs as much as a branch in a loop. No result with one is taken.
      return { growth: plan.size / plan.sourceSize, awkwardness: blemishes.length, plan };
    } catch (error) {
      if (!(error instanceof Unbuildable)) throw error;
      obstacle ??= error.message;
      return undefined;
    }
  };
  const remembered = new Set([...phaseTests, ...exits].map(({ name }) => name));
  const entries = refineSegment(
    program,
    new Set(points.map(({ name }) => name).filter((name) => program.predicates.has(name))),
    [{ predicate: entry.name, constraint: atEntry }],
    unfolder(program, "step", solver),
    { ...setting, appraise, givesProperties: (name) => remembered.has(name) },
  );
  const winner = entries && appraise(entries);
  const plan = winner?.awkwardness === 0 ? winner.plan : undefined;
  if (!entries || !plan || !gains(setting, plan, phaseTests)) throw new Declined(obstacle ?? NO_SPLIT);
  return { kind: "rebuilt", region, entry: present(entries[0]), plan };
}

/** Whether each new loop has a phase test that is no longer a branch in it. */
function gains(setting: Setting, { code }: Plan, phaseTests: ReadonlySet<Point>): boolean {
  const loops = codeIn(code).filter(isLoopCode);
  const isLost = (test: Point, loop: Code): boolean => {
    const times = (points: readonly Point[]): number => points.filter((point) => point === test).length;
    const asCondition = times(codeIn([loop]).filter(isLoopCode).flatMap(testedPoints));
    return times(pointsPrinted(setting, [loop])) === (isLoop(test.owner) ? 0 : asCondition);
  };
  return loops.length > 0 && loops.every((loop) => [...phaseTests].some((test) => isLost(test, loop)));
}
