import type { Fidelity, Hindrance, Intake, Obstacle, Place, PointPlace } from "../../chc/places.js";
import type { Call, Clause, Predicate } from "../../chc/program.js";
import { parametersOf } from "../../chc/program.js";
import type { Point, Step } from "../../chc/step.js";
import { isClauseLocal } from "../../chc/step.js";
import { and, FALSE, type Formula, not, or, TRUE } from "../../logic/formula.js";
import type { Variable } from "../../logic/term.js";
import type { Span } from "../../syntax/diagnostic.js";
import { locate } from "../../syntax/diagnostic.js";
import { present } from "../../syntax/present.js";
import { covers, type Extent } from "../../syntax/token.js";
import type { CVariable } from "../../syntax/tree.js";
import { isLoop, type Statement, type TranslationUnit } from "../../syntax/tree.js";
import { clauseOf, limitsIn, liveUpdates, variablesPassed } from "../lower/clauses.js";
import type { GuardedStep } from "../lower/evaluate-point.js";
import { expressionsAt } from "../lower/evaluate-point.js";
import { dependencies } from "../lower/liveness.js";
import { doubtAbout } from "../memory/doubts.js";
import { spellTokens } from "../memory/locations/names.js";
import { unorderedWith } from "../memory/order.js";
import { type Event, type EventOf, type Setting, variablesOfEvent } from "./events.js";
import { casesOfWay } from "./fidelity.js";
import type { Instance, Instances } from "./instances.js";
import type { ProcedurePoint } from "./procedures.js";

/** What lowering the points of a whole program adds to. */
export interface Lowering {
  readonly unit: TranslationUnit;
  readonly setting: Setting;
  readonly names: ReadonlyMap<CVariable, Variable>;
  readonly instances: Instances;
  hasMergedCases: boolean;
  readonly predicates: Map<string, Predicate>;
  readonly clauses: Clause[];
  readonly limits: Map<Clause["steps"], Formula[]>;
  readonly places: {
    readonly predicates: Map<string, PointPlace>;
    readonly intakes: Map<Clause["steps"], Intake[]>;
    readonly failures: Map<Clause["steps"], Place>;
    readonly unseen: Map<Clause["steps"], Obstacle>;
    readonly fidelities: Map<Clause["steps"], Fidelity>;
  };
}

/** A way on from a point. `kept` are the variables that it passes on unchanged. */
interface Way {
  readonly step: Step;
  readonly guard: Formula;
  readonly calls: Call[];
  readonly kept: readonly Variable[];
}

interface Details extends Partial<Pick<Fidelity, "doubt" | "outputs">> {
  readonly head?: string;
  readonly step?: Step;
  /** The values of the step that the rest of it needs after a call. */
  readonly carried?: readonly Variable[];
}

/** The clauses of one point. Each call ends a clause, and the rest of the step has a predicate of its own. */
export function lowerPoint(lowering: Lowering, instance: Instance, point: Point, evaluated: ProcedurePoint): void {
  new PointLowering(lowering, instance, point, evaluated).lower();
}

class PointLowering {
  private readonly ways: readonly Way[];
  /** The predicate of the point itself. */
  private readonly first: string;
  /** The predicate after the last call so far. */
  private head: string;
  /** That no event since `head` has ended the run. */
  private passed = TRUE;
  /** What the run has taken in since `head`. */
  private intakes: Intake[] = [];

  constructor(
    private readonly lowering: Lowering,
    private readonly instance: Instance,
    private readonly point: Point,
    private readonly evaluated: ProcedurePoint,
  ) {
    this.ways = evaluated.guards.flatMap((guarded) => this.wayOf(guarded) ?? []);
    this.first = instance.prefix + point.name;
    this.head = this.first;
  }

  lower(): void {
    this.declare(this.first, this.instance.procedure.liveAt.list(this.point));
    for (const [index, event] of this.evaluated.events.entries()) {
      if (event.kind === "input") this.noteInput(event);
      else if (event.kind === "unseen") this.lowerUnseen(event);
      else if (event.kind === "call") this.lowerCall(event, index);
      else if (event.kind === "bound") this.passed = and([this.passed, or([not(event.when), event.condition])]);
      else this.lowerCheck(event, index);
    }
    for (const { step, guard, calls } of this.ways) this.add(and([this.passed, guard]), calls, { step });
  }

  private wayOf({ step, guard }: GuardedStep): Way | undefined {
    const { evaluated } = this;
    const { procedure, prefix, onReturn } = this.instance;
    const { liveAt } = procedure;
    const updates = liveUpdates(evaluated, step, liveAt, this.lowering.names);
    if (step.next) {
      const kept = liveAt.list(step.next).filter((name) => !updates.has(name));
      return { step, guard, calls: [{ predicate: prefix + step.next.name, updates }], kept };
    }
    const exit = evaluated.outputs && onReturn(evaluated.outputs);
    return exit && { step, guard: and([guard, exit.guard]), calls: exit.calls, kept: [] };
  }

  private noteInput({ at, variable: declared, isRead, term, when, type }: EventOf<"input">): void {
    const { source, tokens } = this.lowering.unit;
    const place = this.placeOf(at.first);
    const label =
      declared?.name ??
      (place.inHeader ? spellTokens(tokens, at) : source.text.slice(place.offset, tokens[at.last]?.end));
    // A new array, as the clauses so far keep the old one.
    this.intakes = [
      ...this.intakes,
      { ...place, label, kind: declared ? "variable" : isRead ? "read" : "call", term, when, type },
    ];
  }

  /** Code that we do not see may fail, or may never return. */
  private lowerUnseen({ at, when, hindrance }: EventOf<"unseen">): void {
    const seeksFailure = this.instance.seeks === "failure";
    if (!seeksFailure && this.lowering.setting.goal !== "termination") return;
    for (const clause of this.addFromFirst(when, seeksFailure ? [] : [{ predicate: this.first, updates: new Map() }]))
      this.lowering.places.unseen.set(clause.steps, this.obstacleAt(at, hindrance));
  }

  private lowerCheck(event: EventOf<"assert" | "assume">, index: number): void {
    const { seeks } = this.instance;
    if (seeks === "end") this.addEntering(event, index, not(event.condition), []);
    if (seeks === "failure" && event.kind === "assert") {
      for (const clause of this.addEntering(event, index, not(event.condition), []))
        this.lowering.places.failures.set(clause.steps, this.placeOf(event.at.first));
    }
    if (!event.optional) this.passed = and([this.passed, or([not(event.when), event.condition])]);
  }

  private lowerCall(event: EventOf<"call">, index: number): void {
    const { instance, passed } = this;
    const { instances, setting } = this.lowering;
    const after = this.declare(`${this.first}_after${index}`, this.neededAfter(index));
    const goOn: Call = { predicate: after.name, updates: new Map() };
    const carried = after.parameters.filter((name) => isClauseLocal(name) && !event.outputs.includes(name));
    if (event.when !== TRUE) this.add(and([passed, not(event.when)]), [goOn], { carried });

    const isInlined = instances.shouldInline(event);
    const calls = isInlined
      ? [instances.inlined(instance, event, after)]
      : [instances.summarised(event, "return"), goOn];
    this.add(and([passed, event.when]), calls, { carried, outputs: isInlined ? [] : event.outputs });

    const mayComeFirst = this.mayComeFirst(event, index);
    if (instance.seeks === "failure" && event.callee.canFail && (!isInlined || mayComeFirst))
      this.addEntering(event, index, TRUE, [instances.summarised(event, "failure")]);
    if (setting.goal === "termination" && mayComeFirst)
      this.addFromFirst(event.when, [instances.summarised(event, "return")]);

    this.head = after.name;
    this.passed = TRUE;
    this.intakes = [];
  }

  /** The variables that have their values once an event is over, and that the rest of the step uses. */
  private neededAfter(index: number): Variable[] {
    const { evaluated } = this;
    const { events, arithmetic } = evaluated;
    const soFar = events.slice(0, index + 1).flatMap(variablesOfEvent);
    const later = events.slice(index + 1).flatMap(variablesOfEvent);
    const last = this.ways.flatMap(({ guard, calls, kept }) => [
      ...guard.variables,
      ...kept,
      ...variablesPassed(calls),
    ]);
    const known = dependencies(evaluated, [...this.instance.procedure.liveAt.list(this.point), ...soFar]);
    const needed = dependencies(evaluated, [...later, ...last]);
    const products = new Set(arithmetic.nonLinear.map(({ result }) => result));
    return [...known].filter((name) => needed.has(name) && !products.has(name));
  }

  /** C leaves the order of operands open, so an earlier event that can hold the run up might come later. */
  private mayComeFirst(event: EventOf<"call" | "assert" | "assume">, index: number): boolean {
    const earlier = this.evaluated.events.slice(0, index);
    const root = expressionsAt(this.point).find((one) => covers(one, event.at.first));
    const holding = earlier.filter((other) => this.canHoldUp(other));
    const unordered: Extent[] = root && holding.length > 0 ? unorderedWith(event.at, root) : [];
    return holding.some(({ at }) => unordered.includes(at));
  }

  private canHoldUp(event: Event): boolean {
    const isSafety = this.lowering.setting.goal === "safety";
    if (event.kind === "call") return isSafety || event.callee.canStop;
    return event.kind === "assume" || (event.kind === "assert" && !isSafety);
  }

  /** The clauses for coming to an event under a condition: in its turn, and perhaps before the others. */
  private addEntering(
    event: EventOf<"call" | "assert" | "assume">,
    index: number,
    condition: Formula,
    calls: Call[],
  ): Clause[] {
    const reached = and([this.passed, event.when]);
    const inTurn = this.add(and([reached, condition]), calls);
    const early = this.mayComeFirst(event, index) ? this.addFromFirst(and([event.when, condition]), calls) : [];
    return [...inTurn, ...early];
  }

  /** A clause that skips the events so far, and so need not stand for a run. */
  private addFromFirst(guard: Formula, calls: Call[]): Clause[] {
    const reason = "C leaves the order of these calls open";
    const doubt = (): Obstacle => this.obstacleAt(undefined, { reason, remedy: "give each a statement of its own" });
    return this.add(guard, calls, { head: this.first, doubt });
  }

  /** Where the step may be undefined, it goes on by a clause of its own, which stands for no run. */
  private add(guard: Formula, calls: Call[], details: Details = {}): Clause[] {
    const { evaluated, point, lowering, intakes } = this;
    const { head = this.head, step = { point, next: undefined }, carried = [], outputs = [] } = details;
    const site = { point, evaluated, memory: this.instance.procedure.memory, obstacleAt: this.obstacleAt.bind(this) };
    const way = { guard, calls, carried, live: parametersOf(lowering, this.head) };
    const { cases, isMerged } = casesOfWay(site, way, lowering.setting.showsRuns && !details.doubt);
    lowering.hasMergedCases ||= isMerged && !details.doubt;
    const sourcesOf = (names: Iterable<Variable>): Set<Variable> => dependencies(evaluated, names);
    const asked = sourcesOf(intakes.flatMap(({ when }) => when.variables));
    const mayStop = this.passed !== TRUE || point.action.kind === "start";
    return cases.flatMap(({ guard: own, ...known }) => {
      const made = clauseOf(evaluated, head, own, calls, [step], carried);
      if (!made) return [];
      const doubted = details.doubt && { doubt: details.doubt, proviso: FALSE };
      const fidelity = {
        ...known,
        ...doubted,
        tested: new Set([...known.tested, ...asked]),
        otherwise: () =>
          and([
            not(own),
            ...[...sourcesOf(own.variables)].flatMap((name) => evaluated.arithmetic.definitions.get(name) ?? []),
          ]),
        sourcesOf,
        mayStop,
        outputs,
      };
      const clause = { ...made, exact: !fidelity.doubt && fidelity.unknowns.size === 0 };
      lowering.clauses.push(clause);
      lowering.limits.set(clause.steps, limitsIn(evaluated, clause));
      lowering.places.fidelities.set(clause.steps, fidelity);
      if (intakes.length > 0) lowering.places.intakes.set(clause.steps, intakes);
      return [clause];
    });
  }

  private obstacleAt(at: Extent | undefined, hindrance: Hindrance): Obstacle {
    return { ...this.placeOf(at?.first ?? this.point.at), ...hindrance };
  }

  private declare(name: string, variables: readonly Variable[]): Predicate {
    const { instance, point } = this;
    const predicate = { name, parameters: [...new Set([...variables, ...instance.carried])] };
    this.lowering.predicates.set(name, predicate);
    const loop = loopAround(point.owner);
    this.lowering.places.predicates.set(name, {
      ...this.placeOf(point.at),
      loop: loop && {
        ...this.placeOf(loop.first),
        condition: this.spanOfCondition(loop),
        doubt: () => doubtAbout(instance.procedure.memory, loop),
      },
      isFunctionStart: point.action.kind === "start",
      isSummary: instance.seeks === "return",
    });
    return predicate;
  }

  private spanOfCondition(loop: Statement): Span | undefined {
    const { tokens } = this.lowering.unit;
    const condition = "condition" in loop ? loop.condition : undefined;
    return condition && { start: present(tokens[condition.first]).start, end: present(tokens[condition.last]).end };
  }

  /** The start and the end of a function lie outside its tokens, and count as its first and last. */
  private placeOf(token: number): Place {
    const { source, tokens } = this.lowering.unit;
    const { name, first, last } = this.instance.procedure.flow.definition;
    const { start: offset, inHeader } = present(tokens[Math.max(first, Math.min(last, token))]);
    return { function: name, line: locate(source, offset).line, offset, inHeader };
  }
}

function loopAround(statement: Statement | undefined): Statement | undefined {
  let loop = statement;
  while (loop && !isLoop(loop)) loop = loop.parent;
  return loop;
}
