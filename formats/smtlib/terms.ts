import { atLeast, congruence, FALSE, type Formula, not, TRUE } from "../../logic/formula.js";
import { ONE, type Term, ZERO } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import { BadTerm, located } from "../bad-term.js";
import { type Body, connect, isFormula, negate } from "../body.js";
import type { ClauseBuilder } from "../clause-builder.js";
import type { Quantity } from "../quantity.js";
import { numberFrom, relate, whole } from "../quantity.js";
import { arithmetic } from "./arithmetic.js";
import {
  expectList,
  expectSymbol,
  flatten,
  type Lexeme,
  type List,
  operandCheck,
  operatorOf,
  type SExpression,
} from "./s-expression.js";
import type { Sort } from "./sorts.js";
import { readBinders, unknownSymbol } from "./sorts.js";

type Value = Quantity | Body;

/** Whether a formula has to hold (1), has to fail (-1), or is used both ways (0). Only ∃ can be just dropped. */
type Polarity = 1 | -1 | 0;

interface Vocabulary {
  readonly predicates: ReadonlyMap<string, readonly Sort[]>;
  /** Those of `define-fun`. */
  readonly macros: ReadonlyMap<string, { readonly parameters: readonly string[]; readonly body: SExpression }>;
  /** The sort of a name that nothing binds, if it stands for a variable of the clause. */
  sortOfFree(name: string): Sort | undefined;
  /** Only the theory `Ints`, which has no fractions. */
  readonly isIntegerOnly?: boolean;
}

/** Macros that call macros could otherwise take exponential time. */
const MAX_MACRO_USES = 100_000;
/** Z3's spellings. */
const SYNONYMS = new Map(Object.entries({ implies: "=>", iff: "=", if: "ite" }));

/** That of a transition system: integer variables, and no predicates or definitions. */
export function integerVocabulary(sortOfFree: Vocabulary["sortOfFree"]): Vocabulary {
  return { predicates: new Map(), macros: new Map(), sortOfFree, isIntegerOnly: true };
}

/** Reads the SMT-LIB terms of one clause. A `Bool` variable is a number that is true from 1 up. */
export class TermReader {
  private scope = new Map<string, Value[]>();
  private depth = 0;
  private macroUses = 0;

  constructor(
    private readonly source: Source,
    private readonly builder: ClauseBuilder,
    private readonly vocabulary: Vocabulary,
  ) {}

  body(expression: SExpression, polarity: Polarity): Body {
    const value = this.value(expression, polarity);
    if (!("kind" in value)) throw refusal(this.source, expression.start, "expected a formula, not a number");
    return value;
  }

  formula(expression: SExpression, polarity: Polarity = 0): Formula {
    return this.plain(this.body(expression, polarity), expression);
  }

  quantity(expression: SExpression): Quantity {
    const value = this.value(expression, 0);
    if ("kind" in value) throw refusal(this.source, expression.start, "expected a number, not a formula");
    return value;
  }

  private plain(body: Body, { start }: SExpression): Formula {
    if (isFormula(body)) return body;
    throw refusal(this.source, start, "this is not a Horn clause, as a predicate stands inside a term");
  }

  private value(expression: SExpression, polarity: Polarity): Value {
    if (++this.depth > MAX_NESTING)
      throw refusal(this.source, expression.start, `terms nest more than ${MAX_NESTING} deep`);
    const value = located(this.source, expression.start, () =>
      expression.kind === "list" ? this.application(expression, polarity) : this.symbol(expression, polarity),
    );
    this.depth--;
    return value;
  }

  private symbol(word: Lexeme, polarity: Polarity): Value {
    const { kind, text } = word;
    if (kind === "word" && /^-?\d+(\.\d+)?$/.test(text)) {
      if (this.vocabulary.isIntegerOnly && text.includes(".")) throw new BadTerm(`${text} is not an integer`);
      return numberFrom(text);
    }
    const bound = this.scope.get(text)?.at(-1);
    if (bound) return bound;
    if (kind === "word" && (text === "true" || text === "false")) return text === "true" ? TRUE : FALSE;
    const isDeclared = this.vocabulary.predicates.has(text) || this.vocabulary.macros.has(text);
    const sort = isDeclared ? undefined : this.vocabulary.sortOfFree(text);
    return sort ? variableOf(sort, this.builder.named(text)) : this.declared(word, [], polarity);
  }

  private application(list: List, polarity: Polarity): Value {
    const { source, builder } = this;
    const [head, ...operands] = list.items;
    if (head?.kind === "list" && operatorOf(head) === "_") return this.indexed(head, operands);
    const word = expectSymbol(source, head, list, "an operator");
    const operator = SYNONYMS.get(word.text) ?? word.text;
    const need = operandCheck(source, operator, list);
    if (this.vocabulary.predicates.has(word.text) || this.vocabulary.macros.has(word.text))
      return this.declared(word, operands, polarity);
    switch (operator) {
      case "and":
      case "or":
        return connect(
          operator,
          flatten(list).map((item) => this.body(item, polarity)),
        );
      case "not":
        return negate(this.body(need(1), flipped(polarity)));
      case "=>": {
        need(2, Infinity);
        const premises = operands.slice(0, -1).map((item) => negate(this.body(item, flipped(polarity))));
        return connect("or", [...premises, this.body(present(operands.at(-1)), polarity)]);
      }
      case "!":
        return this.value(need(1, Infinity), polarity);
      case "let":
        return this.let(list, polarity);
      case "forall":
      case "exists":
        need(2);
        return this.quantified(operator, list, polarity);
      case "ite": {
        const condition = this.reusable(this.body(need(3), 0));
        const [left, right] = operands.slice(1).map((item) => this.value(item, polarity)) as [Value, Value];
        if ("kind" in left && "kind" in right) return either(condition, left, right, polarity);
        if ("kind" in left || "kind" in right) throw refusal(source, list.start, "the two cases differ in sort");
        return builder.choose(this.plain(condition, need(3)), left, right);
      }
      case "xor":
        need(2, Infinity);
        return operands
          .map((item) => this.body(item, 0))
          .reduce((left, right) => negate(this.iff(left, right, flipped(polarity))));
      case "=":
      case "distinct":
        need(2, operator === "=" ? Infinity : MAX_NESTING);
        return this.equality(operator, operands, polarity);
      default: {
        const { isIntegerOnly = false } = this.vocabulary;
        const quantity = (item: SExpression): Quantity => this.quantity(item);
        return (
          arithmetic(word, list, { source, builder, isIntegerOnly, quantity }) ??
          this.declared(word, operands, polarity)
        );
      }
    }
  }

  /** "((_ divisible 3) x)" */
  private indexed(head: List, operands: readonly SExpression[]): Formula {
    const [, name, index, extra] = head.items;
    const word = expectSymbol(this.source, name, head, "an operator");
    if (word.text !== "divisible") throw unknownSymbol(this.source, word, `${word.text} is not declared`);
    const [operand, other] = operands;
    if (index?.kind !== "word" || !/^[1-9]\d*$/.test(index.text) || extra || !operand || other)
      throw refusal(this.source, head.start, "expected ((_ divisible N) TERM), with a number N above 0");
    const { term, denominator } = this.quantity(operand);
    if (this.builder.theory === "real" || denominator !== 1n)
      throw new BadTerm("divisible needs the theory of integers");
    return congruence("multiple", term, numberFrom(index.text).term.constant);
  }

  private quantified(quantifier: "forall" | "exists", list: List, polarity: Polarity): Value {
    const { source, builder } = this;
    const bound = readBinders(source, list.items[1], list).map(([name, sort]) => ({
      name,
      sort,
      term: builder.fresh(name),
    }));
    const isDropped = polarity === (quantifier === "exists" ? 1 : -1);
    for (const { name, sort, term } of bound) this.bind(name, variableOf(sort, term));
    const body = this.body(present(list.items[2]), isDropped ? polarity : 0);
    for (const { name } of bound) this.scope.get(name)?.pop();
    if (isDropped) return body;
    if (!isFormula(body))
      throw refusal(source, list.start, `this is not a Horn clause, as a predicate stands under this ${quantifier}`);
    const terms = bound.map(({ term }) => term);
    return quantifier === "exists" ? builder.exists(terms, body) : not(builder.exists(terms, not(body)));
  }

  private equality(operator: "=" | "distinct", operands: readonly SExpression[], polarity: Polarity): Body {
    const values = operands.map((item) => this.value(item, 0));
    const same = (first: number, second: number): Body => {
      const [left, right] = [present(values[first]), present(values[second])];
      if (!("kind" in left) && !("kind" in right)) return relate("=", left, right);
      if ("kind" in left && "kind" in right)
        return this.iff(left, right, operator === "=" ? polarity : flipped(polarity));
      throw refusal(this.source, operands[second]?.start, `${operator} needs two numbers, or two formulas`);
    };
    const pairs =
      operator === "="
        ? values.slice(1).map((_, index) => same(index, index + 1))
        : values.flatMap((_, second) => values.slice(0, second).map((_, first) => negate(same(first, second))));
    return connect("and", pairs);
  }

  private iff(first: Body, second: Body, polarity: Polarity): Body {
    const [left, right] = [this.reusable(first), this.reusable(second)];
    return either(left, right, negate(right), isFormula(left) && isFormula(right) ? 1 : polarity);
  }

  /** Solvers print long chains of `let`, so these do not count as nesting. */
  private let(outermost: List, polarity: Polarity): Value {
    const bound: string[] = [];
    let expression: SExpression = outermost;
    while (expression.kind === "list" && operatorOf(expression) === "let") {
      const list: List = expression;
      const bindings = expectList(this.source, list.items[1], list, "the bindings of let").items.map((item) => {
        const [name, term] = expectList(this.source, item, list, "a name with its value").items;
        if (!term) throw refusal(this.source, item.start, "expected a name with its value");
        return [expectSymbol(this.source, name, item, "a name").text, this.reusable(this.value(term, 0))] as const;
      });
      for (const [name, value] of bindings) bound.push(this.bind(name, value));
      const [inner, extra] = list.items.slice(2);
      if (!inner || extra) throw refusal(this.source, (extra ?? list).start, "let needs exactly one term");
      expression = inner;
    }
    const value = this.value(expression, polarity);
    for (const name of bound) this.scope.get(name)?.pop();
    return value;
  }

  private declared(word: Lexeme, operands: readonly SExpression[], polarity: Polarity): Value {
    const { source, builder } = this;
    const [sorts, macro] = [this.vocabulary.predicates.get(word.text), this.vocabulary.macros.get(word.text)];
    const arity = (sorts ?? macro?.parameters)?.length;
    if (arity === undefined) {
      const [index] = operands;
      const symbol = word.text === "_" && index && index.kind !== "list" ? index : word;
      throw unknownSymbol(source, symbol, `${symbol.text} is not declared`);
    }
    if (arity !== operands.length)
      throw refusal(source, word.start, `${word.text} takes ${arity} arguments, not ${operands.length}`);
    if (macro) {
      if (++this.macroUses > MAX_MACRO_USES) throw refusal(source, word.start, "definitions expand too far");
      const values = operands.map((item) => this.reusable(this.value(item, 0)));
      const outer = this.scope;
      this.scope = new Map(macro.parameters.map((name, index) => [name, [present(values[index])]]));
      const value = this.value(macro.body, polarity);
      this.scope = outer;
      return value;
    }
    const terms = operands.map((item, index) =>
      sorts?.[index] === "Bool" ? this.numberFor(this.formula(item)) : builder.termOf(this.quantity(item)),
    );
    return { kind: "atom", atom: { predicate: word.text, terms }, negated: false };
  }

  private numberFor(formula: Formula): Term {
    return booleans.get(formula) ?? this.builder.choose(formula, whole(ONE), whole(ZERO)).term;
  }

  private reusable<Given extends Value>(value: Given): Given | Formula {
    const given: Value = value;
    return "key" in given ? this.builder.shared(given) : value;
  }

  private bind(name: string, value: Value): string {
    const stack = this.scope.get(name) ?? [];
    stack.push(value);
    this.scope.set(name, stack);
    return name;
  }
}

function flipped(polarity: Polarity): Polarity {
  return -polarity as Polarity;
}

/** If-then-else, written so that a predicate in a case is a premise in a body, and a conclusion in a head. */
function either(condition: Body, yes: Body, no: Body, polarity: Polarity): Body {
  const [inner, outer] = polarity === -1 ? (["or", "and"] as const) : (["and", "or"] as const);
  const [first, second] = polarity === -1 ? [negate(condition), condition] : [condition, negate(condition)];
  return connect(outer, [connect(inner, [first, yes]), connect(inner, [second, no])]);
}

/** The number behind each `Bool` variable, so that it can be passed on as it is. */
const booleans = new WeakMap<Formula, Term>();

function variableOf(sort: Sort, term: Term): Value {
  if (sort !== "Bool") return whole(term);
  const formula = atLeast(term, ONE);
  booleans.set(formula, term);
  return formula;
}
