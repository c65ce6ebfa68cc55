import { plainClause } from "../../chc/clause.js";
import type { Limits } from "../../chc/limits.js";
import type { Places } from "../../chc/places.js";
import { FAILURE, type Program } from "../../chc/program.js";
import { START } from "../../chc/step.js";
import { TRUE } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { limitsOfInputs } from "../lower/entry-state.js";
import { trackedType } from "../lower/values/evaluate.js";
import type { Errors } from "./call-graph.js";
import { describeVariables } from "./describe-variables.js";
import type { Setting } from "./events.js";
import { Instances } from "./instances.js";
import { type Lowering, lowerPoint } from "./lower-point.js";
import type { MemoryDetail } from "./memories.js";
import { Procedures } from "./procedures.js";

interface WholeProgramOptions {
  /**
   * For `termination`, a derivation is a run, and the calls of a clause happen from left to right. For `safety`, a
   * derivation of `false` is a run that fails.
   */
  readonly goal: Setting["goal"];
  /** Copy each function that is not recursive into its callers. Any other call is one more atom in the body. */
  readonly inline: boolean;
  /** By default `all`. */
  readonly errors?: Errors;
  readonly rule?: Setting["rule"];
  /** By default `usual`. */
  readonly detail?: MemoryDetail;
}

interface WholeProgram {
  /** The parameters of `START` are the inputs. For `safety`, `FAILURE` calls it. */
  readonly program: Program;
  readonly names: ReadonlyMap<CVariable, Variable>;
  readonly places: Places;
  readonly limits: Limits;
  readonly isRecursive: boolean;
}

/** Clauses for a function and all that it calls. It may throw `Unsupported`. */
export function lowerProgram(
  unit: TranslationUnit,
  entry: FunctionDefinition,
  options: WholeProgramOptions,
): WholeProgram {
  const isSafety = options.goal === "safety";
  const { detail = "usual" } = options;
  const procedures = new Procedures(unit, entry, { ...options, detail });
  const { setting, names } = procedures;
  const lowering: Lowering = {
    unit,
    setting,
    names,
    hasMergedCases: false,
    instances: new Instances(procedures, options.inline),
    predicates: new Map(),
    clauses: [],
    limits: new Map(),
    places: {
      predicates: new Map(),
      intakes: new Map(),
      failures: new Map(),
      unseen: new Map(),
      fidelities: new Map(),
    },
  };
  const { instances, predicates, clauses, limits, places } = lowering;
  if (isSafety) addQuery(lowering);
  for (const instance of instances.all) {
    for (const [point, evaluated] of instance.procedure.evaluatedPoints)
      lowerPoint(lowering, instance, point, evaluated);
  }
  declareInputs(lowering, entry, names);
  const events = [...new Set(instances.all.map(({ procedure }) => procedure))]
    .flatMap(({ evaluatedPoints }) => [...evaluatedPoints.values()])
    .flatMap((point) => point.events);
  const entries = [{ predicate: isSafety ? FAILURE : START, constraint: TRUE }];
  return {
    program: { theory: "int", predicates, clauses, entries },
    names,
    places: {
      ...places,
      ...describeVariables(unit, procedures),
      leavesOutDetail: lowering.hasMergedCases || setting.memories.leavesOutDetail,
      capsIndices: events.some((one) => one.kind === "bound" && one.capsIndex),
      hasAssertion: events.some((one) => one.kind === "assert"),
    },
    limits,
    isRecursive: setting.graph.summaryOf(entry).isRecursive,
  };
}

/** "false :- start(…)." */
function addQuery({ predicates, clauses }: Lowering): void {
  predicates.set(FAILURE, { name: FAILURE, parameters: [] });
  clauses.push(plainClause(FAILURE, TRUE, [{ predicate: START, updates: new Map() }]));
}

/** Each integer parameter of the entry is an input, even one that is not live. */
function declareInputs(
  { setting, predicates, clauses, limits }: Lowering,
  entry: FunctionDefinition,
  names: ReadonlyMap<CVariable, Variable>,
): void {
  const inputs = entry.parameters.filter(trackedType).map(setting.nameOf);
  const parameters = [...new Set([...inputs, ...present(predicates.get(START)).parameters])];
  predicates.set(START, { name: START, parameters });
  for (const { head, steps } of clauses) if (head === START) limits.set(steps, limitsOfInputs(parameters, names));
}
