import { clausesOf, type Program } from "../chc/program.js";
import type { Flow, Point, Step } from "../chc/step.js";
import { countOutcomes, type Rule, type Version } from "../chc/versions.js";
import type { Variable } from "../logic/term.js";
import { present } from "../syntax/present.js";
import type { CVariable, TranslationUnit } from "../syntax/tree.js";

/** A function to rebuild: its text, its control flow and its unrefined clauses. */
export interface Subject {
  readonly unit: TranslationUnit;
  readonly flow: Flow;
  readonly program: Program;
  /** The name of each variable and cell in those. */
  readonly names: ReadonlyMap<CVariable, Variable>;
  /** A split that needs more jumps than the source has is not made. */
  readonly avoidsJumps?: boolean;
}

export function pointOf({ flow }: Subject, version: Version): Point {
  return present(flow.byName.get(version.predicate));
}

export function stepOf(rule: Rule): Step {
  return present(rule.clause.steps[0]);
}

/** Whether the version has lost a branch that the source has. A `switch` that always matches has lost no code. */
export function losesBranch({ program }: Subject, { predicate, rules }: Version): boolean {
  const hasCode = ({ steps: [step] }: Rule["clause"]): boolean =>
    step?.point.action.kind !== "switch" || step.label !== undefined;
  const kept = rules.map((rule) => rule.clause).filter(hasCode);
  return rules.length > 0 && countOutcomes(kept) < countOutcomes(clausesOf(program, predicate).filter(hasCode));
}
