import { type Clause, FAILURE, type Predicate, type Program } from "../../chc/program.js";
import { FALSE, type Theory, TRUE } from "../../logic/formula.js";
import { type Diagnostic, diagnose, refusal, type Source } from "../../syntax/diagnostic.js";
import { readAnnotations } from "../annotations.js";
import { BadTerm, located } from "../bad-term.js";
import { alternativesOf, type Body, negate } from "../body.js";
import { type BodyAtom, ClauseBuilder, parameterNames } from "../clause-builder.js";
import { annotated } from "../prolog/read-facts.js";
import type { Lexeme } from "./s-expression.js";
import { eachSExpression, expectList, expectSymbol, type List, operatorOf, type SExpression } from "./s-expression.js";
import type { Sort } from "./sorts.js";
import { readBinders, readSort, unknownSymbol } from "./sorts.js";
import { TermReader } from "./terms.js";

const IGNORED = /^(set-(logic|info|option)|check-sat|get-[\w-]+|exit|echo)$/;

const OPPOSITE_ANSWER =
  "Z3 answers a query with the opposite word: here 'sat' means that the clauses have a model, so the query has no derivation";

export interface SmtLibScript {
  readonly program: Program;
  readonly diagnostics: readonly Diagnostic[];
  /** If it says `(get-model)`: the sorts of each predicate's arguments. */
  readonly modelSorts?: ReadonlyMap<string, readonly Sort[]>;
}

/** Horn clauses in CHC-COMP's SMT-LIB, or in Z3's form with `rule` and `query`. Each query becomes a clause of `false`. */
export function readSmtLib(source: Source, wantedTheory?: Theory): SmtLibScript {
  // Mixed sorts are refused even where a theory is asked for.
  const declared = declaredTheory(source);
  const reader = new ScriptReader(source, wantedTheory ?? declared);
  for (const item of eachSExpression(source)) {
    const command = expectList(source, item, item, "a command in parentheses");
    const keyword = expectSymbol(source, command.items[0], command, "a command");
    if (keyword.text === "exit") break;
    reader.read(keyword, command);
  }
  return reader.finish();
}

class ScriptReader {
  private readonly sorts = new Map<string, readonly Sort[]>();
  private readonly macros = new Map<string, { parameters: string[]; body: SExpression }>();
  private readonly variables = new Map<string, Sort>();
  private readonly constants = new Set<string>();
  private readonly predicates = new Map<string, Predicate>([[FAILURE, { name: FAILURE, parameters: [] }]]);
  private readonly clauses: Clause[] = [];
  private readonly diagnostics: Diagnostic[] = [];
  /** The keywords of the commands so far. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly source: Source,
    private readonly theory: Theory,
  ) {}

  read(keyword: Lexeme, command: List): void {
    const { source } = this;
    const [, second, third, fourth, fifth] = command.items;
    this.noteOrder(keyword.text, command);
    const operand = (): SExpression => {
      if (!second) throw refusal(source, command.start, `${keyword.text} needs a formula`);
      return second;
    };
    switch (keyword.text) {
      case "declare-fun":
      case "declare-rel":
      case "declare-const":
        this.declare(keyword.text, command);
        break;
      case "declare-var":
        this.variables.set(this.newName(command), readSort(source, third, command));
        break;
      case "define-fun": {
        const parameters = readBinders(source, third, command).map(([name]) => name);
        if (!fifth) throw refusal(source, command.start, "define-fun needs a body");
        this.macros.set(this.newName(command), { parameters, body: fifth });
        break;
      }
      case "define-const":
        if (!fourth) throw refusal(source, command.start, "define-const needs a value");
        this.macros.set(this.newName(command), { parameters: [], body: fourth });
        break;
      case "assert":
      case "rule":
        this.forbid(command, (reader) => negate(reader.body(operand(), -1)));
        break;
      case "query":
        this.forbid(command, (reader, builder) => {
          const goal = operand();
          const terms = goal.kind === "list" ? undefined : this.sorts.get(goal.text)?.map(() => builder.fresh("x"));
          if (goal.kind === "list" || !terms) return reader.body(goal, 1);
          return { kind: "atom", atom: { predicate: goal.text, terms }, negated: false };
        });
        break;
      default:
        if (!IGNORED.test(keyword.text))
          throw unknownSymbol(source, keyword, `the command ${keyword.text} is not supported`);
    }
  }

  finish(): SmtLibScript {
    const { source, theory, sorts, predicates, clauses, seen } = this;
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
      diagnostics: this.diagnostics,
      ...(seen.has("get-model") && { modelSorts: sorts }),
    };
  }

  private noteOrder(keyword: string, { start }: List): void {
    const { source, seen } = this;
    const question = ["check-sat", "query"].find((name) => seen.has(name));
    if (question && (keyword === "assert" || keyword === "rule"))
      throw refusal(source, start, `this comes after ${question}, and only one question is supported`);
    if (keyword === "query" && !seen.has("query"))
      this.diagnostics.push(diagnose("note", source, start, OPPOSITE_ANSWER));
    seen.add(keyword);
  }

  private declare(keyword: string, command: List): void {
    const { source } = this;
    const [, , third, fourth] = command.items;
    const isConstant = keyword === "declare-const";
    const domain = isConstant ? [] : expectList(source, third, command, "a list of sorts").items;
    const argumentSorts = domain.map((sort) => readSort(source, sort, command));
    if (keyword === "declare-rel" || readSort(source, isConstant ? third : fourth, command) === "Bool")
      this.sorts.set(this.newName(command), argumentSorts);
    else if (domain.length === 0) this.constants.add(this.newName(command));
    else throw refusal(source, command.start, "the theory of uninterpreted functions is not supported");
  }

  private newName(command: List): string {
    const { text, start } = expectSymbol(this.source, command.items[1], command, "a name");
    const isTaken = [this.sorts, this.macros, this.variables, this.constants].some((names) => names.has(text));
    if (isTaken || text === FAILURE) throw refusal(this.source, start, `${text} is declared already`);
    return text;
  }

  /** Adds the clauses that say that a formula never holds. */
  private forbid(command: List, read: (reader: TermReader, builder: ClauseBuilder) => Body): void {
    const { source, theory, sorts, macros, variables, constants, predicates } = this;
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
      for (const atom of [head, ...atoms]) this.nameParameters(atom);
      this.clauses.push(builder.finish({ theory, predicates }, head, constraint, atoms));
    }
  }

  /** After the variables of a predicate's first atom. */
  private nameParameters({ predicate: name, terms }: BodyAtom): void {
    if (this.predicates.has(name)) return;
    const wanted = terms.map(({ monomials }) => (monomials.length === 1 ? monomials[0]?.variable : undefined));
    this.predicates.set(name, { name, parameters: parameterNames(wanted) });
  }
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
