import { traverse } from "../../chc/graph.js";
import type { Liveness } from "../../chc/liveness.js";
import { type Flow, type Point, successorsOf } from "../../chc/step.js";
import { TRUE } from "../../logic/formula.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { covers } from "../../syntax/token.js";
import type { CVariable, FunctionDefinition, TranslationUnit } from "../../syntax/tree.js";
import { startingGuard, startingValue } from "../lower/entry-state.js";
import { type EvaluatedPoint, evaluatePoint, sameGuard } from "../lower/evaluate-point.js";
import { buildFlow } from "../lower/flow.js";
import { liveVariables } from "../lower/liveness.js";
import { variableNames } from "../lower/variable-names.js";
import { rootOf } from "../memory/locations/location.js";
import { heldAs } from "../memory/measure.js";
import type { Memory } from "../memory/memory.js";
import { Unsupported } from "../unsupported.js";
import { CallGraph, type Errors } from "./call-graph.js";
import { type Event, EventEvaluation, hasResult, type Setting, variablesOfEvent } from "./events.js";
import { LikelyValues } from "./likely-values.js";
import type { MemoryDetail } from "./memories.js";
import { Memories } from "./memories.js";
import { OUTSIDE_MAIN } from "./obstacles.js";

export interface ProcedurePoint extends EvaluatedPoint {
  readonly events: readonly Event[];
  /** Where the function returns: its result, if that is an integer or a pointer, and then what it writes. */
  readonly outputs?: readonly Term[];
}

/** A function of a whole program, evaluated once however often it is called. */
export interface Procedure {
  readonly flow: Flow;
  /** In source order, and only for the points that control can reach. */
  readonly evaluatedPoints: ReadonlyMap<Point, ProcedurePoint>;
  readonly liveAt: Liveness<Point, Variable>;
  readonly memory: Memory;
}

/** A `callee` has outputs. The others start from the initial values, and code that we do not see may run around `main`. */
type Role = "main" | "entry" | "callee";

/** The functions that an entry can reach, each evaluated when it is first asked for. */
export class Procedures {
  readonly setting: Setting;
  /** Of the variables met so far. */
  readonly names: ReadonlyMap<CVariable, Variable>;
  /** The function that declares each of them that is local. */
  readonly owners = new Map<CVariable, string>();
  readonly entry: Procedure;
  private evaluated = 0;
  private readonly flows = new Map<FunctionDefinition, Flow>();
  private readonly callees = new Map<FunctionDefinition, Procedure>();

  /** It throws `Unsupported` if the entry has no flow graph. Any other such function is not followed. */
  constructor(
    private readonly unit: TranslationUnit,
    entry: FunctionDefinition,
    {
      goal,
      rule,
      errors = "all",
      detail,
    }: Pick<Setting, "goal" | "rule"> & { readonly errors?: Errors; readonly detail: MemoryDetail },
  ) {
    this.flows.set(entry, buildFlow(unit.tokens, entry, { hoists: true }));
    const graph = new CallGraph(unit, entry, errors, (definition) => this.tryFlow(definition));
    const { names, nameOf } = variableNames(entry.parameters);
    this.names = names;
    const matters: Setting["matters"] = ({ definition, isRecursive }, input) => {
      if (isRecursive) return true;
      const { liveAt, flow } = this.callee(definition);
      return liveAt.has(flow.start, names.get(input) ?? "");
    };
    this.setting = {
      graph,
      nameOf,
      memories: new Memories(unit, graph, entry, detail, goal === "termination"),
      matters,
      likely: new LikelyValues(graph),
      showsRuns: detail === "most",
      goal,
      rule,
    };
    this.entry = this.evaluate(entry, entry.name === "main" ? "main" : "entry");
  }

  callee(definition: FunctionDefinition): Procedure {
    const procedure = this.callees.get(definition) ?? this.evaluate(definition, "callee");
    this.callees.set(definition, procedure);
    return procedure;
  }

  pointsOf(definition: FunctionDefinition): number {
    return present(this.flows.get(definition)).points.length;
  }

  private tryFlow(definition: FunctionDefinition): boolean {
    try {
      if (!this.flows.has(definition))
        this.flows.set(definition, buildFlow(this.unit.tokens, definition, { hoists: true }));
      return true;
    } catch (error) {
      if (error instanceof Unsupported) return false;
      throw error;
    }
  }

  private evaluate(definition: FunctionDefinition, role: Role): Procedure {
    const { unit, setting } = this;
    const flow = present(this.flows.get(definition));
    const tag = role === "callee" ? `${this.evaluated++}_` : "";
    const { order } = traverse([flow.start], successorsOf);
    const inOrder = new Map(
      order.map((point) => [point, evaluateWithEvents(unit, definition, point, role, setting, tag)]),
    );
    const variables = new Set([
      ...definition.parameters,
      ...setting.graph.summaryOf(definition).shared,
      ...[...inOrder.values()].flatMap(({ effects }) => [...effects.mentions, ...effects.writes]),
    ]);
    const memory = setting.memories.of(definition);
    const held = [...variables].filter(({ type }) => heldAs(type));
    const cells = [...memory.tracked].filter((cell) => this.names.has(cell));
    const names = new Map([...held, ...cells].map((variable) => [variable, setting.nameOf(variable)]));
    for (const cell of cells) this.owners.set(cell, definition.name);
    this.noteOwner(definition, [...memory.tracked].map(rootOf));
    return {
      flow,
      evaluatedPoints: new Map([...inOrder].sort(([first], [second]) => first.at - second.at)),
      liveAt: liveVariables(inOrder, new Map(), names),
      memory,
    };
  }

  private noteOwner(definition: FunctionDefinition, roots: readonly CVariable[]): void {
    for (const declared of [...this.names.keys(), ...roots]) {
      const isOwn = definition.isSnippet || covers(definition, declared.declaredAt);
      if (isOwn && !this.owners.has(declared)) this.owners.set(declared, definition.name);
    }
  }
}

function evaluateWithEvents(
  unit: TranslationUnit,
  definition: FunctionDefinition,
  point: Point,
  role: Role,
  setting: Setting,
  tag: string,
): ProcedurePoint {
  const evaluation = new EventEvaluation(setting, point, definition, tag);
  const { arithmetic, events, memory } = evaluation;
  const { action } = point;
  const starts = action.kind === "start";
  const returns = action.kind === "end" || (action.kind === "run" && action.statement.kind === "return");
  if (starts) evaluation.begin(startingValues(memory, role, setting));
  const evaluated = evaluatePoint(unit.tokens, point, evaluation);
  if (starts && role !== "callee") evaluated.guards = sameGuard(point, startingGuard(definition, setting.nameOf));
  const reason = starts ? unit.unseen.beforeMain : unit.unseen.afterMain;
  if (role === "main" && (starts || returns) && reason !== undefined) {
    events.push({
      kind: "unseen",
      when: TRUE,
      at: { first: point.at, last: point.at },
      hindrance: { reason, remedy: OUTSIDE_MAIN },
    });
    if (starts) arithmetic.doubt();
  }
  const outputs: Term[] = [];
  if (returns && role === "callee") {
    if (hasResult(definition)) outputs.push(evaluation.returned?.term ?? evaluation.unknownValue(definition.returns));
    for (const variable of setting.memories.outputsOf(definition)) outputs.push(evaluation.currentValue(variable));
  }
  const provisos = setting.showsRuns ? arithmetic.provisos.filter(({ about }) => about === undefined) : [];
  const observed = [
    ...events.flatMap(variablesOfEvent),
    ...outputs.flatMap(termVariables),
    ...provisos.flatMap(({ holds }) => holds.variables),
  ];
  return { ...evaluated, events, outputs: returns ? outputs : undefined, observed };
}

/** Of the variables and cells that are no inputs, with nothing for a value that is not known. */
function startingValues(memory: Memory, role: Role, { graph }: Setting): Map<CVariable, bigint | undefined> {
  const { definition, tracked } = memory;
  const { shared, isRecursive } = graph.summaryOf(definition);
  if (role === "callee") {
    const inputs = new Set(isRecursive ? [] : memory.inputs);
    return new Map([...tracked].filter((cell) => !inputs.has(cell)).map((cell) => [cell, undefined]));
  }
  const starts = [...definition.parameters, ...shared, ...tracked].map(
    (one) => [one, startingValue(memory, one)] as const,
  );
  return new Map(
    starts.flatMap(([one, start]) => (start === "input" ? [] : [[one, start === "unknown" ? undefined : start]])),
  );
}
