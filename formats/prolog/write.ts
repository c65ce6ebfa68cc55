import {
  argumentsOf,
  type Clause,
  clausesOf,
  FAILURE,
  type Fact,
  type Program,
  parametersOf,
} from "../../chc/program.js";
import { renamed, startsAtFailure, withoutFailure } from "../../chc/transform.js";
import { conjuncts, FALSE, type Formula, isJunction, TRUE } from "../../logic/formula.js";
import { type Notation, printFormula, printTerm } from "../../logic/print.js";
import { asVariable, type Variable } from "../../logic/term.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { writeAnnotations } from "../annotations.js";

export const PROLOG_NOTATION: Notation = {
  relations: { "<": "<", "<=": "=<", "=": "=", "!=": "=\\=", ">=": ">=", ">": ">" },
  and: ", ",
  or: " ; ",
  truth: ["0=1", "true"],
  remainder: " mod ",
  space: "",
};

const OPERATORS = { "*": "*", "/": "//", "%": " rem " } as const;

/** Quotes do not help with these: a reader takes them for a connective or a relation. */
const BUILT_IN = /^(true\/0|not\/1|is\/2|[^\p{L}\p{N}_]+\/\d+)$/u;

/** Clauses in Prolog syntax, one a line. Comments give each version's definition, and what clauses cannot say. */
export function writeProlog(given: Program): string {
  const respelt = renamed(given, respellings(given));
  const program = hidesEntries(respelt) ? withoutFailure(respelt) : respelt;
  const start = plainEntry(program);
  const clauses =
    start === undefined || start === FAILURE || program.clauses[0]?.head === start
      ? program.clauses
      : [...clausesOf(program, start), ...program.clauses.filter(({ head }) => head !== start)];
  const annotations = {
    theory: program.theory === "real" ? program.theory : undefined,
    hasIndependentCalls: showsIndependence(program),
    entries: start === undefined ? program.entries.map((entry) => writeFact(program, entry)) : [],
  };
  const lines: string[] = [];
  let previous: string | undefined;
  for (const clause of clauses) {
    const version = program.predicates.get(clause.head)?.version;
    if (clause.head !== previous && version && (version.predicate !== clause.head || version.constraint !== TRUE)) {
      lines.push(`% ${writeDefinition(program, clause.head, version)}`);
    }
    previous = clause.head;
    lines.push(writeClause(program, clause));
  }
  // Without a clause, an entry would be gone, and a reader would start somewhere else.
  const failing = program.entries
    .filter(({ predicate }) => clausesOf(program, predicate).length === 0)
    .map(({ predicate }) => writeFact(program, { predicate, constraint: FALSE }));
  const empty = [...program.predicates.values()].flatMap(({ name, version }) =>
    version && version.predicate !== name && clausesOf(program, name).length === 0
      ? [`% ${writeDefinition(program, name, version)} It has no clause.`]
      : [],
  );
  return [...writeAnnotations(annotations, "%"), ...failing, ...lines, ...empty].map((line) => `${line}\n`).join("");
}

/** Whether a reader would start at `false`, where runs start elsewhere. */
export function hidesEntries(program: Program): boolean {
  return program.predicates.get(FAILURE)?.parameters.length === 0 && !startsAtFailure(program);
}

/** The entry, if a reader finds it without being told, once its clauses come first. */
function plainEntry({ entries, predicates }: Program): string | undefined {
  const [entry, other] = entries;
  const isPlain = entry?.constraint === TRUE && !other && (entry.predicate === FAILURE || !predicates.has(FAILURE));
  return isPlain ? entry.predicate : undefined;
}

export function showsIndependence({ hasIndependentCalls, clauses }: Program): boolean {
  return hasIndependentCalls === true && clauses.some(({ calls }) => calls.length > 1);
}

/** New names for the predicates that a reader would take for something else. */
function respellings(program: Program): Map<string, string> {
  const names = new UniqueNames(program.predicates.keys());
  const misread = [...program.predicates.values()].filter(
    ({ name, parameters }) =>
      BUILT_IN.test(`${name}/${parameters.length}`) ||
      /[\r\n]/.test(name) ||
      (name === "fail" && parameters.length === 0 && clausesOf(program, name).length === 0),
  );
  return new Map(misread.map(({ name }) => [name, names.fresh(/^[a-z]\w*/.exec(name)?.[0] ?? "p")]));
}

/** "p_1: p(X) :- X>0." */
export function writeDefinition(program: Program, name: string, version: Fact): string {
  return `${writeAtom(name, [])}: ${writeFact(program, version, parametersOf(program, name))}`;
}

export function writeFact(program: Program, fact: Fact, parameters = parametersOf(program, fact.predicate)): string {
  const nameOf = variableNamer();
  return `${writeAtom(fact.predicate, parameters.map(nameOf))} :- ${writeConstraints(fact.constraint, nameOf).join(", ") || "true"}.`;
}

function writeClause(program: Program, clause: Clause): string {
  const nameOf = variableNamer();
  const head = writeAtom(clause.head, parametersOf(program, clause.head).map(nameOf));
  const body = writeConstraints(clause.constraint, nameOf);
  for (const { result, operator, left, right } of clause.nonLinear) {
    const [first, second] = [left, right]
      .map((term) => printTerm(term, PROLOG_NOTATION, nameOf))
      .map((text) => (/^\w+$/.test(text) ? text : `(${text})`));
    body.push(`${nameOf(result)}=${first}${OPERATORS[operator]}${second}`);
  }
  const calls = clause.calls.map((call, position) => {
    const parameters = parametersOf(program, call.predicate);
    const names = argumentsOf(program, call).map((argument, index) => {
      const plain = asVariable(argument);
      if (plain !== undefined) return nameOf(plain);
      const name = nameOf(`${parameters[index]} ${position}`);
      const value = printTerm(argument, PROLOG_NOTATION, nameOf);
      body.push(`${name}=${value.startsWith("-") ? " " : ""}${value}`);
      return name;
    });
    return writeAtom(call.predicate, names);
  });
  return body.length + calls.length === 0 ? `${head}.` : `${head} :- ${[...body, ...calls].join(", ")}.`;
}

function writeConstraints(formula: Formula, nameOf: (name: Variable) => string): string[] {
  if (formula === TRUE) return [];
  return conjuncts(formula).map((part) => {
    const text = printFormula(part, PROLOG_NOTATION, nameOf);
    return isJunction(part) && part.parts.length > 0 ? `(${text})` : text;
  });
}

export function writeAtom(predicate: string, names: readonly string[]): string {
  const quoted = `'${predicate.replace(/['\\]/g, "\\$&").replace(/[\r\n]/g, " ")}'`;
  const functor = /^[a-z]\w*$/.test(predicate) ? predicate : quoted;
  return names.length === 0 ? functor : `${functor}(${names.join(",")})`;
}

/** "y" => "Y", and the next variable that would be `Y` => "Y1" */
export function variableNamer(): (name: Variable) => string {
  return new UniqueNames([], "").namer((name) => {
    const word = /[A-Za-z]\w*/.exec(name)?.[0] ?? "V";
    return word.charAt(0).toUpperCase() + word.slice(1);
  });
}
