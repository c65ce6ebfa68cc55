import { traverse } from "../chc/graph.js";
import type { Clause, Predicate, Program } from "../chc/program.js";
import { type Flow, successorsOf } from "../chc/step.js";
import { mergeBounds } from "../logic/bounds.js";
import { and, FALSE, normalise, TRUE } from "../logic/formula.js";
import { termVariables, type Variable } from "../logic/term.js";
import { isExposed } from "../syntax/effects.js";
import { present } from "../syntax/invariant.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../syntax/tree.js";
import { trackedType } from "./evaluate.js";
import { buildFlow } from "./flow.js";
import { hideMacros } from "./hide-macros.js";
import { dependencies, liveVariables } from "./liveness.js";
import { rememberTests } from "./remember-tests.js";
import { transitionOf } from "./transitions.js";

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
}

/** Small-step clauses for a function, with one predicate per program point. It may throw `Unsupported`. */
export function lowerFunction(
  { tokens }: TranslationUnit,
  definition: FunctionDefinition,
  { purpose, prefix }: LoweringOptions,
): LoweredFunction {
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
  for (const point of flow.points) {
    const transition = transitions.get(point);
    if (!transition) continue;
    const isEntry = point === flow.start && purpose === "analysis";
    const inputs = isEntry ? definition.parameters.filter(trackedType).map(nameOf) : undefined;
    predicates.set(point.name, {
      name: point.name,
      parameters: inputs ? [...new Set([...inputs, ...liveAt.list(point)])] : liveAt.list(point),
    });
    const { arithmetic, effects } = transition;
    for (const { step, guard } of transition.guards) {
      const isLive = (name: Variable): boolean => step.next !== undefined && liveAt.has(step.next, name);
      const updates = new Map([...transition.updates].filter(([name]) => isLive(name)));
      for (const variable of effects.clobbers ? exposed : []) {
        if (isLive(nameOf(variable)))
          updates.set(nameOf(variable), arithmetic.unknown(present(trackedType(variable))).term);
      }
      const needed = dependencies(transition, [...guard.variables, ...[...updates.values()].flatMap(termVariables)]);
      const constraint = mergeBounds(
        normalise(and([guard, ...[...needed].map((name) => arithmetic.definitions.get(name) ?? TRUE)]), "int"),
      );
      if (constraint === FALSE) continue;
      clauses.push({
        head: point.name,
        constraint,
        nonLinear: arithmetic.nonLinear.filter(({ result }) => needed.has(result)),
        calls: step.next ? [{ predicate: step.next.name, updates }] : [],
        exact:
          arithmetic.exact &&
          arithmetic.nonLinear.every(({ result, operator }) => operator === "*" || needed.has(result)),
        steps: [step],
        ...(step.relation ? { outcome: "unequal" } : {}),
      });
    }
  }
  return {
    flow,
    names,
    program: { theory: "int", predicates, clauses, entries: [{ predicate: flow.start.name, constraint: TRUE }] },
  };
}

function variableNames(parameters: readonly CVariable[]): {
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
