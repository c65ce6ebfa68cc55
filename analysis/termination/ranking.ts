import { isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { and, atLeast, conjuncts, equal, type Formula, isComparison, not, or } from "../../logic/formula.js";
import { gcd } from "../../logic/integers.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import {
  add,
  addScaled,
  constant,
  ONE,
  scale,
  substituteTerm,
  subtract,
  type Term,
  type Variable,
  variable,
  ZERO,
} from "../../logic/term.js";
import type { Model } from "../../logic/z3/model.js";
import { type Question, Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/invariant.js";
import { locationsOf, type Transition } from "./cycle-cases.js";

/**
 * One function per phase and location. No transition raises any of them. A `ranked` transition lowers the first, lowers
 * each other once the one before is negative, and needs the last to be at least zero; so it is taken finitely often.
 */
export interface Ranking {
  readonly phases: readonly ReadonlyMap<string, Term>[];
  readonly ranked: readonly Transition[];
  readonly others: readonly Transition[];
}

/** The sets of transitions of which a ranking must rank at least one whole. */
export type Targets = readonly (readonly Transition[])[];

const MAX_CANDIDATES = 40;

/** What the functions must meet on a transition. */
function conditions(phases: Ranking["phases"], { from, call }: Transition, isRanked: boolean): Formula[] {
  const before = phases.map((phase) => present(phase.get(from)));
  const falls = phases.map((phase, index) =>
    subtract(present(before[index]), substituteTerm(present(phase.get(call.predicate)), call.updates)),
  );
  if (!isRanked) return falls.map((fall) => atLeast(fall, ZERO));
  return [
    ...falls.map((fall, index) => atLeast(add(fall, before[index - 1] ?? ZERO), ONE)),
    atLeast(present(before.at(-1)), ZERO),
  ];
}

/** The questions that must all be unsatisfiable for the ranking to be right. */
export function counterexamplesTo({ phases, ranked, others }: Ranking): Question[] {
  const against = (transition: Transition, isRanked: boolean): Question => ({
    formulas: [transition.constraint, not(and(conditions(phases, transition, isRanked)))],
  });
  return [
    ...ranked.map((transition) => against(transition, true)),
    ...others.map((transition) => against(transition, false)),
  ];
}

function classify(phases: Ranking["phases"], transitions: readonly Transition[], solver: Solver): Ranking | undefined {
  const [ranked, others]: [Transition[], Transition[]] = [[], []];
  for (const transition of transitions) {
    const { entails } = solver.assuming(transition.constraint);
    if (conditions(phases, transition, true).every(entails)) ranked.push(transition);
    else if (conditions(phases, transition, false).every(entails)) others.push(transition);
    else return undefined;
  }
  return { phases, ranked, others };
}

/** A test of the loop that is a ranking function as it stands, which is the one that a person would name. */
export function rankByGuard(
  program: Program,
  transitions: readonly Transition[],
  targets: Targets,
  solver: Solver,
): Ranking | undefined {
  const locations = locationsOf(transitions);
  const isShared = (name: Variable): boolean => locations.every((location) => isParameterOf(program, location)(name));
  const guards = transitions.flatMap(({ constraint }) => halves(constraint)).filter(isComparison);
  const candidates = [...new Map(guards.map((guard) => [guard.key, guard.term])).values()]
    .filter((term) => term.monomials.every((monomial) => isShared(monomial.variable)))
    .sort((first, second) => first.monomials.length - second.monomials.length)
    .slice(0, MAX_CANDIDATES);
  let best: Ranking | undefined;
  for (const term of candidates) {
    const ranking = classify([new Map(locations.map((location) => [location, term]))], transitions, solver);
    const isEnough = targets.some((target) => target.every((transition) => ranking?.ranked.includes(transition)));
    if (ranking && isEnough && ranking.ranked.length > (best?.ranked.length ?? 0)) best = ranking;
  }
  return best;
}

/** A term whose coefficients, by variable and under "" for the constant, are terms over unknowns. */
type Template = ReadonlyMap<Variable, Term>;

function addTemplates(...summands: readonly (readonly [bigint, Template])[]): Template {
  const total = new Map<Variable, Term>();
  for (const [factor, template] of summands)
    for (const [name, unknown] of template) total.set(name, addScaled(total.get(name) ?? ZERO, factor, unknown));
  return total;
}

function times(term: Term, unknown: Term): Template {
  const entries = term.monomials.map(({ variable: name, coefficient }) => [name, scale(unknown, coefficient)] as const);
  return new Map([...entries, ["", scale(unknown, term.constant)]]);
}

/** Ranking functions with some number of phases, by Farkas' lemma: Z3 solves for their coefficients. */
export function rankByFarkas(
  program: Program,
  transitions: readonly Transition[],
  targets: Targets,
  depth: number,
  solver: Solver,
): Ranking | undefined {
  const locations = locationsOf(transitions);
  const levels = Array.from({ length: depth }, (_, level) => level);
  const unknown = (level: number, location: string, name: Variable): Variable =>
    `${level}~${locations.indexOf(location)}~${name}`;
  const templateAt = (level: number, location: string, updates?: Transition["call"]["updates"]): Template =>
    addTemplates(
      ...["", ...parametersOf(program, location)].map((name) => {
        const value = name === "" ? ONE : (updates?.get(name) ?? variable(name));
        return [1n, times(value, variable(unknown(level, location, name)))] as const;
      }),
    );

  let multipliers = 0;
  /** The goal is at least zero if it is a non-negative combination of the premises, plus something non-negative. */
  const follows = (premises: readonly Formula[], goal: Template): Formula => {
    const signs: Formula[] = [];
    const used = premises.filter(isComparison).map((atom) => {
      const multiplier = variable(`%multiplier${multipliers++}`);
      if (atom.kind !== "=") signs.push(atLeast(multiplier, ZERO));
      return [-1n, times(atom.term, multiplier)] as const;
    });
    const rest = [...addTemplates([1n, goal], ...used)];
    return and([...signs, ...rest.map(([name, term]) => (name === "" ? atLeast(term, ZERO) : equal(term, ZERO)))]);
  };
  const minusOne: Template = new Map([["", constant(-1n)]]);
  const encoded = new Map(
    transitions.map((transition) => {
      const { from, call } = transition;
      const premises = relevantPremises(program, transition, solver);
      const fall = (level: number): Template =>
        addTemplates([1n, templateAt(level, from)], [-1n, templateAt(level, call.predicate, call.updates)]);
      const strictly = (level: number): Template =>
        addTemplates([1n, fall(level)], [1n, minusOne], [1n, level > 0 ? templateAt(level - 1, from) : new Map()]);
      const weak = and(levels.map((level) => follows(premises, fall(level))));
      const strict = and([
        ...levels.map((level) => follows(premises, strictly(level))),
        follows(premises, templateAt(depth - 1, from)),
      ]);
      return [transition, { weak, strict }] as const;
    }),
  );
  const isRanked = (transition: Transition): Formula =>
    atLeast(variable(`%ranked${transitions.indexOf(transition)}`), ONE);
  const formulas = [
    ...[...encoded].flatMap(([transition, { weak, strict }]) => [
      or([not(isRanked(transition)), strict]),
      depth === 1 ? weak : or([isRanked(transition), weak]),
    ]),
    or(targets.map((target) => and(target.map(isRanked)))),
  ];
  const smt = new Smt("real", solver.deadline);
  const first = smt.solve({ formulas });
  if (typeof first === "string") return undefined;

  // Each variable that the functions can do without is left out.
  let model: Model = first;
  const chosen = transitions.filter((_, index) => {
    const value = first.get(`%ranked${index}`);
    return value !== undefined && value.numerator >= value.denominator;
  });
  const names = [...new Set(locations.flatMap((location) => parametersOf(program, location)))];
  const fixed = chosen.map(isRanked);
  for (const name of multipliers <= MAX_MULTIPLIERS_TO_TIDY ? names : []) {
    const unknowns = levels.flatMap((level) => locations.map((location) => unknown(level, location, name)));
    const absent = and(unknowns.map((one) => equal(variable(one), ZERO)));
    const isAbsent = unknowns.every((one) => !model.get(one)?.numerator);
    const simpler = isAbsent ? model : smt.solve({ formulas: [...formulas, ...fixed, absent] });
    if (typeof simpler === "string") continue;
    model = simpler;
    fixed.push(absent);
  }
  const denominator = [...model]
    .filter(([name]) => !name.startsWith("%"))
    .reduce((multiple, [, value]) => (multiple * value.denominator) / gcd(multiple, value.denominator), 1n);
  const whole = (name: Variable): bigint => {
    const value = model.get(name);
    return value ? (value.numerator * denominator) / value.denominator : 0n;
  };
  const phases = levels.map(
    (level) =>
      new Map(
        locations.map((location) => [
          location,
          parametersOf(program, location).reduce(
            (sum, name) => addScaled(sum, whole(unknown(level, location, name)), variable(name)),
            constant(whole(unknown(level, location, ""))),
          ),
        ]),
      ),
  );
  const found = classify(phases, transitions, solver);
  return found && chosen.every((transition) => found.ranked.includes(transition))
    ? found
    : { phases, ranked: chosen, others: transitions.filter((transition) => !chosen.includes(transition)) };
}

/** Past this size, a question to make the functions shorter costs too much. */
const MAX_MULTIPLIERS_TO_TIDY = 600;

/** Over the integers, projecting away what neither state has can tighten the rest. */
function relevantPremises(
  program: Program,
  { from, call, constraint }: Transition,
  solver: Solver,
): readonly Formula[] {
  const used = new Set(
    [...call.updates.values()].flatMap((term) => term.monomials.map((monomial) => monomial.variable)),
  );
  const isKept = (name: Variable): boolean =>
    isParameterOf(program, from)(name) || used.has(name) || isParameterOf(program, call.predicate)(name);
  return conjuncts(
    constraint.variables.every(isKept) ? constraint : and([constraint, project(constraint, isKept, solver)]),
  );
}
