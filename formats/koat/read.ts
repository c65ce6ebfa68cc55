import type { Program } from "../../chc/program.js";
import { type Formula, junction, TRUE } from "../../logic/formula.js";
import { ONE, type Term } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { checkInput, MAX_INPUT_CHARACTERS, MAX_NESTING } from "../../syntax/input.js";
import { characterAt } from "../characters.js";
import {
  type BodyAtom,
  ClauseBuilder,
  type Costs,
  located,
  negative,
  numberFrom,
  type Quantity,
  type Relation,
  relate,
  sum,
  whole,
} from "../clause-builder.js";
import { RuleSet } from "../rule-set.js";

interface Token {
  /** Empty at the end of the file. */
  readonly text: string;
  readonly start: number;
}

type Value = Quantity | Formula;

// A name may have a "!", but "x!=1" is an inequality.
const TOKEN =
  /\s+|#[^\r\n]*|((?:[A-Za-z_]|!(?!=))[\w.'!]*(?!(?<=!)=)|\d+|:\|:|->|\*\*|&&|\|\||\/\\|\\\/|[<>=!]=|=[<>]|[-+*^()[\]{},<>=])/y;
const SYNONYMS = new Map(Object.entries({ "**": "^", "/\\": "&&", "\\/": "||", "==": "=", "=<": "<=", "=>": ">=" }));
const DISTRIBUTIONS = /^(BERNOULLI|BINOMIAL|(HYPER)?GEOMETRIC|UNIFORM)$/;
const PROBABILISTIC = "only integers are supported, not fractions or probabilities";
const RELATIONS: ReadonlySet<string> = new Set(["<", "<=", "=", "!=", ">=", ">"]);

/** Each rule becomes a clause. It reads what the grammars of the competition, KoAT2 and iRankFinder have between them. */
export function readKoat(source: Source): Program {
  checkInput(source, MAX_INPUT_CHARACTERS);
  return new KoatReader(source).file();
}

class KoatReader {
  private token: Token = { text: "", start: 0 };
  private position = 0;
  private depth = 0;
  private builder = new ClauseBuilder("int");
  private readonly variables = new Set<string>();
  private readonly rules: RuleSet;

  constructor(private readonly source: Source) {
    this.rules = new RuleSet(source);
    this.advance();
  }

  // file: goal? start sink? variables rules
  file(): Program {
    let start: string | undefined;
    let hasRules = false;
    do {
      this.expect("(");
      const section = this.advance();
      if (section.text === "GOAL") this.name("COMPLEXITY or TERMINATION");
      else if (section.text === "VAR") while (!this.sees(")")) this.variables.add(this.name("a variable").text);
      else if (section.text === "RULES") for (hasRules = true; !this.sees(")"); ) this.rule();
      else if (section.text === "STARTTERM" && start === undefined) start = this.symbol();
      else if (section.text === "SINKTERM") this.symbol();
      else throw refusal(this.source, section.start, "expected GOAL, STARTTERM (once), VAR or RULES");
      this.expect(")");
    } while (!this.sees(""));
    if (start === undefined || !hasRules)
      throw refusal(this.source, this.token.start, `the section ${hasRules ? "STARTTERM" : "RULES"} is missing`);
    return this.rules.program(start);
  }

  private symbol(): string {
    this.expect("(");
    this.expect("FUNCTIONSYMBOLS");
    const { text } = this.name("a location");
    this.expect(")");
    return text;
  }

  // rule: atom arrow (atom | Com_n "(" atoms ")") (":|:" formula | "[" formula "]")?
  private rule(): void {
    this.builder = new ClauseBuilder("int");
    const head = this.atom();
    const costs = this.arrow();
    const calls = /^Com_\d+$/.test(this.token.text) && this.advance() ? this.list(() => this.atom()) : [this.atom()];
    const isBracketed = this.accept("[");
    const guard = isBracketed || this.accept(":|:") ? this.formula(() => this.disjunction()) : TRUE;
    if (isBracketed) this.expect("]");
    this.rules.add(this.builder, head, guard, calls, costs);
  }

  // arrow: "->" | "-" term ">" | "-{" term ("," term)? "}>"
  private arrow(): Costs {
    if (!this.accept("-")) {
      this.expect("->");
      return { cost: ONE };
    }
    const hasBraces = this.accept("{");
    const first = this.term();
    const costs = hasBraces && this.accept(",") ? { firstCost: first, cost: this.term() } : { cost: first };
    if (hasBraces) this.expect("}");
    this.expect(">");
    return costs;
  }

  private atom(): BodyAtom {
    const { text, start } = this.name("a location");
    return this.rules.atom(text, this.sees("(") ? this.list(() => this.term()) : [], start);
  }

  private list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    this.expect("(");
    if (!this.sees(")")) {
      do items.push(read());
      while (this.accept(","));
    }
    this.expect(")");
    return items;
  }

  private term(): Term {
    return this.number(() => this.sum()).term;
  }

  private disjunction(): Value {
    return this.chain("||", "or", () => this.chain("&&", "and", () => this.comparison()));
  }

  private chain(operator: string, kind: "and" | "or", read: () => Value): Value {
    const { start } = this.token;
    const first = read();
    if (!this.sees(operator)) return first;
    const parts = [this.formula(() => first, start)];
    while (this.accept(operator)) parts.push(this.formula(read));
    return junction(kind, parts);
  }

  private comparison(): Value {
    const { start } = this.token;
    const left = this.sum();
    if (!RELATIONS.has(this.token.text)) return left;
    const relation = this.advance().text as Relation;
    return relate(
      relation,
      this.number(() => left, start),
      this.number(() => this.sum()),
    );
  }

  private sum(): Value {
    return this.fold(
      ["+", "-"],
      () => this.product(),
      (left, right, operator) => sum(left, operator === "+" ? 1n : -1n, right),
    );
  }

  private product(): Value {
    return this.fold(
      ["*"],
      () => this.factor(),
      (left, right) => this.builder.multiply(left, right),
    );
  }

  // "-x^2" is "-(x^2)"
  private factor(): Value {
    if (++this.depth > MAX_NESTING)
      throw refusal(this.source, this.token.start, `terms nest more than ${MAX_NESTING} deep`);
    const value = this.accept("-")
      ? negative(this.number(() => this.factor()))
      : this.fold(
          ["^"],
          () => this.primary(),
          (base, exponent) => this.builder.power(base, exponent),
        );
    this.depth--;
    return value;
  }

  private primary(): Value {
    const { text, start } = this.token;
    if (/^\d/.test(text)) return located(this.source, start, () => numberFrom(this.advance().text));
    if (DISTRIBUTIONS.test(text) && this.source.text[this.position] === "(")
      throw refusal(this.source, start, PROBABILISTIC);
    if (!this.accept("(")) return whole(this.builder.named(this.name("a term").text));
    const value = this.disjunction();
    this.expect(")");
    return value;
  }

  private fold(
    operators: readonly string[],
    read: () => Value,
    combine: (left: Quantity, right: Quantity, operator: string) => Quantity,
  ): Value {
    const { start } = this.token;
    let value = read();
    while (operators.includes(this.token.text)) {
      const left = this.number(() => value, start);
      const operator = this.advance();
      const right = this.number(read);
      value = located(this.source, operator.start, () => combine(left, right, operator.text));
    }
    return value;
  }

  private number(read: () => Value, start = this.token.start): Quantity {
    const value = read();
    if ("kind" in value) throw refusal(this.source, start, "expected a number, not a condition");
    return value;
  }

  private formula(read: () => Value, start = this.token.start): Formula {
    const value = read();
    if (!("kind" in value)) throw refusal(this.source, start, "expected a condition, not a number");
    return value;
  }

  private name(what: string): Token {
    if (!/^([A-Za-z_]|!(?!=))/.test(this.token.text)) throw this.unexpected(what);
    return this.advance();
  }

  private sees(text: string): boolean {
    return this.token.text === text;
  }

  private accept(text: string): boolean {
    const isThere = this.sees(text);
    if (isThere) this.advance();
    return isThere;
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(text);
  }

  private unexpected(wanted: string): Error {
    const { text, start } = this.token;
    return refusal(this.source, start, `expected ${wanted}, not ${text || "the end of the file"}`);
  }

  /** Moves on to the next token, and returns the one that it passed. */
  private advance(): Token {
    const passed = this.token;
    const { text } = this.source;
    this.token = { text: "", start: this.position };
    while (this.token.text === "" && this.position < text.length) {
      TOKEN.lastIndex = this.position;
      const found = TOKEN.exec(text);
      if (!found) {
        const isChance = /^(:\+:|\.\d)/.test(text.slice(this.position, this.position + 3));
        throw refusal(
          this.source,
          this.position,
          isChance ? PROBABILISTIC : `the koat format has no ${characterAt(text, this.position)}`,
        );
      }
      const [all, word] = found;
      if (word === "!=" && passed.start + passed.text.length === this.position && this.variables.has(`${passed.text}!`))
        throw refusal(
          this.source,
          this.position,
          `this could be '${passed.text}! =' or '${passed.text} !='; add a space`,
        );
      if (word) this.token = { text: SYNONYMS.get(word) ?? word, start: this.position };
      this.position += all.length;
    }
    return passed;
  }
}
