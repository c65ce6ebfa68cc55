import type { Signature } from "../../chc/clause.js";
import { type Clause, FAILURE, type Fact, isParameterOf, type Predicate, type Program } from "../../chc/program.js";
import { startsAtFailure } from "../../chc/transform.js";
import { FALSE, type Formula, type Theory, TRUE } from "../../logic/formula.js";
import { project } from "../../logic/solver/project.js";
import { eliminateExactly } from "../../logic/solver/quantifiers.js";
import { Solver } from "../../logic/solver/solver.js";
import { type Diagnostic, diagnose, refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/invariant.js";
import { type Annotations, readAnnotations } from "../annotations.js";
import { alternativesOf, type Body, connect, isFormula } from "../body.js";
import {
  type BodyAtom,
  ClauseBuilder,
  located,
  negative,
  numberFrom,
  parameterNames,
  type Quantity,
  type Relation,
  relate,
  sum,
  whole,
} from "../clause-builder.js";
import { PrologScope } from "./scope.js";
import { type PrologTerm, readPrologTerms } from "./terms.js";

const RELATIONS: ReadonlyMap<string, Relation> = new Map(
  Object.entries({
    "=": "= == =:= is #=",
    "!=": "\\= \\== =\\= #\\=",
    "<": "< #<",
    ">": "> #>",
    "<=": "=< <= #=<",
    ">=": ">= #>=",
  }).flatMap(([relation, names]) => names.split(" ").map((name) => [name, relation as Relation] as const)),
);
const REAL_LIBRARY = /^:-\s*use_module\(\s*library\(\s*(clp[qr])\b/m;
const CONNECTIVES = /^([,;!]|:-|->|\[\]|\{\}|\\\+)$/;

/** Constrained Horn clauses in Prolog syntax. The entry is `false` where that is defined, or else the first head. */
export function readProlog(source: Source, wantedTheory?: Theory): { program: Program; diagnostics: Diagnostic[] } {
  const annotations = readAnnotations(source, "%");
  const theory = wantedTheory ?? annotations.theory ?? "int";
  const predicates = new Map<string, Predicate>();
  const declare = (atom: PrologTerm): string => {
    const name = findPredicate(predicates, atom) ?? (predicates.has(atom.name) ? withArity(atom) : atom.name);
    if (predicates.has(name)) return name;
    const wanted = atom.operands.map((term) => (term.kind === "variable" && term.name !== "_" ? term.name : undefined));
    const distinct = wanted.map((found, index) => (wanted.indexOf(found) === index ? found : undefined));
    predicates.set(name, { name, parameters: parameterNames(distinct) });
    return name;
  };
  // The text is parsed twice, so that a large file is never in memory as a tree.
  for (const term of readPrologTerms(source)) declare(splitSentence(source, term).head);
  if (predicates.size === 0) throw refusal(source, 0, "there are no clauses in this file");
  const diagnostics: Diagnostic[] = [];
  const library = (wantedTheory ?? annotations.theory) ? null : REAL_LIBRARY.exec(source.text);
  if (library) {
    const note = `${library[1]} is not over the integers, but these clauses are read so; --theory real changes that`;
    diagnostics.push(diagnose("note", source, library.index, note));
  }
  const resolve = (atom: PrologTerm): string | undefined => {
    const known = findPredicate(predicates, atom);
    if (known !== undefined || (atom.operands.length === 0 && /^(false|fail)$/.test(atom.name))) return known;
    diagnostics.push(diagnose("note", source, atom.start, `${withArity(atom)} has no clause, so it never holds`));
    return declare(atom);
  };
  const clauses: Clause[] = [];
  for (const term of readPrologTerms(source))
    clauses.push(...readSentence(source, { theory, predicates }, splitSentence(source, term), resolve));
  const entry = predicates.has(FAILURE) ? FAILURE : present(clauses[0]).head;
  const program = { theory, predicates, clauses, entries: [{ predicate: entry, constraint: TRUE }] };
  return { program: annotated(program, source, annotations), diagnostics };
}

/** The program with what the comments of its file say about its calls, and about its entries unless it has a query. */
export function annotated(program: Program, source: Source, annotations: Annotations<Span>): Program {
  const hasQuery = startsAtFailure(program) && program.clauses.some(({ head }) => head === FAILURE);
  const entries = hasQuery ? [] : annotations.entries.flatMap((span) => readEntries(source, program, span));
  const { hasIndependentCalls } = annotations;
  return { ...program, entries: entries.length > 0 ? entries : program.entries, hasIndependentCalls };
}

/** Constrained facts that say where runs start. Each is read exactly, or refused. */
export function readEntries(source: Source, program: Signature, span?: Span): Fact[] {
  const entries = readFacts(source, program, span, (start) => {
    throw refusal(
      source,
      start,
      "this cannot be said exactly in the arguments alone; write it without other variables",
    );
  });
  if (entries.length === 0) throw refusal(source, span?.start ?? 0, "expected an entry, such as p(A,B) :- A > 0");
  return entries;
}

/** Constrained facts to split by. Any formula will do for that, so one that cannot be read exactly is weakened. */
export function readProperties(source: Source, program: Signature): Fact[] {
  return readFacts(source, program, undefined, (_, { head, constraint }) =>
    project(constraint, isParameterOf(program, head), new Solver(program.theory)),
  );
}

function readFacts(
  source: Source,
  program: Signature,
  span: Span | undefined,
  inexact: (start: number, clause: Clause) => Formula,
): Fact[] {
  const resolve = (atom: PrologTerm): string => {
    const known = findPredicate(program.predicates, atom);
    if (known !== undefined) return known;
    const arity = program.predicates.get(atom.name)?.parameters.length;
    const hint = arity === undefined ? "" : `, only ${atom.name}/${arity}`;
    throw refusal(source, atom.start, `the program has no predicate ${withArity(atom)}${hint}`);
  };
  return Array.from(readPrologTerms(source, span), (term) => {
    const sentence = splitSentence(source, term);
    const [first] = readSentence(source, program, sentence, (atom) => {
      if (atom === sentence.head) return resolve(atom);
      if (/^(false|fail)$/.test(atom.name)) return undefined;
      throw refusal(source, atom.start, "a constrained fact has only constraints in its body");
    });
    const clause = present(first);
    if (clause.nonLinear.length > 0) throw refusal(source, term.start, "a constrained fact must be linear");
    const isParameter = isParameterOf(program, clause.head);
    const exact = clause.exact && eliminateExactly(clause.constraint, (name) => !isParameter(name), program.theory);
    return { predicate: clause.head, constraint: exact || inexact(sentence.head.start, clause) };
  });
}

interface Sentence {
  readonly head: PrologTerm;
  readonly body: PrologTerm | undefined;
}

function splitSentence(source: Source, term: PrologTerm): Sentence {
  const [head = term, body] = term.name === ":-" && term.operands.length === 2 ? term.operands : [];
  if (head.kind !== "compound" || CONNECTIVES.test(head.name) || isRelation(head))
    throw refusal(source, head.start, "the head of a clause must be an atom, such as p(X,Y)");
  return { head, body };
}

function isRelation({ name, operands }: PrologTerm): boolean {
  return operands.length === 2 && RELATIONS.has(name);
}

function withArity({ name, operands }: PrologTerm): string {
  return `${name}/${operands.length}`;
}

/** Where a name has several arities, all but the first are predicates called "name/arity". */
function findPredicate(predicates: Program["predicates"], atom: PrologTerm): string | undefined {
  return [atom.name, withArity(atom)].find((name) => predicates.get(name)?.parameters.length === atom.operands.length);
}

/** `resolve` gives the predicate of an atom, or nothing if the atom is plain falsehood. */
function readSentence(
  source: Source,
  signature: Signature,
  sentence: Sentence,
  resolve: (atom: PrologTerm) => string | undefined,
): Clause[] {
  const builder = new ClauseBuilder(signature.theory);
  const scope = new PrologScope(builder);
  const atomOf = (term: PrologTerm, predicate: string): BodyAtom => ({
    predicate,
    terms: term.operands.map((operand) => builder.termOf(quantityOf(source, scope, operand))),
  });
  const bodyOf = (term: PrologTerm): Body => {
    const { kind, name, operands, start } = term;
    const [first, second] = operands;
    if (kind !== "compound") throw refusal(source, start, `expected an atom or a constraint, not a ${kind}`);
    if (first && second && isRelation(term)) {
      const [left, right] = [quantityOf(source, scope, first), quantityOf(source, scope, second)];
      return located(source, start, () => relate(present(RELATIONS.get(name)), left, right));
    }
    if (name === ";") return located(source, start, () => connect("or", scope.either(operands, bodyOf)));
    if (/^(,|\[\]|\{\})$/.test(name)) return located(source, start, () => connect("and", operands.map(bodyOf)));
    if (first && !second && (name === "\\+" || name === "not")) {
      return scope.negation(() => {
        const inner = bodyOf(first);
        if (!isFormula(inner)) throw refusal(source, start, "this is not a Horn clause, as it negates an atom");
        return inner;
      });
    }
    if (CONNECTIVES.test(name) || (first && /^[-+*/^]+$/.test(name)))
      throw refusal(source, start, `expected an atom or a constraint, not '${name}'`);
    if (name === "true" && !first) return TRUE;
    const predicate = resolve(term);
    return predicate === undefined ? FALSE : { kind: "atom", atom: atomOf(term, predicate), negated: false };
  };
  const head = atomOf(sentence.head, present(resolve(sentence.head)));
  const body = sentence.body ? bodyOf(sentence.body) : TRUE;
  return located(source, sentence.head.start, () => alternativesOf(body)).map(({ constraint, atoms }) =>
    builder.finish(signature, head, constraint, atoms),
  );
}

function quantityOf(source: Source, scope: PrologScope, root: PrologTerm): Quantity {
  // A long sum leans to the left, and is walked without recursion.
  const spine = [root];
  for (const { operands } of spine) if (operands[0]) spine.push(operands[0]);
  let value: Quantity | undefined;
  for (const term of spine.reverse()) {
    const [first, rest] = [value, term.operands.slice(1).map((operand) => quantityOf(source, scope, operand))];
    value = located(source, term.start, () => apply(scope, term, first ? [first, ...rest] : []));
    if (!value) throw refusal(source, term.start, `${withArity(term)} is no number, variable or arithmetic operation`);
  }
  return present(value);
}

function apply(scope: PrologScope, { kind, name }: PrologTerm, operands: readonly Quantity[]): Quantity | undefined {
  if (kind === "number") return numberFrom(name);
  if (kind === "variable") return whole(scope.variable(name));
  const { builder } = scope;
  const [left, right, extra] = operands;
  if (!left || extra) return undefined;
  if (!right) {
    if (name === "abs") return builder.choose(relate(">=", left, negative(left)), left, negative(left));
    return name === "-" ? negative(left) : name === "+" ? left : undefined;
  }
  switch (name) {
    case "+":
    case "-":
      return sum(left, name === "+" ? 1n : -1n, right);
    case "*":
      return builder.multiply(left, right);
    case "/":
    case "rdiv":
      return builder.divide(left, right);
    case "^":
    case "**":
      return builder.power(left, right);
    case "//":
    case "rem":
      return builder.divideIntegers("truncate", name === "//" ? "quotient" : "remainder", left, right);
    case "div":
    case "mod":
      return builder.divideIntegers("floor", name === "div" ? "quotient" : "remainder", left, right);
    case "min":
    case "max":
      return builder.choose(relate(name === "min" ? "<=" : ">=", left, right), left, right);
    default:
      return undefined;
  }
}
