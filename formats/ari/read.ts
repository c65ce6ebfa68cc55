import type { Program } from "../../chc/program.js";
import { and } from "../../logic/formula.js";
import { ONE, type Term } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { type BodyAtom, ClauseBuilder } from "../clause-builder.js";
import { RuleSet } from "../rule-set.js";
import {
  eachSExpression,
  expectList,
  expectSymbol,
  type List,
  operatorOf,
  type SExpression,
} from "../smtlib/s-expression.js";
import type { Sort } from "../smtlib/sorts.js";
import { readBinders } from "../smtlib/sorts.js";
import { integerVocabulary, TermReader } from "../smtlib/terms.js";
import { booleanVariables } from "./sorts.js";

const REQUIRED_WORDS = new Map(Object.entries({ format: "LCTRS", theory: "Ints" }));

/** An integer transition system in the ARI syntax. Each rule becomes a clause. */
export function readAri(source: Source): Program {
  const arities = new Map<string, number>();
  const rules = new RuleSet(source);
  let entry: string | undefined;
  for (const item of eachSExpression(source)) {
    const command = expectList(source, item, item, "a command in parentheses");
    const [first, second, third] = command.items;
    const keyword = expectSymbol(source, first, command, "a command");
    const required = REQUIRED_WORDS.get(keyword.text);
    if (keyword.text === "rule") readRule(source, command, arities, rules);
    else if (keyword.text === "fun") {
      const { text, start } = expectSymbol(source, second, command, "a name");
      if (arities.has(text)) throw refusal(source, start, `${text} is declared already`);
      arities.set(text, readArity(source, third, command));
    } else if (keyword.text === "entrypoint") {
      const { text, start } = expectSymbol(source, second, command, "a location");
      if (entry !== undefined) throw refusal(source, command.start, "there is an entrypoint already");
      if (!arities.has(text)) throw refusal(source, start, `${text} is not declared`);
      entry = text;
    } else if (required !== undefined) {
      const { text, start } = expectSymbol(source, second, command, required);
      if (text !== required) throw refusal(source, start, `the ${keyword.text} must be ${required}, not ${text}`);
    } else if (keyword.text !== "meta-info")
      throw refusal(source, keyword.start, `the command ${keyword.text} is not supported`);
  }
  if (entry === undefined) throw refusal(source, 0, "there is no entrypoint, so this is no transition system");
  return rules.program(entry);
}

// sort: "Int" | "(" "->" "Int"+ ")"
function readArity(source: Source, found: SExpression | undefined, within: List): number {
  const sorts = found?.kind === "list" && operatorOf(found) === "->" ? found.items.slice(1) : [];
  for (const sort of sorts.length > 0 ? sorts : [found]) {
    const { text, start } = expectSymbol(source, sort, within, "a sort");
    if (text !== "Int") throw refusal(source, start, `the sort ${text} is not supported, only Int`);
  }
  return Math.max(0, sorts.length - 1);
}

// attributes: (":guard" formula | ":cost" term | ":var" (binder | "(" binder* ")"))*
function readAttributes(
  source: Source,
  rule: List,
): { guards: SExpression[]; cost?: SExpression; sorts: Map<string, Sort> } {
  const guards: SExpression[] = [];
  const sorts = new Map<string, Sort>();
  let cost: SExpression | undefined;
  for (let index = 3; index < rule.items.length; index += 2) {
    const { text, start } = expectSymbol(source, rule.items[index], rule, ":guard");
    const value = rule.items[index + 1];
    if (!value || ![":guard", ":cost", ":var"].includes(text))
      throw refusal(source, start, "expected :guard, :cost or :var, with its value");
    if (text === ":guard") guards.push(value);
    else if (text === ":cost") {
      if (cost) throw refusal(source, start, "this rule has a cost already");
      cost = value;
    } else {
      const binders = operatorOf(value) === undefined ? value : { kind: "list" as const, items: [value], start };
      for (const [name, sort] of readBinders(source, binders, rule)) {
        if (sort === "Real")
          throw refusal(source, value.start, "only variables of the sorts Int and Bool are supported");
        sorts.set(name, sort);
      }
    }
  }
  return { guards, cost, sorts };
}

// rule: "(" "rule" atom atom attributes ")"
function readRule(source: Source, rule: List, arities: ReadonlyMap<string, number>, rules: RuleSet): void {
  const builder = new ClauseBuilder("int");
  const { guards, cost, sorts } = readAttributes(source, rule);
  const [left, right] = rule.items.slice(1, 3).map((side) => (side.kind === "list" ? side.items.slice(1) : []));
  const declared = [...sorts.keys()].filter((name) => sorts.get(name) === "Bool");
  const booleans = booleanVariables(guards, [...(right ?? []), ...(cost ? [cost] : [])], declared);
  for (const argument of left ?? [])
    if (argument.kind !== "list" && !sorts.has(argument.text)) sorts.set(argument.text, "Int");
  const sortOfFree = (name: string): Sort | undefined =>
    arities.has(name) ? undefined : (sorts.get(name) ?? (booleans.has(name) ? "Bool" : "Int"));
  const reader = new TermReader(source, builder, integerVocabulary(sortOfFree));
  const term = (expression: SExpression): Term => {
    const name = operatorOf(expression) ?? (expression.kind === "list" ? "" : expression.text);
    if (arities.has(name))
      throw refusal(source, expression.start, `${name} stands in an argument, so this is no transition system`);
    return builder.termOf(reader.quantity(expression));
  };
  const atom = (found: SExpression | undefined): BodyAtom => {
    const [name, operands] = found?.kind === "list" ? [found.items[0], found.items.slice(1)] : [found, []];
    const { text, start } = expectSymbol(source, name, found ?? rule, "a location");
    const arity = arities.get(text);
    if (arity === undefined) throw refusal(source, start, `${text} is not declared`);
    if (arity !== operands.length)
      throw refusal(source, start, `${text} takes ${arity} arguments, not ${operands.length}`);
    return rules.atom(text, operands.map(term), start);
  };
  const [head, target] = [atom(rule.items[1]), atom(rule.items[2])];
  const guard = and(guards.map((one) => reader.formula(one, 1)));
  rules.add(builder, head, guard, [target], { cost: cost ? term(cost) : ONE });
}
