import { traverse } from "../../chc/graph.js";
import type { Limits } from "../../chc/limits.js";
import type { Call, Clause, Predicate, Program } from "../../chc/program.js";
import { type Flow, type Step, successorsOf } from "../../chc/step.js";
import { mergeBounds } from "../../logic/bounds.js";
import { and, equal, FALSE, type Formula, normalise, TRUE } from "../../logic/formula.js";
import { constant, type Term, termVariables, type Variable, variable } from "../../logic/term.js";
import { isExposed } from "../../syntax/effects.js";
import { present } from "../../syntax/invariant.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { limitsOfInputs, startingGuard, startingValue } from "./entry-state.js";
import { trackedType } from "./evaluate.js";
import { type Transition, transitionOf } from "./evaluate-point.js";
import { buildFlow } from "./flow.js";
import { hideMacros } from "./hide-macros.js";
import { dependencies, type Liveness, liveVariables } from "./liveness.js";
import { rememberTests } from "./remember-tests.js";

export interface LoweringOptions {
  /**
   * For `rebuilding` C, a statement that a macro made is one step, the arguments are only the variables that can
   * affect a test, and tests that we cannot model get a variable for their outcome. For `analysis`, macros are
   * seen through, and every integer that is read later is an argument.
   */
  readonly purpose: "rebuilding" | "analysis";
  /** Goes before each predicate's name. */
  readonly prefix?: string;
}

export interface LoweredFunction {
  readonly flow: Flow;
  readonly program: Program;
  /** The name of each C variable in the clauses: its own, or "x#2" for the second `x`. */
  readonly names: ReadonlyMap<CVariable, Variable>;
  readonly limits: Limits;
}

/** Small-step clauses for a function, with one predicate per program point. It may throw `Unsupported`. */
export function lowerFunction(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  { purpose, prefix }: LoweringOptions,
): LoweredFunction {
  const { tokens } = unit;
  if (purpose === "rebuilding") hideMacros(tokens, definition);
  const flow = buildFlow(tokens, definition, prefix);
  const { names, nameOf } = variableNames(definition.parameters);
  const { order } = traverse([flow.start], successorsOf);
  const transitions = new Map(order.map((point) => [point, transitionOf(tokens, point, nameOf)]));
  if (purpose === "rebuilding") rememberTests(tokens, transitions, nameOf);
  const isRead = (variable: CVariable): boolean => purpose === "analysis" && trackedType(variable) !== undefined;
  const reads = new Map(
    [...transitions].map(([point, { effects }]) => [point, [...effects.mentions].filter(isRead).map(nameOf)]),
  );
  const exposed = [...names.keys()].filter((variable) => isExposed(variable) && trackedType(variable));
  const liveAt = liveVariables(transitions, reads, names, exposed);

  const predicates = new Map<string, Predicate>();
  const clauses: Clause[] = [];
  const limits = new Map<Clause["steps"], Formula[]>();
  for (const point of flow.points) {
    const transition = transitions.get(point);
    if (!transition) continue;
    const isEntry = point === flow.start && purpose === "analysis";
    const inputs = isEntry ? definition.parameters.filter(trackedType).map(nameOf) : undefined;
    const parameters = inputs ? [...new Set([...inputs, ...liveAt.list(point)])] : liveAt.list(point);
    predicates.set(point.name, { name: point.name, parameters });
    const known = isEntry ? entryGuard(unit, definition, parameters, names, transition) : TRUE;
    for (const { step, guard } of transition.guards) {
      const updates = liveUpdates(transition, step, liveAt, exposed, nameOf);
      const calls = step.next ? [{ predicate: step.next.name, updates }] : [];
      const clause = clauseOf(transition, point.name, and([known, guard]), calls, [step]);
      if (!clause) continue;
      clauses.push(clause);
      limits.set(clause.steps, isEntry ? limitsOfInputs(parameters, names) : limitsIn(transition, clause));
    }
  }
  const entries = [{ predicate: flow.start.name, constraint: TRUE }];
  return { flow, names, limits, program: { theory: "int", predicates, clauses, entries } };
}

/** Every variable that is read stays a parameter of the start, even one that is no input. */
function entryGuard(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  parameters: readonly Variable[],
  names: ReadonlyMap<CVariable, Variable>,
  { arithmetic }: Transition,
): Formula {
  const known = [...names].flatMap(([declared, name]) => {
    const isShared = declared.storage !== "automatic" && parameters.includes(name);
    const value = isShared ? startingValue(unit, definition, declared) : "input";
    if (value === "unknown") arithmetic.exact = false;
    return typeof value === "bigint" ? [equal(variable(name), constant(value))] : [];
  });
  return and([startingGuard(definition, (declared) => present(names.get(declared))), ...known]);
}

/** Those of the inputs that a clause of the transition uses. */
export function limitsIn(transition: Transition, { constraint, nonLinear, calls }: Clause): Formula[] {
  const { limits } = transition.arithmetic;
  if (limits.size === 0) return [];
  const terms = [
    ...nonLinear.flatMap(({ left, right }) => [left, right]),
    ...calls.flatMap((call) => [...call.updates.values()]),
  ];
  return [...new Set([...constraint.variables, ...terms.flatMap(termVariables)])].flatMap(
    (name) => limits.get(name) ?? [],
  );
}

/** The new values of the variables that are live after a step. */
export function liveUpdates(
  { updates, effects, arithmetic }: Transition,
  { next }: Step,
  liveAt: Liveness,
  exposed: readonly CVariable[],
  nameOf: (variable: CVariable) => Variable,
): Map<Variable, Term> {
  const isLive = (name: Variable): boolean => next !== undefined && liveAt.has(next, name);
  const live = new Map([...updates].filter(([name]) => isLive(name)));
  for (const variable of effects.clobbers ? exposed : []) {
    if (isLive(nameOf(variable))) live.set(nameOf(variable), arithmetic.unknown(present(trackedType(variable))).term);
  }
  return live;
}

/** A clause with the definitions of the values that it uses, unless its guard is plainly false. */
export function clauseOf(
  transition: Transition,
  head: string,
  guard: Formula,
  calls: readonly Call[],
  steps: readonly Step[],
): Clause | undefined {
  const { arithmetic } = transition;
  const terms = calls.flatMap((call) => [...call.updates.values()]);
  const needed = dependencies(transition, [...guard.variables, ...terms.flatMap(termVariables)]);
  const constraint = mergeBounds(
    normalise(and([guard, ...[...needed].map((name) => arithmetic.definitions.get(name) ?? TRUE)]), "int"),
  );
  if (constraint === FALSE) return undefined;
  return {
    head,
    constraint,
    nonLinear: arithmetic.nonLinear.filter(({ result }) => needed.has(result)),
    calls,
    exact:
      arithmetic.exact && arithmetic.nonLinear.every(({ result, operator }) => operator === "*" || needed.has(result)),
    steps,
    ...(steps[0]?.relation ? { outcome: "unequal" } : {}),
  };
}

export function variableNames(parameters: readonly CVariable[]): {
  names: Map<CVariable, Variable>;
  nameOf: (variable: CVariable) => Variable;
} {
  const names = new Map<CVariable, Variable>();
  const counts = new Map<string, number>();
  const nameOf = (variable: CVariable): Variable => {
    if (!names.has(variable)) {
      const count = (counts.get(variable.name) ?? 0) + 1;
      counts.set(variable.name, count);
      names.set(variable, count === 1 ? variable.name : `${variable.name}#${count}`);
    }
    return present(names.get(variable));
  };
  for (const parameter of parameters) nameOf(parameter);
  return { names, nameOf };
}
