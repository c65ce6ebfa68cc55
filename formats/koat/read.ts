import type { Program } from "../../chc/program.js";
import { type Formula, junction, TRUE } from "../../logic/formula.js";
import { ONE, type Term } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { checkInput, MAX_INPUT_CHARACTERS, MAX_NESTING } from "../../syntax/input.js";
import { located } from "../bad-term.js";
import { type BodyAtom, ClauseBuilder, type Costs } from "../clause-builder.js";
import type { Quantity, QuantityRelation } from "../quantity.js";
import { negative, numberFrom, relate, sum, whole } from "../quantity.js";
import { RuleSet } from "../rule-set.js";
import { KoatTokens, PROBABILISTIC } from "./tokens.js";

type Value = Quantity | Formula;

const DISTRIBUTIONS = /^(BERNOULLI|BINOMIAL|(HYPER)?GEOMETRIC|UNIFORM)$/;
const RELATIONS: ReadonlySet<string> = new Set(["<", "<=", "=", "!=", ">=", ">"]);

/** Each rule becomes a clause. It reads what the grammars of the competition, KoAT2 and iRankFinder have between them. */
export function readKoat(source: Source): Program {
  checkInput(source, MAX_INPUT_CHARACTERS);
  return new KoatReader(source).file();
}

class KoatReader {
  private depth = 0;
  private builder = new ClauseBuilder("int");
  private readonly variables = new Set<string>();
  private readonly rules: RuleSet;
  private readonly tokens: KoatTokens;

  constructor(private readonly source: Source) {
    this.rules = new RuleSet(source);
    this.tokens = new KoatTokens(source, this.variables);
  }

  // file: goal? start sink? variables rules
  file(): Program {
    let start: string | undefined;
    let hasRules = false;
    do {
      this.tokens.expect("(");
      const section = this.tokens.advance();
      if (section.text === "GOAL") this.tokens.name("COMPLEXITY or TERMINATION");
      else if (section.text === "STARTTERM" && start === undefined) start = this.symbol();
      else if (section.text === "SINKTERM") this.symbol();
      else if (section.text === "VAR") {
        while (!this.tokens.sees(")")) this.variables.add(this.tokens.name("a variable").text);
      } else if (section.text === "RULES") {
        hasRules = true;
        while (!this.tokens.sees(")")) this.rule();
      } else throw refusal(this.source, section.start, "expected GOAL, STARTTERM (once), VAR or RULES");
      this.tokens.expect(")");
    } while (!this.tokens.sees(""));
    if (start === undefined || !hasRules)
      throw refusal(
        this.source,
        this.tokens.current.start,
        `the section ${hasRules ? "STARTTERM" : "RULES"} is missing`,
      );
    return this.rules.program(start);
  }

  private symbol(): string {
    this.tokens.expect("(");
    this.tokens.expect("FUNCTIONSYMBOLS");
    const { text } = this.tokens.name("a location");
    this.tokens.expect(")");
    return text;
  }

  // rule: atom arrow (atom | Com_n "(" atoms ")") (":|:" formula | "[" formula "]")?
  private rule(): void {
    this.builder = new ClauseBuilder("int");
    const head = this.atom();
    const costs = this.arrow();
    const calls = this.targets();
    const isBracketed = this.tokens.accept("[");
    const guard = isBracketed || this.tokens.accept(":|:") ? this.formula(() => this.disjunction()) : TRUE;
    if (isBracketed) this.tokens.expect("]");
    this.rules.add(this.builder, head, guard, calls, costs);
  }

  // arrow: "->" | "-" term ">" | "-{" term ("," term)? "}>"
  private arrow(): Costs {
    if (!this.tokens.accept("-")) {
      this.tokens.expect("->");
      return { cost: ONE };
    }
    const hasBraces = this.tokens.accept("{");
    const first = this.term();
    const costs = hasBraces && this.tokens.accept(",") ? { firstCost: first, cost: this.term() } : { cost: first };
    if (hasBraces) this.tokens.expect("}");
    this.tokens.expect(">");
    return costs;
  }

  private targets(): BodyAtom[] {
    if (!/^Com_\d+$/.test(this.tokens.current.text)) return [this.atom()];
    this.tokens.advance();
    return this.list(() => this.atom());
  }

  private atom(): BodyAtom {
    const { text, start } = this.tokens.name("a location");
    return this.rules.atom(text, this.tokens.sees("(") ? this.list(() => this.term()) : [], start);
  }

  private list<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    this.tokens.expect("(");
    if (!this.tokens.sees(")")) {
      do items.push(read());
      while (this.tokens.accept(","));
    }
    this.tokens.expect(")");
    return items;
  }

  private term(): Term {
    return this.number(() => this.sum()).term;
  }

  private disjunction(): Value {
    return this.chain("||", "or", () => this.chain("&&", "and", () => this.comparison()));
  }

  private chain(operator: string, kind: "and" | "or", read: () => Value): Value {
    const { start } = this.tokens.current;
    const first = read();
    if (!this.tokens.sees(operator)) return first;
    const parts = [this.formula(() => first, start)];
    while (this.tokens.accept(operator)) parts.push(this.formula(read));
    return junction(kind, parts);
  }

  private comparison(): Value {
    const { start } = this.tokens.current;
    const left = this.sum();
    if (!RELATIONS.has(this.tokens.current.text)) return left;
    const relation = this.tokens.advance().text as QuantityRelation;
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
      throw refusal(this.source, this.tokens.current.start, `terms nest more than ${MAX_NESTING} deep`);
    const value = this.tokens.accept("-")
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
    const { text, start } = this.tokens.current;
    if (/^\d/.test(text)) return located(this.source, start, () => numberFrom(this.tokens.advance().text));
    if (DISTRIBUTIONS.test(text) && this.tokens.isCall()) throw refusal(this.source, start, PROBABILISTIC);
    if (!this.tokens.accept("(")) return whole(this.builder.named(this.tokens.name("a term").text));
    const value = this.disjunction();
    this.tokens.expect(")");
    return value;
  }

  private fold(
    operators: readonly string[],
    read: () => Value,
    combine: (left: Quantity, right: Quantity, operator: string) => Quantity,
  ): Value {
    const { start } = this.tokens.current;
    let value = read();
    while (operators.includes(this.tokens.current.text)) {
      const left = this.number(() => value, start);
      const operator = this.tokens.advance();
      const right = this.number(read);
      value = located(this.source, operator.start, () => combine(left, right, operator.text));
    }
    return value;
  }

  private number(read: () => Value, start = this.tokens.current.start): Quantity {
    const value = read();
    if ("kind" in value) throw refusal(this.source, start, "expected a number, not a condition");
    return value;
  }

  private formula(read: () => Value, start = this.tokens.current.start): Formula {
    const value = read();
    if (!("kind" in value)) throw refusal(this.source, start, "expected a condition, not a number");
    return value;
  }
}
