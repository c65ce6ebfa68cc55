// A helper flag is only ever set to 0 or 1 and asked, so its value is part of where control is.

import type { Flow, Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { type Formula, TRUE } from "../../logic/formula.js";
import type { CVariable, Expression } from "../../syntax/tree.js";

/** One of the two programs that are compared: the refined clauses or the printed C. */
export interface Side<Node> {
  effectsAt(node: Node): readonly string[];
  stepsFrom(node: Node): readonly { readonly guard: Formula; readonly next: Node | undefined }[];
}

export interface Flagged {
  readonly point: Point;
  readonly raised: readonly CVariable[];
  readonly key: string;
}

/** The printed C without the statements and tests of its flags. */
export class FlagsResolved implements Side<Flagged> {
  readonly start: Flagged;
  private readonly nodes = new Map<string, Flagged>();

  /** Only a variable that `isNew` can be a flag. */
  constructor(
    flow: Flow,
    private readonly printed: Side<Point>,
    private readonly isNew: (variable: CVariable) => boolean,
  ) {
    this.start = this.node(flow.start, []);
  }

  effectsAt({ point }: Flagged): readonly string[] {
    return this.settingAt(point) ? [] : this.printed.effectsAt(point);
  }

  stepsFrom({ point, raised }: Flagged): ReturnType<Side<Flagged>["stepsFrom"]> {
    const asked = point.action.kind === "test" ? this.flagIn(point.action.condition) : undefined;
    const steps = asked
      ? point.steps
          .filter(({ outcome }) => outcome === raised.includes(asked))
          .map(({ next }) => ({ guard: TRUE, next }))
      : this.printed.stepsFrom(point);
    const set = this.settingAt(point);
    const after = set ? [...raised.filter((flag) => flag !== set.flag), ...(set.isRaised ? [set.flag] : [])] : raised;
    return steps.map(({ guard, next }) => ({ guard, next: next && this.node(next, after) }));
  }

  private node(point: Point, raised: readonly CVariable[]): Flagged {
    const key = [point.name, ...raised.map(({ declaredAt }) => declaredAt).sort()].join(" ");
    const node = this.nodes.get(key) ?? { point, raised, key };
    this.nodes.set(key, node);
    return node;
  }

  private settingAt(point: Point): { flag: CVariable; isRaised: boolean } | undefined {
    const statement = point.action.kind === "run" ? point.action.statement : undefined;
    const [root] = statement ? expressionsAt(point) : [];
    const declared = statement?.kind === "declaration" ? statement.declarators[0]?.variable : undefined;
    const isStore = root?.kind === "assignment" && !root.operator;
    const [flag, value] = isStore ? [this.flagIn(root.target), root.value] : [declared, root];
    return flag && this.isFlag(flag) && value?.kind === "constant" ? { flag, isRaised: value.value !== 0n } : undefined;
  }

  private flagIn(expression: Expression): CVariable | undefined {
    return expression.kind === "variable" && this.isFlag(expression.variable) ? expression.variable : undefined;
  }

  private isFlag(variable: CVariable): boolean {
    return /^cfr_(?!value)/.test(variable.name) && this.isNew(variable);
  }
}
