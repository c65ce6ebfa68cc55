import { type Clause, type Predicate, type Program, parametersOf } from "../../chc/program.js";
import { TRUE } from "../../logic/formula.js";
import { ONE } from "../../logic/term.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import type { BodyAtom } from "../clause-builder.js";
import { ClauseBuilder, parameterNames } from "../clause-builder.js";
import {
  expectList,
  expectSymbol,
  type List,
  operatorOf,
  readSExpressions,
  type SExpression,
} from "../smtlib/s-expression.js";
import { integerVocabulary, TermReader } from "../smtlib/terms.js";

/** The parameters that stand for one state: its location, then its integers. */
interface State {
  readonly counter: string;
  readonly integers: string[];
}

const IGNORED = /^(set-(logic|info|option)|declare-sort|check-sat|exit)$/;
const HELPERS = /^cfg_(init|trans2|trans3)$/;

/** The competition's SMT-LIB transition systems. Each `cfg_trans2` becomes a clause. */
export function readIts(source: Source): Program {
  const { locations, init, next } = readCommands(source);
  const [initial] = readStates(source, init, 1) as [State];
  const [before, after] = readStates(source, next, 2) as [State, State];
  if (before.integers.length !== after.integers.length || before.integers.length !== initial.integers.length)
    throw refusal(source, next.start, "the states of init_main and next_main must have the same number of variables");
  const parameters = parameterNames(before.integers.map((name) => name.replace(/\^0$/, "")));
  const predicates = new Map<string, Predicate>(locations.map((name) => [name, { name, parameters }]));
  const signature = { theory: "int", predicates } as const;

  /** "(helper pc source pc1 target relation)", with one state or two. */
  const operandsOf = (found: SExpression | undefined, within: List, helper: string, states: readonly State[]) => {
    const call = expectList(source, found, within, helper);
    if (operatorOf(call) === "cfg_trans3") throw refusal(source, call.start, "procedure calls are not supported");
    const relation = call.items[2 * states.length + 1];
    if (operatorOf(call) !== helper || !relation || relation !== call.items.at(-1))
      throw refusal(source, call.start, `expected ${helper} with ${2 * states.length + 1} arguments`);
    const places = states.map(({ counter }, index) => {
      const given = expectSymbol(source, call.items[2 * index + 1], call, counter);
      if (given.text !== counter) throw refusal(source, given.start, `expected ${counter}`);
      const { text, start } = expectSymbol(source, call.items[2 * index + 2], call, "a location");
      if (!predicates.has(text)) throw refusal(source, start, `${text} is not declared`);
      return text;
    });
    return { places: places as [string, ...string[]], relation };
  };
  const readStep = (relation: SExpression, from: string, current: State, to: string, following: State): Clause => {
    const builder = new ClauseBuilder("int");
    const integers = new Set([...current.integers, ...following.integers]);
    const reader = new TermReader(
      source,
      builder,
      integerVocabulary((name) => (integers.has(name) ? "Int" : undefined)),
    );
    const atom = (predicate: string, state: State): BodyAtom => ({
      predicate,
      terms: state.integers.map((name) => builder.named(name)),
    });
    return builder.finish(signature, atom(from, current), reader.formula(relation, 1), [atom(to, following)], {
      cost: ONE,
    });
  };

  const body = expectList(source, next.items[4], next, "the transitions");
  const clauses = (operatorOf(body) === "or" ? body.items.slice(1) : [body]).map((item) => {
    const { places, relation } = operandsOf(item, body, "cfg_trans2", [before, after]);
    return readStep(relation, places[0], before, places[1] ?? places[0], after);
  });
  const { places, relation } = operandsOf(init.items[4], init, "cfg_init", [initial]);
  let [start] = places;
  if (relation.kind !== "word" || relation.text !== "true") {
    start = new UniqueNames(locations).fresh("start");
    predicates.set(start, { name: start, parameters: parametersOf(signature, places[0]) });
    clauses.unshift(readStep(relation, start, initial, places[0], initial));
  }
  return { ...signature, clauses, entries: [{ predicate: start, constraint: TRUE }] };
}

function readCommands(source: Source): { locations: string[]; init: List; next: List } {
  const locations: string[] = [];
  const definitions = new Map<string, List>();
  for (const item of readSExpressions(source)) {
    const command = expectList(source, item, item, "a command in parentheses");
    const [first, second, third] = command.items;
    const keyword = expectSymbol(source, first, command, "a command");
    if (keyword.text === "declare-const") {
      const sort = expectSymbol(source, third, command, "Loc");
      if (sort.text !== "Loc") throw refusal(source, sort.start, "only locations can be constants");
      locations.push(expectSymbol(source, second, command, "a location").text);
    } else if (keyword.text === "define-fun") {
      const { text, start } = expectSymbol(source, second, command, "a name");
      if (definitions.has(text)) throw refusal(source, start, `${text} is defined already`);
      if (!HELPERS.test(text) && text !== "init_main" && text !== "next_main")
        throw refusal(source, start, `only the procedure main is supported, not ${text}`);
      if (command.items.length !== 5)
        throw refusal(source, command.start, `${text} needs parameters, a sort and one body`);
      if (HELPERS.test(text) && !isPrescribed(command))
        throw refusal(source, start, `${text} does not have the definition that the format prescribes`);
      definitions.set(text, command);
    } else if (keyword.text === "assert") {
      if (!second || operatorOf(second) !== "distinct")
        throw refusal(source, command.start, "a transition system can only assert that its locations are distinct");
    } else if (!IGNORED.test(keyword.text))
      throw refusal(source, keyword.start, `the command ${keyword.text} is not supported`);
  }
  const [init, next] = [definitions.get("init_main"), definitions.get("next_main")];
  if (!init || !next) throw refusal(source, 0, `there is no definition of ${init ? "next_main" : "init_main"}`);
  return { locations, init, next };
}

/** Its body is "(and (= a b) (= c d) rel)", over its parameters in their order. */
function isPrescribed({ items: [, , binders, , body] }: List): boolean {
  const parameters = binders?.kind === "list" ? binders.items.map(operatorOf) : [];
  const [, ...parts] = body?.kind === "list" && operatorOf(body) === "and" ? body.items : [];
  const equated = (part: SExpression): SExpression[] =>
    part.kind === "list" && operatorOf(part) === "=" && part.items.length === 3 ? part.items.slice(1) : [];
  const operands = [...parts.slice(0, -1).flatMap(equated), ...parts.slice(-1)];
  return (
    parameters.length === 2 * parts.length - 1 &&
    parameters.every((name, index) => {
      const operand = operands[index];
      return operand?.kind !== "list" && operand?.text === name;
    })
  );
}

function readStates(source: Source, definition: List, count: number): State[] {
  const binders = expectList(source, definition.items[2], definition, "a list of variables");
  const states: State[] = [];
  const seen = new Set<string>();
  for (const binder of binders.items) {
    const { items } = expectList(source, binder, binders, "a variable with its sort");
    const name = expectSymbol(source, items[0], binder, "a variable");
    const sort = expectSymbol(source, items[1], binder, "a sort");
    if (seen.has(name.text)) throw refusal(source, name.start, `${name.text} is declared already`);
    seen.add(name.text);
    const state = states.at(-1);
    if (sort.text === "Loc") states.push({ counter: name.text, integers: [] });
    else if (sort.text === "Int" && state) state.integers.push(name.text);
    else throw refusal(source, sort.start, `expected the sort ${state ? "Int or Loc" : "Loc"}, not ${sort.text}`);
  }
  if (states.length !== count)
    throw refusal(source, binders.start, `expected ${count === 1 ? "one variable" : "two variables"} of the sort Loc`);
  return states;
}
