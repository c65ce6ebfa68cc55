import { pointsIn } from "../../chc/regions.js";
import type { Point } from "../../chc/step.js";
import type { Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Extent } from "../../syntax/token.js";
import { wordsOf } from "../../syntax/token.js";
import type { LoopStatement } from "../../syntax/tree.js";
import {
  type Expression,
  enclosingTarget,
  expressionsOf,
  isForClause,
  isLoop,
  runsOnce,
  type Statement,
  type StatementOf,
  statementsIn,
} from "../../syntax/tree.js";
import { Unbuildable } from "../code.js";
import { type Marker, tokensOf } from "../marks.js";
import { directivesBetween, isEditable } from "../plan.js";
import { type Copy, type Flag, isAtEndOf, type Shape } from "../shape.js";
import type { Subject } from "../subject.js";
import { type Edit, hasOwnBraces, type Style, spanOf, startsLine } from "../text.js";
import { ConditionPrinter } from "./conditions.js";
import { directivesBefore, endOfIdleLines, hintLinesOf, hintsBefore, isMovable, withHints } from "./directives.js";
import { commentsBetween, editOf, indented, interiorOf, leadOf, reachOf, removalOf, textIn } from "./layout.js";
import {
  asBody,
  declarationsAmong,
  declares,
  inARow,
  mayJoinBlock,
  NOTHING,
  type Replacement,
  type Statements,
  scoped,
  single,
} from "./replacement.js";
import { hasWayIn, isDefault, Survivors } from "./survivors.js";

export interface Printing {
  readonly subject: Subject;
  readonly style: Style;
  readonly marker: Marker;
  nameOf(flag: Flag): string;
  printShape(shape: Shape, statement: Statement, around: CopyPrinter): Replacement;
}

/** Edits within a statement that keeps its frame, or what takes its place. */
type Rewrite = readonly Edit[] | Replacement;

/** The loops and `switch`es at whose end a statement stands, where a jump to that end says nothing. */
type Ends = readonly Statement[];

const FALLS_THROUGH = /falls?[ -]?thr/i;

/** Prints a copy as the source's own text, with what it cannot reach cut out. */
export class CopyPrinter {
  readonly conditions: ConditionPrinter;
  private readonly survivors: Survivors;

  constructor(
    private readonly printing: Printing,
    private readonly copy: Copy,
    /** The loop that it is a copy of, which its marks and its flag refer to. */
    private readonly loop?: Statement,
  ) {
    const { subject } = printing;
    const pointOf = (test: Expression): Point | undefined =>
      pointsIn(subject.flow, test).find(({ action }) => "condition" in action && action.condition === test);
    const marked = (text: string, point: Point): string => {
      const delimiter = this.delimiterOf(point);
      return delimiter + text + delimiter;
    };
    this.conditions = new ConditionPrinter(subject.unit, copy, pointOf, marked);
    this.survivors = new Survivors(subject, copy, this.conditions);
  }

  /** For a function's body. */
  editsInBlock(block: StatementOf<"block">): readonly Edit[] {
    return this.block(block, []).edits;
  }

  /** For the body or a branch of another statement. */
  editsInBody(body: Statement): readonly Edit[] {
    return this.placed(body, this.rewrite(body, []));
  }

  /** The body of a loop that is written without the loop. It throws `Unbuildable` if a jump is in the way. */
  roundOf(loop: Statement & { readonly body: Statement }): Statements {
    return this.dissolved(loop, []);
  }

  /** A statement without its braces. */
  statementsOf(statement: Statement, ends: Ends = []): Statements {
    const { unit } = this.printing.subject;
    if (hasOwnBraces(unit, statement)) {
      const [only, other] = this.survivors.itemsOf(statement);
      const isBare =
        only && directivesBefore(unit, only.first).length + directivesBefore(unit, statement.last).length === 0;
      if (isBare && !other && hasOwnBraces(unit, only)) return { ...this.statementsOf(only, ends), form: undefined };
      const { edits, ...contents } = this.block(statement, ends);
      return contents.count === 0 ? NOTHING : { ...contents, text: interiorOf(unit, statement, edits) };
    }
    const rewrite = this.rewrite(statement, ends);
    if ("text" in rewrite) return rewrite;
    const isClause = isForClause(statement);
    const text = textIn(unit, isClause ? spanOf(unit, statement) : reachOf(unit, statement), rewrite);
    const semicolon = isClause && statement.kind === "expression" ? ";" : "";
    return {
      ...single(hintLinesOf(unit, statement) + text + semicolon, formOf(statement)),
      ...declarationsAmong([statement]),
    };
  }

  private rewrite(statement: Statement, ends: Ends): Rewrite {
    const shape = this.copy.inner.get(statement);
    if (shape) return this.printing.printShape(shape, statement, this);
    if (!this.survivors.isTouched(statement)) return this.marksIn(statement);
    switch (statement.kind) {
      case "block": {
        if (!hasOwnBraces(this.printing.subject.unit, statement)) return this.unchanged(statement);
        const { edits, count } = this.block(statement, ends);
        return count === 0 && statement.items.length > 0 ? this.gone(statement) : edits;
      }
      case "if":
        return this.conditional(statement, ends);
      case "switch":
        return this.selection(statement, ends);
      case "while":
      case "do":
      case "for":
        return this.innerLoop(statement);
      case "break":
      case "continue":
        return this.jump(statement, ends);
      default: {
        const edits = this.plain(statement);
        return this.marked(statement, edits) ?? edits;
      }
    }
  }

  private jump(statement: Statement, ends: Ends): Rewrite {
    const target = present(enclosingTarget(statement));
    const flag = statement.kind === "break" && target === this.loop ? this.copy.ending : undefined;
    if (!flag)
      return (
        this.marked(statement, []) ?? (ends.includes(target) ? this.goneJump(statement) : this.unchanged(statement))
      );
    const own = ends.includes(target) ? NOTHING : this.textOf(statement, this.unchanged(statement));
    return this.expanded(statement, [this.raising(flag), own]);
  }

  /** With what makes the round the last of its loop, if the statement is marked. A `continue` gives way to that. */
  private marked(statement: Statement, edits: readonly Edit[]): Rewrite | undefined {
    const marks = this.copy.marks?.find(({ points }) => [...points].some(({ owner }) => owner === statement));
    if (!marks || marks.branch) return undefined;
    return this.expanded(statement, [
      statement.kind === "continue" ? NOTHING : this.textOf(statement, edits),
      marks.flag ? this.raising(marks.flag) : NOTHING,
      isAtEndOf(statement, present(this.loop)) ? single("break;", "simple") : NOTHING,
    ]);
  }

  /** Some statements in the place of one, and on its line if it shares that with others of its block. */
  private expanded(statement: Statement, parts: readonly Statements[]): Replacement {
    const { unit } = this.printing.subject;
    const [span, all] = [spanOf(unit, statement), inARow(parts)];
    const sharesLine = statement.parent?.kind === "block" && !startsLine(unit.source.text, span.start);
    const texts = parts.filter(({ count }) => count > 0).map(({ text }) => text);
    // A comment behind it stays behind the first.
    const { end } = reachOf(unit, statement);
    const comment = sharesLine ? "" : unit.source.text.slice(span.end, end);
    const text = sharesLine ? texts.join(" ") : [texts[0] + comment, ...texts.slice(1)].join("\n");
    return { ...all, text, span: withHints(unit, statement, sharesLine ? span : { start: span.start, end }) };
  }

  private raising(flag: Flag): Statements {
    return single(`${this.printing.nameOf(flag)} = 1;`, "simple");
  }

  private textOf(statement: Statement, edits: readonly Edit[]): Statements {
    const { unit } = this.printing.subject;
    return single(textIn(unit, spanOf(unit, statement), edits));
  }

  private placed(body: Statement, rewrite: Rewrite): readonly Edit[] {
    const { subject, style } = this.printing;
    return "text" in rewrite ? [asBody(subject.unit, body, rewrite, style)] : rewrite;
  }

  private gone(statement: Statement): Replacement {
    return this.replacing(statement, NOTHING, false);
  }

  /** The comment behind "a(); break;" is about the whole line. */
  private goneJump(jump: Statement): Replacement {
    const { unit } = this.printing.subject;
    const span = spanOf(unit, jump);
    const sharesLine = unit.tokens[jump.first - 1]?.text === ";" && !startsLine(unit.source.text, span.start);
    return sharesLine && unit.tokens[jump.last]?.spelling ? { ...NOTHING, span } : this.gone(jump);
  }

  /** A comment above a statement is about its first branch, and so stays only with that. */
  private replacing(statement: Statement, statements: Statements, keepsLead: boolean): Replacement {
    const { unit } = this.printing.subject;
    const { start, end } = reachOf(unit, statement);
    return {
      ...statements,
      span: withHints(unit, statement, { start: keepsLead ? start : leadOf(unit, statement), end }),
    };
  }

  private unchanged(statement: Statement): readonly Edit[] {
    const isDissolving = (inner: Statement): boolean =>
      /^(break|continue)$/.test(inner.kind) && this.survivors.dissolving.has(present(enclosingTarget(inner)));
    const jump = statementsIn(statement).find(isDissolving);
    if (jump) throw new Unbuildable(`a '${jump.kind}' would lose its loop`);
    return this.marksIn(statement);
  }

  private plain(statement: Statement): readonly Edit[] {
    const { unit, flow } = this.printing.subject;
    const edits = statement.kind === "macro" ? [] : this.conditions.choicesIn(expressionsOf(statement));
    if (edits.length === 0 || !isEditable(unit, statement)) return this.marksIn(statement);
    const points = pointsIn(flow, statement).filter((point) => point.action.kind === "run");
    const delimiter = this.delimiterOf(points.find((point) => this.copy.versions.has(point)) ?? present(points[0]));
    const span = spanOf(unit, statement);
    return [editOf(unit, span, delimiter + textIn(unit, span, edits) + delimiter)];
  }

  private block(block: StatementOf<"block">, ends: Ends): Omit<Statements, "text"> & { edits: readonly Edit[] } {
    const { subject, style } = this.printing;
    const { unit, flow } = subject;
    const surviving = this.survivors.itemsOf(block);
    const isKept = new Set(surviving);
    const edits: Edit[] = [];
    const parts: Statements[] = [];
    let cut: Span | undefined;
    let [end, last] = [0, undefined as Statement | undefined];
    const flush = (): void => {
      if (cut) edits.push(removalOf(unit, cut));
      cut = undefined;
    };
    for (const item of block.items) {
      // The `;` after a macro has gone with it, and so have the further statements of a rebuilt region.
      if (spanOf(unit, item).end <= end) continue;
      // That of "if (a) { … };" would be left behind a statement.
      const isStray = item.kind === "empty" && end > 0 && end === spanOf(unit, item).start && last !== undefined;
      const isLost = (!isKept.has(item) || isStray) && isMovable(unit, item);
      const rewrite = isLost ? this.gone(item) : this.rewrite(item, item === surviving.at(-1) ? ends : []);
      if ("text" in rewrite) end = rewrite.span.end;
      if ("text" in rewrite && rewrite.count === 0) {
        if (cut && !isEditable(unit, { first: item.first - 1, last: item.last })) flush();
        cut = {
          start: cut?.start ?? Math.min(this.fallThroughBefore(item)?.start ?? Infinity, rewrite.span.start),
          end,
        };
        // What stands behind code that is out of reach is out of reach too.
        const idleEnd = isKept.has(item) ? undefined : endOfIdleLines(unit, item.last + 1);
        if (idleEnd !== undefined && hintsBefore(unit, item.last + 1).length === 0) cut = { ...cut, end: idleEnd };
        // It leaves the comment behind it.
        if (end < reachOf(unit, item).end) flush();
        continue;
      }
      flush();
      const isNowApart = last && this.survivors.isTouched(last) && this.survivors.endsInJump(last);
      const remark = isNowApart ? this.fallThroughBefore(item) : undefined;
      if (remark && remark.start >= Math.max(end, ...edits.slice(-1).map((edit) => edit.end)))
        edits.push(removalOf(unit, remark));
      last = item;
      if (!("text" in rewrite)) {
        for (const edit of rewrite) edits.push(edit);
        parts.push({ ...single(""), ...declarationsAmong([item]) });
        continue;
      }
      const neighbours = (): [Statement[], Statement[]] => [
        surviving.filter(({ last }) => last < item.first),
        surviving.filter((other) => spanOf(unit, other).start >= end),
      ];
      const joins = !declares(rewrite) || mayJoinBlock(unit, flow.definition, rewrite, neighbours());
      const statements = joins ? rewrite : scoped(rewrite, style);
      edits.push(editOf(unit, rewrite.span, statements.text));
      parts.push(statements);
    }
    // A label needs a statement after it.
    const filler = last && { case: "break;", label: ";" }[last.kind as string];
    if (cut && filler) edits.push({ ...cut, text: filler });
    else flush();
    const { count, declared, needsScope } = inARow(parts);
    // Lines that another build has keep the block from being taken for empty.
    const { start, end: blockEnd } = spanOf(unit, block);
    const isCut = (one: Span): boolean => edits.some((edit) => edit.start <= one.start && one.start < edit.end);
    const hasLines = count === 0 && directivesBetween(unit, start, blockEnd).some((one) => !isCut(one));
    return { edits, count: hasLines ? 1 : count, declared, needsScope };
  }

  /** A remark that control falls through to a label. It goes with the label, or when control no longer does. */
  private fallThroughBefore(item: Statement): Span | undefined {
    const { unit } = this.printing.subject;
    const [from, to] = [present(unit.tokens[item.first - 1]).end, spanOf(unit, item).start];
    const before =
      item.kind === "case" && directivesBefore(unit, item.first).length === 0 ? commentsBetween(unit, from, to) : [];
    return before.find((one) => FALLS_THROUGH.test(unit.source.text.slice(one.start, one.end)));
  }

  private conditional(statement: StatementOf<"if">, ends: Ends): Rewrite {
    const { unit } = this.printing.subject;
    const { condition, consequence, alternative } = statement;
    const effects = (): Statements => inARow(this.conditions.effectsOf(condition).map((text) => single(text)));
    const only = (outcome: boolean, keepsLead: boolean): Replacement => {
      const branch = outcome ? consequence : alternative;
      const body = branch ? this.branchOf(branch, ends) : NOTHING;
      const asked = effects();
      const statements = asked.count === 0 ? body : inARow([asked, scoped(body, this.printing.style)]);
      const onOwnLine = branch !== undefined && startsLine(unit.source.text, spanOf(unit, branch).start);
      return { ...this.replacing(statement, statements, keepsLead && statements.count > 0), startsLine: onOwnLine };
    };
    const outcome = this.survivors.decisionOf(statement);
    if (outcome !== undefined) return only(outcome, outcome);
    const [yes, no] = [this.rewrite(consequence, ends), alternative && this.rewrite(alternative, ends)];
    if (no && this.haveBecomeAlike(statement, yes, no)) return only(true, false);
    const [hasYes, hasNo] = [yes, no].map((branch) => branch && !("text" in branch && branch.count === 0));
    if ((hasYes && (hasNo || !alternative)) || !isMovable(unit, statement)) {
      const otherwise = alternative && no ? this.placed(alternative, no) : [];
      return [...this.conditionEdits(condition), ...this.placed(consequence, yes), ...otherwise];
    }
    if (hasYes) {
      const edits = [...this.conditionEdits(condition), ...this.placed(consequence, yes)];
      const span = { start: spanOf(unit, statement).start, end: reachOf(unit, consequence).end };
      return this.replacing(statement, single(textIn(unit, span, edits), "if"), true);
    }
    if (!hasNo || !alternative || !no) return this.replacing(statement, effects(), false);
    // "if (a) {} else B" => "if (!a) B"
    const header = `if (${this.conditions.printNegation(condition)})`;
    const span = { start: present(unit.tokens[alternative.first - 1]).end, end: reachOf(unit, alternative).end };
    const body =
      alternative.kind === "if"
        ? ` ${scoped({ ...this.statementsOf(alternative, ends), needsScope: true }, this.printing.style).text}`
        : textIn(unit, span, this.placed(alternative, no));
    return this.replacing(statement, single(header + body, "if"), false);
  }

  /** "if (a) B else B" => "B", where the two differ only in what they have lost */
  private haveBecomeAlike(statement: StatementOf<"if">, yes: Rewrite, no: Rewrite): boolean {
    const { subject, marker } = this.printing;
    const { unit } = subject;
    const [first, second] = [statement.consequence, present(statement.alternative)];
    const linesOf = (branch: Statement, rewrite: Rewrite): string => {
      const whole = "text" in rewrite ? rewrite.text : textIn(unit, reachOf(unit, branch), rewrite);
      const { text } = marker.extract({ start: 0, end: 0, text: whole });
      const isBraced = !("text" in rewrite) && hasOwnBraces(unit, branch) && text.endsWith("}");
      return (isBraced ? text.slice(1, -1) : text).replace(/\s*\n\s*/g, "\n").trim();
    };
    // Such a comment is about the test.
    const followsComment = (branch: Statement): boolean =>
      commentsBetween(unit, present(unit.tokens[branch.first - 1]).end, spanOf(unit, branch).start).length > 0;
    return (
      linesOf(first, yes) === linesOf(second, no) &&
      ![first, second].some(followsComment) &&
      wordsOf(unit.tokens, first) !== wordsOf(unit.tokens, second) &&
      isMovable(unit, statement) &&
      !hasWayIn(statement) &&
      !statementsIn(statement).some(({ kind }) => kind === "declaration")
    );
  }

  /** With the comments between its `if` or `else` and itself. */
  branchOf(branch: Statement, ends: Ends): Statements {
    const { unit } = this.printing.subject;
    const statements = this.statementsOf(branch, ends);
    const hasElse = unit.tokens[branch.first - 1]?.text === "else";
    const from = hasElse ? reachOf(unit, { first: branch.first - 2, last: branch.first - 2 }).end : undefined;
    const headerEnd = from ?? present(unit.tokens[branch.first - 1]).end;
    const comments = commentsBetween(unit, headerEnd, spanOf(unit, branch).start);
    const keepsComments =
      statements.count > 0 && !(branch.kind === "if" && this.survivors.decisionOf(branch) === false);
    const lines = keepsComments ? comments.map((comment) => textIn(unit, comment)) : [];
    return { ...statements, text: [...lines, statements.text].join("\n") };
  }

  private conditionEdits(condition: Expression): readonly Edit[] {
    const { unit } = this.printing.subject;
    const { text, isChanged } = this.conditions.print(condition);
    if (!isChanged || !isEditable(unit, condition)) return this.marksOfPoints(condition);
    const { first, last } = condition;
    return [
      ...this.conditions.lostComments(condition, first - 1, first),
      editOf(unit, spanOf(unit, condition), text),
      ...this.conditions.lostComments(condition, last, last + 1),
    ];
  }

  private selection(statement: StatementOf<"while" | "do" | "switch">, ends: Ends): Rewrite {
    const { unit } = this.printing.subject;
    const { body, condition } = statement;
    if (this.survivors.hasOneCase(statement) && hasOwnBraces(unit, body) && isMovable(unit, statement)) {
      try {
        return this.replacing(statement, this.dissolved(statement, ends), false);
      } catch (error) {
        if (!(error instanceof Unbuildable)) throw error;
      }
    }
    const operand = this.conditions.choicesIn([condition]);
    const point = present(this.printing.subject.flow.entryOf.get(statement));
    const delimiter = this.delimiterOf(point);
    const { start, end } = spanOf(unit, condition);
    const head = operand.length > 0 ? operand : [start, end].map((at) => ({ start: at, end: at, text: delimiter }));
    if (!hasOwnBraces(unit, body)) return [...head, ...this.unchanged(body)];
    return [...head, ...this.block(body, []).edits, ...this.newDefault(statement, body)];
  }

  /** Compilers warn of a `switch` on an enum that lacks a case, unless it has a `default`. */
  private newDefault(statement: Statement, body: StatementOf<"block">): Edit[] {
    const { subject, style } = this.printing;
    const { unit } = subject;
    const surviving = this.survivors.itemsOf(body);
    const lost = body.items.filter((item) => item.kind === "case" && !surviving.includes(item));
    const isNamed = ({ first }: Statement): boolean => unit.tokens[first + 1]?.kind === "name";
    if (!lost.some(isNamed) || body.items.some(isDefault) || !isMovable(unit, statement)) return [];
    const { end } = spanOf(unit, body);
    const last = surviving.at(-1);
    const closing = last && !this.survivors.endsInJump(last) ? `${style.indent}break;\n` : "";
    const text = `${closing}default:${indented("\nbreak;", style.indent)}\n}`;
    return [editOf(unit, { start: end - 1, end }, text)];
  }

  private dissolved(statement: Statement & { readonly body: Statement }, ends: Ends): Statements {
    const { dissolving } = this.survivors;
    dissolving.add(statement);
    try {
      return this.statementsOf(statement.body, [...ends, statement]);
    } finally {
      dissolving.delete(statement);
    }
  }

  private innerLoop(loop: LoopStatement): Rewrite {
    const { condition, body } = loop;
    const clauses = loop.kind === "for" ? [loop.initialiser, loop.update] : [];
    const neverRuns = loop.kind !== "do" && condition && this.conditions.outcomeOf(condition) === false;
    if (neverRuns && !hasWayIn(body) && isMovable(this.printing.subject.unit, loop)) {
      const effects = this.conditions.effectsOf(condition).map((text) => single(text));
      return this.replacing(loop, inARow([clauses[0] ? this.statementsOf(clauses[0]) : NOTHING, ...effects]), false);
    }
    const [opening, closing] = this.marksOfLoop(loop);
    const inside = [
      ...clauses.flatMap((clause) => (clause ? this.plain(clause) : [])),
      ...(condition ? this.conditionEdits(condition) : []),
      ...this.editsInBody(body),
    ];
    return opening && closing ? [opening, ...inside, this.after(closing, inside)] : inside;
  }

  /** A body that is replaced takes the comment behind it along, so the loop then ends behind that. */
  private after(mark: Edit, edits: readonly Edit[]): Edit {
    const end = edits.reduce((most, edit) => Math.max(most, edit.end), mark.end);
    return { ...mark, start: end, end };
  }

  private delimiterOf(point: Point): string {
    const version = this.copy.versions.get(point);
    return this.printing.marker.delimiter({ kind: "copy", point, versions: version ? [version] : [] });
  }

  private marksIn(statement: Statement): Edit[] {
    return [...statementsIn(statement).flatMap((inner) => this.marksOfLoop(inner)), ...this.marksOfPoints(statement)];
  }

  private marksOfPoints(extent: Extent): Edit[] {
    const points = pointsIn(this.printing.subject.flow, extent);
    return points.flatMap((point) => this.around(present(tokensOf(point)), this.delimiterOf(point)));
  }

  private marksOfLoop(statement: Statement): Edit[] {
    if (!isLoop(statement) || runsOnce(statement)) return [];
    const { subject, marker } = this.printing;
    return this.around(statement, marker.delimiter({ kind: "loop", source: spanOf(subject.unit, statement).start }));
  }

  private around(extent: Extent, text: string): Edit[] {
    const { start, end } = spanOf(this.printing.subject.unit, extent);
    return [start, end].map((offset) => ({ start: offset, end: offset, text }));
  }
}

function formOf(statement: Statement): Statements["form"] {
  if (statement.kind === "if") return "if";
  if (isLoop(statement) || statement.kind === "switch") return "loop";
  // A macro may hold several statements, or an `if`.
  return statement.kind === "macro" || statement.kind === "block" ? undefined : "simple";
}
