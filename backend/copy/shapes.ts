import { conjunctsOf } from "../../syntax/conditions.js";
import { present } from "../../syntax/present.js";
import { covers, isPrintable } from "../../syntax/token.js";
import type { Expression, LoopStatement, Statement, TranslationUnit } from "../../syntax/tree.js";
import type { Choice, Marks, Nest, NewTest, Phase, Rebuilt, Row, Shape } from "../shape.js";
import { isAtEndOf, opposite } from "../shape.js";
import { type Edit, indentationAt, spanOf } from "../text.js";
import { headerCommentOf } from "./comments.js";
import { hintLinesOf } from "./directives.js";
import { breakIf, flagDeclaration, flagsRaisedIn } from "./flags.js";
import { editOf, indented, leadOf, reachOf, textIn, under } from "./layout.js";
import { declares, inARow, NOTHING, type Statements, scoped, single } from "./replacement.js";
import { CopyPrinter, type Printing } from "./statements.js";

/** Stands at the end of a loop's header until the rest of that line is known. No source has a zero byte. */
const HEADER_END = "\0h";

/** Whether the words and brackets of a loop are spelt in the file, so that its header can be changed. */
export function hasOwnHeader({ tokens }: TranslationUnit, loop: LoopStatement): boolean {
  const [first, last] = loop.kind === "do" ? [loop.body.last + 1, loop.last] : [loop.first, loop.body.first - 1];
  const parts = [loop.condition, ...(loop.kind === "for" ? [loop.initialiser, loop.update] : [])];
  const isInPart = (at: number): boolean => parts.some((part) => part && covers(part, at));
  const own = [loop.first, ...Array.from({ length: last - first + 1 }, (_, index) => first + index)];
  return own.every((at) => isInPart(at) || (tokens[at]?.spelling && isPrintable(tokens, { first: at, last: at })));
}

/** Prints what one loop becomes. Where something `isStart`, the loop's initialiser or first round is still to come. */
export class ShapePrinter {
  private moved: string | undefined;

  constructor(
    private readonly printing: Printing,
    private readonly loop: LoopStatement,
    /** Of the copy that the loop stands in. */
    private readonly around: CopyPrinter,
    private readonly printRebuilt: (shape: Rebuilt) => Statements,
  ) {}

  print(shape: Shape, isStart: boolean): Statements {
    const initialiser = isStart && this.loop.kind === "for" ? this.loop.initialiser : undefined;
    if (initialiser && standsApart(initialiser, shape))
      return inARow([this.around.statementsOf(initialiser), this.print(shape, false)]);
    switch (shape.kind) {
      case "rebuilt":
        return this.printRebuilt(shape);
      case "choice":
        return "kind" in shape.by ? this.selection(shape, shape.by, isStart) : this.choice(shape, shape.by, isStart);
      case "row":
        return this.underHeaderComment(() => this.row(shape, isStart));
      case "nest":
        return this.underHeaderComment(() => this.nest(shape, isStart));
      case "phase":
        return shape.isRound ? this.round(shape, NOTHING) : this.phase(shape, isStart);
    }
  }

  private newTest({ text }: NewTest): string {
    return this.printing.marker.around([text], { kind: "new test" }).join("");
  }

  private choice({ arms }: Choice, test: NewTest, isStart: boolean): Statements {
    const { style } = this.printing;
    const [yes = NOTHING, no = NOTHING] = arms.map(({ shape }) => this.print(shape, isStart));
    const otherwise = no.count === 1 && no.form === "if" ? `else ${no.text}` : under("else", no.text, style);
    const first = under(`if (${this.newTest(test)})`, yes.text, style);
    if (no.count === 0) return single(first, "if");
    return single(`${first}${style.braceOnOwnLine ? "\n" : " "}${otherwise}`, "if");
  }

  private selection({ arms }: Choice, source: Exclude<Choice["by"], NewTest>, isStart: boolean): Statements {
    const { subject, style, marker } = this.printing;
    const { unit } = subject;
    const textOf = (part: Statement | Expression): string => textIn(unit, spanOf(unit, part));
    const indentationOf = (part: Statement): string => indentationAt(unit.source.text, spanOf(unit, part).start);
    const lines = arms.map(({ labels, shape }) => {
      const body = inARow([scoped(this.print(shape, isStart), style), single("break;")]);
      const heading = labels
        .map((label) =>
          label ? textIn(unit, { start: leadOf(unit, label), end: spanOf(unit, label).end }) : "default:",
        )
        .join("\n");
      return heading + indented(`\n${body.text}`, style.indent);
    });
    const label = arms.flatMap(({ labels }) => labels).find((one) => one !== undefined);
    const isFlush = label !== undefined && indentationOf(label) === indentationOf(source);
    const operand = marker.around([textOf(source.condition)], { kind: "new test" }).join("");
    return single(under(`switch (${operand})`, lines.join("\n"), isFlush ? { ...style, indent: "" } : style), "loop");
  }

  /** What the header's comment says of all rounds need not hold for a phase, so it moves above them all. */
  private underHeaderComment(print: () => Statements): Statements {
    const comment = this.moved ? undefined : headerCommentOf(this.printing.subject.unit, this.loop);
    if (!comment) return print();
    this.moved = comment;
    const statements = print();
    this.moved = undefined;
    return { ...statements, text: `${comment}\n${statements.text}`, form: undefined };
  }

  /** The statements of a body, without a header's comment that has moved. */
  private withoutMoved(body: Statements): Statements {
    const { moved } = this;
    return moved && body.text.startsWith(moved) ? { ...body, text: body.text.slice(moved.length).trimStart() } : body;
  }

  private row({ test, first, rest, link }: Row, isStart: boolean): Statements {
    const { style } = this.printing;
    if (link === "inside" && first.kind === "phase") return this.round(first, this.print(rest, false));
    // "if (a) { if (b) … }" => "if (a && b) …"
    const unless = link === "unless" ? opposite(present(test)) : undefined;
    const joined = unless ? askingFirst(unless, rest) : rest;
    const later = this.print(joined ?? rest, false);
    const tests = [
      ...this.flagsOf(first).map((name) => `!${name}`),
      ...(unless && !joined ? [this.newTest(unless)] : []),
    ];
    const isGuarded = tests.length > 0 && later.count > 0;
    const guarded = isGuarded ? single(under(`if (${tests.join(" && ")})`, later.text, style), "if") : later;
    return inARow([this.print(first, isStart), guarded]);
  }

  private nest({ frame, first, check, rest, isRestBare, marks }: Nest, isStart: boolean): Statements {
    const { printing } = this;
    const own = marks?.flag && printing.nameOf(marks.flag);
    const tests = [
      ...this.flagsOf(first).filter((name) => name !== own),
      ...(own ? [`!${own}`] : check ? this.negationsOf(check) : []),
    ];
    const [inner, last] =
      marks?.branch && first.kind === "phase"
        ? this.untilBranch(first, marks.branch)
        : [this.print(first, false), !rest ? NOTHING : isRestBare ? this.bodyOf(rest) : this.print(rest, false)];
    const body = inARow([own ? flagDeclaration(own) : NOTHING, inner, breakIf(tests), scoped(last, printing.style)]);
    const printer = this.printerOf(frame);
    return this.headed(this.conditionOf(frame, printer), printer, isStart, body);
  }

  // "while (c) { if (a) A else B }" => "while (c && !a) B", and "A"
  private untilBranch(phase: Phase, { statement, outcome }: NonNullable<Marks["branch"]>): [Statements, Statements] {
    const printer = this.printerOf(phase);
    const { condition, consequence, alternative } = statement;
    const [yes, no] = [consequence, alternative].map((one) => (one ? printer.branchOf(one, []) : NOTHING));
    const test = outcome
      ? printer.conditions.printNegatedOperand(condition)
      : printer.conditions.printConjunct(condition);
    const tests = [this.conditionOf(phase, printer, true), test].filter(Boolean).join(" && ");
    return [this.headed(tests, printer, false, present(outcome ? no : yes)), present(outcome ? yes : no)];
  }

  /** The loop's header with another condition, around some statements. */
  private headed(condition: string, printer: CopyPrinter, isStart: boolean, body: Statements): Statements {
    const { loop, printing } = this;
    const { unit } = printing.subject;
    const asked = condition || (loop.condition ? "1" : "");
    const header =
      loop.kind === "do"
        ? `while (${asked})`
        : textIn(
            unit,
            spanOf(unit, { first: loop.first, last: loop.body.first - 1 }),
            this.headerEdits(asked, printer, isStart),
          );
    return this.asLoop(under(header, body.text, printing.style));
  }

  /** With a way out at its end for the marks that could not take one where they stand. */
  private bodyOf(phase: Phase): Statements {
    const body = this.withoutMoved(this.printerOf(phase).statementsOf(this.loop.body));
    return inARow([body, breakIf(this.lateFlagsOf(phase))]);
  }

  private lateFlagsOf({ copy }: Phase): string[] {
    const isLate = ({ points }: Marks): boolean => [...points].some(({ owner }) => !isAtEndOf(owner, this.loop));
    return (copy.marks ?? []).filter(isLate).map(({ flag }) => this.printing.nameOf(present(flag)));
  }

  private flagsOf(shape: Shape): string[] {
    return flagsRaisedIn(shape).map(this.printing.nameOf);
  }

  private negationsOf(phase: Phase): string[] {
    const { conditions } = this.printerOf(phase);
    return phase.condition.map((part) => {
      if (!("own" in part)) return this.newTest(opposite(part));
      if (part.opposite !== undefined) return conditions.mark(part.opposite, part.own);
      return conditions.printNegatedOperand(part.own);
    });
  }

  private printerOf({ copy }: Phase): CopyPrinter {
    return new CopyPrinter(this.printing, copy, this.loop);
  }

  private asLoop(text: string): Statements {
    const { subject, marker } = this.printing;
    const marked = marker.around([text], { kind: "loop", source: spanOf(subject.unit, this.loop).start });
    return single(hintLinesOf(subject.unit, this.loop) + marked.join(""), "loop");
  }

  private round(phase: Phase, next: Statements): Statements {
    const { loop, printing } = this;
    if (!phase.copy.versions.has(present(printing.subject.flow.entryOf.get(loop.body)))) return NOTHING;
    const printer = this.printerOf(phase);
    const update = loop.kind === "for" ? loop.update : undefined;
    const goesOn = update && phase.copy.versions.has(present(printing.subject.flow.entryOf.get(update)));
    const body = phase.isWrapped
      ? single(`${under("do", this.bodyOf(phase).text, printing.style)} while (0);`)
      : this.withoutMoved(printer.roundOf(loop));
    const { tokens } = printing.subject.unit;
    const names = new Set(update && tokens.slice(update.first, update.last + 1).map(({ text }) => text));
    const sharesBlock =
      phase.condition.length > 0 &&
      next.count === 0 &&
      !body.needsScope &&
      !body.declared.some(({ name }) => names.has(name));
    const own = declares(body) && !sharesBlock ? scoped(body, printing.style) : body;
    const later = inARow([goesOn ? printer.statementsOf(update) : NOTHING, next]);
    const [ended] = later.count > 0 ? this.flagsOf(phase) : [];
    const all = inARow([own, ended ? single(under(`if (!${ended})`, later.text, printing.style), "if") : later]);
    if (phase.condition.length === 0) return all;
    return single(under(`if (${this.conditionOf(phase, printer)})`, all.text, printing.style), "if");
  }

  private phase(phase: Phase, isStart: boolean): Statements {
    const { loop, printing } = this;
    const { unit } = printing.subject;
    const printer = this.printerOf(phase);
    const condition = this.conditionOf(phase, printer);
    if (this.lateFlagsOf(phase).length > 0) return this.headed(condition, printer, false, this.bodyOf(phase));
    const headerEnd = present(unit.tokens[loop.body.first - 1]).end;
    const body = [{ start: headerEnd, end: headerEnd, text: HEADER_END }, ...printer.editsInBody(loop.body)];
    // After its first round, a `do` asks before each.
    const text =
      loop.kind === "do" && !isStart
        ? `while (${condition})${textIn(unit, { start: headerEnd, end: reachOf(unit, loop.body).end }, body)}`
        : textIn(unit, reachOf(unit, loop), [...this.headerEdits(condition, printer, isStart), ...body]);
    return this.asLoop(withRemark(text, phase.remark, this.moved));
  }

  private headerEdits(condition: string, printer: CopyPrinter, isStart: boolean): Edit[] {
    const { loop } = this;
    const { unit } = this.printing.subject;
    const own = loop.condition ? [editOf(unit, spanOf(unit, loop.condition), condition)] : [];
    if (loop.kind !== "for") return own;
    const { initialiser, update } = loop;
    const clause = (statement: Statement, by: CopyPrinter | undefined): Edit => {
      const text = by?.statementsOf(statement).text ?? ";";
      return editOf(unit, spanOf(unit, statement), statement.kind === "declaration" ? text : text.slice(0, -1));
    };
    const semicolon = initialiser ? initialiser.last + (initialiser.kind === "declaration" ? 0 : 1) : loop.first + 2;
    const { end } = present(unit.tokens[semicolon]);
    return [
      ...(initialiser ? [clause(initialiser, isStart ? this.around : undefined)] : []),
      ...(loop.condition || !condition ? own : [{ start: end, end, text: ` ${condition}` }]),
      ...(update ? [clause(update, printer)] : []),
    ];
  }

  private conditionOf({ condition }: Phase, { conditions }: CopyPrinter, hasMore = false): string {
    const source = this.loop.condition;
    const whole = source ? conjunctsOf(conditions.tokens, source) : [];
    const kept = condition.filter((part) => "own" in part && part.text === undefined);
    // Conjuncts that all stay keep the text between them.
    const isWhole = source !== undefined && kept.length === whole.length && kept.length > 1;
    const texts = condition.flatMap((part) => {
      if (!("own" in part)) return [this.newTest(part)];
      if (part.text !== undefined) return [conditions.mark(part.text, part.own)];
      if (isWhole) return part === kept[0] ? [conditions.printConjunct(source)] : [];
      const isAlone = condition.length === 1 && !hasMore;
      if (whole.length === 1 && isAlone) return [conditions.print(part.own).text];
      const text = !isAlone ? conditions.printConjunct(part.own) : conditions.printAlone(part.own);
      return [text + conditions.commentsAbout(part.own, present(source))];
    });
    return texts.join(" && ");
  }
}

/** The same shape behind one more test, if it is one `if` already. */
function askingFirst(test: NewTest, shape: Shape): Shape | undefined {
  if (shape.kind === "phase") return shape.isRound ? { ...shape, condition: [test, ...shape.condition] } : undefined;
  if (shape.kind !== "row" || shape.link !== "inside") return undefined;
  const first = askingFirst(test, shape.first);
  return first && { ...shape, first };
}

/** Whether the initialiser of a `for` has no header to stand in, or declares what later loops need. */
function standsApart(initialiser: Statement, shape: Shape): boolean {
  if (shape.kind === "row") return initialiser.kind === "declaration" || standsApart(initialiser, shape.first);
  return shape.kind === "choice" ? !shape.isAtStart : shape.kind === "phase" && shape.isRound;
}

/** At the end of the header's line, unless that has a comment already. */
function withRemark(loop: string, facts: readonly NewTest[], moved: string | undefined): string {
  const remark = facts.map(({ text }) => (/^\w+$/.test(text) ? `${text} != 0` : text)).join(", ");
  return loop.replace(new RegExp(`${HEADER_END}([^\\n]*)`), (_, line: string) => {
    const rest = moved ? line.replace(moved, "").trimEnd() : line;
    const hasRoom = !/\/[*/]|\0n/.test(rest + remark) && !remark.includes("*/");
    return remark && hasRoom ? `${rest.trimEnd()} /* ${remark} */` : rest;
  });
}
