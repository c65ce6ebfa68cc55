// Numbers for the local variables of one step, given those of its parameters.

import { type Atom, type Formula, isComparison, isJunction } from "../../logic/formula.js";
import { floorDivide, floorModulo } from "../../logic/integers.js";
import type { Operation, Term, Variable } from "../../logic/term.js";

export type Values = Map<Variable, bigint>;

export interface StepProblem {
  readonly constraint: Formula;
  readonly operations: readonly Operation[];
  /** Whatever values these have are left over from other steps. */
  readonly locals: readonly Variable[];
  /** All that need a value, in the order in which they are chosen. */
  readonly names: readonly Variable[];
}

/** The value that a variable gets if the step allows it. */
export type Wish = (name: Variable) => bigint;

/** Choices that one step may take back. It is then given up, which only ends that run. */
const MAX_FAILURES = 60;
/** Values from the wished one on that are tried against divisibility. */
const MAX_PROBES = 64n;

export function valueUnder({ monomials, constant }: Term, values: Values): bigint | undefined {
  let sum = constant;
  for (const { variable, coefficient } of monomials) {
    const value = values.get(variable);
    if (value === undefined) return undefined;
    sum += coefficient * value;
  }
  return sum;
}

/** Nothing if it depends on a variable without a value. */
export function truthOf(formula: Formula, values: Values): boolean | undefined {
  if (!isJunction(formula)) {
    const value = valueUnder(formula.term, values);
    return value === undefined ? undefined : holdsAt(formula, value);
  }
  const deciding = formula.kind === "or";
  let truth: boolean | undefined = !deciding;
  for (const part of formula.parts) {
    const own = truthOf(part, values);
    if (own === deciding) return deciding;
    if (own === undefined) truth = undefined;
  }
  return truth;
}

/** Given the value of its term. */
export function holdsAt(atom: Atom, value: bigint): boolean {
  if (!isComparison(atom)) return (value % atom.modulus === 0n) === (atom.kind === "multiple");
  return atom.kind === "=" ? value === 0n : value >= (atom.kind === ">" ? 1n : 0n);
}

/** Whether it found values, which are then in `values`. The search may be clever, as plain evaluation has the last word. */
export function solveStep(problem: StepProblem, values: Values, wish: Wish): boolean {
  const { constraint, operations, locals, names } = problem;
  for (const name of locals) values.delete(name);
  if (operations.length === 0 && names.every((name) => values.has(name))) return truthOf(constraint, values) === true;
  if (truthOf(constraint, values) === false) return false;
  const isFound = new StepSearch(problem, values, wish).run();
  return isFound && truthOf(constraint, values) === true && operations.every((one) => holds(one, values));
}

function resultOf({ left, right, apply }: Operation, values: Values): bigint | undefined {
  const [first, second] = [valueUnder(left, values), valueUnder(right, values)];
  return first === undefined || second === undefined ? undefined : apply(first, second);
}

function holds(operation: Operation, values: Values): boolean {
  return values.has(operation.result) && resultOf(operation, values) === values.get(operation.result);
}

/** An atom with one open variable: its term is `coefficient * name + rest`. */
interface Single {
  readonly atom: Atom;
  readonly name: Variable;
  readonly coefficient: bigint;
  readonly rest: bigint;
}

function asSingle(atom: Formula, values: Values): Single | undefined {
  if (isJunction(atom)) return undefined;
  const [open, other] = atom.term.monomials.filter(({ variable }) => !values.has(variable));
  if (!open || other) return undefined;
  const rest = atom.term.monomials.reduce(
    (sum, { variable, coefficient }) => sum + coefficient * (values.get(variable) ?? 0n),
    atom.term.constant,
  );
  return { atom, name: open.variable, coefficient: open.coefficient, rest };
}

class StepSearch {
  private readonly bound: Variable[] = [];
  private failures = 0;

  constructor(
    private readonly problem: StepProblem,
    private readonly values: Values,
    private readonly wish: Wish,
  ) {}

  run(): boolean {
    return this.attempt(() => this.solve([this.problem.constraint]));
  }

  private solve(given: readonly Formula[]): boolean {
    const { problem, values } = this;
    const pending = this.propagate(given);
    if (!pending) return false;
    const isOpen = (name: Variable): boolean =>
      !values.has(name) && !problem.operations.some(({ result }) => result === name);
    // With nothing left to meet, any values do.
    if (pending.length + problem.operations.length === 0)
      return problem.names.filter(isOpen).every((one) => this.bind(one, this.wish(one)));
    const name = problem.names.find(isOpen);
    const choice = pending.find(isJunction);
    if (name === undefined && !choice)
      return pending.length === 0 && problem.operations.every((one) => holds(one, values));
    const tryValue = (one: Variable): boolean => {
      const value = this.valueFor(one, pending);
      return value !== undefined && this.attempt(() => this.bind(one, value) && this.solve(pending));
    };
    if (name !== undefined && tryValue(name)) return true;
    if (!choice) return name !== undefined && tryValue(name);
    const others = pending.filter((part) => part !== choice);
    return choice.parts.some((option) => this.attempt(() => this.solve([...others, option])));
  }

  private attempt(work: () => boolean): boolean {
    const { length } = this.bound;
    if (this.failures < MAX_FAILURES && work()) return true;
    this.failures++;
    for (const name of this.bound.splice(length)) this.values.delete(name);
    return false;
  }

  private bind(name: Variable, value: bigint): true {
    this.values.set(name, value);
    this.bound.push(name);
    return true;
  }

  /** What is still open once each forced value is set. Nothing on a contradiction. */
  private propagate(given: readonly Formula[]): Formula[] | undefined {
    const { values } = this;
    for (let pending = given; ; ) {
      const { length } = this.bound;
      for (const operation of this.problem.operations) {
        const result = values.has(operation.result) ? undefined : resultOf(operation, values);
        if (result !== undefined) this.bind(operation.result, result);
      }
      const [queue, open]: [Formula[], Formula[]] = [[...pending], []];
      for (const part of queue) {
        const truth = part.kind === "and" ? undefined : truthOf(part, values);
        if (truth === false) return undefined;
        if (truth) continue;
        const left = isJunction(part)
          ? part.parts.filter((one) => part.kind === "and" || truthOf(one, values) !== false)
          : [];
        const single = part.kind === "=" ? asSingle(part, values) : undefined;
        if (part.kind === "and" || left.length === 1) queue.push(...left);
        else if (single && single.rest % single.coefficient !== 0n) return undefined;
        else if (single) this.bind(single.name, -single.rest / single.coefficient);
        else open.push(part);
      }
      if (this.bound.length === length) return open;
      pending = open;
    }
  }

  /** The wished value, or one near it that the atoms on this variable alone allow. */
  private valueFor(name: Variable, pending: readonly Formula[]): bigint | undefined {
    const own = pending.flatMap((part) => asSingle(part, this.values) ?? []).filter((one) => one.name === name);
    let [low, high]: (bigint | undefined)[] = [];
    for (const { atom, coefficient, rest } of own.filter((one) => isComparison(one.atom))) {
      const slack = atom.kind === ">" ? rest - 1n : rest;
      const limit = coefficient > 0n ? -floorDivide(slack, coefficient) : floorDivide(slack, -coefficient);
      if (coefficient > 0n && (low === undefined || limit > low)) low = limit;
      if (coefficient < 0n && (high === undefined || limit < high)) high = limit;
    }
    const allows = (value: bigint): boolean =>
      own.every(({ atom, coefficient, rest }) => holdsAt(atom, coefficient * value + rest));
    const [residue] = own.flatMap(({ atom, coefficient, rest }) =>
      atom.kind === "multiple" && coefficient ** 2n === 1n ? [{ step: atom.modulus, of: -coefficient * rest }] : [],
    );
    const { step = 1n, of = 0n } = residue ?? {};
    const fromAbove = (value: bigint): bigint => value + floorModulo(of - value, step);
    // Only a real choice counts as one.
    const isForced = low !== undefined && high !== undefined && fromAbove(low) + step > high;
    let start = isForced ? (low ?? 0n) : this.wish(name);
    if (low !== undefined && start < low) start = low;
    if (high !== undefined && start > high) start = high;
    for (let distance = 0n; distance < MAX_PROBES * step; distance += step) {
      const found = [fromAbove(start) + distance, fromAbove(start) - distance - step].find(allows);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
