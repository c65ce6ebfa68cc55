import type { Places } from "../chc/places.js";
import { type Program, parametersOf } from "../chc/program.js";
import { PROLOG_NOTATION } from "../formats/prolog/write.js";
import { isBound } from "../frontend/memory/scans.js";
import { Words } from "../frontend/memory/words.js";
import { mergeBounds } from "../logic/bounds.js";
import type { Atom } from "../logic/formula.js";
import { and, atomsOf, conjuncts, disjuncts, type Formula, isComparison, or } from "../logic/formula.js";
import { abs } from "../logic/integers.js";
import { C_NOTATION, type Notation } from "../logic/print.js";
import { withoutRedundancy } from "../logic/solver/join.js";
import { project } from "../logic/solver/project.js";
import { Solver } from "../logic/solver/solver.js";
import type { Term, Variable } from "../logic/term.js";
import { variable } from "../logic/term.js";
import { present } from "../syntax/present.js";
import { fits, INT, type IntegerType, isSameInteger, isUnbounded } from "../syntax/types.js";

const MAX_CONJUNCTS_TO_SHORTEN = 40;

/** Says things about a program in the terms of its source: C's names and lines, or the predicates of clauses. */
export class Describer {
  private readonly notation: Notation;
  private readonly solver: Solver;

  constructor(
    readonly program: Program,
    readonly places: Places | undefined,
  ) {
    this.notation = {
      ...(places ? C_NOTATION : { ...PROLOG_NOTATION, space: " " }),
      isReadable: program.theory === "int",
    };
    this.solver = new Solver(program.theory);
  }

  /** "loop at line 3", "recursion of f at line 1" or "p(X,Y)" */
  location(predicate: string): string {
    const place = this.places?.predicates.get(predicate);
    if (!place) {
      const parameters = parametersOf(this.program, predicate);
      return parameters.length === 0 ? predicate : `${predicate}(${parameters.join(",")})`;
    }
    if (place.isFunctionStart) return `recursion of ${place.function} at line ${place.line}`;
    if (place.inHeader) return `loop of ${place.function}, from the header at line ${place.line}`;
    return `loop at line ${(place.loop ?? place).line}`;
  }

  lineOf(predicate: string): number | undefined {
    const place = this.places?.predicates.get(predicate);
    return (place?.loop ?? place)?.line;
  }

  conditionOf(predicate: string): string | undefined {
    return this.places?.conditions?.get(predicate);
  }

  name(predicate: string, variable: Variable): string {
    const within = this.places?.predicates.get(predicate)?.function;
    if (within === undefined) return variable;
    return (
      this.places?.nameOf(variable, within, parametersOf(this.program, predicate)) ??
      variable.replace(/^result#$/, "\\result").replace(/#after$/, "'")
    );
  }

  term(predicate: string, term: Term): string {
    return this.wordsAt(predicate).term(term);
  }

  formula(predicate: string, formula: Formula): string {
    const shorter = or(
      disjuncts(formula).map((one) =>
        conjuncts(one).length > MAX_CONJUNCTS_TO_SHORTEN ? one : withoutRedundancy(mergeBounds(one), this.solver),
      ),
    );
    return this.wordsAt(predicate).weakened(shorter);
  }

  /** Whether C reads the text of a formula as it is meant: the user could write its names there, and no operand wraps. */
  isSayable(predicate: string, formula: Formula): boolean {
    const typeOf = (name: Variable): IntegerType | undefined =>
      /::|@/.test(this.name(predicate, name)) ? undefined : this.places?.typeOf(name);
    const isPlain = (atom: Atom): boolean => {
      const types = atom.variables.map(typeOf);
      if (!types.every((type) => type !== undefined)) return false;
      if (types.every((type) => isUnbounded(type) || type.bits < INT.bits)) return true;
      const [[first, second, third], { constant }] = [atom.term.monomials, atom.term];
      if (!isComparison(atom) || !first || third || abs(first.coefficient) !== 1n) return false;
      if (!second) return -first.coefficient * constant >= 0n;
      const isAlike = isSameInteger(present(types[0]), present(types[1]));
      return (
        isAlike &&
        second.coefficient === -first.coefficient &&
        (constant === 0n || (constant === -1n && atom.kind === ">="))
      );
    };
    return atomsOf(formula).every(isPlain);
  }

  private wordsAt(predicate: string): Words {
    return new Words(
      { ...this.notation, truth: ["false", "true"] },
      (variable) => this.places?.variableOf(variable),
      (variable) => this.name(predicate, variable),
    );
  }

  /** What a formula says about the variables that the user wrote. That one fits its type goes without saying. */
  visible(predicate: string, formula: Formula): Formula {
    const { places, solver } = this;
    const within = places?.predicates.get(predicate)?.function;
    const isVisible = (variable: Variable): boolean =>
      within === undefined || places?.nameOf(variable, within) !== undefined;
    const said = formula.variables.every(isVisible) ? formula : and([project(formula, isVisible, solver)]);
    const isRange = (fact: Formula): boolean => {
      const [name = "", other] = fact.variables;
      const type = places?.typeOf(name);
      return !other && !!type && solver.entails(fits(variable(name), type), fact);
    };
    return and(conjuncts(said).filter((fact) => !isRange(fact)));
  }

  /** Without the facts on pointers alone that have one which is not among some variables. */
  withoutOtherPointers(formula: Formula, among: ReadonlySet<Variable>): Formula {
    const isPointer = (name: Variable): boolean => this.places?.variableOf(name)?.type.kind === "pointer";
    return and(
      conjuncts(formula).filter(
        ({ variables }) => !variables.every(isPointer) || variables.every((name) => among.has(name)),
      ),
    );
  }

  /** Those that a step's own constraint asks about, other than to keep an address within its object. */
  askedIn(constraint: Formula): Variable[] {
    const isBounding = ({ variables }: Formula): boolean =>
      variables.some((name) => isBound(this.places?.variableOf(name)));
    return atomsOf(constraint).flatMap((atom) => (isBounding(atom) ? [] : atom.variables));
  }
}
