import type { Point } from "../../chc/step.js";
import type { Version } from "../../chc/versions.js";
import type { Solver } from "../../logic/solver/solver.js";
import { present } from "../../syntax/present.js";
import type { Test } from "../code.js";
import {
  type Code,
  type Condition,
  endsInJump,
  type LeafCode,
  type LoopCode,
  operandOf,
  ownTests,
  type SwitchCode,
  testedPoints,
} from "../code.js";
import type { Marker } from "../marks.js";
import type { Plan } from "../plan.js";
import type { Names } from "../structure/names.js";
import type { Subject } from "../subject.js";
import { SPLICED_LINE, type Style, spanOf } from "../text.js";
import { type Attached, attachComments, pointsOfLeaf } from "./comments.js";
import { printCondition } from "./expressions.js";
import { factFinder } from "./known-facts.js";
import { LeafPrinter } from "./leaves.js";
import { SourceText } from "./source-text.js";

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

/** Lays out the control flow around the leaves, with their comments. */
class Printer {
  private readonly source: SourceText;
  private readonly leaves: LeafPrinter;
  private readonly comments: Map<Point, Attached[]>;
  private readonly factsOf: ReturnType<typeof factFinder>;

  constructor(
    private readonly subject: Subject,
    private readonly plan: Plan,
    private readonly style: Style,
    names: Names,
    private readonly marker: Marker,
    solver: Solver,
  ) {
    this.source = new SourceText(subject.unit, plan, names);
    this.leaves = new LeafPrinter(subject, plan, this.source, marker);
    this.comments = attachComments(subject, plan.region, plan.code);
    this.factsOf = factFinder(subject, plan, solver);
  }

  printAll(): string[] {
    const hoisted = this.plan.hoisted.flatMap((statement) =>
      this.marker.around([this.leaves.declaration(statement, false)], { kind: "declaration", statement }),
    );
    return [...hoisted, ...this.block(this.plan.code)].flatMap((line) => line.split("\n"));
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
    const { source, tokens } = this.subject.unit;
    const gap = source.text.slice(tokens[statement.first - 1]?.end, tokens[statement.first]?.start);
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
        return [...this.commentsOn(testedPoints(code)), ...this.conditional(code, "if")];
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
      return comments.map((comment) => this.source.textAt(comment));
    });
  }

  private copyOf(text: string, { point, versions }: { point: Point; versions: readonly Version[] }): string {
    return this.marker.around([text], { kind: "copy", point, versions }).join("");
  }

  private condition(condition: Condition): string {
    return printCondition(this.source, condition, (text, test) => this.copyOf(text, test));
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
      const labels = values.length === 0 ? ["default:"] : values.map((value) => `case ${this.source.textOf(value)}:`);
      const inside = this.indented([...this.block(body), ...(endsInJump(body) ? [] : ["break;"])]);
      const declares = body.some(
        (code) => code.kind === "leaf" && (code.leaf.statement.kind === "declaration" || code.leaf.kind === "remember"),
      );
      return declares
        ? [...labels.slice(0, -1), ...this.opening(present(labels.at(-1))), ...inside, "}"]
        : [...labels, ...inside];
    });
    const operand = this.copyOf(this.source.textOf(operandOf(point)), { point, versions });
    return [...this.commentsOn([point]), ...this.opening(`switch (${operand})`), ...lines, "}"];
  }

  private loop(loop: LoopCode): string[] {
    const { kind, initialiser, update } = loop;
    const remark = this.remarkOn(loop);
    const before = this.commentsOn([
      ...[initialiser, update].flatMap((part) => part?.leaf.point ?? []),
      ...testedPoints(loop),
    ]);
    const condition = loop.condition && this.condition(loop.condition);
    const body = this.body(loop.body);
    const lines = (header: string, closing: string): string[] => [
      ...before,
      ...this.marker.around([...this.opening(header, remark), ...body, closing], { kind: "loop" }),
    ];
    if (kind === "do") return lines("do", `} while (${condition});`);
    if (kind === "while") return lines(`while (${condition ?? 1})`, "}");
    const test = condition ? ` ${condition}` : "";
    return lines(`for (${this.forClause(initialiser)};${test}; ${this.forClause(update)})`, "}");
  }

  /** A comment on what is known in the loop, unless that has a comment in it. */
  private remarkOn(loop: LoopCode): string {
    const squeezed = (test: Test): string => printCondition(this.source, test).replace(/[\s()]/g, "");
    const said = new Set(ownTests(loop).map(squeezed));
    const facts = this.factsOf(loop)
      .filter((test) => !said.has(squeezed(test)))
      .map((test) => printCondition(this.source, test));
    const known = facts.join(", ").replaceAll(SPLICED_LINE, " ").replace(/\s+/g, " ");
    return known && !/\/[*/]|\*\//.test(known) ? ` /* ${known} */` : "";
  }

  private forClause(code: LeafCode | undefined): string {
    if (!code) return "";
    const statements = this.leaves.statements(code);
    return statements.map((text) => this.copyOf(text.replace(/;$/, ""), code.leaf)).join(", ");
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
      comments.filter((comment) => comment.side === side).map((comment) => this.source.textAt(comment));
    const statements = this.leaves
      .statements(code)
      .map((text) => (code.leaf.kind === "whole" ? text : this.copyOf(text, code.leaf)));
    const last = [...statements.slice(-1), ...on("beside")].join(" ");
    return [...on("before"), ...statements.slice(0, -1), ...(last ? [last] : []), ...on("after")];
  }
}
