import { callWith, eliminateLocals, type Signature, substituteBody, variablesOf } from "../chc/clause.js";
import { predecessors, reachable } from "../chc/graph.js";
import { type Clause, type NonLinear, parametersOf } from "../chc/program.js";
import { and, atLeast, equal, FALSE, type Formula, greater, not, or, type Theory, TRUE } from "../logic/formula.js";
import { floorDivide } from "../logic/integers.js";
import { eliminateExactly } from "../logic/solver/quantifiers.js";
import {
  asVariable,
  constant,
  isConstant,
  ONE,
  scale,
  subtract,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../logic/term.js";
import { present } from "../syntax/present.js";
import { UniqueNames } from "../syntax/unique-names.js";
import { BadTerm } from "./bad-term.js";
import type { Quantity } from "./quantity.js";
import { reduced, relate, whole } from "./quantity.js";

export interface BodyAtom {
  readonly predicate: string;
  readonly terms: readonly Term[];
}

export type Costs = Pick<Clause, "cost" | "firstCost">;

const MAX_EXPONENT = 64n;
/** A formula with a longer key gets a variable, so that using it twice does not double it. */
const MAX_SHARED_KEY = 2000;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

function isSmallExponent({ term, denominator }: Quantity): boolean {
  return isConstant(term) && denominator === 1n && term.constant >= 0n && term.constant <= MAX_EXPONENT;
}

/** A legal `Variable` that still looks like the name. */
function variableStem(name: string): string {
  return name.replace(/[^\w.'^!$]/g, "_").replace(/^(?![A-Za-z_])/, "_");
}

/** Distinct parameters, named after the given names where there are some, and A, B, C elsewhere. */
export function parameterNames(wanted: readonly (string | undefined)[]): Variable[] {
  const names = new UniqueNames();
  const letter = (index: number): string =>
    LETTERS.charAt(index % LETTERS.length) + (Math.floor(index / LETTERS.length) || "");
  return wanted.map((name, index) => names.fresh(name === undefined ? letter(index) : variableStem(name)));
}

/** Collects the variables and arithmetic of one clause of any format, and puts it in the form that `Clause` has. */
export class ClauseBuilder {
  private readonly names = new UniqueNames();
  private readonly nameOf = this.names.namer(variableStem);
  /** Each has a solution for all operands, so it can stand outside any negation or choice. */
  private readonly definitions = new Map<Variable, Formula>();
  private readonly operations = new Map<Variable, NonLinear>();
  /** Values that are not modelled, each with the variables that it depends on. */
  private readonly unknowns = new Map<Variable, readonly Variable[]>();
  private exact = true;

  constructor(readonly theory: Theory) {}

  /** The same variable for the same name. */
  named(name: string): Term {
    return variable(this.nameOf(name));
  }

  fresh(stem: string, define?: (term: Term) => Formula): Term {
    const name = this.names.fresh(variableStem(stem));
    if (define) this.definitions.set(name, define(variable(name)));
    return variable(name);
  }

  /** Whether some values of the bound variables satisfy the formula. Where that cannot be said exactly, it is unknown. */
  exists(bound: readonly Term[], formula: Formula): Formula {
    if (bound.length === 0) return formula;
    const needed = reachable(formula.variables, this.inputsOf);
    const hidden = reachable(bound.flatMap(termVariables), predecessors(needed, this.inputsOf));
    const definitions = [...hidden].flatMap((name) => this.definitions.get(name) ?? []);
    const isLinear = [...hidden].every((name) => !this.operations.has(name) && !this.unknowns.has(name));
    const eliminated = isLinear
      ? eliminateExactly(and([formula, ...definitions]), (name) => hidden.has(name), this.theory)
      : undefined;
    return eliminated ?? atLeast(this.unknown([...needed].filter((name) => !hidden.has(name))), ONE);
  }

  /** As an argument of an atom. Over the integers, a fraction must come out whole. */
  termOf(value: Quantity): Term {
    return value.denominator === 1n ? value.term : this.fresh("V", (term) => relate("=", whole(term), value));
  }

  multiply(left: Quantity, right: Quantity): Quantity {
    const denominator = left.denominator * right.denominator;
    if (isConstant(left.term)) return reduced(scale(right.term, left.term.constant), denominator);
    if (isConstant(right.term)) return reduced(scale(left.term, right.term.constant), denominator);
    return reduced(this.record("*", left.term, right.term), denominator);
  }

  power(base: Quantity, exponent: Quantity): Quantity {
    if (!isSmallExponent(exponent)) throw new BadTerm(`an exponent must be a whole number from 0 to ${MAX_EXPONENT}`);
    let result = whole(ONE);
    for (let count = 0n; count < exponent.term.constant; count++) result = this.multiply(result, base);
    return result;
  }

  /** A power of integers that is an integer whatever the exponent. Where it is no product, it is unknown. */
  integerPower(base: Quantity, exponent: Quantity): Quantity {
    if (this.theory === "real" || base.denominator !== 1n || exponent.denominator !== 1n || isSmallExponent(exponent))
      return this.power(base, exponent);
    return whole(this.unknown([base.term, exponent.term].flatMap(termVariables)));
  }

  /** Exact division, as of rationals. */
  divide(left: Quantity, right: Quantity): Quantity {
    if (!isConstant(right.term)) throw new BadTerm("the divisor of / must be a number");
    if (right.term.constant === 0n) throw new BadTerm("this divides by zero");
    return reduced(scale(left.term, right.denominator), left.denominator * right.term.constant);
  }

  /** The remainder is never negative (`euclidean`), has the divisor's sign (`floor`) or the dividend's (`truncate`). */
  divideIntegers(
    rounding: "euclidean" | "floor" | "truncate",
    wanted: "quotient" | "remainder",
    left: Quantity,
    right: Quantity,
  ): Quantity {
    if (this.theory === "real" || left.denominator !== 1n || right.denominator !== 1n)
      throw new BadTerm("integer division and remainders need the theory of integers");
    const [dividend, divisor] = [left.term, right.term];
    const known = isConstant(divisor) ? divisor.constant : undefined;
    if (known === 0n) throw new BadTerm("this divides by zero");
    if (known === undefined && rounding === "truncate")
      return whole(this.record(wanted === "quotient" ? "/" : "%", dividend, divisor));
    const isPlain = known !== undefined && known > 0n && rounding !== "truncate";
    const quotient =
      isPlain && isConstant(dividend) ? constant(floorDivide(dividend.constant, known)) : this.fresh("Quotient");
    const rest = subtract(dividend, this.multiply(whole(quotient), right).term);
    const isSmall = (term: Term): Formula =>
      and([atLeast(term, ZERO), or([greater(divisor, term), greater(scale(divisor, -1n), term)])]);
    const sign = { euclidean: ONE, floor: divisor, truncate: dividend }[rounding];
    const range = or([
      and([atLeast(sign, ZERO), isSmall(rest)]),
      and([greater(ZERO, sign), isSmall(scale(rest, -1n))]),
    ]);
    const name = asVariable(quotient);
    if (name !== undefined) this.definitions.set(name, or([equal(divisor, ZERO), range]));
    // What a division by zero gives is left open.
    if (known === undefined) this.exact = false;
    if (wanted === "quotient") return whole(quotient);
    return { ...whole(rest), ...(isPlain ? { remainder: { of: dividend, modulus: known } } : {}) };
  }

  choose(given: Formula, left: Quantity, right: Quantity): Quantity {
    if (given === TRUE || given === FALSE) return given === TRUE ? left : right;
    const condition = this.shared(given);
    const denominator = left.denominator * right.denominator;
    const is = (term: Term, value: Quantity): Formula => relate("=", { term, denominator }, value);
    const term = this.fresh("Choice", (result) =>
      or([and([condition, is(result, left)]), and([not(condition), is(result, right)])]),
    );
    return { term, denominator };
  }

  /** An equivalent formula that is cheap to use more than once. */
  shared(formula: Formula): Formula {
    if (formula.key.length <= MAX_SHARED_KEY) return formula;
    const holds = (term: Term): Formula => atLeast(term, ONE);
    return holds(this.fresh("Holds", (term) => or([and([holds(term), formula]), not(or([holds(term), formula]))])));
  }

  /** "p(X, X, 0) :- B" => "p(A, B, C) :- B = A, C = 0, B", over the parameters that the signature gives `p`. */
  finish(signature: Signature, head: BodyAtom, given: Formula, atoms: readonly BodyAtom[], costs: Costs = {}): Clause {
    const terms = [costs.cost ?? ONE, costs.firstCost ?? ONE, ...[head, ...atoms].flatMap((atom) => atom.terms)];
    const used = [...given.variables, ...terms.flatMap(termVariables)];
    const needed = reachable(used, this.inputsOf);
    const clause: Clause = {
      head: head.predicate,
      constraint: and([given, ...[...needed].flatMap((name) => this.definitions.get(name) ?? [])]),
      nonLinear: [...this.operations.values()].filter(({ result }) => needed.has(result)),
      calls: atoms.map((atom) => callWith(signature, atom.predicate, atom.terms)),
      exact: this.exact && ![...this.unknowns.keys()].some((name) => needed.has(name)),
      steps: [],
      ...costs,
    };
    return eliminateLocals(signature, this.overParameters(signature, clause, head, needed));
  }

  /** Renames the head's variables to its parameters and all others apart from those, and equates what is left. */
  private overParameters(signature: Signature, clause: Clause, head: BodyAtom, needed: ReadonlySet<Variable>): Clause {
    const parameters = parametersOf(signature, head.predicate);
    const renaming = new Map<Variable, Term>();
    const patterns = parameters.flatMap((parameter, index) => {
      const term = present(head.terms[index]);
      const name = asVariable(term);
      if (name === undefined || renaming.has(name) || this.operations.has(name)) return [{ parameter, term }];
      renaming.set(name, variable(parameter));
      return [];
    });
    const taken = new UniqueNames(parameters);
    for (const name of new Set([...needed, ...variablesOf(signature, clause)]))
      if (!renaming.has(name)) renaming.set(name, variable(taken.fresh(name)));
    const equations = patterns.map(({ parameter, term }) => {
      const placeholder = `%head.${parameter}`;
      renaming.set(placeholder, variable(parameter));
      return equal(variable(placeholder), term);
    });
    const matched = { ...clause, constraint: and([...equations, clause.constraint]) };
    return substituteBody(signature, matched, renaming);
  }

  /** The variables that a variable is defined by. */
  private readonly inputsOf = (name: Variable): readonly Variable[] => {
    const operation = this.operations.get(name);
    if (operation) return [...termVariables(operation.left), ...termVariables(operation.right)];
    return this.definitions.get(name)?.variables ?? this.unknowns.get(name) ?? [];
  };

  private unknown(inputs: readonly Variable[]): Term {
    const name = this.names.fresh("Unknown");
    this.unknowns.set(name, inputs);
    return variable(name);
  }

  private record(operator: NonLinear["operator"], left: Term, right: Term): Term {
    const result = this.names.fresh("Product");
    this.operations.set(result, { result, operator, left, right });
    return variable(result);
  }
}
