import type { Call } from "../../chc/program.js";
import { type Comparison, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { withOneCost } from "../transition-system/costs.js";
import type { Dialect } from "../transition-system/dialect.js";
import { withInvariantGuards } from "../transition-system/invariant-guards.js";
import { isProduct, polynomialSides, printPolynomial } from "../transition-system/polynomial.js";
import type { IsRelevant } from "../transition-system/relevance.js";
import { relevance } from "../transition-system/relevance.js";
import { stuckCases } from "../transition-system/stuck.js";
import type { Transition } from "../transition-system/system.js";
import {
  type Approximated,
  locationsOf,
  outgoing,
  type TransitionSystem,
  Unwritable,
  valueAt,
} from "../transition-system/system.js";
import { type CalledLoop, calledLoopsOf } from "./called-loops.js";
import type { EquationNames } from "./names.js";
import { namesFor } from "./names.js";

/** The right side of an equation, without its cost. */
interface RightSide {
  readonly calls: readonly string[];
  readonly conditions: readonly string[];
}

/** The value of a loop's `Exit` when the run stops inside it. Its exits count from 1. */
const STOPPED = 0;

export const CES: Dialect = {
  holdsCalls: true,
  costsPerStep: 1,
  soundAnswer: "an upper bound",
  write: (system, { solver, approximated }) =>
    writeCes(withOneCost(withInvariantGuards(system, solver), solver), solver, approximated),
};

/**
 * CoFloCo's cost equations. It wants each loop to be a call that returns, followed by a call for what comes after.
 * It also ignores runs that get stuck, so there is an equation wherever one can.
 */
function writeCes(system: TransitionSystem, solver: Solver, approximated: Approximated): string {
  return new EquationWriter(system, solver, approximated).write();
}

class EquationWriter {
  private readonly locations: readonly string[];
  private readonly leaving: (location: string) => readonly Transition[];
  private readonly isRelevant: IsRelevant;
  private readonly loops: readonly CalledLoop[];
  /** The innermost. */
  private readonly loopAt: ReadonlyMap<string, CalledLoop>;
  private readonly stuckAt = new Map<string, readonly Comparison[][]>();
  private readonly names: EquationNames;

  constructor(
    private readonly system: TransitionSystem,
    solver: Solver,
    private readonly approximated: Approximated,
  ) {
    this.locations = locationsOf(system);
    this.leaving = outgoing(system.transitions);
    this.isRelevant = relevance(system);
    this.loops = calledLoopsOf(system, this.isRelevant);
    this.loopAt = new Map(this.loops.flatMap((loop) => [...loop.nodes].map((name) => [name, loop] as const)));
    this.names = namesFor(this.locations, system.variables);
    const state = new Set(system.variables);
    for (const location of this.locations) {
      const known = system.invariants.get(location) ?? TRUE;
      this.stuckAt.set(
        location,
        stuckCases(this.leaving(location), known, (name) => state.has(name), solver),
      );
    }
    // CoFloCo fails on a loop that has no way out.
    for (const { head, exits } of this.loops) if (exits.length === 0) this.stuckAt.set(head, [[]]);
  }

  write(): string {
    const { start } = this.system;
    const { relationOf, spell } = this.names;
    const lines = [
      `entry(${atom(relationOf(start), this.inputsFor([start], undefined).map(spell))}:[]).`,
      ...this.locations.flatMap((location) => this.equationsAt(location)),
      ...this.loops.flatMap((loop) => this.equationsAfter(loop)),
    ];
    return `${lines.join("\n")}\n`;
  }

  private equationsAt(location: string): string[] {
    const { relationOf, spell } = this.names;
    const loop = this.loopAt.get(location);
    const { head, opening } = this.declare(relationOf(location), this.inputsFor([location], loop).map(spell), loop);
    const steps = this.leaving(location).map(({ guard, targets, cost }) => {
      if (termVariables(cost).some(isProduct))
        throw new Unwritable(`a step of ${location} has a cost that is not linear`);
      return equation(
        head,
        this.print(cost),
        this.printGuard(guard),
        targets.map((target) => this.goTo(target, loop)),
      );
    });
    const stops = (this.stuckAt.get(location) ?? []).map((guard) =>
      equation(head, "0", this.printGuard(guard), [stop(loop)]),
    );
    return [...opening, ...steps, ...stops];
  }

  /** What comes after a loop, by the way that it was left. */
  private equationsAfter({ head: first, nodes, exits, outer }: CalledLoop): string[] {
    const { afterOf, spell, left } = this.names;
    const { head, opening } = this.declare(afterOf(first), [left, ...this.inputsFor(exits, outer).map(spell)], outer);
    const ways = exits.map((predicate, index) =>
      equation(head, "0", [`${left} = ${index + 1}`], [this.goTo({ predicate, updates: new Map() }, outer)]),
    );
    const canStop = [...nodes].some((name) => this.stuckAt.get(name)?.length);
    return [...opening, ...ways, ...(canStop ? [equation(head, "0", [`${left} = ${STOPPED}`], [stop(outer)])] : [])];
  }

  /** The head of a relation's equations, and the lines that go before them. */
  private declare(
    name: string,
    inputs: readonly string[],
    loop: CalledLoop | undefined,
  ): { head: string; opening: string[] } {
    const outputs = this.returned(loop);
    const head = atom(name, [...inputs, ...outputs]);
    const modes = loop ? [`input_output_vars(${head}, [${inputs.join(", ")}], [${outputs.join(", ")}]).`] : [];
    return { head, opening: ["", ...modes] };
  }

  /** Going on at a location from within a loop: by returning, by calling an inner loop, or by a tail call. */
  private goTo(target: Call, loop: CalledLoop | undefined): RightSide {
    const { relationOf, afterOf, spell, outputOf, left, variables } = this.names;
    const { predicate } = target;
    const value = (name: Variable): string => this.print(valueAt(target, name));
    if (loop && !loop.nodes.has(predicate)) {
      const results = loop.outputs.filter((name) => this.isRelevant(predicate, name));
      const exit = `Exit = ${loop.exits.indexOf(predicate) + 1}`;
      return { calls: [], conditions: [exit, ...results.map((name) => `${outputOf(name)} = ${value(name)}`)] };
    }
    const inner = this.loopAt.get(predicate);
    const call = (outputs: readonly string[]): string =>
      atom(relationOf(predicate), [...this.inputsFor([predicate], inner).map(value), ...outputs]);
    if (!inner || inner === loop) return { calls: [call(this.returned(loop))], conditions: [] };
    const exit = variables.fresh(left);
    const results = new Map(inner.outputs.map((name) => [name, variables.fresh(spell(name))]));
    const later = this.inputsFor(inner.exits, loop).map((name) => results.get(name) ?? value(name));
    const after = atom(afterOf(predicate), [exit, ...later, ...this.returned(loop)]);
    return { calls: [call([exit, ...results.values()]), after], conditions: [] };
  }

  private inputsFor(wanted: readonly string[], loop: CalledLoop | undefined): Variable[] {
    return this.system.variables.filter(
      (name) => (!loop || loop.touched.has(name)) && wanted.some((location) => this.isRelevant(location, name)),
    );
  }

  private returned(loop: CalledLoop | undefined): string[] {
    return loop ? ["Exit", ...loop.outputs.map(this.names.outputOf)] : [];
  }

  private print(term: Term): string {
    if (termVariables(term).some(isProduct)) this.approximated("a product of variables may be any integer");
    const monomials = term.monomials.map((monomial) => ({
      ...monomial,
      variable: this.names.spell(monomial.variable),
    }));
    return printPolynomial({ ...term, monomials }, String);
  }

  private printGuard(guard: readonly Comparison[]): string[] {
    return guard
      .map(polynomialSides)
      .map(([left, relation, right]) => `${this.print(left)} ${relation.replace("<=", "=<")} ${this.print(right)}`);
  }
}

function stop(loop: CalledLoop | undefined): RightSide {
  return { calls: [], conditions: loop ? [`Exit = ${STOPPED}`] : [] };
}

function equation(head: string, cost: string, guard: readonly string[], sides: readonly RightSide[]): string {
  const calls = sides.flatMap((side) => side.calls);
  const conditions = [...guard, ...sides.flatMap((side) => side.conditions)];
  return `eq(${head}, ${cost}, [${calls.join(", ")}], [${conditions.join(", ")}]).`;
}

function atom(name: string, terms: readonly string[]): string {
  return terms.length > 0 ? `${name}(${terms.join(", ")})` : name;
}
