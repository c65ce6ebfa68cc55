import type { Signature } from "../../chc/clause.js";
import type { Clause, Program } from "../../chc/program.js";
import { FALSE, TRUE } from "../../logic/formula.js";
import { refusal, type Source } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { located } from "../bad-term.js";
import { alternativesOf, type Body, connect, isFormula } from "../body.js";
import { type BodyAtom, ClauseBuilder } from "../clause-builder.js";
import type { QuantityRelation } from "../quantity.js";
import { relate } from "../quantity.js";
import { quantityOf } from "./arithmetic.js";
import { PrologScope } from "./scope.js";
import type { PrologTerm } from "./terms.js";
import { withArity } from "./terms.js";

const RELATIONS: ReadonlyMap<string, QuantityRelation> = new Map(
  Object.entries({
    "=": "= == =:= is #=",
    "!=": "\\= \\== =\\= #\\=",
    "<": "< #<",
    ">": "> #>",
    "<=": "=< <= #=<",
    ">=": ">= #>=",
  }).flatMap(([relation, names]) => names.split(" ").map((name) => [name, relation as QuantityRelation] as const)),
);
const CONNECTIVES = /^([,;!]|:-|->|\[\]|\{\}|\\\+)$/;

/** The names of plain falsehood, unless the program defines them. */
export const FALSEHOOD = /^(false|fail)$/;

interface Sentence {
  readonly head: PrologTerm;
  readonly body: PrologTerm | undefined;
}

export function splitSentence(source: Source, term: PrologTerm): Sentence {
  const [head = term, body] = term.name === ":-" && term.operands.length === 2 ? term.operands : [];
  if (head.kind !== "compound" || CONNECTIVES.test(head.name) || isRelation(head))
    throw refusal(source, head.start, "the head of a clause must be an atom, such as p(X,Y)");
  return { head, body };
}

function isRelation({ name, operands }: PrologTerm): boolean {
  return operands.length === 2 && RELATIONS.has(name);
}

/** Where a name has several arities, all but the first are predicates called "name/arity". */
export function findPredicate(predicates: Program["predicates"], atom: PrologTerm): string | undefined {
  return [atom.name, withArity(atom)].find((name) => predicates.get(name)?.parameters.length === atom.operands.length);
}

/** `resolve` gives the predicate of an atom, or nothing if the atom is plain falsehood. */
export function readSentence(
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
