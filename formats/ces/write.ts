import type { Call } from "../../chc/program.js";
import { type Comparison, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { type Term, termVariables, type Variable } from "../../logic/term.js";
import { UniqueNames } from "../../syntax/unique-names.js";
import { isProduct, printPolynomial, sidesOf } from "../transition-system/polynomial.js";
import { relevantVariables } from "../transition-system/relevant-variables.js";
import {
  type Approximated,
  locationsOf,
  outgoing,
  speller,
  type TransitionSystem,
  Unwritable,
  valueAt,
} from "../transition-system/system.js";
import { type Procedure, proceduresOf } from "./procedures.js";
import { stuckCases } from "./stuck.js";

/** The right side of an equation, without its cost. */
interface Body {
  readonly calls: readonly string[];
  readonly conditions: readonly string[];
}

/** The value of a loop's `Exit` when the run stops inside it. Its exits count from 1. */
const STOPPED = 0;

/**
 * CoFloCo's cost equations. It wants each loop to be a call that returns, followed by a call for what comes after.
 * It also ignores runs that get stuck, so there is an equation wherever one can.
 */
export function writeCes(system: TransitionSystem, solver: Solver, approximated: Approximated): string {
  const locations = locationsOf(system);
  const leaving = outgoing(system.transitions);
  const relevantAt = relevantVariables(system);
  const procedures = proceduresOf(system, relevantAt);
  const procedureAt = new Map(procedures.flatMap((loop) => [...loop.nodes].map((name) => [name, loop] as const)));
  const state = new Set(system.variables);
  const stuckAt = new Map(
    locations.map((name) => [
      name,
      stuckCases(leaving(name), system.invariants.get(name) ?? TRUE, (one) => state.has(one), solver),
    ]),
  );

  // CoFloCo fails on a loop that has no way out.
  for (const { head, exits } of procedures) if (exits.length === 0) stuckAt.set(head, [[]]);

  const relations = new UniqueNames(["eq", "entry", "nat"]);
  const relationOf = speller(legalRelation, relations, locations);
  const afterOf = relations.namer((head) => `after_${relationOf(head)}`);
  const variables = new UniqueNames(["Exit"]);
  const spell = speller(legalVariable, variables, system.variables);
  const outputOf = variables.namer((name) => `${spell(name)}_out`);
  const left = variables.fresh("Left");

  const print = (term: Term): string => {
    if (termVariables(term).some(isProduct)) approximated("a product of variables may be any integer");
    const monomials = term.monomials.map((monomial) => ({ ...monomial, variable: spell(monomial.variable) }));
    return printPolynomial({ ...term, monomials }, String);
  };
  const printGuard = (guard: readonly Comparison[]): string[] =>
    guard
      .map(sidesOf)
      .map(([left, relation, right]) => `${print(left)} ${relation.replace("<=", "=<")} ${print(right)}`);
  const inputsFor = (wanted: readonly string[], loop: Procedure | undefined): Variable[] =>
    system.variables.filter(
      (name) => (!loop || loop.touched.has(name)) && wanted.some((location) => relevantAt(location).has(name)),
    );
  const returned = (loop: Procedure | undefined): string[] => (loop ? ["Exit", ...loop.outputs.map(outputOf)] : []);
  const canStop = (loop: Procedure): boolean => [...loop.nodes].some((name) => stuckAt.get(name)?.length);
  const stop = (loop: Procedure | undefined): Body => ({ calls: [], conditions: loop ? [`Exit = ${STOPPED}`] : [] });

  /** Going on at a location from within a loop: by returning, by calling an inner loop, or by a tail call. */
  const goTo = (target: Call, loop: Procedure | undefined): Body => {
    const { predicate } = target;
    const value = (name: Variable): string => print(valueAt(target, name));
    if (loop && !loop.nodes.has(predicate)) {
      const results = loop.outputs.filter((name) => relevantAt(predicate).has(name));
      const exit = `Exit = ${loop.exits.indexOf(predicate) + 1}`;
      return { calls: [], conditions: [exit, ...results.map((name) => `${outputOf(name)} = ${value(name)}`)] };
    }
    const inner = procedureAt.get(predicate);
    const call = (outputs: readonly string[]): string =>
      atom(relationOf(predicate), [...inputsFor([predicate], inner).map(value), ...outputs]);
    if (!inner || inner === loop) return { calls: [call(returned(loop))], conditions: [] };
    const exit = variables.fresh(left);
    const results = new Map(inner.outputs.map((name) => [name, variables.fresh(spell(name))]));
    const later = inputsFor(inner.exits, loop).map((name) => results.get(name) ?? value(name));
    const after = atom(afterOf(predicate), [exit, ...later, ...returned(loop)]);
    return { calls: [call([exit, ...results.values()]), after], conditions: [] };
  };

  const lines: string[] = [];
  const define = (name: string, inputs: readonly string[], loop: Procedure | undefined) => {
    const head = atom(name, [...inputs, ...returned(loop)]);
    lines.push("");
    if (loop) lines.push(`input_output_vars(${head}, [${inputs.join(", ")}], [${returned(loop).join(", ")}]).`);
    return (cost: string, guard: readonly string[], ...bodies: Body[]): void => {
      const calls = bodies.flatMap((body) => body.calls);
      const conditions = [...guard, ...bodies.flatMap((body) => body.conditions)];
      lines.push(`eq(${head}, ${cost}, [${calls.join(", ")}], [${conditions.join(", ")}]).`);
    };
  };
  lines.push(`entry(${atom(relationOf(system.start), inputsFor([system.start], undefined).map(spell))}:[]).`);
  for (const location of locations) {
    const loop = procedureAt.get(location);
    const equation = define(relationOf(location), inputsFor([location], loop).map(spell), loop);
    for (const { guard, targets, cost } of leaving(location)) {
      if (termVariables(cost).some(isProduct))
        throw new Unwritable(`a step of ${location} has a cost that is not linear`);
      equation(print(cost), printGuard(guard), ...targets.map((target) => goTo(target, loop)));
    }
    for (const guard of stuckAt.get(location) ?? []) equation("0", printGuard(guard), stop(loop));
  }
  for (const loop of procedures) {
    const { head, exits, outer } = loop;
    const equation = define(afterOf(head), [left, ...inputsFor(exits, outer).map(spell)], outer);
    for (const [index, predicate] of exits.entries())
      equation("0", [`${left} = ${index + 1}`], goTo({ predicate, updates: new Map() }, outer));
    if (canStop(loop)) equation("0", [`${left} = ${STOPPED}`], stop(outer));
  }
  return `${lines.join("\n")}\n`;
}

function atom(name: string, terms: readonly string[]): string {
  return terms.length > 0 ? `${name}(${terms.join(", ")})` : name;
}

function legalRelation(name: string): string {
  return name.replace(/\W/g, "_").replace(/^(?![a-z])/, "l_");
}

function legalVariable(name: string): string {
  const word = name.replace(/\W/g, "_").replace(/^(?![A-Za-z])/, "V");
  return word.charAt(0).toUpperCase() + word.slice(1);
}
