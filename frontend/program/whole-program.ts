import type { Limits } from "../../chc/limits.js";
import type { Intake, Place, Places, PointPlace } from "../../chc/places.js";
import { type Call, type Clause, FAILURE, type Predicate, type Program } from "../../chc/program.js";
import type { Flow, Point, Step } from "../../chc/step.js";
import { and, equal, type Formula, not, or, TRUE } from "../../logic/formula.js";
import { type Term, termVariables, type Variable, variable } from "../../logic/term.js";
import { locate } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/invariant.js";
import { covers } from "../../syntax/token.js";
import {
  type CVariable,
  type FunctionDefinition,
  isLoop,
  type Statement,
  type TranslationUnit,
} from "../../syntax/tree.js";
import type { IntegerType } from "../../syntax/types.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { limitsOfInputs } from "../lower/entry-state.js";
import { trackedType } from "../lower/evaluate.js";
import { buildFlow } from "../lower/flow.js";
import { dependencies } from "../lower/liveness.js";
import { clauseOf, limitsIn, liveUpdates, variableNames } from "../lower/lower.js";
import { Unsupported } from "../unsupported.js";
import { CallGraph, type Errors, type Summary } from "./call-graph.js";
import { type Event, type Setting, variablesOfEvent } from "./events.js";
import { type EventfulTransition, evaluateProcedure, type Procedure } from "./procedure.js";

export interface WholeProgramOptions {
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
}

export interface WholeProgram {
  readonly program: Program;
  /** The predicate whose parameters are the inputs. For `safety`, `false` calls it. */
  readonly start: string;
  readonly names: ReadonlyMap<CVariable, Variable>;
  readonly places: Places;
  readonly limits: Limits;
  readonly isRecursive: boolean;
}

/** Inlining can grow exponentially, so past this many predicates calls stay calls. */
const MAX_INLINED_PREDICATES = 4000;

/** One copy of a function's predicates. */
interface Instance {
  readonly procedure: Procedure;
  readonly prefix: string;
  /** What each predicate passes on unchanged, for the code after the return. */
  readonly carried: readonly Variable[];
  /** What a derivation has to reach: a failure, the return of the outermost instance, or any end. */
  readonly seeks: "failure" | "return" | "end";
  readonly onReturn: (outputs: readonly Term[]) => { guard: Formula; calls: Call[] } | undefined;
}

/** A way on from a point. `kept` are the variables that it passes on unchanged. */
interface Way {
  readonly step: Step;
  readonly guard: Formula;
  readonly calls: Call[];
  readonly kept: readonly Variable[];
}

type CallEvent = Event & { readonly kind: "call" };

/** Clauses for a function and all that it calls. It may throw `Unsupported`. */
export function lowerProgram(
  unit: TranslationUnit,
  entry: FunctionDefinition,
  options: WholeProgramOptions,
): WholeProgram {
  return new Lowering(unit, entry, options).lower();
}

class Lowering {
  private readonly predicates = new Map<string, Predicate>();
  private readonly clauses: Clause[] = [];
  private readonly pending: Instance[] = [];
  private readonly flows = new Map<FunctionDefinition, Flow>();
  private readonly procedures = new Map<FunctionDefinition, Procedure>();
  private readonly summaries = new Map<string, Instance>();
  private readonly prefixes = new UniqueNames([], "");
  private readonly owners = new Map<CVariable, string>();
  private readonly names: Map<CVariable, Variable>;
  private readonly setting: Setting;
  private readonly limits = new Map<Clause["steps"], Formula[]>();
  private planned = 0;
  private readonly places = {
    predicates: new Map<string, PointPlace>(),
    intakes: new Map<Clause["steps"], Intake[]>(),
    failures: new Map<Clause["steps"], Place>(),
    unseen: new Map<Clause["steps"], Place & { reason: string }>(),
  };

  constructor(
    private readonly unit: TranslationUnit,
    private readonly entry: FunctionDefinition,
    private readonly options: WholeProgramOptions,
  ) {
    this.flows.set(entry, buildFlow(unit.tokens, entry));
    const graph = new CallGraph(unit, entry, options.errors ?? "all", (definition) => this.tryFlow(definition));
    const { names, nameOf } = variableNames(entry.parameters);
    this.names = names;
    this.setting = { graph, nameOf, goal: options.goal, rule: options.rule };
  }

  lower(): WholeProgram {
    const { entry, setting, predicates, clauses } = this;
    const isSafety = setting.goal === "safety";
    const procedure = this.evaluate(entry, entry.name === "main" ? "main" : "entry");
    const onReturn = (): { guard: Formula; calls: Call[] } | undefined =>
      isSafety ? undefined : { guard: TRUE, calls: [] };
    if (isSafety) {
      predicates.set(FAILURE, { name: FAILURE, parameters: [] });
      const calls = [{ predicate: "start", updates: new Map() }];
      clauses.push({ head: FAILURE, constraint: TRUE, nonLinear: [], calls, exact: true, steps: [] });
    }
    this.pending.push({ procedure, prefix: "", carried: [], seeks: isSafety ? "failure" : "end", onReturn });
    for (const instance of this.pending) {
      for (const [point, transition] of instance.procedure.transitions) this.lowerPoint(instance, point, transition);
    }
    const inputs = entry.parameters.filter(trackedType).map(setting.nameOf);
    const parameters = [...new Set([...inputs, ...present(predicates.get("start")).parameters])];
    predicates.set("start", { name: "start", parameters });
    for (const { head, steps } of clauses)
      if (head === "start") this.limits.set(steps, limitsOfInputs(parameters, this.names));

    const variables = new Map([...this.names].map(([declared, name]) => [name, declared]));
    const qualified = (declared: CVariable, within: string): string => {
      const owner = declared.storage === "global" ? within : this.owners.get(declared);
      return owner === within ? declared.name : `${owner}::${declared.name}`;
    };
    const nameOf = (name: Variable, within: string, among: readonly Variable[] = []): string | undefined => {
      const declared = variables.get(name);
      if (!declared) return undefined;
      const text = qualified(declared, within);
      const isHidden = among
        .flatMap((other) => variables.get(other) ?? [])
        .some(
          (other) =>
            other.storage !== "global" &&
            qualified(other, within) === text &&
            (declared.storage === "global" || other.declaredAt > declared.declaredAt),
        );
      if (!isHidden) return text;
      const offset = this.unit.tokens[declared.declaredAt]?.start ?? 0;
      return declared.storage === "global" ? `::${text}` : `${text}@${locate(this.unit.source, offset).line}`;
    };
    const typeOf = (name: Variable): IntegerType | undefined => {
      const declared = variables.get(name);
      return declared && trackedType(declared);
    };
    const entries = [{ predicate: isSafety ? FAILURE : "start", constraint: TRUE }];
    return {
      program: { theory: "int", predicates, clauses, entries },
      start: "start",
      names: this.names,
      places: { ...this.places, nameOf, typeOf },
      limits: this.limits,
      isRecursive: setting.graph.summaryOf(entry).isRecursive,
    };
  }

  private tryFlow(definition: FunctionDefinition): boolean {
    try {
      if (!this.flows.has(definition)) this.flows.set(definition, buildFlow(this.unit.tokens, definition));
      return true;
    } catch (error) {
      if (error instanceof Unsupported) return false;
      throw error;
    }
  }

  private evaluate(definition: FunctionDefinition, role: "main" | "entry" | "callee"): Procedure {
    const tag = role === "callee" ? `${this.procedures.size}_` : "";
    const procedure = evaluateProcedure(this.unit, present(this.flows.get(definition)), role, this.setting, tag);
    for (const declared of this.names.keys()) {
      const isOwn = definition.isSnippet || covers(definition, declared.declaredAt);
      if (isOwn && !this.owners.has(declared)) this.owners.set(declared, definition.name);
    }
    return procedure;
  }

  private procedureOf({ definition }: Summary): Procedure {
    if (!this.procedures.has(definition)) this.procedures.set(definition, this.evaluate(definition, "callee"));
    return present(this.procedures.get(definition));
  }

  private placeOf({ procedure }: Instance, token: number): Place {
    const { definition } = procedure.flow;
    const offset = present(this.unit.tokens[Math.max(definition.first, Math.min(definition.last, token))]).start;
    return { function: definition.name, line: locate(this.unit.source, offset).line, offset };
  }

  private declare(instance: Instance, point: Point, name: string, variables: Iterable<Variable>): string {
    this.predicates.set(name, { name, parameters: [...new Set([...variables, ...instance.carried])] });
    let loop: Statement | undefined = point.owner;
    while (loop && !isLoop(loop)) loop = loop.parent;
    this.places.predicates.set(name, {
      ...this.placeOf(instance, point.at),
      loop: loop && this.placeOf(instance, loop.first),
      isFunctionStart: point.action.kind === "start",
      isSummary: instance.seeks === "return",
    });
    return name;
  }

  /** The clauses of one point. Each call ends a clause, and the rest of the step has a predicate of its own. */
  private lowerPoint(instance: Instance, point: Point, transition: EventfulTransition): void {
    const { procedure, prefix, seeks } = instance;
    const { liveAt, exposed } = procedure;
    const { events } = transition;
    const ways = transition.guards.flatMap(({ step, guard }): Way[] => {
      const updates = liveUpdates(transition, step, liveAt, exposed, this.setting.nameOf);
      if (step.next) {
        const kept = liveAt.list(step.next).filter((name) => !updates.has(name));
        return [{ step, guard, calls: [{ predicate: prefix + step.next.name, updates }], kept }];
      }
      const exit = transition.outputs && instance.onReturn(transition.outputs);
      return exit ? [{ step, guard: and([guard, exit.guard]), calls: exit.calls, kept: [] }] : [];
    });
    const neededLast = ways.flatMap(({ guard, calls, kept }) => [
      ...guard.variables,
      ...kept,
      ...calls.flatMap((call) => [...call.updates.values()].flatMap(termVariables)),
    ]);

    const first = this.declare(instance, point, prefix + point.name, liveAt.list(point));
    const products = new Set(transition.arithmetic.nonLinear.map(({ result }) => result));
    let [head, passed, intakes] = [first, TRUE, [] as Intake[]];
    const add = (guard: Formula, calls: Call[], changes: Partial<Clause> = {}): Clause | undefined => {
      const steps = changes.steps ?? [{ point, next: undefined }];
      const made = clauseOf(transition, changes.head ?? head, guard, calls, steps);
      if (!made) return undefined;
      const clause = { ...made, ...changes };
      this.clauses.push(clause);
      this.limits.set(clause.steps, limitsIn(transition, clause));
      if (intakes.length > 0) this.places.intakes.set(clause.steps, intakes);
      return clause;
    };

    for (const [index, event] of events.entries()) {
      const place = this.placeOf(instance, event.at.first);
      const reached = and([passed, event.when]);
      // C leaves the order of operands open, so an earlier event that can hold the run up might come later.
      const mayComeFirst = events
        .slice(0, index)
        .some((earlier) => this.canHoldUp(earlier) && !covers(event.at, earlier.at.first));
      const addEntering = (condition: Formula, calls: Call[]): (Clause | undefined)[] => [
        add(and([reached, condition]), calls),
        mayComeFirst ? add(and([event.when, condition]), calls, { head: first, exact: false }) : undefined,
      ];
      if (event.kind === "input") {
        const label =
          event.variable?.name ?? this.unit.source.text.slice(place.offset, this.unit.tokens[event.at.last]?.end);
        const kind = event.variable ? "variable" : "call";
        intakes = [...intakes, { ...place, label, kind, term: event.term, when: event.when, type: event.type }];
      } else if (event.kind === "unseen") {
        const calls = seeks === "failure" ? [] : [{ predicate: first, updates: new Map() }];
        const isRelevant = seeks === "failure" || this.setting.goal === "termination";
        const clause = isRelevant ? add(event.when, calls, { head: first, exact: false }) : undefined;
        if (clause) this.places.unseen.set(clause.steps, { ...place, reason: event.reason });
      } else if (event.kind !== "call") {
        const ends = seeks === "end" || (seeks === "failure" && event.kind === "assert");
        for (const clause of ends ? addEntering(not(event.condition), []) : [])
          if (clause && seeks === "failure") this.places.failures.set(clause.steps, place);
        if (!event.optional) passed = and([passed, or([not(event.when), event.condition])]);
      } else {
        const known = dependencies(transition, [
          ...liveAt.list(point),
          ...events.slice(0, index + 1).flatMap(variablesOfEvent),
        ]);
        const needed = dependencies(transition, [...events.slice(index + 1).flatMap(variablesOfEvent), ...neededLast]);
        const kept = [...known].filter((name) => needed.has(name) && !products.has(name));
        const after: Call = {
          predicate: this.declare(instance, point, `${first}_after${index}`, kept),
          updates: new Map(),
        };
        if (event.when !== TRUE) add(and([passed, not(event.when)]), [after]);
        const isInlined = this.options.inline && !event.callee.isRecursive && this.planned < MAX_INLINED_PREDICATES;
        if (isInlined) add(reached, [this.inlined(instance, event, after.predicate)]);
        else add(reached, [this.summarised(event, "return"), after]);
        if (seeks === "failure" && event.callee.canFail && (!isInlined || mayComeFirst))
          addEntering(TRUE, [this.summarised(event, "failure")]);
        if (this.setting.goal === "termination" && mayComeFirst)
          add(event.when, [this.summarised(event, "return")], { head: first, exact: false });
        [head, passed, intakes] = [after.predicate, TRUE, []];
      }
    }
    for (const { step, guard, calls } of ways) add(and([passed, guard]), calls, { steps: [step] });
  }

  private canHoldUp(event: Event): boolean {
    if (event.kind !== "call")
      return event.kind === "assume" || (event.kind === "assert" && this.setting.goal !== "safety");
    return this.setting.goal === "safety" || event.callee.canStop;
  }

  /** A call of the one instance that all callers share. For a return, its last parameters are the outputs. */
  private summarised(event: CallEvent, seeks: "failure" | "return"): Call {
    const { name, returns } = event.callee.definition;
    const results = [
      ...(returns.kind === "integer" ? ["result#"] : []),
      ...event.callee.written.map((written) => `${this.setting.nameOf(written)}#after`),
    ];
    const carried = seeks === "return" ? results : [];
    let instance = this.summaries.get(`${name} ${seeks}`);
    if (!instance) {
      const onReturn: Instance["onReturn"] = (outputs) =>
        seeks === "return"
          ? { guard: and(outputs.map((term, index) => equal(variable(present(results[index])), term))), calls: [] }
          : undefined;
      const prefix = `${this.prefixes.fresh(seeks === "return" ? name : `${name}_fails`)}__`;
      instance = { procedure: this.procedureOf(event.callee), prefix, carried, seeks, onReturn };
      this.summaries.set(`${name} ${seeks}`, instance);
      this.pending.push(instance);
    }
    const outputs = carried.map((result, index) => [result, variable(present(event.outputs[index]))] as const);
    return this.entering(instance, event, outputs);
  }

  /** A call of a new instance, which carries what the caller still needs, and returns into `after`. */
  private inlined({ seeks }: Instance, event: CallEvent, after: string): Call {
    const procedure = this.procedureOf(event.callee);
    const prefix = `${this.prefixes.fresh(event.callee.definition.name)}__`;
    const { nameOf } = this.setting;
    const changed = new Set(
      [...event.inputs]
        .filter(
          ([input, term]) => event.callee.written.includes(input) || equal(variable(nameOf(input)), term) !== TRUE,
        )
        .map(([input]) => nameOf(input)),
    );
    const saved = present(this.predicates.get(after))
      .parameters.filter((name) => !event.outputs.includes(name))
      .map((name) => ({ name, alias: changed.has(name) ? `${name}#${prefix}` : name }));
    const aliased = saved.filter(({ name, alias }) => name !== alias);
    const onReturn: Instance["onReturn"] = (outputs) => {
      const wanted = present(this.predicates.get(after)).parameters;
      const updates = new Map(
        [
          ...aliased.map(({ name, alias }) => [name, variable(alias)] as const),
          ...event.outputs.map((name, index) => [name, present(outputs[index])] as const),
        ].filter(([name]) => wanted.includes(name)),
      );
      return { guard: TRUE, calls: [{ predicate: after, updates }] };
    };
    const instance = { procedure, prefix, carried: saved.map(({ alias }) => alias), seeks, onReturn };
    this.planned += procedure.transitions.size;
    this.pending.push(instance);
    return this.entering(
      instance,
      event,
      aliased.map(({ name, alias }) => [alias, variable(name)]),
    );
  }

  private entering(
    { procedure, prefix }: Instance,
    event: CallEvent,
    more: readonly (readonly [Variable, Term])[],
  ): Call {
    const { start } = procedure.flow;
    const inputs = [...event.inputs].map(([input, term]) => [this.setting.nameOf(input), term] as const);
    const updates = new Map([...inputs.filter(([name]) => procedure.liveAt.has(start, name)), ...more]);
    return { predicate: prefix + start.name, updates };
  }
}
