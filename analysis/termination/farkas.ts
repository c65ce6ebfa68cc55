import { isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { and, atLeast, conjuncts, equal, type Formula, isComparison, not, or } from "../../logic/formula.js";
import { gcd } from "../../logic/integers.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import type { Substitution } from "../../logic/term.js";
import { addScaled, constant, ONE, scale, type Term, type Variable, variable, ZERO } from "../../logic/term.js";
import type { Model } from "../../logic/z3/model.js";
import { flag, isSet } from "../../logic/z3/model.js";
import { Smt } from "../../logic/z3/smt.js";
import { headsOf, type Path } from "./paths.js";
import type { Ranking, Targets } from "./ranking.js";
import { classify } from "./ranking.js";

/** Past this size, a question to make the functions shorter costs too much. */
const MAX_MULTIPLIERS_TO_TIDY = 600;

/** The functions that are sought: one for each phase and location, with an unknown for each coefficient. */
interface Shape {
  readonly program: Program;
  readonly locations: readonly string[];
  readonly phases: readonly number[];
}

/** Ranking functions with some number of phases, by Farkas' lemma: Z3 solves for their coefficients. */
export function rankByFarkas(
  program: Program,
  paths: readonly Path[],
  targets: Targets,
  depth: number,
  solver: Solver,
): Ranking | undefined {
  const shape = { program, locations: headsOf(paths), phases: Array.from({ length: depth }, (_, phase) => phase) };
  const flagOf = (path: Path): Variable => `%ranked${paths.indexOf(path)}`;
  const isRanked = (path: Path): Formula => flag(flagOf(path));
  const multipliers: Term[] = [];
  const conditions = paths.flatMap((path) => {
    const { weak, strict } = conditionsOn(shape, path, multipliers, solver);
    return [or([not(isRanked(path)), strict]), depth === 1 ? weak : or([isRanked(path), weak])];
  });
  const formulas = [...conditions, or(targets.map((target) => and(target.map(isRanked))))];
  const smt = new Smt("real", solver.deadline);
  const first = smt.solve({ formulas });
  if (typeof first === "string") return undefined;

  const chosen = paths.filter((path) => isSet(first, flagOf(path)));
  const isSmall = multipliers.length <= MAX_MULTIPLIERS_TO_TIDY;
  const model = isSmall ? withFewerVariables(shape, first, [...formulas, ...chosen.map(isRanked)], smt) : first;
  const phases = functionsIn(shape, model);
  const found = classify(phases, paths, solver);
  return found && chosen.every((path) => found.ranked.includes(path))
    ? found
    : { phases, ranked: chosen, others: paths.filter((path) => !chosen.includes(path)) };
}

/** The coefficient of a variable, or under "" the constant. */
function unknown({ locations }: Shape, phase: number, location: string, name: Variable): Variable {
  return `${phase}~${locations.indexOf(location)}~${name}`;
}

/** What the unknowns must meet if the path raises no function, and if it is ranked. */
function conditionsOn(
  shape: Shape,
  path: Path,
  multipliers: Term[],
  solver: Solver,
): { weak: Formula; strict: Formula } {
  const { program, phases } = shape;
  const { from, call } = path;
  const premises = relevantPremises(program, path, solver);
  const holds = (goal: Template): Formula => follows(premises, goal, multipliers);
  const before = (phase: number): Template => templateAt(shape, phase, from);
  const fall = (phase: number): Template =>
    addTemplates([1n, before(phase)], [-1n, templateAt(shape, phase, call.predicate, call.updates)]);
  const minusOne: Template = new Map([["", constant(-1n)]]);
  const strictFall = (phase: number): Template =>
    addTemplates([1n, fall(phase)], [1n, minusOne], [1n, phase > 0 ? before(phase - 1) : new Map()]);
  return {
    weak: and(phases.map((phase) => holds(fall(phase)))),
    strict: and([...phases.map((phase) => holds(strictFall(phase))), holds(before(phases.length - 1))]),
  };
}

/** The goal is at least zero if it is a non-negative combination of the premises, plus something non-negative. */
function follows(premises: readonly Formula[], goal: Template, multipliers: Term[]): Formula {
  const signs: Formula[] = [];
  const used = premises.filter(isComparison).map((atom) => {
    const multiplier = variable(`%multiplier${multipliers.length}`);
    multipliers.push(multiplier);
    if (atom.kind !== "=") signs.push(atLeast(multiplier, ZERO));
    return [-1n, times(atom.term, multiplier)] as const;
  });
  const rest = [...addTemplates([1n, goal], ...used)];
  return and([...signs, ...rest.map(([name, term]) => (name === "" ? atLeast(term, ZERO) : equal(term, ZERO)))]);
}

/** Over the integers, projecting away what neither state has can tighten the rest. */
function relevantPremises(program: Program, { from, call, constraint }: Path, solver: Solver): readonly Formula[] {
  const used = new Set(
    [...call.updates.values()].flatMap((term) => term.monomials.map((monomial) => monomial.variable)),
  );
  const isKept = (name: Variable): boolean =>
    isParameterOf(program, from)(name) || used.has(name) || isParameterOf(program, call.predicate)(name);
  return conjuncts(
    constraint.variables.every(isKept) ? constraint : and([constraint, project(constraint, isKept, solver)]),
  );
}

/** Leaves out each variable that the functions can do without. */
function withFewerVariables(shape: Shape, first: Model, formulas: readonly Formula[], smt: Smt): Model {
  const { program, locations, phases } = shape;
  const absences: Formula[] = [];
  let model = first;
  for (const name of new Set(locations.flatMap((location) => parametersOf(program, location)))) {
    const unknowns = phases.flatMap((phase) => locations.map((location) => unknown(shape, phase, location, name)));
    const absent = and(unknowns.map((one) => equal(variable(one), ZERO)));
    const isAbsent = unknowns.every((one) => !model.get(one)?.numerator);
    const simpler = isAbsent ? model : smt.solve({ formulas: [...formulas, ...absences, absent] });
    if (typeof simpler === "string") continue;
    model = simpler;
    absences.push(absent);
  }
  return model;
}

/** The functions of a model, scaled to whole coefficients. */
function functionsIn(shape: Shape, model: Model): Ranking["phases"] {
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

/** A term whose coefficients, by variable and under "" for the constant, are terms over unknowns. */
type Template = ReadonlyMap<Variable, Term>;

/** The function of a phase at a location, applied to the arguments of a call if those are given. */
function templateAt(shape: Shape, phase: number, location: string, updates?: Substitution): Template {
  return addTemplates(
    ...["", ...parametersOf(shape.program, location)].map((name) => {
      const value = name === "" ? ONE : (updates?.get(name) ?? variable(name));
      return [1n, times(value, variable(unknown(shape, phase, location, name)))] as const;
    }),
  );
}

function addTemplates(...summands: readonly (readonly [bigint, Template])[]): Template {
  const total = new Map<Variable, Term>();
  for (const [factor, template] of summands)
    for (const [name, coefficient] of template)
      total.set(name, addScaled(total.get(name) ?? ZERO, factor, coefficient));
  return total;
}

function times(term: Term, coefficient: Term): Template {
  const entries = term.monomials.map(
    ({ variable: name, coefficient: factor }) => [name, scale(coefficient, factor)] as const,
  );
  return new Map([...entries, ["", scale(coefficient, term.constant)]]);
}
