// Terms and formulas with pointers in them, as C. An address is no number there: only `end - p` and `p == NULL` are.

import {
  type Atom,
  atLeast,
  comparison,
  congruence,
  equal,
  FALSE,
  type Formula,
  isComparison,
  mapAtoms,
  normalise,
  or,
  substitute,
  TRUE,
} from "../../logic/formula.js";
import { abs, floorDivide } from "../../logic/integers.js";
import { type Notation, printFormula, printTerm } from "../../logic/print.js";
import {
  addScaled,
  constant,
  mapNumbers,
  ONE,
  scale,
  substituteTerm,
  subtract,
  type Term,
  type Variable,
  variable,
  ZERO,
} from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable } from "../../syntax/tree.js";
import { hasSameShape, type Type, UNKNOWN } from "../../syntax/types.js";
import { isCell } from "./location.js";
import { measureOf } from "./measure.js";
import { isBound, MEMORY_END } from "./scans.js";

/** The variables of some clauses, as the user knows them. */
export class Words {
  /** Those that stand for a piece of text. They sort before all others, but for null. */
  private readonly pieces = new Map<Variable, string>();

  constructor(
    private readonly notation: Notation,
    private readonly variableOf: (name: Variable) => CVariable | undefined,
    private readonly nameOf: (name: Variable) => string,
    nullPointer = "NULL",
  ) {
    this.pieces.set(NULL, nullPointer);
  }

  /** A ranking function. One of pointers alone counts elements. */
  term(term: Term): string {
    const [inDifferences, unfolded] = this.withDifferences(term) ?? [term, new Map()];
    const [only, other] = inDifferences.monomials;
    const size = only && !other && unfolded.has(only.variable) ? abs(only.coefficient) : 1n;
    const scaled = mapNumbers(inDifferences, (value) => -floorDivide(-value, size));
    return printTerm(this.unfold(scaled, unfolded), this.notation, (name) => this.spell(name));
  }

  /** What C cannot say of pointers is left out, so the text says less. */
  weakened(formula: Formula): string {
    return this.print(this.sayable(formula, TRUE));
  }

  /** The same, but the text says more. */
  strengthened(formula: Formula): string {
    return this.print(this.sayable(formula, FALSE));
  }

  isSayable(formula: Formula): boolean {
    return this.sayable(formula, TRUE).key === this.sayable(formula, FALSE).key;
  }

  private print(formula: Formula): string {
    return printFormula(formula, this.notation, (name) => this.spell(name));
  }

  private spell(name: Variable): string {
    const declared = this.variableOf(name);
    return this.pieces.get(name) ?? (declared && isBound(declared) ? declared.name : this.nameOf(name));
  }

  private sayable(formula: Formula, otherwise: Formula): Formula {
    if (!formula.variables.some((name) => this.targetOf(name))) return formula;
    return mapAtoms(formula, (atom) => {
      if (!atom.variables.some((name) => this.targetOf(name))) return atom;
      if (isComparison(atom) && atom.variables.length === 1) return this.nullTest(atom, otherwise);
      const [term, unfolded] = this.withDifferences(atom.term) ?? [];
      if (!term || !unfolded) return otherwise;
      const normal = normalise(withTerm(atom, term), "int");
      return mapAtoms(normal, (one) => (isComparison(one) ? withTerm(one, this.unfold(one.term, unfolded)) : one));
    });
  }

  private nullTest(atom: Atom, otherwise: Formula): Formula {
    const name = present(atom.variables[0]);
    const declared = this.variableOf(name);
    const holdsAt = (value: bigint): boolean => substitute(atom, new Map([[name, constant(value)]])) === TRUE;
    const [ifNull, ifFirst, ifLast] = [0n, 1n, LAST_ADDRESS].map(holdsAt);
    const mayBeAny = ifFirst || ifLast || (atom.kind === "=" && !ifNull);
    const ifObject = otherwise === TRUE ? mayBeAny : ifFirst && ifLast;
    if (ifNull === ifObject || (declared && isCell(declared) && declared.role === "address"))
      return ifObject ? TRUE : FALSE;
    const difference = subtract(variable(name), variable(NULL));
    return ifNull ? equal(difference, ZERO) : or([atLeast(difference, ONE), atLeast(scale(difference, -1n), ONE)]);
  }

  /** The term over differences of pointers, and the two sides of each. Nothing if it depends on where they lie. */
  private withDifferences(term: Term): [Term, Map<Variable, Term>] | undefined {
    const pointers = term.monomials.filter((one) => this.targetOf(one.variable));
    const real = pointers.filter((one) => !isBound(this.variableOf(one.variable)));
    const base = real.find(({ coefficient }) => coefficient < 0n) ?? real[0];
    const sum = pointers.reduce((total, { coefficient }) => total + coefficient, 0n);
    const targets = real.map((one) => this.targetOf(one.variable) ?? UNKNOWN);
    const [target = UNKNOWN] = targets;
    if (!base || sum !== 0n || targets.some((one) => measureOf(one).unit !== measureOf(target).unit)) return undefined;
    const stride = targets.every((one) => hasSameShape(one, target)) ? measureOf(target).stride : undefined;
    const cast =
      stride === undefined && real.length > 1 && !targets.every(({ kind }) => kind === target.kind && kind !== "record")
        ? "(char *)"
        : "";
    const start = this.nameOf(base.variable);
    const unfolded = new Map<Variable, Term>();
    let result = substituteTerm(term, new Map(pointers.map((one) => [one.variable, ZERO])));
    for (const { variable: name, coefficient } of pointers.filter((one) => one !== base)) {
      const declared = this.variableOf(name);
      const end = isBound(declared) ? `${declared === MEMORY_END ? "end" : "start"}_of(${start})` : this.nameOf(name);
      const [first, second] = [cast + end, cast + start];
      const difference = this.piece(coefficient > 0n ? `(${first} - ${second})` : `(${second} - ${first})`);
      unfolded.set(
        difference,
        scale(subtract(variable(this.piece(first)), variable(this.piece(second))), coefficient > 0n ? 1n : -1n),
      );
      result = addScaled(result, abs(coefficient) * (stride ?? 1n), variable(difference));
    }
    return [result, unfolded];
  }

  /** "(end - p) - n" => "end - p - n", where that is C. */
  private unfold(term: Term, differences: ReadonlyMap<Variable, Term>): Term {
    const [only, other] = term.monomials.filter((one) => differences.has(one.variable));
    return only && !other && abs(only.coefficient) === 1n ? substituteTerm(term, differences) : term;
  }

  private piece(text: string): Variable {
    const name = `!${text.replaceAll(" ", "")}`;
    this.pieces.set(name, text);
    return name;
  }

  private targetOf(name: Variable): Type | undefined {
    const type = this.variableOf(name)?.type;
    return type?.kind === "pointer" ? type.target : undefined;
  }
}

const NULL = "~null";
const LAST_ADDRESS = 1n << 128n;

function withTerm(atom: Atom, term: Term): Formula {
  return isComparison(atom) ? comparison(atom.kind, term) : congruence(atom.kind, term, atom.modulus);
}
