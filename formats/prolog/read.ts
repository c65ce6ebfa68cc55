import { type Clause, FAILURE, type Predicate, type Program } from "../../chc/program.js";
import { type Theory, TRUE } from "../../logic/formula.js";
import { type Diagnostic, diagnose, refusal, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { readAnnotations } from "../annotations.js";
import { parameterNames } from "../clause-builder.js";
import { annotated } from "./read-facts.js";
import { FALSEHOOD, findPredicate, readSentence, splitSentence } from "./sentence.js";
import { type PrologTerm, readPrologTerms, withArity } from "./terms.js";

const REAL_LIBRARY = /^:-\s*use_module\(\s*library\(\s*(clp[qr])\b/m;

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
    if (known !== undefined || (atom.operands.length === 0 && FALSEHOOD.test(atom.name))) return known;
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
