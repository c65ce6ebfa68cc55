import { type Clause, FAILURE, type Predicate, type Program } from "../../chc/program.js";
import { FALSE, type Theory, TRUE } from "../../logic/formula.js";
import { type Diagnostic, diagnose, refusal, type Source } from "../../syntax/diagnostic.js";
import { readAnnotations } from "../annotations.js";
import { alternativesOf, type Body, negate } from "../body.js";
import { BadTerm, type BodyAtom, ClauseBuilder, located, parameterNames } from "../clause-builder.js";
import { annotated } from "../prolog/read.js";
import { eachSExpression, expectList, expectSymbol, type List, operatorOf, type SExpression } from "./s-expression.js";
import { readBinders, readSort, type Sort, TermReader, unknownSymbol } from "./terms.js";

const IGNORED = /^(set-(logic|info|option)|check-sat|get-[\w-]+|exit|echo)$/;

const OPPOSITE =
  "Z3 answers a query with the opposite word: here 'sat' means that the clauses have a model, so the query has no derivation";

export interface SmtLibScript {
  readonly program: Program;
  readonly diagnostics: readonly Diagnostic[];
  /** If it says `(get-model)`: the sorts of each predicate's arguments. */
  readonly modelSorts?: ReadonlyMap<string, readonly Sort[]>;
}

/** Horn clauses in CHC-COMP's SMT-LIB, or in Z3's form with `rule` and `query`. Each query becomes a clause of `false`. */
export function readSmtLib(source: Source, wantedTheory?: Theory): SmtLibScript {
  const declared = declaredTheory(source);
  const theory = wantedTheory ?? declared;
  const sorts = new Map<string, readonly Sort[]>();
  const macros = new Map<string, { parameters: string[]; body: SExpression }>();
  const variables = new Map<string, Sort>();
  const constants = new Set<string>();
  const predicates = new Map<string, Predicate>([[FAILURE, { name: FAILURE, parameters: [] }]]);
  const clauses: Clause[] = [];
  const diagnostics: Diagnostic[] = [];
  const seen = new Set<string>();

  /** Adds the clauses that say that a formula never holds. */
  const forbid = (command: List, read: (reader: TermReader, builder: ClauseBuilder) => Body): void => {
    const builder = new ClauseBuilder(theory);
    const keyword = operatorOf(command);
    // A solver may choose a constant's value, where a clause must hold for each value of its variables.
    const sortOfFree = (name: string): Sort | undefined => {
      if (constants.has(name) || (keyword === "assert" && variables.has(name)))
        throw new BadTerm(`this is not a Horn clause, as ${name} is a constant that no forall binds`);
      return variables.get(name);
    };
    const body = read(new TermReader(source, builder, { predicates: sorts, macros, sortOfFree }), builder);
    for (const { constraint, atoms, negatedAtoms } of located(source, command.start, () => alternativesOf(body))) {
      const [head = { predicate: FAILURE, terms: [] }, other] = negatedAtoms;
      if (other) throw refusal(source, command.start, "this is not a Horn clause, as it has two conclusions");
      if (keyword === "query" && negatedAtoms.length > 0)
        throw refusal(source, command.start, "this is not a Horn clause, as the query negates a predicate");
      if (constraint === FALSE) continue;
      for (const atom of [head, ...atoms]) nameParameters(atom);
      clauses.push(builder.finish({ theory, predicates }, head, constraint, atoms));
    }
  };
  const nameParameters = ({ predicate: name, terms }: BodyAtom): void => {
    const wanted = terms.map(({ monomials }) => (monomials.length === 1 ? monomials[0]?.variable : undefined));
    if (!predicates.has(name)) predicates.set(name, { name, parameters: parameterNames(wanted) });
  };

  for (const item of eachSExpression(source)) {
    const command = expectList(source, item, item, "a command in parentheses");
    const [first, second, third, fourth, fifth] = command.items;
    const keyword = expectSymbol(source, first, command, "a command");
    if (keyword.text === "exit") break;
    const question = ["check-sat", "query"].find((name) => seen.has(name));
    if (question && (keyword.text === "assert" || keyword.text === "rule"))
      throw refusal(source, command.start, `this comes after ${question}, and only one question is supported`);
    if (keyword.text === "query" && !seen.has("query"))
      diagnostics.push(diagnose("note", source, command.start, OPPOSITE));
    seen.add(keyword.text);
    const newName = (): string => {
      const { text, start } = expectSymbol(source, second, command, "a name");
      if (sorts.has(text) || macros.has(text) || variables.has(text) || constants.has(text) || text === FAILURE)
        throw refusal(source, start, `${text} is declared already`);
      return text;
    };
    const operand = (): SExpression => {
      if (!second) throw refusal(source, command.start, `${keyword.text} needs a formula`);
      return second;
    };
    switch (keyword.text) {
      case "declare-fun":
      case "declare-rel":
      case "declare-const": {
        const isConstant = keyword.text === "declare-const";
        const domain = isConstant ? [] : expectList(source, third, command, "a list of sorts").items;
        const argumentSorts = domain.map((sort) => readSort(source, sort, command));
        if (keyword.text === "declare-rel" || readSort(source, isConstant ? third : fourth, command) === "Bool")
          sorts.set(newName(), argumentSorts);
        else if (domain.length === 0) constants.add(newName());
        else throw refusal(source, command.start, "the theory of uninterpreted functions is not supported");
        break;
      }
      case "declare-var":
        variables.set(newName(), readSort(source, third, command));
        break;
      case "define-fun": {
        const parameters = readBinders(source, third, command).map(([name]) => name);
        if (!fifth) throw refusal(source, command.start, "define-fun needs a body");
        macros.set(newName(), { parameters, body: fifth });
        break;
      }
      case "define-const":
        if (!fourth) throw refusal(source, command.start, "define-const needs a value");
        macros.set(newName(), { parameters: [], body: fourth });
        break;
      case "assert":
      case "rule":
        forbid(command, (reader) => negate(reader.body(operand(), -1)));
        break;
      case "query":
        forbid(command, (reader, builder) => {
          const goal = operand();
          const terms = goal.kind === "list" ? undefined : sorts.get(goal.text)?.map(() => builder.fresh("x"));
          if (goal.kind === "list" || !terms) return reader.body(goal, 1);
          return { kind: "atom", atom: { predicate: goal.text, terms }, negated: false };
        });
        break;
      default:
        if (!IGNORED.test(keyword.text))
          throw unknownSymbol(source, keyword, `the command ${keyword.text} is not supported`);
    }
  }
  if (!["assert", "rule", "query", "check-sat"].some((name) => seen.has(name)))
    throw refusal(source, 0, "there are no clauses in this file");
  const [firstClause] = clauses;
  const entry = !firstClause || clauses.some(({ head }) => head === FAILURE) ? FAILURE : firstClause.head;
  if (entry !== FAILURE) predicates.delete(FAILURE);
  for (const [name, { length }] of sorts)
    if (!predicates.has(name)) predicates.set(name, { name, parameters: parameterNames(Array.from({ length })) });
  const program = { theory, predicates, clauses, entries: [{ predicate: entry, constraint: TRUE }] };
  return {
    program: annotated(program, source, readAnnotations(source, ";")),
    diagnostics,
    ...(seen.has("get-model") && { modelSorts: sorts }),
  };
}

/** By the sorts of its variables and predicates. */
function declaredTheory(source: Source): Theory {
  if (!source.text.includes("Real")) return "int";
  const uses = new Map<string, number>();
  for (const command of eachSExpression(source)) {
    if (operatorOf(command) === "exit") break;
    const stack = IGNORED.test(operatorOf(command) ?? "") ? [] : [command];
    for (let item = stack.pop(); item; item = stack.pop()) {
      if (item.kind === "list") for (const inner of item.items) stack.push(inner);
      else if (item.kind === "word" && (item.text === "Int" || item.text === "Real"))
        uses.set(item.text, Math.min(item.start, uses.get(item.text) ?? Infinity));
    }
  }
  if (uses.size > 1)
    throw refusal(source, Math.max(...uses.values()), "the theory of mixed integers and reals is not supported");
  return uses.has("Real") ? "real" : "int";
}
