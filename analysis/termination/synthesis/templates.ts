// Ranking functions with unknown coefficients, and what a path demands of those.

import { isParameterOf, type Program, parametersOf } from "../../../chc/program.js";
import { and, type Comparison, conjuncts, isComparison } from "../../../logic/formula.js";
import { gcd } from "../../../logic/integers.js";
import { project } from "../../../logic/solver/project.js";
import type { Solver } from "../../../logic/solver/solver.js";
import type { Substitution } from "../../../logic/term.js";
import { addScaled, constant, ONE, scale, type Term, type Variable, variable, ZERO } from "../../../logic/term.js";
import type { Model } from "../../../logic/z3/model.js";
import type { Path } from "../paths.js";
import type { Ranking } from "../ranking.js";

/** The functions that are sought: one for each phase and location, with an unknown for each coefficient. */
export interface Shape {
  readonly program: Program;
  readonly locations: readonly string[];
  readonly phases: readonly number[];
}

/** A term whose coefficients, by variable and under "" for the constant, are terms over unknowns. */
export type Template = ReadonlyMap<Variable, Term>;

/** The coefficient of a variable, or under "" the constant. */
export function unknown({ locations }: Shape, phase: number, location: string, name: Variable): Variable {
  return `${phase}~${locations.indexOf(location)}~${name}`;
}

/** What must be at least zero on a path if it raises no function, and if it is ranked. */
export function goalsOn(shape: Shape, { from, call }: Path): { weak: Template[]; strict: Template[] } {
  const { phases } = shape;
  const before = (phase: number): Template => templateAt(shape, phase, from);
  const fall = (phase: number): Template =>
    addTemplates([1n, before(phase)], [-1n, templateAt(shape, phase, call.predicate, call.updates)]);
  const minusOne: Template = new Map([["", constant(-1n)]]);
  const strictFall = (phase: number): Template =>
    addTemplates([1n, fall(phase)], [1n, minusOne], [1n, phase > 0 ? before(phase - 1) : new Map()]);
  return { weak: phases.map(fall), strict: [...phases.map(strictFall), before(phases.length - 1)] };
}

/** Over the integers, projecting away what neither state has can tighten the rest. */
export function premisesOf(program: Program, { from, call, constraint }: Path, solver: Solver): Comparison[] {
  const used = new Set(
    [...call.updates.values()].flatMap((term) => term.monomials.map((monomial) => monomial.variable)),
  );
  const isKept = (name: Variable): boolean =>
    isParameterOf(program, from)(name) || used.has(name) || isParameterOf(program, call.predicate)(name);
  return conjuncts(
    constraint.variables.every(isKept) ? constraint : and([constraint, project(constraint, isKept, solver)]),
  ).filter(isComparison);
}

/** The functions of a model, scaled to whole coefficients. */
export function functionsIn(shape: Shape, model: Model): Ranking["phases"] {
  const denominator = [...model]
    .filter(([name]) => !name.startsWith("%"))
    .reduce((multiple, [, value]) => (multiple * value.denominator) / gcd(multiple, value.denominator), 1n);
  const functionAt = (phase: number, location: string): Term => {
    const coefficientOf = (name: Variable): bigint => {
      const value = model.get(unknown(shape, phase, location, name));
      return value ? (value.numerator * denominator) / value.denominator : 0n;
    };
    return parametersOf(shape.program, location).reduce(
      (sum, name) => addScaled(sum, coefficientOf(name), variable(name)),
      constant(coefficientOf("")),
    );
  };
  return shape.phases.map(
    (phase) => new Map(shape.locations.map((location) => [location, functionAt(phase, location)])),
  );
}

/** The function of a phase at a location, applied to the arguments of a call if those are given. */
function templateAt(shape: Shape, phase: number, location: string, updates?: Substitution): Template {
  return addTemplates(
    ...["", ...parametersOf(shape.program, location)].map((name) => {
      const value = name === "" ? ONE : (updates?.get(name) ?? variable(name));
      return [1n, times(value, variable(unknown(shape, phase, location, name)))] as const;
    }),
  );
}

export function addTemplates(...summands: readonly (readonly [bigint, Template])[]): Template {
  const total = new Map<Variable, Term>();
  for (const [factor, template] of summands)
    for (const [name, coefficient] of template)
      total.set(name, addScaled(total.get(name) ?? ZERO, factor, coefficient));
  return total;
}

export function times(term: Term, coefficient: Term): Template {
  const entries = term.monomials.map(
    ({ variable: name, coefficient: factor }) => [name, scale(coefficient, factor)] as const,
  );
  return new Map([...entries, ["", scale(coefficient, term.constant)]]);
}
