import { components } from "../../chc/graph.js";
import { imageOf } from "../../chc/image.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { and, atLeast, atomsOf, type Formula, isComparison, not, substitute } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { ONE, scale, substituteTerm, subtract, type Term, variable } from "../../logic/term.js";
import { present } from "../../syntax/invariant.js";
import { specialiseWithinBudget } from "../bounded.js";
import { fold } from "../fold.js";
import type { Properties } from "../generalise.js";
import { minimise } from "../minimise.js";
import { distinctProperties } from "../properties/backward.js";

/** How hard to look for phases. Each level has the properties of those before it. */
export type Level = "none" | "tests" | "directions" | "later tests";

export interface Refined {
  readonly program: Program;
  /** The program that Algorithm 1 ran on, if it did: the given one, with some clauses split into cases. */
  readonly source?: Program;
  /** The properties of each version. */
  readonly thresholds?: Properties;
  originOf(predicate: string): string;
}

/** Questions for one specialisation; a larger result is too much for the analysis that follows. */
const EFFORT = 6000;

const MAX_PROPERTIES = 24;
/** Of one cycle, so many tests and clauses give properties. */
const MAX_CANDIDATES = 200;
const MAX_CLAUSES = 40;
const MAX_SPLITS = 4;
const MAX_CLAUSE_CASES = 12;

/** Algorithm 1 with properties that look for the phases of loops. */
export function refineAt(program: Program, level: Level, solver: Solver): Refined {
  if (level === "none") return { program, originOf: (name) => name };
  const properties = phaseProperties(program, level, solver);
  const source = level === "tests" ? program : splitByProperties(program, properties, solver);
  const run = specialiseWithinBudget(
    source,
    { properties, unfold: "step", abstraction: "all", effort: EFFORT },
    solver,
  );
  const refined = fold(source, level === "tests" ? run.entries : minimise(run.entries), solver);
  const originOf = (name: string): string => present(refined.predicates.get(name)?.version).predicate;
  const thresholds = new Map(
    [...refined.predicates.keys()].map((name) => [name, properties.get(originOf(name)) ?? []]),
  );
  return { program: refined, source, thresholds, originOf };
}

/** For each predicate on a cycle, facts that may tell the phases of its loop apart. */
function phaseProperties(program: Program, level: Level, solver: Solver): Properties {
  const atomsAt = (name: string, formula: Formula): Formula[] =>
    atomsOf(project(formula, isParameterOf(program, name), solver)).flatMap(halves);
  const properties = new Map<string, readonly Formula[]>();
  for (const { nodes, cyclic } of components(program.predicates.keys(), (name) => calleesOf(program, name))) {
    const clauses = [...nodes].flatMap((name) => clausesOf(program, name));
    const cyclicClauses = clauses.filter(({ calls }) => calls.some((call) => nodes.has(call.predicate)));
    const staying = cyclicClauses.slice(0, MAX_CLAUSES);
    const tests = distinctProperties(
      clauses.flatMap(({ head, constraint }) => atomsAt(head, constraint)),
      solver,
    ).slice(0, MAX_CANDIDATES);
    const earlier = (formulas: readonly Formula[]): Formula[] =>
      staying.flatMap(({ calls }) =>
        calls.flatMap((call) => formulas.map((formula) => substitute(formula, call.updates))),
      );
    // What tells the ways into a loop apart, and stays true in it.
    const changed = new Set(cyclicClauses.flatMap(({ calls }) => calls.flatMap((call) => [...call.updates.keys()])));
    const entering = (cyclic ? program.clauses : []).flatMap(({ head, constraint, calls }) =>
      nodes.has(head)
        ? []
        : calls.filter((call) => nodes.has(call.predicate)).map((call) => imageOf(program, constraint, call, solver)),
    );
    const lasting =
      entering.length > 1
        ? entering.flatMap((image) => atomsOf(project(image, (name) => !changed.has(name), solver)))
        : [];
    const candidates = [...tests, ...lasting];
    if (cyclic && level !== "tests") {
      candidates.push(
        ...directions(program, staying, solver),
        ...staying.flatMap(({ constraint, calls }) =>
          calls.flatMap((call) => atomsOf(imageOf(program, constraint, call, solver))),
        ),
      );
    }
    if (cyclic && level === "later tests") candidates.push(...earlier(tests), ...earlier(earlier(tests.slice(0, 4))));
    for (const name of nodes) {
      const own = candidates.flatMap(halves).filter((atom) => atom.variables.every(isParameterOf(program, name)));
      properties.set(name, distinctProperties(own, solver).slice(0, MAX_PROPERTIES));
    }
  }
  return properties;
}

/** Whether what a loop tests goes up or down, where that depends on the state: "x = x + y" => y > 0, y < 0. */
function directions(program: Program, staying: readonly Clause[], solver: Solver): Formula[] {
  const changes = (terms: readonly Term[]): Term[] =>
    staying
      .flatMap(({ calls }) =>
        calls.flatMap((call) => terms.map((term) => subtract(substituteTerm(term, call.updates), term))),
      )
      .filter((change) => change.monomials.length > 0);
  const tested = staying.flatMap(({ constraint }) =>
    atomsOf(constraint)
      .filter(isComparison)
      .map((atom) => atom.term),
  );
  const variables = [...new Set(staying.flatMap(({ head }) => parametersOf(program, head)))].map(variable);
  const terms = [...changes(tested), ...changes(variables), ...variables];
  return distinctProperties(
    terms.flatMap((term) => [atLeast(term, ONE), atLeast(scale(term, -1n), ONE)]),
    solver,
  );
}

/** Algorithm 1 only tracks what a clause entails, so this splits each clause by some properties of its callee. */
function splitByProperties(program: Program, properties: Properties, solver: Solver): Program {
  const clauses = program.clauses.flatMap((clause) => {
    let [cases, splits] = [[clause.constraint], 0];
    for (const call of clause.calls) {
      for (const property of properties.get(call.predicate) ?? []) {
        const there = substitute(property, call.updates);
        const finer = cases.flatMap((one) => {
          const { allows, entails } = solver.assuming(one);
          return !allows(there) || entails(there) ? [one] : [and([one, there]), and([one, not(there)])];
        });
        if (finer.length > cases.length && finer.length <= MAX_CLAUSE_CASES && splits++ < MAX_SPLITS) cases = finer;
      }
    }
    return cases.map((constraint) => ({ ...clause, constraint }));
  });
  return { ...program, clauses };
}
