import { reachable } from "../../chc/graph.js";
import { groupBy } from "../../chc/program.js";
import { pointsIn } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import { targetsOf, type Version } from "../../chc/versions.js";
import type { Solver } from "../../logic/solver/solver.js";
import { spellInteger } from "../../syntax/data-model.js";
import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/invariant.js";
import { covers, type Extent } from "../../syntax/token.js";
import { isForClause, isLoop, type StatementOf, statementsIn } from "../../syntax/tree.js";
import { promote } from "../../syntax/types.js";
import {
  type Code,
  type Condition,
  endsInJump,
  type Leaf,
  type LeafCode,
  type LoopCode,
  operandOf,
  ownTests,
  type SwitchCode,
} from "../code.js";
import { type Marker, type Origin, tokensOf } from "../marks.js";
import type { Plan } from "../plan.js";
import type { Names } from "../structure/names.js";
import { pointOf, type Subject } from "../subject.js";
import { applyEdits, type Edit, indentationAt, type Style, spanOf } from "../text.js";
import { type Attached, attachComments, pointsOfLeaf } from "./comments.js";
import { printCondition, printEffects, type Speller } from "./expressions.js";
import { factFinder } from "./known-facts.js";

/** Marks a line end after a backslash, where indentation could end up inside a string. No source has a zero byte. */
export const SPLICED_LINE = "\0n";

/** The lines of a region's new code, indented from zero. */
export function printPlan(
  subject: Subject,
  plan: Plan,
  style: Style,
  names: Names,
  marker: Marker,
  solver: Solver,
): string[] {
  return new Printer(subject, plan, style, names, marker, solver).printAll();
}

class Printer implements Speller {
  private readonly renames: readonly Edit[];
  private readonly comments: Map<Point, Attached[]>;
  private readonly factsOf: ReturnType<typeof factFinder>;
  private readonly helpers = new Map<Leaf, string>();

  constructor(
    private readonly subject: Subject,
    private readonly plan: Plan,
    private readonly style: Style,
    private readonly names: Names,
    private readonly marker: Marker,
    solver: Solver,
  ) {
    this.renames = names.rename(plan.region, plan.renamed);
    this.comments = attachComments(subject, plan.region, plan.code);
    this.factsOf = factFinder(subject, plan.region, solver);
  }

  get tokens(): Speller["tokens"] {
    return this.subject.unit.tokens;
  }

  textOf(extent: Extent, edits: readonly Edit[] = []): string {
    return this.textAt(spanOf(this.subject.unit, extent), edits);
  }

  helperFor(leaf: Leaf): string {
    return present(this.helpers.get(leaf));
  }

  printAll(): string[] {
    const hoisted = this.plan.hoisted.flatMap((statement) =>
      this.marker.around([this.declaration(statement, false)], { kind: "declaration", statement }),
    );
    return [...hoisted, ...this.block(this.plan.code)].flatMap((line) => line.split("\n"));
  }

  /** With `\n` for line ends, and its further lines indented as if the first were not. */
  private textAt(span: Span, edits: readonly Edit[] = []): string {
    const { text } = this.subject.unit.source;
    const indentation = indentationAt(text, span.start);
    const renames = this.renames.filter(
      (rename) => !edits.some((edit) => edit.start <= rename.start && rename.end <= edit.end),
    );
    return applyEdits(text, [...renames, ...edits], span).replace(
      /(\\[ \t]*)?(?:\r\n?|\n)([ \t]*)/g,
      (_, backslash: string | undefined, space: string) =>
        backslash
          ? `${backslash}${SPLICED_LINE}${space}`
          : `\n${space.slice(Math.min(space.length, indentation.length))}`,
    );
  }

  private block(block: readonly Code[]): string[] {
    return block.flatMap((code, index) => {
      const lines = this.statement(code);
      return index > 0 && lines.length > 0 && this.followsBlankLine(code) ? ["", ...lines] : lines;
    });
  }

  /** What goes between braces. A block that was kept whole needs no second pair. */
  private body(block: readonly Code[]): string[] {
    const lines = this.block(block);
    const isBlock = block.length === 1 && block[0]?.kind === "leaf" && block[0].leaf.statement.kind === "block";
    const inner =
      isBlock && lines.length === 1 ? /^\{[ \t]*\n([\s\S]*)\n[ \t]*\}$/.exec(present(lines[0]))?.[1] : undefined;
    return inner === undefined ? this.indented(lines) : inner.split("\n");
  }

  private followsBlankLine(code: Code): boolean {
    const statement = code.kind === "leaf" ? code.leaf.statement : ownTests(code)[0]?.point.owner;
    if (
      statement?.parent?.kind !== "block" ||
      statement.parent.items[0] === statement ||
      statement.first <= this.plan.region.first
    )
      return false;
    const gap = this.subject.unit.source.text.slice(
      this.tokens[statement.first - 1]?.end,
      this.tokens[statement.first]?.start,
    );
    return /\n[ \t\r]*\n/.test(gap);
  }

  private indented(lines: readonly string[]): string[] {
    return lines.flatMap((line) => line.split("\n")).map((line) => line && this.style.indent + line);
  }

  private opening(header: string, remark = ""): string[] {
    return this.style.braceOnOwnLine ? [header + remark, "{"] : [`${header} {${remark}`];
  }

  private statement(code: Code): string[] {
    switch (code.kind) {
      case "leaf":
        return this.leaf(code);
      case "if":
        return [...this.commentsOn(ownTests(code).map((test) => test.point)), ...this.conditional(code, "if")];
      case "switch":
        return this.switch(code);
      case "while":
      case "do":
      case "for":
        return this.loop(code);
      default:
        return [`${code.kind};`];
    }
  }

  /** A comment on a test is printed with its first copy only. */
  private commentsOn(points: readonly Point[]): string[] {
    return points.flatMap((point) => {
      const comments = this.comments.get(point) ?? [];
      this.comments.delete(point);
      return comments.map((comment) => this.textAt(comment));
    });
  }

  private copyOf(text: string, { point, versions }: { point: Point; versions: readonly Version[] }): string {
    return this.marker.around([text], { kind: "copy", point, versions }).join("");
  }

  private condition(condition: Condition): string {
    return printCondition(this, condition, (text, test) => this.copyOf(text, test));
  }

  private conditional({ condition, consequence, alternative }: Code & { kind: "if" }, keyword: string): string[] {
    const lines = [...this.opening(`${keyword} (${this.condition(condition)})`), ...this.body(consequence)];
    if (alternative.length === 0) return [...lines, "}"];
    const [closing, otherwise] = this.style.braceOnOwnLine ? [["}"], "else"] : [[], "} else"];
    const [only] = alternative;
    if (
      alternative.length === 1 &&
      only?.kind === "if" &&
      !ownTests(only).some((test) => this.comments.has(test.point))
    ) {
      return [...lines, ...closing, ...this.conditional(only, `${otherwise} if`)];
    }
    return [...lines, ...closing, ...this.opening(otherwise), ...this.body(alternative), "}"];
  }

  private switch({ point, versions, arms }: SwitchCode): string[] {
    const lines = arms.flatMap(({ values, body }) => {
      if (values.length === 0 && body.length === 0) return [];
      const labels = values.length === 0 ? ["default:"] : values.map((value) => `case ${this.textOf(value)}:`);
      const inside = this.indented([...this.block(body), ...(endsInJump(body) ? [] : ["break;"])]);
      const declares = body.some(
        (code) => code.kind === "leaf" && (code.leaf.statement.kind === "declaration" || code.leaf.kind === "remember"),
      );
      return declares
        ? [...labels.slice(0, -1), ...this.opening(present(labels.at(-1))), ...inside, "}"]
        : [...labels, ...inside];
    });
    const operand = this.copyOf(this.textOf(operandOf(point)), { point, versions });
    return [...this.commentsOn([point]), ...this.opening(`switch (${operand})`), ...lines, "}"];
  }

  private loop(loop: LoopCode): string[] {
    const { kind, initialiser, update } = loop;
    const facts = this.factsOf(loop).map((test) => printCondition(this, test));
    const known = facts.join(", ").replaceAll(SPLICED_LINE, " ").replace(/\s+/g, " ");
    const remark = known && !/\/[*/]|\*\//.test(known) ? ` /* ${known} */` : "";
    const before = this.commentsOn([
      ...[initialiser, update].flatMap((part) => part?.leaf.point ?? []),
      ...ownTests(loop).map((test) => test.point),
    ]);
    const condition = loop.condition && this.condition(loop.condition);
    const body = this.body(loop.body);
    const lines = (header: string, closing: string): string[] => [
      ...before,
      ...this.marker.around([...this.opening(header, remark), ...body, closing], { kind: "loop" }),
    ];
    if (kind === "do") return lines("do", `} while (${condition});`);
    const clause = (part: LeafCode | undefined): string =>
      part
        ? this.leafStatements(part)
            .map((text) => this.copyOf(text.replace(/;$/, ""), part.leaf))
            .join(", ")
        : "";
    const header =
      kind === "for"
        ? `for (${clause(initialiser)};${condition ? ` ${condition}` : ""}; ${clause(update)})`
        : `while (${condition ?? 1})`;
    return lines(header, "}");
  }

  private leaf(code: LeafCode): string[] {
    const span = spanOf(
      this.subject.unit,
      code.leaf.kind === "whole" ? code.leaf.statement : { first: code.leaf.point.at, last: code.leaf.point.at },
    );
    const comments = pointsOfLeaf(this.subject, code.leaf)
      .flatMap((point) => this.comments.get(point) ?? [])
      .filter((comment) => comment.start < span.start || comment.end > span.end);
    const on = (side: Attached["side"]): string[] =>
      comments.filter((comment) => comment.side === side).map((comment) => this.textAt(comment));
    const statements = this.leafStatements(code).map((text) =>
      code.leaf.kind === "whole" ? text : this.copyOf(text, code.leaf),
    );
    const last = [...statements.slice(-1), ...on("beside")].join(" ");
    return [...on("before"), ...statements.slice(0, -1), ...(last ? [last] : []), ...on("after")];
  }

  /** Insertions that mark the points and loops of a statement that keeps its text. */
  private marksWithin({ statement, versions }: Leaf): Edit[] {
    const { subject } = this;
    const inside = reachable(versions, (version) =>
      targetsOf(version).filter((next) => covers(statement, pointOf(subject, next).at)),
    );
    const versionsAt = groupBy(inside, (version) => pointOf(subject, version));
    const mark = (extent: Extent, origin: Origin): Edit[] => {
      const { start, end } = spanOf(subject.unit, extent);
      const text = this.marker.delimiter(origin);
      return [start, end].map((offset) => ({ start: offset, end: offset, text }));
    };
    return [
      ...statementsIn(statement).flatMap((inner) => (isLoop(inner) ? mark(inner, { kind: "loop" }) : [])),
      ...pointsIn(subject.flow, statement).flatMap((point) =>
        mark(present(tokensOf(point)), { kind: "copy", point, versions: versionsAt.get(point) ?? [] }),
      ),
    ];
  }

  private leafStatements({ leaf, assigns }: LeafCode): string[] {
    const { kind, point, statement } = leaf;
    const { action } = point;
    if (kind === "effects") return [`${printEffects(this, operandOf(point))};`];
    if (kind === "remember") {
      const type = promote(operandOf(point).type);
      const spelling = type.kind === "integer" ? spellInteger(type, this.subject.unit.model) : "";
      this.helpers.set(leaf, this.names.fresh("cfr_value"));
      const value =
        operandOf(point).kind === "comma" ? `(${this.textOf(operandOf(point))})` : this.textOf(operandOf(point));
      return [`${spelling} ${this.helperFor(leaf)} = ${value};`];
    }
    if (kind === "whole") return [this.textOf(statement, this.marksWithin(leaf))];
    if (statement.kind === "declaration")
      return assigns ? this.assignments(statement) : [this.declaration(statement, true)];
    const arm = action.kind === "run" ? action.arm : undefined;
    const text = this.textOf(
      statement,
      arm ? [{ ...spanOf(this.subject.unit, arm.conditional), text: this.textOf(arm.chosen) }] : [],
    );
    // The clauses of a `for` have no semicolon of their own.
    return [isForClause(statement) ? `${text};` : text];
  }

  private declaration(declaration: StatementOf<"declaration">, withInitialisers: boolean): string {
    const { unit } = this.subject;
    const edits: Edit[] = [];
    for (const { variable, first, last, lastOfName, initialiser } of declaration.declarators) {
      if (variable.storage === "static") continue;
      if (initialiser && !withInitialisers)
        edits.push({
          start: spanOf(unit, { first, last: lastOfName }).end,
          end: spanOf(unit, { first, last }).end,
          text: "",
        });
      if (!variable.type.constant || (withInitialisers && !this.plan.reassigned.has(declaration))) continue;
      // The variable's own `const` is the last before its name: "const char *const p" => "const char *p".
      const own = this.tokens.slice(first, variable.declaredAt).findLast((token) => token.text === "const");
      const start = (
        own ??
        this.tokens.slice(declaration.first, declaration.declarators[0]?.first).find((token) => token.text === "const")
      )?.spelling?.start;
      const word = start === undefined ? undefined : /^\w+[ \t]*/.exec(unit.source.text.slice(start, start + 40))?.[0];
      if (start !== undefined && word && !edits.some((edit) => edit.start === start))
        edits.push({ start, end: start + word.length, text: "" });
    }
    return this.textOf(declaration, edits);
  }

  private assignments({ declarators }: StatementOf<"declaration">): string[] {
    return declarators.flatMap(({ variable: { storage, declaredAt }, initialiser }) =>
      initialiser && storage === "automatic"
        ? [`${this.textOf({ first: declaredAt, last: declaredAt })} = ${this.textOf(initialiser)};`]
        : [],
    );
  }
}
