// A program over fewer variables. It has all the runs of the whole, and more, so a proof for it is one for the whole.

import { predecessors, reachable, traverse } from "../chc/graph.js";
import { groupBy } from "../chc/group-by.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program, parametersOf } from "../chc/program.js";
import { pruned } from "../chc/transform.js";
import { and, conjuncts, type Formula, TRUE } from "../logic/formula.js";
import { type NonLinear, termVariables, type Variable } from "../logic/term.js";
import { present } from "../syntax/present.js";

/** With more variables at one point, or with more points, it pays to try without some. */
const MAX_NARROW = 10;
const MAX_SHORT = 60;
/** A slice with a larger share of the variables is no easier than the whole. */
const MAX_SHARE = 0.7;

export function isWide({ predicates }: Program): boolean {
  return [...predicates.values()].some(({ parameters }) => parameters.length > MAX_NARROW);
}

export function isWorthSlicing(program: Program): boolean {
  return isWide(program) || program.predicates.size > MAX_SHORT;
}

/** The conjuncts and operations of a clause that its local variables tie together. */
interface Knot {
  readonly formulas: Formula[];
  readonly nonLinear: NonLinear[];
  readonly locals: Set<Variable>;
  readonly parameters: Set<Variable>;
}

/** What a proof is about: the clauses that end a run and still count, and the predicates that all runs of interest reach. */
export interface Interest {
  readonly ends: (clause: Clause) => boolean;
  readonly goals: readonly string[];
}

export class Slicer {
  private readonly order: readonly string[];
  private readonly heads: ReadonlySet<string>;
  private readonly callersOf: (name: string) => readonly string[];
  private readonly knots = new Map<Clause, Knot[]>();
  /** For each variable, those that its new values are computed from. */
  private readonly sources = new Map<Variable, Set<Variable>>();
  private readonly size: number;

  constructor(private readonly program: Program) {
    const callees = (name: string): string[] => calleesOf(program, name);
    const roots = program.entries.map((entry) => entry.predicate);
    const { order, backEdgeTargets } = traverse(roots, callees);
    this.order = order;
    this.heads = new Set([...roots, ...backEdgeTargets]);
    this.callersOf = predecessors(order, callees);
    this.size = new Set([...new Set(order.map((name) => parametersOf(program, name)))].flat()).size;
    for (const clause of program.clauses) this.noteFlows(clause);
  }

  /** The parameters that the constraints of a predicate's clauses ask about. */
  testedAt(predicate: string): Variable[] {
    return clausesOf(this.program, predicate).flatMap((clause) =>
      this.knotsOf(clause).flatMap(({ parameters }) => [...parameters]),
    );
  }

  /** The same on the way to it, back to where ways meet. */
  testedBefore(predicate: string): Variable[] {
    const way = reachable([predicate], (name) =>
      new Set(this.callersOf(name)).size === 1 ? this.callersOf(name) : [],
    );
    return [...way]
      .filter((name) => name === predicate || clausesOf(this.program, name).length > 1)
      .flatMap((name) => this.testedAt(name));
  }

  closure(variables: Iterable<Variable>): Set<Variable> {
    return reachable(variables, (name) => [...(this.sources.get(name) ?? [])]);
  }

  /** Ever larger ones. Each has what its variables are computed from, and the next also what decides on the way through it. */
  *slices(seeds: Iterable<Variable>, interest: Interest): Generator<Program> {
    const useful = reachable(interest.goals, this.callersOf);
    const isLeft = (clause: Clause): boolean =>
      clause.calls.length === 0 ? interest.ends(clause) : clause.calls.every(({ predicate }) => useful.has(predicate));
    const left = new Map(
      this.order.filter((name) => useful.has(name)).map((name) => [name, clausesOf(this.program, name).filter(isLeft)]),
    );
    for (let kept = this.closure(seeds); kept.size <= MAX_SHARE * this.size; ) {
      const slice = this.sliceOf(left, kept);
      yield slice;
      const branches = [...slice.predicates.keys()].filter((name) => clausesOf(slice, name).length > 1);
      let more = this.closure([...kept, ...branches.flatMap((name) => this.testedAt(name))]);
      if (more.size === kept.size) more = this.closure([...kept, ...this.tiedTo(kept, [...left.values()].flat())]);
      if (more.size === kept.size) return;
      kept = more;
    }
  }

  private tiedTo(kept: ReadonlySet<Variable>, clauses: readonly Clause[]): Variable[] {
    const groups = clauses.flatMap((clause) => this.knotsOf(clause)).map(({ parameters }) => [...parameters]);
    return groups.filter((group) => group.some((name) => kept.has(name))).flat();
  }

  /** A predicate that does nothing to the variables, and has one way on, is passed over. */
  private sliceOf(left: ReadonlyMap<string, readonly Clause[]>, kept: ReadonlySet<Variable>): Program {
    const { program } = this;
    const names = [...kept];
    const standIns = new Map<string, string>();
    const clauses: Clause[] = [];
    for (const [head, own] of [...left].reverse()) {
      const cut = own.map((clause) => this.cut(clause, names, kept, standIns));
      const isIdle = ({ constraint, calls, nonLinear }: Clause): boolean =>
        constraint === TRUE && nonLinear.length === 0 && calls.length === 1 && calls[0]?.updates.size === 0;
      const ways = groupBy(cut, (clause) => (isIdle(clause) ? clause.calls[0]?.predicate : clause));
      const [only, other] = ways.keys();
      const passes = (next: string): boolean =>
        names.every((name) => isParameterOf(program, head)(name) || !isParameterOf(program, next)(name));
      if (typeof only === "string" && !other && !this.heads.has(head) && passes(only)) standIns.set(head, only);
      else for (const [first] of ways.values()) clauses.push(present(first));
    }
    const remaining = new Set([
      ...program.entries.map((entry) => entry.predicate),
      ...[...left.keys()].filter((name) => !standIns.has(name)),
    ]);
    const predicates = new Map(
      [...remaining].map((name) => [
        name,
        { name, parameters: parametersOf(program, name).filter((one) => kept.has(one)) },
      ]),
    );
    const entries = program.entries.map(({ predicate, constraint }) => ({
      predicate,
      constraint: and(conjuncts(constraint).filter(({ variables }) => variables.every((name) => kept.has(name)))),
    }));
    return pruned({ ...program, predicates, clauses: clauses.reverse(), entries });
  }

  /** Its runs prove nothing about the whole, so it need not say which steps are exact. */
  private cut(
    clause: Clause,
    names: readonly Variable[],
    kept: ReadonlySet<Variable>,
    standIns: ReadonlyMap<string, string>,
  ): Clause {
    const calls = clause.calls.map((call) => {
      const predicate = standIns.get(call.predicate) ?? call.predicate;
      const isPassed = (name: Variable): boolean => kept.has(name) && isParameterOf(this.program, predicate)(name);
      return {
        predicate,
        updates: call.updates.size === 0 ? call.updates : new Map([...call.updates].filter(([name]) => isPassed(name))),
      };
    });
    const isUsed = (local: Variable): boolean =>
      calls.some(({ updates }) => [...updates.values()].some((term) => termVariables(term).includes(local))) ||
      names.includes(local);
    const knots = this.knotsOf(clause).filter(
      ({ parameters, locals }) =>
        [...parameters].every((name) => kept.has(name)) && (parameters.size > 0 || [...locals].some(isUsed)),
    );
    const constraint = knots.length === 0 ? TRUE : and(knots.flatMap(({ formulas }) => formulas));
    return { ...clause, constraint, nonLinear: knots.flatMap(({ nonLinear }) => nonLinear), calls, exact: true };
  }

  private noteFlows(clause: Clause): void {
    const isParameter = isParameterOf(this.program, clause.head);
    const note = (name: Variable, sources: readonly Variable[]): void => {
      this.sources.set(name, new Set([...(this.sources.get(name) ?? []), ...sources]));
    };
    const behind = (local: Variable): Variable[] => [
      ...(this.knotsOf(clause).find(({ locals }) => locals.has(local))?.parameters ?? []),
    ];
    for (const { predicate, updates } of clause.calls) {
      for (const [name, term] of updates) {
        note(
          name,
          termVariables(term).flatMap((one) => (isParameter(one) ? one : behind(one))),
        );
        // What a call returns flows the other way.
        for (const one of clause.calls.length > 1 ? termVariables(term) : []) if (!isParameter(one)) note(one, [name]);
      }
      for (const { locals, parameters } of this.knotsOf(clause))
        for (const local of locals) if (isParameterOf(this.program, predicate)(local)) note(local, [...parameters]);
    }
    // So do the equations by which a function returns.
    for (const { parameters } of clause.calls.length === 0 ? this.knotsOf(clause) : [])
      for (const name of parameters) if (name.includes("#")) note(name, [...parameters]);
  }

  private knotsOf(clause: Clause): Knot[] {
    const known = this.knots.get(clause);
    if (known) return known;
    const isParameter = isParameterOf(this.program, clause.head);
    let knots: Knot[] = [];
    const tie = (variables: readonly Variable[], formulas: Formula[], nonLinear: NonLinear[]): void => {
      const locals = variables.filter((name) => !isParameter(name));
      const own = { formulas, nonLinear, locals: new Set(locals), parameters: new Set(variables.filter(isParameter)) };
      const tied = [...knots.filter((knot) => locals.some((name) => knot.locals.has(name))), own];
      knots = knots.filter((knot) => !tied.includes(knot));
      knots.push({
        formulas: tied.flatMap((knot) => knot.formulas),
        nonLinear: tied.flatMap((knot) => knot.nonLinear),
        locals: new Set(tied.flatMap((knot) => [...knot.locals])),
        parameters: new Set(tied.flatMap((knot) => [...knot.parameters])),
      });
    };
    for (const part of conjuncts(clause.constraint)) tie(part.variables, [part], []);
    for (const one of clause.nonLinear)
      tie([one.result, ...termVariables(one.left), ...termVariables(one.right)], [], [one]);
    this.knots.set(clause, knots);
    return knots;
  }
}
