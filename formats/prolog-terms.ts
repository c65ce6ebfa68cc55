import { refusal, type Source, type Span } from "../syntax/diagnostic.js";
import { checkInput, MAX_INPUT_CHARACTERS, MAX_NESTING } from "../syntax/input.js";
import { characterAt } from "./characters.js";

/** Lists and braces are a `compound` named "[]" and "{}". A chain of `,` or of `;` is one term. */
export interface PrologTerm {
  readonly kind: "compound" | "variable" | "number";
  readonly name: string;
  readonly operands: readonly PrologTerm[];
  readonly start: number;
}

interface Token {
  readonly kind: "name" | "quoted" | "variable" | "number" | "punctuation" | "end";
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["←", ":-"],
  ["<-", ":-"],
  ["≤", "=<"],
  ["≥", ">="],
  ["≠", "=\\="],
]);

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
const ARGUMENT_PRIORITY = 999;

// Operators are matched one by one, so "X=-1" and "A+-B" are read as they are meant.
const PATTERNS = {
  space: String.raw`\s+|%[^\r\n]*|/\*[\s\S]*?\*/`,
  number: String.raw`\d+(?:\.\d+(?:[eE][-+]?\d+)?)?`,
  variable: String.raw`[\p{Lu}_][\p{L}\p{N}_]*`,
  name: String.raw`\p{L}[\p{L}\p{N}_]*|[:?]-|->|=:=|=\\=|\\==?|\\\+|#?(?:=<|>=|\\=|==?|<=?|>)|//|\*\*|/(?!\*)|[-+*^;!←≤≥≠]`,
  quoted: String.raw`'(?:[^'\\\r\n]|\\.|'')*'`,
  end: String.raw`\.(?=\s|%|$)`,
  punctuation: String.raw`[()[\]{},]`,
};
const KINDS = Object.keys(PATTERNS);
const TOKEN = new RegExp(`(${Object.values(PATTERNS).join(")|(")})`, "uy");
/** What a directive may hold besides tokens of ours. */
const DIRECTIVE = /(?:"(?:[^"\\\r\n]|\\.)*"|0'.|\S)/uy;

/** The clauses of a Prolog text, or of a part of it, as terms. Directives are passed over. */
export function* readPrologTerms(source: Source, span?: Span): Generator<PrologTerm> {
  checkInput(source, MAX_INPUT_CHARACTERS);
  for (const tokens of sentences(source, span)) yield new Parser(source, tokens).sentence();
}

function* sentences(source: Source, span: Span | undefined): Generator<Token[]> {
  const text = source.text.slice(0, span?.end);
  let tokens: Token[] = [];
  let depth = 0;
  const isDirective = (): boolean => tokens[0]?.kind === "name" && /^[:?]-$/.test(tokens[0].text);
  for (let start = span?.start ?? 0; start < text.length; ) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(text);
    if (!match) {
      DIRECTIVE.lastIndex = start;
      const opensComment = text.startsWith("/*", start);
      if (opensComment || !isDirective() || !DIRECTIVE.test(text)) throw strayError(source, start);
      start = DIRECTIVE.lastIndex;
      continue;
    }
    let [found] = match;
    const kind = KINDS.find((_, index) => match[index + 1] !== undefined);
    // "<-" is the arrow only straight after the head; in "X<-1" it is two operators.
    if (found === "<" && text[start + 1] === "-" && depth === 0 && !tokens.some(isArrow)) found = "<-";
    const end = start + found.length;
    if (kind === "punctuation" && found !== ",") depth += "([{".includes(found) ? 1 : -1;
    if (kind !== "space") {
      const spelling = kind === "quoted" ? found.slice(1, -1).replace(/\\(.)|'(')/g, "$1$2") : SYNONYMS.get(found);
      tokens.push({ kind: kind as Token["kind"], text: spelling ?? found, start, end });
    }
    start = end;
    if (kind !== "end") continue;
    if (!isDirective()) yield tokens;
    [tokens, depth] = [[], 0];
  }
  const last = tokens.at(-1);
  if (last) throw refusal(source, last.end, "the last clause has no full stop");
}

function isArrow({ kind, text }: Token): boolean {
  return kind === "name" && text === ":-";
}

function strayError(source: Source, start: number): Error {
  const character = characterAt(source.text, start);
  if (character === "/" || character === "'")
    return refusal(source, start, `this ${character === "/" ? "comment" : "quoted atom"} is never closed`);
  const shown = character.startsWith("U+") ? character : `'${character}'`;
  return refusal(source, start, `${shown} has no meaning in a constrained Horn clause`);
}

class Parser {
  private position = 0;
  private depth = 0;

  constructor(
    private readonly source: Source,
    private readonly tokens: readonly Token[],
  ) {}

  sentence(): PrologTerm {
    const term = this.term(1200);
    if (this.peek().kind !== "end") throw this.unexpected("an operator, a comma or a full stop");
    return term;
  }

  /** The last token is the full stop, which nothing consumes. */
  private peek(): Token {
    return this.tokens[this.position] as Token;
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
        operands.push(this.term(priority === 200 ? priority : priority - 1));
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
    if (kind === "punctuation") {
      if (text !== "(") {
        const closing = text === "[" ? "]" : "}";
        const operands = this.accept(closing) ? [] : text === "[" ? this.list(closing) : [this.enclosed(closing)];
        return { kind: "compound", name: text + closing, operands, start };
      }
      return this.enclosed(")");
    }
    const prefix = kind === "name" ? PREFIX.get(text) : undefined;
    // A sign is part of the number that it touches: `-2^2` is 4.
    const isSign = text === "-" && this.peek().kind === "number" && this.peek().start === end;
    if (prefix !== undefined && isSign) return { kind: "compound", name: text, operands: [this.primary()], start };
    if (prefix !== undefined) return { kind: "compound", name: text, operands: [this.term(prefix)], start };
    const operands = this.peek().start === end && this.accept("(") ? this.list(")") : [];
    return { kind: "compound", name: text, operands, start };
  }

  private enclosed(closing: string): PrologTerm {
    const term = this.term(1200);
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
