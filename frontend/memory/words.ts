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
  content,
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
import type { Type } from "../../syntax/types.js";
import { isCell } from "./locations/location.js";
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

  /** A ranking function. One with pointers counts elements where it can. */
  term(term: Term): string {
    const [inDifferences, unfolded] = this.withDifferences(term) ?? [term, new Map()];
    const size = unfolded.size > 0 ? content(inDifferences) : 1n;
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
    const unfolded = new Map<Variable, Term>();
    for (let rest = term; ; ) {
      const pointers = rest.monomials.filter((one) => this.targetOf(one.variable));
      const end = pointers.find(({ coefficient }) => coefficient > 0n);
      const start = pointers.find((one) => one.coefficient < 0n && end && this.sidesOf(end.variable, one.variable));
      if (!end || !start) return pointers.length === 0 ? [rest, unfolded] : undefined;
      const { first, second, stride } = present(this.sidesOf(end.variable, start.variable));
      const difference = this.piece(`(${first} - ${second})`);
      unfolded.set(difference, subtract(variable(this.piece(first)), variable(this.piece(second))));
      const times = end.coefficient < -start.coefficient ? end.coefficient : -start.coefficient;
      const withoutPair = addScaled(rest, -times, subtract(variable(end.variable), variable(start.variable)));
      rest = addScaled(withoutPair, times * stride, variable(difference));
    }
  }

  /** How C subtracts two pointers, and by how much their addresses differ if that gives 1. */
  private sidesOf(end: Variable, start: Variable): { first: string; second: string; stride: bigint } | undefined {
    const [first, second] = [this.nameOf(end), this.nameOf(start)];
    const [one, other] = [present(this.targetOf(end)), present(this.targetOf(start))];
    const [{ unit, stride }, measure] = [measureOf(one), measureOf(other)];
    const [upper, lower] = [end, start].map((name) => isBound(this.variableOf(name)));
    if (upper || lower) {
      if (upper && lower) return undefined;
      const edge = `${this.variableOf(upper ? end : start) === MEMORY_END ? "end" : "start"}_of(${upper ? second : first})`;
      return upper
        ? { first: edge, second, stride: measure.stride ?? 1n }
        : { first, second: edge, stride: stride ?? 1n };
    }
    if (unit !== measure.unit) return undefined;
    if (stride === measure.stride) return { first, second, stride: stride ?? 1n };
    return unit === "bytes" ? { first: `(char *)${first}`, second: `(char *)${second}`, stride: 1n } : undefined;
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
