import { type Fact, isParameterOf, type Program } from "../chc/program.js";
import { writeFact } from "../formats/prolog/write.js";
import { strictlyInTime } from "../logic/deadline.js";
import type { Formula } from "../logic/formula.js";
import { loadSolver, type Solver, type SolverName } from "../logic/solver/solver.js";
import type { Properties } from "../specialiser/generalise.js";
import { factsIn, type Generator, generateProperties, propertiesFrom } from "../specialiser/properties/generate.js";
import { type Diagnostic, type Source, UsageError } from "../syntax/diagnostic.js";
import { type Input, type InputOptions, readProgram } from "./input/read.js";

export interface PropertyOptions {
  /** Constrained facts in Prolog syntax, such as "while0(A,B,C) :- B >= C." */
  readonly props?: string | Source;
  /** For C: more properties, such as "y >= m". */
  readonly property?: readonly string[];
  /** By default `backward`, or with `props`, `none`. */
  readonly generate?: Generator;
  readonly solver?: SolverName;
}

export interface PropertiesOptions extends InputOptions, PropertyOptions {}

export interface PropertiesResult {
  readonly output: string;
  readonly diagnostics: readonly Diagnostic[];
}

/** The properties that `specialise` would use, as a text that its `props` reads. */
export async function properties(text: string, options: PropertiesOptions = {}): Promise<PropertiesResult> {
  const input = await readProgram(text, options, "steps");
  const solver = await loadSolver(options.solver ?? "builtin", input.program.theory);
  const all = withGenerated(input.program, await givenProperties(input.program, options, input.c), options, solver);
  const output = factsIn(all).map((fact) => `${writeFact(input.program, fact)}\n`);
  return { output: output.join(""), diagnostics: input.diagnostics };
}

export function generatorOf({ generate, props }: PropertyOptions): Generator {
  return generate ?? (props === undefined ? "backward" : "none");
}

/** Those of `props` and `property`. The second kind applies to each predicate that has its variables. */
export async function givenProperties(
  program: Program,
  { props, property = [] }: PropertyOptions,
  c: Pick<NonNullable<Input["c"]>, "condition"> | undefined,
): Promise<Fact[]> {
  if (property.length > 0 && !c) throw new UsageError("--property is for C; for clauses, use --props");
  const everywhere = (constraint: Formula): Fact[] =>
    [...program.predicates.keys()]
      .filter((predicate) => constraint.variables.every(isParameterOf(program, predicate)))
      .map((predicate) => ({ predicate, constraint }));
  const inC = property.flatMap((text) => (c ? everywhere(c.condition(text, "--property")) : []));
  if (props === undefined) return inC;
  const { readProperties } = await import("../formats/prolog/read-facts.js");
  return [...readProperties(typeof props === "string" ? { file: "<props>", text: props } : props, program), ...inC];
}

/** None are generated if that takes past the solver's deadline. */
export function withGenerated(
  program: Program,
  given: readonly Fact[],
  options: PropertyOptions,
  solver: Solver,
): Properties {
  const generator = generatorOf(options);
  const generate = (): Fact[] => factsIn(generateProperties(program, generator, solver));
  return propertiesFrom([...given, ...(generator === "none" ? [] : (strictlyInTime(solver.deadline, generate) ?? []))]);
}
