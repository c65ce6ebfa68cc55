import type { Signature } from "../../chc/clause.js";
import { type Clause, FAILURE, type Fact, isParameterOf, type Program } from "../../chc/program.js";
import { startsAtFailure } from "../../chc/transform.js";
import type { Formula } from "../../logic/formula.js";
import { project } from "../../logic/solver/project.js";
import { eliminateExactly } from "../../logic/solver/quantifiers.js";
import { Solver } from "../../logic/solver/solver.js";
import { refusal, type Source, type Span } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import type { Annotations } from "../annotations.js";
import { FALSEHOOD, findPredicate, readSentence, splitSentence } from "./sentence.js";
import { type PrologTerm, readPrologTerms, withArity } from "./terms.js";
import { variableNamer } from "./write.js";

/** The program with what the comments of its file say about its calls, and about its entries unless it has a query. */
export function annotated(program: Program, source: Source, annotations: Annotations<Span>): Program {
  const hasQuery = startsAtFailure(program) && program.clauses.some(({ head }) => head === FAILURE);
  const entries = hasQuery ? [] : annotations.entries.flatMap((span) => readEntries(source, program, span));
  const { hasIndependentCalls } = annotations;
  return { ...program, entries: entries.length > 0 ? entries : program.entries, hasIndependentCalls };
}

/** Constrained facts that say where runs start. Each is read exactly, or refused. */
export function readEntries(source: Source, program: Signature, span?: Span): Fact[] {
  const entries = readFacts(source, program, readPrologTerms(source, span), (start) => {
    throw refusal(
      source,
      start,
      "this cannot be said exactly in the arguments alone; write it without other variables",
    );
  });
  if (entries.length === 0) throw refusal(source, span?.start ?? 0, "expected an entry, such as p(A,B) :- A > 0");
  return entries;
}

/**
 * Constrained facts to split by. Any formula will do for that, so one that cannot be read exactly is weakened. The
 * arguments of a point of C depend on what it is lowered for, so there a fact may have others.
 */
export function readProperties(source: Source, program: Signature, isFromC = false): Fact[] {
  const terms = Array.from(readPrologTerms(source), (term) =>
    isFromC ? withOwnArguments(source, program, term) : term,
  );
  return readFacts(source, program, terms, (_, { head, constraint }) =>
    project(constraint, isParameterOf(program, head), new Solver(program.theory)),
  );
}

/** "p(X,Z,Y) :- …" => "p(X,Y) :- …". Arguments are matched by their names as we print them, or else in order. */
function withOwnArguments(source: Source, program: Signature, term: PrologTerm): PrologTerm {
  const { head } = splitSentence(source, term);
  const parameters = program.predicates.get(head.name)?.parameters;
  if (!parameters || parameters.length === head.operands.length) return term;
  const named = parameters.map(variableNamer()).map((name) => head.operands.find((one) => one.name === name));
  const given = named.some(Boolean) ? named : head.operands;
  const anything: PrologTerm = { kind: "variable", name: "_", operands: [], start: head.start };
  const own = { ...head, operands: parameters.map((_, index) => given[index] ?? anything) };
  return term === head ? own : { ...term, operands: term.operands.with(0, own) };
}

function readFacts(
  source: Source,
  program: Signature,
  terms: Iterable<PrologTerm>,
  inexact: (start: number, clause: Clause) => Formula,
): Fact[] {
  const resolve = (atom: PrologTerm): string => {
    const known = findPredicate(program.predicates, atom);
    if (known !== undefined) return known;
    const arity = program.predicates.get(atom.name)?.parameters.length;
    const hint = arity === undefined ? "" : `, only ${atom.name}/${arity}`;
    throw refusal(source, atom.start, `the program has no predicate ${withArity(atom)}${hint}`);
  };
  return Array.from(terms, (term) => {
    const sentence = splitSentence(source, term);
    const [first] = readSentence(source, program, sentence, (atom) => {
      if (atom === sentence.head) return resolve(atom);
      if (FALSEHOOD.test(atom.name)) return undefined;
      throw refusal(source, atom.start, "a constrained fact has only constraints in its body");
    });
    const clause = present(first);
    if (clause.nonLinear.length > 0) throw refusal(source, term.start, "a constrained fact must be linear");
    const isParameter = isParameterOf(program, clause.head);
    const exact = clause.exact && eliminateExactly(clause.constraint, (name) => !isParameter(name), program.theory);
    return { predicate: clause.head, constraint: exact || inexact(sentence.head.start, clause) };
  });
}
