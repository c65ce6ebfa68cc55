import { type Derivation, traceOf } from "../../chc/derivation.js";
import { type Program, parametersOf } from "../../chc/program.js";
import { inTime } from "../../logic/deadline.js";
import { and, atomsOf, between, equal, FALSE, type Formula, not, or, substitute } from "../../logic/formula.js";
import { halves } from "../../logic/solver/join.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { constant, termVariables, variable } from "../../logic/term.js";
import { valueIn } from "../../logic/z3/model.js";
import { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { areAllImpossible } from "../certify.js";
import { decideSafety, type Safety, type SafetySettings } from "./decide.js";

export interface FailingInputs {
  /** Over the goal's parameters. Z3 has confirmed that no other input fails. */
  readonly mayFail: Formula;
  /** It has also confirmed that each of these does. */
  readonly isExact: boolean;
}

const MAX_RUNS = 12;
const MAX_PATH_LENGTH = 400;
/** Single inputs are tried within each of these distances from zero in turn, so many times each. */
const PROBE_RADII = [0n, 1n, 2n, 4n, 8n, 16n, 32n];
const PROBES_PER_RADIUS = 8;

/** A compressed program whose `goal` holds for the inputs that fail. */
interface InputSearch {
  readonly program: Program;
  readonly goal: string;
  /** What the types of the inputs allow. */
  readonly domain: Formula;
  readonly settings: SafetySettings;
}

/** Narrows the inputs that may fail by asking for failing runs, and taking out all inputs that could go the same way. */
export function removeFailingRuns(search: InputSearch, given: Formula, solver: Solver): FailingInputs {
  const smt = new Smt(solver.theory, solver.deadline);
  const isEmpty = (...formulas: Formula[]): boolean =>
    smt.check({ formulas: [search.domain, ...formulas] }) === "unsat";
  // One safe input says more than none, and is quick to find, so that is sought before time can run out.
  const point = inTime(() =>
    solver.theory === "int" && isEmpty(not(given)) ? findSafePoint(search, smt, solver.withTimeShare(0.4)) : undefined,
  );

  const failing: Formula[] = [];
  let [mayFail, isExact] = [given, true];
  const isRestSafe = (within: Solver): boolean => {
    while (failing.length < MAX_RUNS) {
      const rest = and([mayFail, not(or(failing))]);
      if (isEmpty(rest)) return true;
      // Once there is a failing run, the next is likely, and Spacer alone finds it soonest.
      const quick = safetyUnder(search, rest, within.withTimeShare(0.15), true);
      const safety = quick.verdict === "unknown" ? safetyUnder(search, rest, within, false) : quick;
      if (safety.verdict !== "unsafe") return safety.verdict === "safe";
      const path = inputsAlong(search, safety.derivation, within);
      if (!path) return false;
      failing.push(path.inputs);
      isExact &&= path.isExact;
    }
    return false;
  };
  if (inTime(() => isRestSafe(solver.withTimeShare(0.75)))) return { mayFail: and([mayFail, or(failing)]), isExact };

  // Runs that fail alike often share a test on the inputs, and its other side may be safe.
  inTime(() => {
    const tests = failing.flatMap(atomsOf).flatMap(halves);
    for (const test of new Map(tests.map((one) => [one.key, one])).values()) {
      if (!failing.every((path) => solver.entails(path, test)) || isEmpty(mayFail, not(test))) continue;
      const safety = safetyUnder(search, and([mayFail, not(test)]), solver.withTimeShare(0.4), true);
      if (safety.verdict === "safe") mayFail = and([mayFail, test]);
    }
  });
  return { mayFail: and([mayFail, not(point ?? FALSE)]), isExact: false };
}

function safetyUnder(
  { program, goal, domain, settings }: InputSearch,
  condition: Formula,
  solver: Solver,
  isHasty: boolean,
): Safety {
  const clauses = program.clauses.map((clause) =>
    clause.head === goal ? { ...clause, constraint: and([clause.constraint, domain, condition]) } : clause,
  );
  return decideSafety({ ...program, clauses }, { ...settings, isHasty }, solver);
}

/** One value for each input, near zero, with which no run fails. */
function findSafePoint(search: InputSearch, smt: Smt, solver: Solver): Formula | undefined {
  const inputs = parametersOf(search.program, search.goal).map(variable);
  const tried: Formula[] = [];
  for (const radius of PROBE_RADII) {
    const near = inputs.map((input) => between(input, -radius, radius));
    for (let probes = 0; probes < PROBES_PER_RADIUS; probes++) {
      solver.deadline.check();
      const model = smt.solve({ formulas: [search.domain, not(or(tried)), ...near] });
      if (typeof model === "string") break;
      const point = and(inputs.map((input) => equal(input, constant(valueIn(model, input)))));
      const safety = safetyUnder(search, point, solver.withTimeShare(0.6), true);
      if (safety.verdict === "safe") return point;
      const path = safety.verdict === "unsafe" ? inputsAlong(search, safety.derivation, solver) : undefined;
      tried.push(path?.inputs ?? point);
    }
  }
  return undefined;
}

/** The inputs for which the clauses of a failing run can be taken, or a few more. */
function inputsAlong(
  { program, goal }: InputSearch,
  { children: [tree] }: Derivation,
  solver: Solver,
): { inputs: Formula; isExact: boolean } | undefined {
  const trace = tree && traceOf(program, tree, MAX_PATH_LENGTH);
  if (!trace) return undefined;
  const parameters = parametersOf(program, goal);
  const renaming = new Map(
    present(trace.uses[0])
      .head.flatMap(termVariables)
      .map((name, index) => [name, variable(present(parameters[index]))]),
  );
  const path = substitute(and(trace.formulas), renaming);
  const inputs = project(path, (name) => parameters.includes(name), solver);
  const hidden = path.variables.filter((name) => !parameters.includes(name));
  const smt = new Smt(program.theory, solver.deadline);
  const isExact =
    trace.nonLinear.length === 0 &&
    areAllImpossible([{ formulas: [inputs], excluded: [{ hidden, formulas: [path] }] }], smt);
  return { inputs, isExact };
}
