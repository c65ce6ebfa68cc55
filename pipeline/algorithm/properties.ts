import { type Fact, isParameterOf, type Program } from "../../chc/program.js";
import { strictlyInTime } from "../../logic/deadline.js";
import type { Formula } from "../../logic/formula.js";
import type { Solver, SolverName } from "../../logic/solver/solver.js";
import type { Properties } from "../../specialiser/generalise.js";
import type { GeneratorName } from "../../specialiser/properties/generators.js";
import { generatorNamed } from "../../specialiser/properties/generators.js";
import { factsIn, propertiesBy, propertiesFrom } from "../../specialiser/properties/properties.js";
import { type Source, UsageError } from "../../syntax/diagnostic.js";
import type { CInput } from "../input/input.js";

export interface PropertyOptions {
  /** Constrained facts in Prolog syntax, such as "while0(A,B,C) :- B >= C." */
  readonly props?: string | Source;
  /** For C: more properties, such as "y >= m". */
  readonly property?: readonly string[];
  /** By default `backward`, or with `props`, `none`. */
  readonly generate?: GeneratorName;
  readonly solver?: SolverName;
}

export function generatorOf({ generate, props }: PropertyOptions): GeneratorName {
  return generate ?? (props === undefined ? "backward" : "none");
}

/** Those of `props` and `property`. The second kind applies to each predicate that has its variables. */
export async function givenProperties(
  program: Program,
  { props, property = [] }: PropertyOptions,
  c: Pick<CInput, "condition"> | undefined,
): Promise<Fact[]> {
  if (property.length > 0 && !c) throw new UsageError("--property is for C; for clauses, use --props");
  const everywhere = (constraint: Formula): Fact[] =>
    [...program.predicates.keys()]
      .filter((predicate) => constraint.variables.every(isParameterOf(program, predicate)))
      .map((predicate) => ({ predicate, constraint }));
  const inC = property.flatMap((text) => (c ? everywhere(c.condition(text, "--property")) : []));
  if (props === undefined) return inC;
  const { readProperties } = await import("../../formats/prolog/read-facts.js");
  return [
    ...readProperties(typeof props === "string" ? { file: "<props>", text: props } : props, program, c !== undefined),
    ...inC,
  ];
}

/** None are generated if that takes past the solver's deadline. */
export function withGenerated(
  program: Program,
  given: readonly Fact[],
  options: PropertyOptions,
  solver: Solver,
): Properties {
  const generator = generatorOf(options);
  const generate = (): Fact[] => factsIn(propertiesBy(generatorNamed(generator), program, solver));
  return propertiesFrom([...given, ...(generator === "none" ? [] : (strictlyInTime(solver.deadline, generate) ?? []))]);
}
