import { traverse } from "../../chc/graph.js";
import type { Limits } from "../../chc/limits.js";
import type { Clause, Predicate, Program } from "../../chc/program.js";
import type { Point } from "../../chc/step.js";
import { type Flow, successorsOf } from "../../chc/step.js";
import { and, equal, type Formula, TRUE } from "../../logic/formula.js";
import { constant, type Variable, variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { Memory, memoryForSplits } from "../memory/memory.js";
import { clauseOf, limitsIn, liveUpdates } from "./clauses.js";
import { limitsOfInputs, startingGuard, startingValue } from "./entry-state.js";
import { type EvaluatedPoint, evaluatePointAlone } from "./evaluate-point.js";
import { buildFlow } from "./flow.js";
import { hideMacros } from "./hide-macros.js";
import { dependencies, keptPastLoops, liveVariables } from "./liveness.js";
import type { Truths } from "./remember-tests.js";
import { rememberTests } from "./remember-tests.js";
import { trackedType } from "./values/evaluate.js";
import type { Naming } from "./variable-names.js";
import { variableNames } from "./variable-names.js";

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
  readonly memory: Memory;
  readonly limits: Limits;
  /** Empty unless it is for `rebuilding`. */
  readonly truths: Truths;
}

/** Small-step clauses for a function, with one predicate per program point. It may throw `Unsupported`. */
export function lowerFunction(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  { purpose, prefix }: LoweringOptions,
): LoweredFunction {
  const { tokens } = unit;
  if (purpose === "rebuilding") hideMacros(tokens, definition);
  const flow = buildFlow(tokens, definition, { prefix });
  const { names, nameOf } = variableNames(definition.parameters);
  const memory = purpose === "rebuilding" ? memoryForSplits(unit, definition) : new Memory(unit, definition, "all");
  const naming = { nameOf, memory };
  const { order } = traverse([flow.start], successorsOf);
  const evaluatedPoints = new Map(order.map((point) => [point, evaluatePointAlone(tokens, point, naming)]));
  const truths: Truths = purpose === "rebuilding" ? rememberTests(tokens, evaluatedPoints, naming) : new Map();
  const isRead = (variable: CVariable): boolean => purpose === "analysis" && trackedType(variable) !== undefined;
  const reads = new Map(
    [...evaluatedPoints].map(([point, { effects, updates }]) => {
      const mentioned = [...effects.mentions].filter(isRead).map(nameOf);
      return [point, mentioned.filter((name) => !updates.has(name))];
    }),
  );
  const needed = liveVariables(evaluatedPoints, reads, names);
  const kept = purpose === "rebuilding" ? keptPastLoops(flow, needed) : new Map();
  const liveAt = kept.size > 0 ? liveVariables(evaluatedPoints, kept, names) : needed;

  const predicates = new Map<string, Predicate>();
  const clauses: Clause[] = [];
  const limits = new Map<Clause["steps"], Formula[]>();
  for (const point of flow.points) {
    const evaluated = evaluatedPoints.get(point);
    if (!evaluated) continue;
    const isEntry = point === flow.start && purpose === "analysis";
    const inputs = isEntry ? definition.parameters.filter(trackedType).map(nameOf) : undefined;
    const parameters = inputs ? [...new Set([...inputs, ...liveAt.list(point)])] : liveAt.list(point);
    predicates.set(point.name, { name: point.name, parameters });
    const converted = purpose === "rebuilding" ? convertedRanges(point, evaluated, naming) : TRUE;
    const known = isEntry ? entryGuard(memory, parameters, names, evaluated) : converted;
    for (const { step, guard } of evaluated.guards) {
      const updates = liveUpdates(evaluated, step, liveAt, names);
      const calls = step.next ? [{ predicate: step.next.name, updates }] : [];
      const clause = clauseOf(evaluated, point.name, and([known, guard]), calls, [step]);
      if (!clause) continue;
      clauses.push(clause);
      limits.set(clause.steps, isEntry ? limitsOfInputs(parameters, names) : limitsIn(evaluated, clause));
    }
  }
  const entries = [{ predicate: flow.start.name, constraint: TRUE }];
  return { flow, names, memory, limits, truths, program: { theory: "int", predicates, clauses, entries } };
}

/** In `i < (size_t)n`, only the range of `n` says that `i` is below the largest `size_t`. */
function convertedRanges({ action }: Point, evaluated: EvaluatedPoint, { nameOf, memory }: Naming): Formula {
  const tested = dependencies(
    evaluated,
    evaluated.guards.flatMap(({ guard }) => guard.variables),
  );
  if (action.kind !== "test" || ![...tested].some((name) => name.startsWith("wrapped."))) return TRUE;
  const names = new Map(
    [...memory.mentionedIn([action.condition])].filter(trackedType).map((key) => [key, nameOf(key)]),
  );
  return and(limitsOfInputs([...tested], new Map([...names].filter(([key]) => !trackedType(key)?.mathematical))));
}

/** Every variable that is read stays a parameter of the start, even one that is no input. */
function entryGuard(
  memory: Memory,
  parameters: readonly Variable[],
  names: ReadonlyMap<CVariable, Variable>,
  { arithmetic }: EvaluatedPoint,
): Formula {
  const known = [...names].flatMap(([declared, name]) => {
    const value = parameters.includes(name) ? startingValue(memory, declared) : "input";
    if (value === "unknown") arithmetic.exact = false;
    return typeof value === "bigint" ? [equal(variable(name), constant(value))] : [];
  });
  return and([startingGuard(memory.definition, (declared) => present(names.get(declared))), ...known]);
}
