// A run of C stands if it holds for every outcome of its inexact steps. So it may pass an unknown value on, as long as no test
// asks about it, and it may pass such a test too, if all ways from there meet again and do nothing but assign, or if the
// invariants leave it just one outcome.

import { traverse } from "../../chc/graph.js";
import { invariantsInOrder } from "../../chc/invariants/conjunctive.js";
import type { Fidelity, Places } from "../../chc/places.js";
import { type Clause, calleesOf, clausesOf, isParameterOf, type Program, parametersOf } from "../../chc/program.js";
import { pruned } from "../../chc/transform.js";
import { inTime } from "../../logic/deadline.js";
import { and, conjuncts, equal, FALSE, type Formula, not, TRUE } from "../../logic/formula.js";
import { project } from "../../logic/solver/project.js";
import type { Solver } from "../../logic/solver/solver.js";
import { termVariables, type Variable, ZERO } from "../../logic/term.js";
import { Smt } from "../../logic/z3/smt.js";
import { present } from "../../syntax/present.js";
import { areAllImpossible, holdsAtAllCalls } from "../certify.js";

/** Points between a test and the place where its ways meet. */
const MAX_BYPASSED = 300;

/** The ways from a test, up to where they meet. */
interface Detour {
  readonly join: string;
  readonly assigned: ReadonlySet<Variable>;
  /** Where this holds before the test, no step on them is undefined. */
  readonly proviso: Formula;
}

interface Means {
  /** The result is for a machine. */
  readonly computes?: boolean;
  /** With one, it also uses invariants, which Z3 confirms. */
  readonly solver?: Solver;
}

/** For a machine, which computes each operation: the same program, in which those are exact too. */
export function withOperations(program: Program, places: Places | undefined): Program {
  const clauses = program.clauses.map((clause) => {
    const fidelity = places?.fidelities.get(clause.steps);
    const isComputed =
      fidelity && !fidelity.doubt && [...fidelity.unknowns.values()].every(({ operation }) => operation);
    return isComputed && !clause.exact ? { ...clause, exact: true } : clause;
  });
  return { ...program, clauses };
}

/**
 * Exact clauses over the variables that depend on no unknown value. Each of their runs stands for runs of the program, whatever
 * those values are. Nothing if they can take no step that the given exact clauses cannot.
 */
export function blindTo(program: Program, places: Places, { computes = false, solver }: Means): Program | undefined {
  const blindness = new Blindness(program, places, computes);
  return blindness.hasUnknowns ? blindness.result(solver) : undefined;
}

class Blindness {
  /** For each predicate, the parameters that may be unknown. */
  private readonly hidden = new Map<string, Set<Variable>>();
  private readonly detours = new Map<string, Detour | undefined>();
  private readonly order: ReadonlyMap<string, number>;

  constructor(
    private readonly program: Program,
    private readonly places: Places,
    private readonly computes: boolean,
  ) {
    const roots = program.entries.map((entry) => entry.predicate);
    this.order = new Map(traverse(roots, (name) => calleesOf(program, name)).order.map((name, index) => [name, index]));
  }

  get hasUnknowns(): boolean {
    return this.program.clauses.some((clause) => {
      const fidelity = this.fidelityOf(clause);
      return fidelity && !fidelity.doubt && [...fidelity.unknowns.keys()].some((name) => this.isSource(fidelity, name));
    });
  }

  result(solver: Solver | undefined): Program {
    const { program } = this;
    this.spread();
    const isSeen = (predicate: string) => (name: Variable) => !this.hidden.get(predicate)?.has(name);
    const predicates = new Map(
      [...program.predicates].map(([name, one]) => [name, { ...one, parameters: one.parameters.filter(isSeen(name)) }]),
    );
    const sure = program.clauses.filter((clause) => this.isSure(clause));
    const plain = sure.filter((clause) => !this.asksUnknown(clause)).map((clause) => this.withoutUnknowns(clause));
    const asking = sure.filter((clause) => this.asksUnknown(clause));
    const forced = solver && inTime(() => this.whereForced(asking, solver));
    const clauses = [...plain, ...(forced ?? []), ...this.bypasses()];
    return pruned({ ...program, predicates, clauses });
  }

  private fidelityOf({ steps }: Clause): Fidelity | undefined {
    return this.places.fidelities.get(steps);
  }

  private isSure(clause: Clause): boolean {
    const fidelity = this.fidelityOf(clause);
    return fidelity ? !fidelity.doubt : clause.exact;
  }

  private isSource({ unknowns }: Fidelity, name: Variable): boolean {
    return unknowns.has(name) && !(this.computes && unknowns.get(name)?.operation);
  }

  private dependsOnUnknown(clause: Clause, names: Iterable<Variable>): boolean {
    const [fidelity, hidden] = [this.fidelityOf(clause), this.hidden.get(clause.head)];
    if (!fidelity || (!hidden && fidelity.unknowns.size === 0)) return false;
    return [...fidelity.sourcesOf(names)].some((name) => hidden?.has(name) || this.isSource(fidelity, name));
  }

  private asksUnknown(clause: Clause): boolean {
    return this.dependsOnUnknown(clause, this.fidelityOf(clause)?.tested ?? []);
  }

  private spread(): void {
    const { program } = this;
    const pending = new Set(this.order.keys());
    const hide = (predicate: string, isHidden: (name: Variable) => boolean): void => {
      const known = this.hidden.get(predicate) ?? new Set();
      const more = parametersOf(program, predicate).filter((name) => !known.has(name) && isHidden(name));
      if (more.length === 0) return;
      this.hidden.set(predicate, new Set([...known, ...more]));
      pending.add(predicate);
    };
    for (const head of pending) {
      pending.delete(head);
      const clauses = clausesOf(program, head).filter((clause) => this.isSure(clause));
      for (const clause of clauses) {
        for (const { predicate, updates } of clause.calls)
          hide(predicate, (name) => {
            const term = updates.get(name);
            return this.dependsOnUnknown(clause, term ? termVariables(term) : [name]);
          });
      }
      if (!this.detours.has(head) && clauses.some((one) => this.asksUnknown(one)))
        this.detours.set(head, this.detourFrom(head));
      const detour = this.detours.get(head);
      const isKnown = (name: Variable): boolean =>
        isParameterOf(program, head)(name) && !this.hidden.get(head)?.has(name);
      if (detour) hide(detour.join, (name) => detour.assigned.has(name) || !isKnown(name));
    }
  }

  /** What defines an unknown value always has a solution, so it can go. */
  private withoutUnknowns(clause: Clause): Clause {
    const isSeen = (names: readonly Variable[]): boolean => !this.dependsOnUnknown(clause, names);
    const nonLinear = clause.nonLinear.filter(({ result }) => isSeen([result]));
    const divisions = clause.nonLinear.filter((one) => one.operator !== "*" && !nonLinear.includes(one));
    const constraint = and([
      ...conjuncts(clause.constraint).filter(({ variables }) => isSeen(variables)),
      ...divisions.map(({ right }) => not(equal(right, ZERO))),
    ]);
    const calls = clause.calls.map(({ predicate, updates }) => ({
      predicate,
      updates: new Map([...updates].filter(([name]) => !this.hidden.get(predicate)?.has(name))),
    }));
    return { ...clause, constraint, nonLinear, calls, exact: true };
  }

  /** Each of them under a condition on the known values, with which no unknown value can keep the step from taking it. */
  private whereForced(asking: readonly Clause[], solver: Solver): Clause[] {
    const { program, places } = this;
    const invariants = invariantsInOrder(program, program.entries, solver);
    const smt = new Smt(program.theory, solver.deadline);
    const found = asking.flatMap((clause) => {
      const isSeen = (name: Variable): boolean => !this.dependsOnUnknown(clause, [name]);
      const divisors = clause.nonLinear.flatMap(({ operator, right }) =>
        operator === "*" ? [] : termVariables(right),
      );
      const occasions = places.intakes.get(clause.steps)?.flatMap(({ when }) => when.variables) ?? [];
      if (![...divisors, ...occasions].every(isSeen)) return [];
      const deviation = and([invariants.get(clause.head) ?? FALSE, present(this.fidelityOf(clause)).otherwise()]);
      const condition = solver.maybeSatisfiable(deviation) ? solver.negate(project(deviation, isSeen, solver)) : TRUE;
      const seen = this.withoutUnknowns(clause);
      const constraint = and([seen.constraint, condition]);
      return solver.maybeSatisfiable(constraint)
        ? [{ clause: { ...seen, constraint }, formulas: [deviation, condition] }]
        : [];
    });
    const isConfirmed = found.length > 0 && areAllImpossible(found, smt) && holdsAtAllCalls(program, invariants, smt);
    return isConfirmed ? found.map(({ clause }) => clause) : [];
  }

  private bypasses(): Clause[] {
    return [...this.detours].flatMap(([head, detour]): Clause[] => {
      const isKnown = (name: Variable): boolean =>
        isParameterOf(this.program, head)(name) && !this.hidden.get(head)?.has(name);
      if (!detour?.proviso.variables.every(isKnown)) return [];
      const steps = present(clausesOf(this.program, head)[0]).steps.map(({ point }) => ({ point, next: undefined }));
      const calls = [{ predicate: detour.join, updates: new Map() }];
      return [{ head, constraint: detour.proviso, nonLinear: [], calls, exact: true, steps }];
    });
  }

  /** Walks on in the order of the points until one is left. It never follows a jump back, so the ways are finite. */
  private detourFrom(test: string): Detour | undefined {
    const { program, places, order } = this;
    const position = (name: string): number => present(order.get(name));
    const [ahead, behind, assigned] = [new Set([test]), new Set<string>(), new Set<Variable>()];
    const provisos: Formula[] = [];
    for (let count = 0; count < MAX_BYPASSED && ahead.size > 0; count++) {
      const head = [...ahead].reduce((first, other) => (position(other) < position(first) ? other : first));
      ahead.delete(head);
      const clauses = clausesOf(program, head);
      const own = clauses.map((clause) => this.fidelityOf(clause)?.proviso ?? FALSE);
      const isPlain = (clause: Clause): boolean =>
        clause.calls.length === 1 &&
        clause.nonLinear.every(({ operator }) => operator === "*") &&
        !this.fidelityOf(clause)?.mayStop &&
        !places.intakes.get(clause.steps)?.some(({ kind }) => kind !== "variable");
      const isOld = (name: Variable): boolean => isParameterOf(program, head)(name) && !assigned.has(name);
      if (clauses.length === 0 || !clauses.every(isPlain) || !and(own).variables.every(isOld)) return undefined;
      provisos.push(...own);
      for (const { predicate, updates } of clauses.flatMap(({ calls }) => calls)) {
        (position(predicate) > position(head) ? ahead : behind).add(predicate);
        for (const name of updates.keys()) assigned.add(name);
      }
      const [join, other] = [...ahead, ...behind];
      if (join !== undefined && other === undefined && and(provisos) !== FALSE)
        return { join, assigned, proviso: and(provisos) };
    }
    return undefined;
  }
}
