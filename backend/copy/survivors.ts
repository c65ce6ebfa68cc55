import { isPure } from "../../syntax/effects.js";
import { covers, type Extent } from "../../syntax/token.js";
import { reachesOutside, type Statement, type StatementOf, statementsIn } from "../../syntax/tree.js";
import type { Copy } from "../shape.js";
import type { Subject } from "../subject.js";
import type { ConditionPrinter } from "./conditions.js";
import { isMovable } from "./directives.js";

const JUMPS = new Set(["break", "continue", "return", "goto"]);

/** Which statements a copy keeps. Code that was out of reach in the source as well stays. */
export class Survivors {
  /** The loops and `switch`es that are written without their frame, so that no jump may refer to them. */
  readonly dissolving = new Set<Statement>();
  private readonly touched: readonly Extent[];
  private readonly jumping = new Map<Statement, boolean>();

  constructor(
    private readonly subject: Subject,
    private readonly copy: Copy,
    private readonly conditions: ConditionPrinter,
  ) {
    const { outcomes, labels, chosen, inner, marks = [], ending } = copy;
    const marked = marks.flatMap(({ points }) => [...points]);
    const breaks = ending ? [...copy.versions.keys()].filter(({ owner }) => owner.kind === "break") : [];
    const exits = [...marked, ...breaks].map(({ owner }) => owner);
    this.touched = [...outcomes.keys(), ...labels.keys(), ...chosen.keys(), ...inner.keys(), ...exits];
  }

  isTouched(extent: Extent): boolean {
    return this.dissolving.size > 0 || this.touched.some(({ first }) => covers(extent, first));
  }

  /** The outcome of an `if` that can give way to one of its branches. */
  decisionOf(statement: StatementOf<"if">): boolean | undefined {
    const outcome = this.conditions.outcomeOf(statement.condition);
    if (outcome === undefined || !isMovable(this.subject.unit, statement)) return undefined;
    const lost = outcome ? statement.alternative : statement.consequence;
    return lost && hasWayIn(lost) ? undefined : outcome;
  }

  /** Whether a `switch` can give way to the statements of one case. */
  hasOneCase(statement: Statement): boolean {
    const labels = this.copy.labels.get(statement);
    if (!labels || statement.kind !== "switch" || statement.body.kind !== "block") return false;
    const { items } = statement.body;
    const starts = [...labels].map((label) => label && items.find((item) => item.first > label.last && !isCase(item)));
    const isPlain = items.every((item) => isCase(item) || (item.kind !== "declaration" && !hasWayIn(item)));
    return new Set(starts).size === 1 && isPlain && isPure(statement.condition);
  }

  itemsOf(block: StatementOf<"block">): Statement[] {
    const { parent } = block;
    const labels = parent && this.copy.labels.get(parent);
    const dropsLabels = parent?.kind === "switch" && this.dissolving.has(parent);
    const lastWayIn = block.items.findLastIndex(hasWayIn);
    let isCut = labels !== undefined;
    let isReached = !isCut;
    return block.items.filter((item, index) => {
      const isLost = labels !== undefined && isCase(item) && !labels.has(item) && (dropsLabels || !isDefault(item));
      if (isLost) isCut ||= !isReached;
      else if (hasWayIn(item)) [isCut, isReached] = [false, true];
      if (isCut) return item.kind === "declaration" && index < lastWayIn;
      if (this.endsInJump(item)) [isCut, isReached] = [this.isTouched(item), false];
      return !(dropsLabels && (isCase(item) || this.isFallThroughMark(item)));
    });
  }

  endsInJump(statement: Statement): boolean {
    const jumps = this.jumping.get(statement) ?? this.findJump(statement);
    this.jumping.set(statement, jumps);
    return jumps;
  }

  private findJump(statement: Statement): boolean {
    if (statement.kind === "block") {
      const last = this.itemsOf(statement).at(-1);
      return last !== undefined && this.endsInJump(last);
    }
    if (statement.kind !== "if") return JUMPS.has(statement.kind);
    const { consequence, alternative } = statement;
    const outcome = this.decisionOf(statement);
    const branches = outcome === undefined ? [consequence, alternative] : [outcome ? consequence : alternative];
    return branches.every((branch) => branch !== undefined && this.endsInJump(branch));
  }

  private isFallThroughMark({ kind, first }: Statement): boolean {
    return (
      kind === "empty" && !!this.subject.unit.tokens[first]?.attributes?.some(({ name }) => name === "fallthrough")
    );
  }
}

function isCase(statement: Statement): boolean {
  return statement.kind === "case";
}

export function isDefault(statement: Statement): boolean {
  return statement.kind === "case" && !statement.value;
}

/** Whether control can enter other than at its start. */
export function hasWayIn(statement: Statement): boolean {
  return statementsIn(statement).some(
    (inner) => inner.kind === "label" || (isCase(inner) && reachesOutside(inner, statement)),
  );
}
