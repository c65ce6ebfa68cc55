import { type Clause, type Predicate, type Program, parametersOf } from "../chc/program.js";
import { mergeBounds } from "../logic/bounds.js";
import { and, atLeast, conjuncts, equal, type Formula } from "../logic/formula.js";
import type { Solver } from "../logic/solver/solver.js";
import { constant, offset, type Term, type Variable, variable, ZERO } from "../logic/term.js";
import { present } from "../syntax/present.js";
import { generaliser, type Properties } from "./generalise.js";
import { type Specialisation, specialise } from "./specialise.js";
import { unfolder } from "./unfold.js";

export interface DimensionBound {
  readonly kind: "exactly" | "at-most" | "above";
  readonly dimension: number;
}

/** No reader makes a name with `@`. */
const DIMENSION: Variable = "K@";
const isDimension = (name: Variable): boolean => name.startsWith(DIMENSION);
const K = variable(DIMENSION);

/** Gives each predicate one more argument, the dimension of its proof tree, and bounds it at the entries. */
export function instrument(program: Program, { kind, dimension }: DimensionBound): Program {
  const limit = constant(BigInt(dimension));
  const bounds = {
    exactly: [equal(K, limit)],
    "at-most": [atLeast(K, ZERO), atLeast(limit, K)],
    above: [atLeast(K, offset(limit, 1n))],
  }[kind];
  const clauses = program.clauses.flatMap((clause) => {
    const subtrees = clause.calls.map((_, index) => variable(`${DIMENSION}${index + 1}`));
    const calls = clause.calls.map((call, index) => ({
      predicate: call.predicate,
      updates: new Map([...call.updates, [DIMENSION, present(subtrees[index])]]),
    }));
    return dimensionCases(subtrees).map((rule) => ({ ...clause, constraint: and([clause.constraint, rule]), calls }));
  });
  return {
    ...program,
    predicates: mapPredicates(program, (parameters) => [...parameters, DIMENSION]),
    clauses,
    entries: program.entries.map((entry) => ({
      ...entry,
      constraint: mergeBounds(and([entry.constraint, ...bounds])),
    })),
  };
}

/** dim(K1, …, Kn, K): one subtree has K and the others less, or two have K - 1 and none has more. */
function dimensionCases(subtrees: readonly Term[]): Formula[] {
  if (subtrees.length === 0) return [equal(K, ZERO)];
  const lower = offset(K, -1n);
  const where = (value: Term, chosen: readonly number[]): Formula =>
    and(
      subtrees.flatMap((subtree, index) => [
        atLeast(subtree, ZERO),
        chosen.includes(index) ? equal(subtree, value) : atLeast(lower, subtree),
      ]),
    );
  return [
    ...subtrees.map((_, only) => where(K, [only])),
    ...subtrees.flatMap((_, second) => subtrees.slice(0, second).map((_, first) => where(lower, [first, second]))),
  ];
}

/** Algorithm 1 on instrumented clauses, with one step of unfolding and one property per dimension up to the bound. */
export function specialiseByDimension(
  program: Program,
  { kind, dimension }: DimensionBound,
  solver: Solver,
): Specialisation & { readonly properties: Properties } {
  const levels = Array.from({ length: dimension + 1 }, (_, level) => constant(BigInt(level)));
  const formulas = [
    atLeast(K, ZERO),
    ...levels.map((level) => (kind === "above" ? atLeast(K, offset(level, 1n)) : atLeast(level, K))),
    ...(kind === "exactly" ? levels.map((level) => equal(K, level)) : []),
  ];
  const properties = new Map([...program.predicates.keys()].map((name) => [name, formulas]));
  // With their negations, "at most 2" would come apart into "1 or 2", "exactly 1" and so on.
  const generalise = generaliser(program, { at: new Set(properties.keys()), properties, negations: false }, solver);
  return {
    ...present(specialise(program.entries, { unfold: unfolder(program, "step", solver), generalise })),
    properties,
  };
}

/** Once each version stands for a range of dimensions, the argument adds nothing: the ranges of its calls imply its own. */
export function eraseDimension(program: Program): Program {
  const without = (formula: Formula): Formula =>
    and(conjuncts(formula).filter((part) => !part.variables.some(isDimension)));
  const clauses = program.clauses.map(
    (clause): Clause => ({
      ...clause,
      constraint: without(clause.constraint),
      calls: clause.calls.map(({ predicate, updates }) => ({
        predicate,
        updates: new Map([...updates].filter(([name]) => !isDimension(name))),
      })),
    }),
  );
  return {
    ...program,
    predicates: mapPredicates(program, (parameters) => parameters.filter((name) => !isDimension(name))),
    clauses,
    entries: program.entries.map((entry) => ({ ...entry, constraint: without(entry.constraint) })),
  };
}

function mapPredicates(
  program: Program,
  change: (parameters: readonly Variable[]) => readonly Variable[],
): Map<string, Predicate> {
  return new Map(
    [...program.predicates].map(([name, predicate]) => [
      name,
      { ...predicate, parameters: change(parametersOf(program, name)) },
    ]),
  );
}
