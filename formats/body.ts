import { and, FALSE, type Formula, junction, not, TRUE } from "../logic/formula.js";
import { BadTerm } from "./bad-term.js";
import type { BodyAtom } from "./clause-builder.js";

/** A formula that may have atoms of predicates in it. One that has none is a plain `Formula`. */
export type Body =
  | Formula
  | { readonly kind: "atom"; readonly atom: BodyAtom; readonly negated: boolean }
  | { readonly kind: "all" | "any"; readonly parts: readonly Body[]; readonly atoms: number };

interface Alternative {
  readonly constraint: Formula;
  readonly atoms: readonly BodyAtom[];
  readonly negatedAtoms: readonly BodyAtom[];
}

/** Each choice between atoms multiplies the clauses. */
const MAX_ALTERNATIVES = 4096;
const MAX_ATOMS = 10_000;

export function isFormula(body: Body): body is Formula {
  return "key" in body;
}

function countAtoms(body: Body): number {
  if (isFormula(body)) return 0;
  return body.kind === "atom" ? 1 : body.atoms;
}

export function connect(kind: "and" | "or", parts: readonly Body[]): Body {
  if (parts.every(isFormula)) return junction(kind, parts);
  const atoms = parts.reduce((count, part) => count + countAtoms(part), 0);
  if (atoms > MAX_ATOMS) throw new BadTerm(`this has more than ${MAX_ATOMS} atoms`);
  const constraint = junction(kind, parts.filter(isFormula));
  const isNeutral = constraint === (kind === "and" ? TRUE : FALSE);
  const rest = parts.filter((part) => !isFormula(part));
  return { kind: kind === "and" ? "all" : "any", parts: isNeutral ? rest : [constraint, ...rest], atoms };
}

export function negate(body: Body): Body {
  if (isFormula(body)) return not(body);
  if (body.kind === "atom") return { ...body, negated: !body.negated };
  return { ...body, kind: body.kind === "all" ? "any" : "all", parts: body.parts.map(negate) };
}

/** The disjunctive normal form as to atoms. A choice between constraints stays in one alternative. */
export function alternativesOf(body: Body): Alternative[] {
  if (isFormula(body)) return [{ constraint: body, atoms: [], negatedAtoms: [] }];
  if (body.kind === "atom") {
    const [atoms, negatedAtoms] = body.negated ? [[], [body.atom]] : [[body.atom], []];
    return [{ constraint: TRUE, atoms, negatedAtoms }];
  }
  let result = body.kind === "all" ? alternativesOf(TRUE) : [];
  for (const part of body.parts) {
    const inner = alternativesOf(part);
    if ((body.kind === "all" ? result.length * inner.length : result.length + inner.length) > MAX_ALTERNATIVES)
      throw new BadTerm(`this stands for more than ${MAX_ALTERNATIVES} clauses`);
    result =
      body.kind === "any" ? [...result, ...inner] : result.flatMap((left) => inner.map((right) => both(left, right)));
  }
  return result;
}

function both(left: Alternative, right: Alternative): Alternative {
  return {
    constraint: and([left.constraint, right.constraint]),
    atoms: [...left.atoms, ...right.atoms],
    negatedAtoms: [...left.negatedAtoms, ...right.negatedAtoms],
  };
}
