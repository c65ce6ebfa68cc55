import { refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import { checkInput, MAX_INPUT_CHARACTERS, MAX_NESTING } from "../../syntax/input.js";
import type { PrologToken } from "./tokens.js";
import { sentences } from "./tokens.js";

/** Lists and braces are a `compound` named "[]" and "{}". A chain of `,` or of `;` is one term. */
export interface PrologTerm {
  readonly kind: "compound" | "variable" | "number";
  readonly name: string;
  readonly operands: readonly PrologTerm[];
  readonly start: number;
}

/** "p/2" */
export function withArity({ name, operands }: PrologTerm): string {
  return `${name}/${operands.length}`;
}

const INFIX: ReadonlyMap<string, number> = new Map(
  Object.entries({
    1200: ":-",
    1100: ";",
    1050: "->",
    1000: ",",
    700: "= == =:= is \\= \\== =\\= < > =< >= <= #= #\\= #< #> #=< #>=",
    500: "+ -",
    400: "* / // mod rem div rdiv",
    200: "^ **",
  }).flatMap(([priority, names]) => names.split(" ").map((name) => [name, Number(priority)] as const)),
);
const PREFIX: ReadonlyMap<string, number> = new Map([
  ["\\+", 900],
  ["-", 200],
  ["+", 200],
]);
const SENTENCE_PRIORITY = 1200;
const ARGUMENT_PRIORITY = 999;
/** That of the only operators that group to the right. */
const POWER_PRIORITY = 200;

/** The clauses of a Prolog text, or of a part of it, as terms. Directives are passed over. */
export function* readPrologTerms(source: Source, span?: Span): Generator<PrologTerm> {
  checkInput(source, MAX_INPUT_CHARACTERS);
  for (const tokens of sentences(source, span)) yield new Parser(source, tokens).sentence();
}

class Parser {
  private position = 0;
  private depth = 0;

  constructor(
    private readonly source: Source,
    private readonly tokens: readonly PrologToken[],
  ) {}

  sentence(): PrologTerm {
    const term = this.term(SENTENCE_PRIORITY);
    if (this.peek().kind !== "end") throw this.unexpected("an operator, a comma or a full stop");
    return term;
  }

  /** The last token is the full stop, which nothing consumes. */
  private peek(): PrologToken {
    return this.tokens[this.position] as PrologToken;
  }

  private accept(text: string): boolean {
    const token = this.peek();
    const matches = token.kind !== "quoted" && token.text === text;
    if (matches) this.position++;
    return matches;
  }

  private unexpected(wanted: string): Error {
    const { start, end } = this.peek();
    return refusal(this.source, start, `expected ${wanted}, not '${this.source.text.slice(start, end)}'`);
  }

  private term(maxPriority: number): PrologTerm {
    if (++this.depth > 2 * MAX_NESTING)
      throw refusal(this.source, this.peek().start, `terms nest more than ${MAX_NESTING} deep`);
    let left = this.primary();
    for (;;) {
      const { kind, text: name, start } = this.peek();
      const priority = kind === "quoted" ? undefined : INFIX.get(name);
      if (priority === undefined || priority > maxPriority) break;
      const operands = [left];
      const isChain = name === "," || name === ";";
      while ((isChain || operands.length < 2) && this.accept(name))
        operands.push(this.term(priority === POWER_PRIORITY ? priority : priority - 1));
      left = { kind: "compound", name, operands, start: isChain ? left.start : start };
    }
    this.depth--;
    return left;
  }

  private primary(): PrologTerm {
    const { kind, text, start, end } = this.peek();
    if (kind === "end" || (kind === "punctuation" && !"([{".includes(text))) throw this.unexpected("a term");
    this.position++;
    if (kind === "variable" || kind === "number") return { kind, name: text, operands: [], start };
    if (kind === "punctuation") return text === "(" ? this.enclosed(")") : this.bracketed(text, start);
    const prefix = kind === "name" ? PREFIX.get(text) : undefined;
    // A sign is part of the number that it touches: `-2^2` is 4.
    const isSign = text === "-" && this.peek().kind === "number" && this.peek().start === end;
    if (prefix !== undefined && isSign) return { kind: "compound", name: text, operands: [this.primary()], start };
    if (prefix !== undefined) return { kind: "compound", name: text, operands: [this.term(prefix)], start };
    const operands = this.peek().start === end && this.accept("(") ? this.list(")") : [];
    return { kind: "compound", name: text, operands, start };
  }

  private bracketed(opening: string, start: number): PrologTerm {
    const closing = opening === "[" ? "]" : "}";
    const term = { kind: "compound", name: opening + closing, start } as const;
    if (this.accept(closing)) return { ...term, operands: [] };
    return { ...term, operands: opening === "[" ? this.list(closing) : [this.enclosed(closing)] };
  }

  private enclosed(closing: string): PrologTerm {
    const term = this.term(SENTENCE_PRIORITY);
    if (!this.accept(closing)) throw this.unexpected(`'${closing}'`);
    return term;
  }

  private list(closing: string): PrologTerm[] {
    const items = [this.term(ARGUMENT_PRIORITY)];
    while (this.accept(",")) items.push(this.term(ARGUMENT_PRIORITY));
    if (!this.accept(closing)) throw this.unexpected(`a comma or '${closing}'`);
    return items;
  }
}
