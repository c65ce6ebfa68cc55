import type { Action, Flow, Point, Step } from "../../chc/step.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/invariant.js";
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

/** The control-flow graph of a function: one point per statement and per operand of `&&` and `||`. */
export function buildFlow(tokens: readonly Token[], definition: FunctionDefinition, prefix = ""): Flow {
  const { prologue, body } = definition;
  const points = new Map<object, Point>();
  const pointFor = (key: object, action: Action, owner: Statement, at: number): Point => {
    const point = points.get(key) ?? { name: "", action, owner, at, steps: [], predecessors: [] };
    points.set(key, point);
    return point;
  };
  const link = (point: Point, next: Point | undefined, choice: Partial<Step> = {}): void => {
    point.steps.push({ point, next, ...choice });
    next?.predecessors.push(point);
  };
  const start = pointFor({}, { kind: "start" }, body, -1);
  const end = pointFor({}, { kind: "end" }, body, Number.POSITIVE_INFINITY);
  const ownerOf = (statement: Statement): Statement => (isForClause(statement) ? present(statement.parent) : statement);
  const runPoint = (statement: Statement): Point =>
    pointFor(statement, { kind: "run", statement }, ownerOf(statement), statement.first);

  /** The operands that a test is taken apart into, if each has a text of its own. */
  const partsOf = (test: Expression): Expression[] => {
    const parts =
      test.kind === "logical"
        ? [test.left, test.right]
        : test.kind === "parentheses" || (test.kind === "unary" && test.operator === "!")
          ? [test.operand]
          : [];
    return parts.every((part) => isPrintable(tokens, part)) ? parts : [];
  };
  const testPoint = (condition: Expression, owner: Statement): Point => {
    const [first] = partsOf(condition);
    return first ? testPoint(first, owner) : pointFor(condition, { kind: "test", condition }, owner, condition.first);
  };
  const linkTest = (test: Expression, owner: Statement, whenTrue: Point, whenFalse: Point): void => {
    const [left, right] = partsOf(test);
    if (left && right) {
      const isAnd = test.kind === "logical" && test.operator === "&&";
      linkTest(left, owner, isAnd ? testPoint(right, owner) : whenTrue, isAnd ? whenFalse : testPoint(right, owner));
      linkTest(right, owner, whenTrue, whenFalse);
    } else if (left) {
      if (test.kind === "unary") linkTest(left, owner, whenFalse, whenTrue);
      else linkTest(left, owner, whenTrue, whenFalse);
    } else {
      link(testPoint(test, owner), whenTrue, { outcome: true });
      link(testPoint(test, owner), whenFalse, { outcome: false });
    }
  };
  const loopHead = (loop: StatementOf<"for">): Point =>
    loop.condition ? testPoint(loop.condition, loop) : runPoint(loop);

  const firstPoint = (statement: Statement): Point | undefined => {
    switch (statement.kind) {
      case "block":
        for (const item of statement.items) {
          const point = firstPoint(item);
          if (point) return point;
        }
        return undefined;
      case "empty": {
        // It has a text of its own if an empty macro stands before it. A fallthrough mark is only legal before a `case`.
        const { start: from, end: to, attributes } = present(tokens[statement.first]);
        return to - from > 1 && !attributes?.some(({ name }) => name === "fallthrough")
          ? runPoint(statement)
          : undefined;
      }
      case "if":
      case "while":
        return testPoint(statement.condition, statement);
      case "do":
        return firstPoint(statement.body) ?? testPoint(statement.condition, statement);
      case "for":
        return statement.initialiser ? firstPoint(statement.initialiser) : loopHead(statement);
      case "switch":
        return pointFor(statement, { kind: "switch", condition: statement.condition }, statement, statement.first);
      default: {
        const conditional = splittableConditional(tokens, statement);
        return conditional ? testPoint(conditional.condition, ownerOf(statement)) : runPoint(statement);
      }
    }
  };

  const entryOf = new Map<Statement, Point>();
  const nextOf = new Map<Statement, Point>();
  const pending: Statement[] = [];
  const enter = (statement: Statement | undefined, next: Point): Point => {
    if (!statement) return next;
    const entry = firstPoint(statement) ?? next;
    entryOf.set(statement, entry);
    nextOf.set(statement, next);
    pending.push(statement);
    return entry;
  };
  link(start, enter(prologue, enter(body, end)));
  link(end, undefined);
  const labels = new Map<string, Point>();
  const jumps: StatementOf<"goto" | "label">[] = [];
  const switches: Statement[] = [];
  for (const statement of pending) {
    const next = present(nextOf.get(statement));
    switch (statement.kind) {
      case "block":
        statement.items.reduceRight((after, item) => enter(item, after), next);
        break;
      case "if":
        linkTest(
          statement.condition,
          statement,
          enter(statement.consequence, next),
          enter(statement.alternative, next),
        );
        break;
      case "while":
      case "do":
        linkTest(
          statement.condition,
          statement,
          enter(statement.body, testPoint(statement.condition, statement)),
          next,
        );
        break;
      case "for": {
        const head = loopHead(statement);
        enter(statement.initialiser, head);
        const inside = enter(statement.body, enter(statement.update, head));
        if (statement.condition) linkTest(statement.condition, statement, inside, next);
        else link(head, inside);
        break;
      }
      case "switch":
        enter(statement.body, next);
        switches.push(statement);
        break;
      case "break":
      case "continue":
      case "case": {
        const target = enclosingTarget(statement);
        if (!target || !("body" in target))
          throw new Unsupported(statement.first, `this '${statement.kind}' belongs to no loop or switch`);
        if (statement.kind === "case") link(present(points.get(target)), runPoint(statement), { label: statement });
        link(
          runPoint(statement),
          statement.kind === "case" ? next : nextOf.get(statement.kind === "break" ? target : target.body),
        );
        break;
      }
      case "goto":
        jumps.push(statement);
        break;
      case "return":
        link(runPoint(statement), undefined);
        break;
      default: {
        const conditional = splittableConditional(tokens, statement);
        if (conditional) {
          const [left, right] = [conditional.left, conditional.right].map((chosen) => {
            const point = pointFor(
              {},
              { kind: "run", statement, arm: { conditional, chosen } },
              ownerOf(statement),
              chosen.first,
            );
            link(point, next);
            return point;
          });
          linkTest(conditional.condition, ownerOf(statement), present(left), present(right));
        } else if (points.has(statement)) {
          const call = statement.kind === "expression" ? withoutParentheses(statement.expression) : undefined;
          link(runPoint(statement), call?.kind === "call" && call.role === "halt" ? undefined : next);
          if (statement.kind === "label") labels.set(statement.label, runPoint(statement));
        }
      }
    }
  }
  for (const jump of jumps) {
    if (!labels.has(jump.label)) throw new Unsupported(jump.first, `there is no label ${jump.label}`);
    link(runPoint(jump), labels.get(jump.label));
  }
  for (const statement of switches) {
    const point = present(points.get(statement));
    point.steps.sort((a, b) => (a.label?.first ?? 0) - (b.label?.first ?? 0));
    if (!point.steps.some(({ label }) => label?.kind === "case" && !label.value)) link(point, nextOf.get(statement));
  }

  const ordered = [...points.values()].sort((a, b) => a.at - b.at);
  namePoints(ordered, prefix);
  return {
    definition,
    start,
    points: ordered,
    byName: new Map(ordered.map((point) => [point.name, point])),
    entryOf,
    nextOf,
  };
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
    const { action, owner } = point;
    const { kind } = action.kind === "run" ? action.statement : owner;
    const stem =
      kind === "expression" ? (action.kind === "run" ? "step" : "if") : kind === "declaration" ? "declare" : kind;
    const count = counts.get(stem) ?? 0;
    const isEnd = action.kind === "start" || action.kind === "end";
    if (!isEnd) counts.set(stem, count + 1);
    point.name = prefix + (isEnd ? action.kind : `${stem}${count}`);
  }
}
