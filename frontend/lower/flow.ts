import { type Action, type Flow, type Point, START, type Step } from "../../chc/step.js";
import { partsOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { isPrintable, type Token } from "../../syntax/token.js";
import {
  type Expression,
  type ExpressionOf,
  enclosingTarget,
  type FunctionDefinition,
  isForClause,
  type Statement,
  type StatementOf,
  withoutParentheses,
} from "../../syntax/tree.js";
import { isSameInteger, promote } from "../../syntax/types.js";
import { Unsupported } from "../unsupported.js";
import { hoistedFrom } from "./statement-expressions.js";

/** The control-flow graph of a function: one point per statement and per operand of `&&` and `||`. */
export function buildFlow(
  tokens: readonly Token[],
  definition: FunctionDefinition,
  { prefix = "", hoists = false }: { readonly prefix?: string; readonly hoists?: boolean } = {},
): Flow {
  return new FlowBuilder(tokens, hoists).build(definition, prefix);
}

function link(point: Point, next: Point | undefined, choice: Partial<Step> = {}): void {
  point.steps.push({ point, next, ...choice });
  next?.predecessors.push(point);
}

function ownerOf(statement: Statement): Statement {
  return isForClause(statement) ? present(statement.parent) : statement;
}

/** It works through a list of statements, not by recursion, so that an `else if` chain may be of any length. */
class FlowBuilder {
  /** By the statement or the expression that each evaluates. */
  private readonly points = new Map<object, Point>();
  private readonly entryOf = new Map<Statement, Point>();
  private readonly nextOf = new Map<Statement, Point>();
  private readonly pending: Statement[] = [];
  private readonly labels = new Map<string, Point>();
  private readonly jumps: StatementOf<"goto" | "label">[] = [];
  private readonly switches: Statement[] = [];

  constructor(
    private readonly tokens: readonly Token[],
    /** The loops of a `({ … })` get points too. */
    private readonly hoists: boolean,
  ) {}

  build(definition: FunctionDefinition, prefix: string): Flow {
    const { prologue, body } = definition;
    const { entryOf, nextOf } = this;
    const start = this.pointFor({}, { kind: "start" }, body, -1);
    const end = this.pointFor({}, { kind: "end" }, body, Number.POSITIVE_INFINITY);
    link(start, this.enter(prologue, this.enter(body, end)));
    link(end, undefined);
    for (const statement of this.pending) this.linkStatement(statement, present(nextOf.get(statement)));
    for (const jump of this.jumps) this.linkGoto(jump);
    for (const statement of this.switches) this.finishSwitch(statement);

    const points = [...this.points.values()].sort((a, b) => a.at - b.at);
    namePoints(points, prefix);
    return { definition, start, points, byName: new Map(points.map((point) => [point.name, point])), entryOf, nextOf };
  }

  private pointFor(key: object, action: Action, owner: Statement, at: number): Point {
    const point = this.points.get(key) ?? { name: "", action, owner, at, steps: [], predecessors: [] };
    this.points.set(key, point);
    return point;
  }

  private runPoint(statement: Statement): Point {
    return this.pointFor(statement, { kind: "run", statement }, ownerOf(statement), statement.first);
  }

  private testPoint(condition: Expression, owner: Statement): Point {
    const [first] = partsOf(this.tokens, condition);
    if (first) return this.testPoint(first, owner);
    return this.pointFor(condition, { kind: "test", condition }, owner, condition.first);
  }

  private loopHead(loop: StatementOf<"for">): Point {
    return loop.condition ? this.testPoint(loop.condition, loop) : this.runPoint(loop);
  }

  /** Nothing for a statement that has no point. */
  private firstPoint(statement: Statement): Point | undefined {
    switch (statement.kind) {
      case "block":
        for (const item of statement.items) {
          const point = this.firstPoint(item);
          if (point) return point;
        }
        return undefined;
      case "empty": {
        // It has a text of its own if an empty macro stands before it. A fallthrough mark is only legal before a `case`.
        const { start, end, attributes } = present(this.tokens[statement.first]);
        const hasText = end - start > ";".length && !attributes?.some(({ name }) => name === "fallthrough");
        return hasText ? this.runPoint(statement) : undefined;
      }
      case "if":
      case "while":
        return this.testPoint(statement.condition, statement);
      case "do":
        return this.firstPoint(statement.body) ?? this.testPoint(statement.condition, statement);
      case "for":
        return statement.initialiser ? this.firstPoint(statement.initialiser) : this.loopHead(statement);
      case "switch":
        return this.pointFor(statement, { kind: "switch", condition: statement.condition }, statement, statement.first);
      default: {
        for (const item of this.leadingOf(statement)) {
          const point = this.firstPoint(item);
          if (point) return point;
        }
        const conditional = splittableConditional(this.tokens, statement);
        return conditional ? this.testPoint(conditional.condition, ownerOf(statement)) : this.runPoint(statement);
      }
    }
  }

  /** Where control is on entering a statement that falls out to `next`. The statement itself is linked later. */
  private enter(statement: Statement | undefined, next: Point): Point {
    if (!statement) return next;
    const entry = this.firstPoint(statement) ?? next;
    this.entryOf.set(statement, entry);
    this.nextOf.set(statement, next);
    this.pending.push(statement);
    return entry;
  }

  private leadingOf(statement: Statement): readonly Statement[] {
    return (this.hoists && hoistedFrom(statement)?.leading) || [];
  }

  private linkStatement(statement: Statement, next: Point): void {
    const leading = this.leadingOf(statement);
    if (leading.length > 0) leading.reduceRight((after, item) => this.enter(item, after), this.runPoint(statement));
    switch (statement.kind) {
      case "block":
        statement.items.reduceRight((after, item) => this.enter(item, after), next);
        break;
      case "if": {
        const whenTrue = this.enter(statement.consequence, next);
        this.linkTest(statement.condition, statement, whenTrue, this.enter(statement.alternative, next));
        break;
      }
      case "while":
      case "do": {
        const inside = this.enter(statement.body, this.testPoint(statement.condition, statement));
        this.linkTest(statement.condition, statement, inside, next);
        break;
      }
      case "for": {
        const head = this.loopHead(statement);
        this.enter(statement.initialiser, head);
        const inside = this.enter(statement.body, this.enter(statement.update, head));
        if (statement.condition) this.linkTest(statement.condition, statement, inside, next);
        else link(head, inside);
        break;
      }
      case "switch":
        this.enter(statement.body, next);
        this.switches.push(statement);
        break;
      case "case":
        link(present(this.points.get(targetOf(statement))), this.runPoint(statement), { label: statement });
        link(this.runPoint(statement), next);
        break;
      case "break":
        link(this.runPoint(statement), this.nextOf.get(targetOf(statement)));
        break;
      case "continue":
        link(this.runPoint(statement), this.nextOf.get(targetOf(statement).body));
        break;
      case "goto":
        this.jumps.push(statement);
        break;
      case "return":
        link(this.runPoint(statement), undefined);
        break;
      default:
        this.linkPlainStatement(statement, next);
    }
  }

  private linkPlainStatement(statement: Statement, next: Point): void {
    const conditional = splittableConditional(this.tokens, statement);
    if (conditional) {
      const owner = ownerOf(statement);
      const armPoint = (chosen: Expression): Point => {
        const point = this.pointFor({}, { kind: "run", statement, arm: { conditional, chosen } }, owner, chosen.first);
        link(point, next);
        return point;
      };
      this.linkTest(conditional.condition, owner, armPoint(conditional.left), armPoint(conditional.right));
    } else if (this.points.has(statement)) {
      const call = statement.kind === "expression" ? withoutParentheses(statement.expression) : undefined;
      const halts = call?.kind === "call" && call.role === "halt";
      link(this.runPoint(statement), halts ? undefined : next);
      if (statement.kind === "label") this.labels.set(statement.label, this.runPoint(statement));
    }
  }

  private linkTest(test: Expression, owner: Statement, whenTrue: Point, whenFalse: Point): void {
    const [left, right] = partsOf(this.tokens, test);
    if (left && right) {
      const second = this.testPoint(right, owner);
      if (test.kind === "logical" && test.operator === "&&") this.linkTest(left, owner, second, whenFalse);
      else this.linkTest(left, owner, whenTrue, second);
      this.linkTest(right, owner, whenTrue, whenFalse);
    } else if (left) {
      if (test.kind === "unary") this.linkTest(left, owner, whenFalse, whenTrue);
      else this.linkTest(left, owner, whenTrue, whenFalse);
    } else {
      link(this.testPoint(test, owner), whenTrue, { outcome: true });
      link(this.testPoint(test, owner), whenFalse, { outcome: false });
    }
  }

  private linkGoto(jump: StatementOf<"goto" | "label">): void {
    const target = this.labels.get(jump.label);
    if (!target) throw new Unsupported(jump.first, `there is no label ${jump.label}`);
    link(this.runPoint(jump), target);
  }

  /** Puts its labels in source order, and gives one without a `default` the way past its body. */
  private finishSwitch(statement: Statement): void {
    const point = present(this.points.get(statement));
    point.steps.sort((a, b) => (a.label?.first ?? 0) - (b.label?.first ?? 0));
    const hasDefault = point.steps.some(({ label }) => label?.kind === "case" && !label.value);
    if (!hasDefault) link(point, this.nextOf.get(statement));
  }
}

/** The loop or `switch` of a `break`, `continue` or `case`. */
function targetOf(statement: Statement): Statement & { readonly body: Statement } {
  const target = enclosingTarget(statement);
  if (!target || !("body" in target))
    throw new Unsupported(statement.first, `this '${statement.kind}' belongs to no loop or switch`);
  return target;
}

/** The `?:` of "c ? a : b;" or "x += c ? a : b;", where putting either operand in its place changes no conversion. */
function splittableConditional(
  tokens: readonly Token[],
  statement: Statement,
): ExpressionOf<"conditional"> | undefined {
  if (statement.kind !== "expression") return undefined;
  const { expression } = statement;
  const isAssigned = expression.kind === "assignment" && expression.target.kind === "variable";
  const conditional = withoutParentheses(isAssigned ? expression.value : expression);
  if (conditional.kind !== "conditional") return undefined;
  const { condition, left, right, type } = conditional;
  if (![conditional, condition, left, right].every((part) => isPrintable(tokens, part))) return undefined;
  const keepsValue = [left, right].every(
    (operand) => operand.kind !== "comma" && isSameInteger(promote(operand.type), type),
  );
  return !isAssigned || (keepsValue && isPure(condition)) ? conditional : undefined;
}

/** As in the paper: `while0`, `if0`, `if1`. */
function namePoints(points: readonly Point[], prefix: string): void {
  const counts = new Map<string, number>();
  for (const point of points) {
    const { kind } = point.action;
    if (kind === "start" || kind === "end") {
      point.name = prefix + (kind === "start" ? START : "end");
      continue;
    }
    const stem = stemOf(point);
    const count = counts.get(stem) ?? 0;
    counts.set(stem, count + 1);
    point.name = `${prefix}${stem}${count}`;
  }
}

function stemOf({ action, owner }: Point): string {
  const { kind } = action.kind === "run" ? action.statement : owner;
  // An expression statement has a test where its `?:` is split.
  if (kind === "expression") return action.kind === "run" ? "step" : "if";
  return kind === "declaration" ? "declare" : kind;
}
