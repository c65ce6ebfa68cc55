import type { Point } from "../../chc/step.js";
import { partsOf } from "../../syntax/conditions.js";
import { isPure } from "../../syntax/effects.js";
import { present } from "../../syntax/present.js";
import { covers, type Extent, isPrintable, type Token } from "../../syntax/token.js";
import { type Expression, operandsOf, type TranslationUnit } from "../../syntax/tree.js";
import { isPrimary, printEffects, printOutcome, type Speller } from "../print/expressions.js";
import type { Copy } from "../shape.js";
import { type Edit, spanOf } from "../text.js";
import { inlineComment, operandCommentsBetween } from "./comments.js";
import { editOf, textIn } from "./layout.js";

/** What is left of a condition: its outcome, or the expression that it has shrunk to, with its text. */
type Residue = boolean | { readonly expression: Expression; readonly text: string; readonly isChanged: boolean };

/** The expressions of one copy, without the tests that it has decided. What lost nothing keeps its text. */
export class ConditionPrinter implements Speller {
  readonly tokens: readonly Token[];

  constructor(
    private readonly unit: TranslationUnit,
    private readonly copy: Copy,
    private readonly pointOf: (test: Expression) => Point | undefined,
    private readonly marked: (text: string, point: Point) => string,
  ) {
    this.tokens = unit.tokens;
  }

  /** With each decided `?:` replaced. */
  textOf(extent: Extent): string {
    return textIn(this.unit, spanOf(this.unit, extent), "kind" in extent ? this.choicesIn([extent as Expression]) : []);
  }

  choicesIn(roots: readonly Expression[]): Edit[] {
    return roots.flatMap((root) => {
      const isBracketed = root.kind === "parentheses" && isPrintable(this.tokens, root);
      const conditional = isBracketed ? root.operand : root;
      if (!this.copy.chosen.has(conditional)) return this.choicesIn(operandsOf(root));
      const operand = this.resolved(conditional);
      const span = spanOf(this.unit, root);
      const isLoose = operand.kind === "comma" || operand.kind === "assignment";
      const needsBrackets = isBracketed ? this.followsWord(root) || !isPrimary(operand) : isLoose;
      const text = needsBrackets ? `(${this.textOf(operand)})` : this.textOf(operand);
      // "else" and a name would be one word, and so would "0xE" and a sign.
      const before = this.followsWord(root) && !needsBrackets ? " " : "";
      const after = /[eEpP][-+]$/.test(text.slice(-1) + this.unit.source.text.charAt(span.end)) ? " " : "";
      return [editOf(this.unit, span, before + text + after)];
    });
  }

  /** Whether it always holds, or never, whatever else it does. */
  outcomeOf(condition: Expression): boolean | undefined {
    const [first, second] = partsOf(this.tokens, condition).map((part) => this.outcomeOf(part));
    if (condition.kind === "logical" && this.hasParts(condition)) {
      const settling = condition.operator === "||";
      return first === settling || second === settling ? settling : first === second ? first : undefined;
    }
    if (!this.hasParts(condition)) return this.copy.outcomes.get(condition);
    return condition.kind === "unary" && first !== undefined ? !first : first;
  }

  /** A condition that stays is never empty, so one that is decided keeps its text. */
  print(condition: Expression): { text: string; isChanged: boolean } {
    const residue = this.residueOf(condition);
    if (typeof residue === "boolean") return { text: this.whole(condition), isChanged: false };
    const { expression, isChanged } = residue;
    const isBare = isChanged && expression.kind === "parentheses" && expression.operand.kind !== "assignment";
    return isBare && this.hasParts(expression) ? { ...this.print(expression.operand), isChanged } : residue;
  }

  /** A conjunct that is now a whole condition. It loses its brackets, unless they keep an assignment from a warning. */
  printAlone(conjunct: Expression): string {
    const isBare = conjunct.kind === "parentheses" && conjunct.operand.kind !== "assignment" && this.hasParts(conjunct);
    return this.print(isBare ? conjunct.operand : conjunct).text;
  }

  /** As one of several that `&&` joins. */
  printConjunct(condition: Expression): string {
    const residue = this.residueOf(condition);
    const { expression, text } = typeof residue === "boolean" ? this.kept(condition) : residue;
    const isLoose =
      expression.kind === "logical"
        ? expression.operator === "||"
        : /^(comma|conditional|assignment)$/.test(expression.kind);
    return isLoose || this.resolved(expression) !== expression ? `(${text})` : text;
  }

  printNegation(condition: Expression): string {
    const residue = this.residueOf(condition);
    const { expression, text } = typeof residue === "boolean" ? this.kept(condition) : residue;
    const [operand] = partsOf(this.tokens, expression);
    if (!operand) return this.mark(printOutcome(this, this.resolved(expression), { negated: true }), expression);
    if (expression.kind === "parentheses") return this.printNegation(operand);
    return expression.kind === "unary" ? this.print(operand).text : `!(${text})`;
  }

  /** The same as an operand of `&&` or `||`. What is left under a `!` may have lost its brackets. */
  printNegatedOperand(condition: Expression): string {
    const text = this.printNegation(condition);
    let outside = text;
    while (/\([^()]*\)/.test(outside)) outside = outside.replace(/\([^()]*\)/g, "");
    return /&&|\|\||[?,]|[^=!<>]=[^=]/.test(outside) ? `(${text})` : text;
  }

  /** Statements that do what a condition does, where its outcome is not needed. */
  effectsOf(condition: Expression): string[] {
    if (isPure(condition)) return [];
    const [first, second] = partsOf(this.tokens, condition);
    if (!first) return [`${this.mark(printEffects(this, condition), condition)};`];
    if (!second || condition.kind !== "logical") return this.effectsOf(first);
    const [isAnd, outcome, later] = [condition.operator === "&&", this.outcomeOf(first), this.effectsOf(second)];
    if (outcome !== undefined || later.length === 0)
      return [...this.effectsOf(first), ...(outcome === isAnd ? later : [])];
    const header = `if (${isAnd ? this.print(first).text : this.printNegation(first)})`;
    return [later.length === 1 ? `${header} ${later[0]}` : `${header} { ${later.join(" ")} }`];
  }

  /** The comments on an operand that stand outside it within some tokens, to go behind its text. */
  commentsAbout(operand: Expression, within: Extent): string {
    const comments = [
      ...operandCommentsBetween(this.unit, within.first, Math.max(within.first, operand.first)),
      ...operandCommentsBetween(this.unit, Math.min(operand.last, within.last), within.last),
    ].filter(({ about }) => covers(operand, about) && !this.isLost(operand, about));
    return comments.map((comment) => ` ${inlineComment(this.unit, comment)}`).join("");
  }

  /** Removes those between two tokens that are about an operand that the condition has lost. */
  lostComments(condition: Expression, first: number, last: number): Edit[] {
    const lost = operandCommentsBetween(this.unit, first, last).filter(({ about }) => this.isLost(condition, about));
    return lost.map(({ start, end }) => {
      const space = /[ \t]*$/.exec(this.unit.source.text.slice(present(this.tokens[first]).end, start));
      return { start: start - (space?.[0].length ?? 0), end, text: "" };
    });
  }

  mark(text: string, test: Expression): string {
    const point = this.pointOf(test);
    return point ? this.marked(text, point) : text;
  }

  private hasParts(condition: Expression): boolean {
    return partsOf(this.tokens, condition).length > 0;
  }

  private resolved(expression: Expression): Expression {
    const operand = this.copy.chosen.get(expression)?.operand;
    return operand ? this.resolved(operand) : expression;
  }

  private kept(condition: Expression): Exclude<Residue, boolean> {
    return { expression: condition, text: this.whole(condition), isChanged: false };
  }

  private whole(condition: Expression): string {
    const parts = partsOf(this.tokens, condition);
    if (parts.length === 0) return this.mark(this.textOf(condition), condition);
    return this.around(
      condition,
      parts.map((part) => this.whole(part)),
    );
  }

  private around(condition: Expression, texts: readonly string[], isChanged = false): string {
    const parts = partsOf(this.tokens, condition);
    const edits = parts.map((part, index) => editOf(this.unit, spanOf(this.unit, part), present(texts[index])));
    const [left, right] = parts;
    const cuts = isChanged && left && right ? this.lostComments(condition, left.last, right.first) : [];
    return textIn(this.unit, spanOf(this.unit, condition), [...edits, ...cuts]);
  }

  private isLost(condition: Expression, at: number): boolean {
    const parts = partsOf(this.tokens, condition);
    const part = parts.find((one) => covers(one, at));
    return this.isVoid(condition) || (part !== undefined && this.isLost(part, at));
  }

  /** Whether it is decided, and does nothing. */
  private isVoid(condition: Expression): boolean {
    return this.outcomeOf(condition) !== undefined && this.effectsOf(condition).length === 0;
  }

  private residueOf(condition: Expression): Residue {
    const outcome = this.outcomeOf(condition);
    const parts = partsOf(this.tokens, condition);
    if (outcome !== undefined && this.isVoid(condition)) return outcome;
    if (parts.length === 0) return { ...this.kept(condition), isChanged: this.choicesIn([condition]).length > 0 };
    const residues = parts.map((part) => this.residueOf(part));
    const [first, second] = residues;
    if (condition.kind === "logical") {
      // "a && 1" => "a", and "0 || b" => "b"
      const neutral = condition.operator === "&&";
      const only = first === neutral ? second : second === neutral ? first : undefined;
      if (typeof only === "object") {
        const [left, right] = [condition.left.last, condition.right.first];
        const remarks = this.commentsAbout(only === first ? condition.left : condition.right, {
          first: left,
          last: right,
        });
        return { ...only, text: only.text + remarks, isChanged: true };
      }
    }
    const shrinksToTest = typeof first === "object" && first.isChanged && first.expression.kind === "comparison";
    const shrinksToCall = typeof first === "object" && first.isChanged && isPrimary(this.resolved(first.expression));
    if (condition.kind === "parentheses" && shrinksToCall && !this.followsWord(condition))
      return { ...first, expression: condition };
    if (condition.kind === "parentheses" && shrinksToTest && !this.isNegated(condition)) return first;
    const left = residues.map((residue, index) =>
      typeof residue === "boolean" ? this.kept(present(parts[index])) : residue,
    );
    const texts = left.map(({ text }) => text);
    const isChanged = left.some((one) => one.isChanged);
    return { expression: condition, text: this.around(condition, texts, isChanged), isChanged };
  }

  private followsWord(extent: Extent): boolean {
    return /\w/.test(this.unit.source.text.charAt(spanOf(this.unit, extent).start - 1));
  }

  private isNegated({ first }: Expression): boolean {
    return this.tokens[first - 1]?.text === "!";
  }
}
