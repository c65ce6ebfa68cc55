import type { Component } from "../../chc/graph.js";
import { components } from "../../chc/graph.js";
import { imageOf } from "../../chc/image.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { atLeast, atomsOf, type Formula, isComparison, substitute } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { ONE, scale, substituteTerm, subtract, type Term, variable } from "../../logic/term.js";
import type { PropertyGenerator } from "./properties.js";
import { distinctProperties, factsAbout } from "./properties.js";

/** How hard to look for phases. Each level has the properties of those before it. */
export type PhaseLevel = "tests" | "directions" | "later tests";

const MAX_PROPERTIES = 24;
/** Of one cycle, so many tests and clauses give properties. */
const MAX_CANDIDATES = 200;
const MAX_CLAUSES = 40;
/** So many tests are also asked of the round after the next. */
const MAX_TESTS_TWO_ROUNDS_AHEAD = 4;

/** Facts that may tell the phases of each loop apart, for a program whose clauses are whole rounds. */
export function phases(level: PhaseLevel): PropertyGenerator {
  return (program, solver) =>
    components(program.predicates.keys(), (name) => calleesOf(program, name)).flatMap((component) => {
      const candidates = candidatesFor(program, component, level, solver).flatMap(halves);
      return [...component.nodes].flatMap((name) => {
        const own = candidates.filter((atom) => atom.variables.every(isParameterOf(program, name)));
        return factsAbout(name, distinctProperties(own, solver).slice(0, MAX_PROPERTIES));
      });
    });
}

function candidatesFor(
  program: Program,
  { nodes, cyclic }: Component<string>,
  level: PhaseLevel,
  solver: Solver,
): Formula[] {
  const clauses = [...nodes].flatMap((name) => clausesOf(program, name));
  const tested = clauses.flatMap(({ head, constraint }) =>
    atomsOf(project(constraint, isParameterOf(program, head), solver)).flatMap(halves),
  );
  const tests = distinctProperties(tested, solver).slice(0, MAX_CANDIDATES);
  if (!cyclic) return tests;
  const rounds = clauses.filter(({ calls }) => calls.some((call) => nodes.has(call.predicate)));
  const plain = [...tests, ...lastingFacts(program, nodes, rounds, solver)];
  if (level === "tests") return plain;

  const staying = rounds.slice(0, MAX_CLAUSES);
  const moving = [
    ...plain,
    ...directions(program, staying, solver),
    ...staying.flatMap(({ constraint, calls }) =>
      calls.flatMap((call) => atomsOf(imageOf(program, constraint, call, solver))),
    ),
  ];
  if (level === "directions") return moving;

  const aRoundEarlier = (formulas: readonly Formula[]): Formula[] =>
    staying.flatMap(({ calls }) =>
      calls.flatMap((call) => formulas.map((formula) => substitute(formula, call.updates))),
    );
  return [
    ...moving,
    ...aRoundEarlier(tests),
    ...aRoundEarlier(aRoundEarlier(tests.slice(0, MAX_TESTS_TWO_ROUNDS_AHEAD))),
  ];
}

/** What tells the ways into a loop apart, and stays true in it. */
function lastingFacts(
  program: Program,
  loop: ReadonlySet<string>,
  rounds: readonly Clause[],
  solver: Solver,
): Formula[] {
  const changed = new Set(rounds.flatMap(({ calls }) => calls.flatMap((call) => [...call.updates.keys()])));
  const entering = program.clauses
    .filter(({ head }) => !loop.has(head))
    .flatMap(({ constraint, calls }) =>
      calls.filter((call) => loop.has(call.predicate)).map((call) => imageOf(program, constraint, call, solver)),
    );
  if (entering.length < 2) return [];
  return entering.flatMap((image) => atomsOf(project(image, (name) => !changed.has(name), solver)));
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
