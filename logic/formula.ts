import { floorDivide, floorModulo, gcd } from "./integers.js";
import {
  constant,
  content,
  directionKey,
  isConstant,
  leadsNegative,
  mapNumbers,
  offset,
  type Substitution,
  scale,
  substituteTerm,
  subtract,
  type Term,
  termVariables,
  type Variable,
} from "./term.js";

export type Theory = "int" | "real";

interface Common {
  /** Equal exactly for formulas of the same form. */
  readonly key: string;
  readonly variables: readonly Variable[];
}

/** `term >= 0`, `term > 0` or `term = 0`. */
export interface Comparison extends Common {
  readonly kind: ">=" | ">" | "=";
  readonly term: Term;
  /** Shared by all comparisons that bound the same sum of variables. */
  readonly direction: string;
}

/** `term` is, or is not, a multiple of `modulus`. */
export interface Congruence extends Common {
  readonly kind: "multiple" | "nonmultiple";
  readonly term: Term;
  readonly modulus: bigint;
}

export interface Junction extends Common {
  readonly kind: "and" | "or";
  readonly parts: readonly Formula[];
}

export type Atom = Comparison | Congruence;

/** Linear arithmetic in negation normal form. Build it with the functions here, which keep it canonical. */
export type Formula = Atom | Junction;

export const TRUE: Formula = { kind: "and", parts: [], key: "true", variables: [] };
export const FALSE: Formula = { kind: "or", parts: [], key: "false", variables: [] };

export function truth(value: boolean): Formula {
  return value ? TRUE : FALSE;
}

export function isJunction(formula: Formula): formula is Junction {
  return formula.kind === "and" || formula.kind === "or";
}

export function isComparison(formula: Formula): formula is Comparison {
  return formula.kind === ">=" || formula.kind === "=" || formula.kind === ">";
}

export function comparison(kind: Comparison["kind"], given: Term): Formula {
  if (isConstant(given)) {
    return truth(kind === "=" ? given.constant === 0n : given.constant >= (kind === ">" ? 1n : 0n));
  }
  let divisor = content(given);
  if (divisor !== 1n) divisor = gcd(divisor, given.constant);
  if (kind === "=" && leadsNegative(given)) divisor = -divisor;
  const term = divisor === 1n ? given : mapNumbers(given, (value) => value / divisor);
  const direction = directionKey(term);
  const key = `${direction}${leadsNegative(term) ? "-" : "+"}${kind}${term.constant}`;
  return { kind, term, direction, key, variables: termVariables(term) };
}

export function congruence(kind: Congruence["kind"], given: Term, givenModulus: bigint): Formula {
  // An odd number is one more than a multiple of two, which spares the solver a negation.
  if (kind === "nonmultiple" && givenModulus === 2n) return congruence("multiple", offset(given, 1n), 2n);
  const reduced = mapNumbers(leadsNegative(given) ? scale(given, -1n) : given, (value) => {
    const rest = floorModulo(value, givenModulus);
    return 2n * rest > givenModulus ? rest - givenModulus : rest;
  });
  const divisor = gcd(content(reduced), givenModulus);
  if (reduced.constant % divisor !== 0n) return truth(kind === "nonmultiple");
  if (divisor === givenModulus) return truth(kind === "multiple");
  const term = mapNumbers(reduced, (value) => value / (leadsNegative(reduced) ? -divisor : divisor));
  const modulus = givenModulus / divisor;
  const key = `${directionKey(term)}${floorModulo(term.constant, modulus)}${kind}${modulus}`;
  return { kind, term, modulus, key, variables: termVariables(term) };
}

export function atLeast(left: Term, right: Term): Formula {
  return comparison(">=", subtract(left, right));
}

export function greater(left: Term, right: Term): Formula {
  return comparison(">", subtract(left, right));
}

export function equal(left: Term, right: Term): Formula {
  return comparison("=", subtract(left, right));
}

export function between(term: Term, low: bigint, high: bigint): Formula {
  return and([atLeast(term, constant(low)), atLeast(constant(high), term)]);
}

export function and(parts: readonly Formula[]): Formula {
  return junction("and", parts);
}

export function or(parts: readonly Formula[]): Formula {
  return junction("or", parts);
}

export function junction(kind: Junction["kind"], given: readonly Formula[]): Formula {
  const absorbing = kind === "and" ? FALSE : TRUE;
  const parts: Formula[] = [];
  for (const part of given) {
    if (part === absorbing) return absorbing;
    if (part.kind === kind) for (const inner of part.parts) parts.push(inner);
    else parts.push(part);
  }
  const distinct = withoutRepeats(parts);
  if (distinct.length > 1) return new LazyJunction(kind, distinct);
  return distinct[0] ?? truth(kind === "and");
}

/** Below this many parts, comparing each pair is quicker than a map. */
const FEW_PARTS = 12;

function withoutRepeats(parts: readonly Formula[]): readonly Formula[] {
  if (parts.length > FEW_PARTS) return [...new Map(parts.map((part) => [part.key, part])).values()];
  const distinct: Formula[] = [];
  for (const part of parts) {
    let isNew = true;
    for (const other of distinct) if (other.kind === part.kind && other.key === part.key) isNew = false;
    if (isNew) distinct.push(part);
  }
  return distinct;
}

/** Most conjunctions are only taken apart again, and never asked for their key or their variables. */
class LazyJunction implements Junction {
  #key: string | undefined;
  #variables: readonly Variable[] | undefined;

  constructor(
    readonly kind: Junction["kind"],
    readonly parts: readonly Formula[],
  ) {}

  get key(): string {
    this.#key ??= `${this.kind}( ${this.parts
      .map((part) => part.key)
      .sort()
      .join(" , ")} )`;
    return this.#key;
  }

  get variables(): readonly Variable[] {
    if (!this.#variables) {
      const names = new Set<Variable>();
      for (const part of this.parts) for (const name of part.variables) names.add(name);
      this.#variables = [...names];
    }
    return this.#variables;
  }
}

export function not(formula: Formula): Formula {
  switch (formula.kind) {
    case ">=":
      return comparison(">", scale(formula.term, -1n));
    case ">":
      return comparison(">=", scale(formula.term, -1n));
    case "=":
      return or([comparison(">", scale(formula.term, -1n)), comparison(">", formula.term)]);
    case "multiple":
      return congruence("nonmultiple", formula.term, formula.modulus);
    case "nonmultiple":
      return congruence("multiple", formula.term, formula.modulus);
    case "and":
      return or(formula.parts.map(not));
    case "or":
      return and(formula.parts.map(not));
  }
}

export function conjuncts(formula: Formula): readonly Formula[] {
  return formula.kind === "and" ? formula.parts : [formula];
}

export function disjuncts(formula: Formula): readonly Formula[] {
  return formula.kind === "or" ? formula.parts : [formula];
}

export function atomsOf(formula: Formula): Atom[] {
  return isJunction(formula) ? formula.parts.flatMap(atomsOf) : [formula];
}

export function mapAtoms(formula: Formula, change: (atom: Atom) => Formula): Formula {
  if (!isJunction(formula)) return change(formula);
  const parts = formula.parts.map((part) => mapAtoms(part, change));
  return parts.every((part, index) => part === formula.parts[index]) ? formula : junction(formula.kind, parts);
}

/** The same relation on another term. */
function withTerm(atom: Atom, term: Term): Formula {
  if (term === atom.term) return atom;
  return isComparison(atom) ? comparison(atom.kind, term) : congruence(atom.kind, term, atom.modulus);
}

export function substitute(formula: Formula, substitution: Substitution): Formula {
  if (substitution.size === 0) return formula;
  return mapAtoms(formula, (atom) => withTerm(atom, substituteTerm(atom.term, substitution)));
}

/** The canonical form in a theory. Over the integers, "2x > 1" => "x >= 1". */
export function normalise(formula: Formula, theory: Theory): Formula {
  return theory === "real" ? formula : mapAtoms(formula, tighten);
}

function tighten(atom: Atom): Formula {
  if (!isComparison(atom)) return atom;
  const divisor = content(atom.term);
  if (atom.kind === "=") return divisor === 1n ? atom : FALSE;
  if (atom.kind === ">=" && divisor === 1n) return atom;
  const term = atom.kind === ">" ? offset(atom.term, -1n) : atom.term;
  return comparison(">=", divisor === 1n ? term : mapNumbers(term, (value) => floorDivide(value, divisor)));
}

/** The disjunctive normal form, or nothing if it has more than `limit` cases. */
export function casesOf(formula: Formula, limit: number): Atom[][] | undefined {
  if (!isJunction(formula)) return [[formula]];
  const isAnd = formula.kind === "and";
  let cases: Atom[][] = isAnd ? [[]] : [];
  for (const part of formula.parts) {
    const inner = casesOf(part, limit);
    if (!inner) return undefined;
    const count = isAnd ? cases.length * inner.length : cases.length + inner.length;
    if (count > limit) return undefined;
    cases = isAnd ? cases.flatMap((left) => inner.map((right) => [...left, ...right])) : [...cases, ...inner];
  }
  return cases;
}
