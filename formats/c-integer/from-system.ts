import { and, type Comparison, type Formula, TRUE } from "../../logic/formula.js";
import type { Solver } from "../../logic/solver/solver.js";
import { asVariable, type Variable } from "../../logic/term.js";
import { MAX_NESTING } from "../../syntax/input.js";
import { present } from "../../syntax/present.js";
import { polynomialSides, printPolynomial } from "../transition-system/polynomial.js";
import {
  distinctSpellings,
  guardTerms,
  outgoing,
  type Transition,
  type TransitionSystem,
  Unwritable,
  updatedValues,
  variablesIn,
  withOneTarget,
} from "../transition-system/system.js";
import {
  ALWAYS,
  assign,
  compare,
  connect,
  END,
  type Instruction,
  type IntegerCondition,
  type IntegerProgram,
  integerNames,
  jump,
  type Label,
  legalName,
  NONDET,
  negate,
  when,
} from "./code.js";
import { nestingOf } from "./nesting.js";

/**
 * A program with the system's infinite runs. The grammar cannot assume anything, so it guesses the local variables
 * of a step, and ends if they do not fit.
 */
export function fromSystem(system: TransitionSystem, solver: Solver): IntegerProgram {
  return new Structuring(withOneTarget(system), solver).program();
}

class Structuring {
  private readonly nesting;
  private readonly leaving;
  private readonly state;
  private readonly legal;
  private readonly declared = new Set<string>();
  private readonly labels = new Map<string, Label>();

  constructor(
    private readonly system: TransitionSystem,
    private readonly solver: Solver,
  ) {
    this.nesting = nestingOf(system);
    this.leaving = outgoing(system.transitions);
    this.state = new Set(system.variables);
    this.legal = distinctSpellings(legalName, integerNames(), system.variables);
  }

  program(): IntegerProgram {
    const code: Instruction[] = this.system.variables.map((name) => assign(this.spell(name), NONDET));
    this.emit(this.system.start, code, 0);
    return { variables: [...this.declared], code };
  }

  private readonly spell = (name: Variable): string => {
    this.declared.add(this.legal(name));
    return this.legal(name);
  };

  private label(kind: "again" | "before", location: string): Label {
    const key = `${kind} ${location}`;
    const label = this.labels.get(key) ?? Symbol(key);
    this.labels.set(key, label);
    return label;
  }

  /** Appends the code of a location, and of all those that stand in it or follow it. */
  private emit(first: string | undefined, code: Instruction[], depth: number, isInsideItsLoop = false): void {
    const { loops, afterLoop, afterLocation } = this.nesting;
    for (let [location, isInside] = [first, isInsideItsLoop]; location !== undefined; isInside = false) {
      const isLoop = loops.has(location) && !isInside;
      const followers: readonly string[] = (isLoop ? afterLoop : afterLocation).get(location) ?? [];
      const inner = depth + followers.length + 1;
      if (inner > MAX_NESTING)
        throw new Unwritable(`the code for ${location} would nest more than ${MAX_NESTING} deep`);
      let own: Instruction[] = followers.length > 0 ? [] : code;
      let next: string | undefined;
      if (isLoop) {
        const body: Instruction[] = [];
        this.emit(location, body, inner, true);
        own.push({ kind: "loop", label: this.label("again", location), condition: ALWAYS, body });
      } else next = this.branch(location, own, inner);
      for (const follower of followers) {
        this.emit(next, own, inner);
        own = [{ kind: "block", label: this.label("before", follower), body: own }];
        next = follower;
      }
      if (own !== code) code.push(...own);
      location = next;
    }
  }

  /** Appends the choice between a location's transitions. Returns the location whose code must come next, if any. */
  private branch(location: string, code: Instruction[], depth: number): string | undefined {
    const { solver, nesting } = this;
    const weight = (transition: Transition): number => nesting.inlined.get(targetOf(transition)) ?? 0;
    // The largest goes last, where it adds no nesting.
    const choices = this.leaving(location).toSorted((first, second) => weight(first) - weight(second));
    for (const name of variablesIn(choices.flatMap(guardTerms)))
      if (!this.state.has(name)) code.push(assign(this.spell(name), NONDET));
    let known: Formula = this.system.invariants.get(location) ?? TRUE;
    for (const [index, transition] of choices.entries()) {
      const assumption = solver.assuming(known);
      const guard = transition.guard.filter((atom) => !assumption.entails(atom));
      const tests = guard.map((atom) => this.test(atom));
      const later = choices.slice(index + 1);
      if (later.length === 0) {
        if (tests.length > 0) code.push(when(negate(connect("and", tests)), [jump(END)]));
        return this.take(transition, code);
      }
      if (later.some((other) => assumption.allows(and([...guard, ...other.guard]))))
        tests.push(compare(NONDET, ">", "0"));
      else known = and([known, solver.negate(and(guard))]);
      const taken: Instruction[] = [];
      this.emit(this.take(transition, taken), taken, depth);
      code.push(when(connect("and", tests), taken));
    }
    return undefined;
  }

  private test(atom: Comparison): IntegerCondition {
    const [left, relation, right] = polynomialSides(atom);
    const operator = relation === "=" ? "==" : relation;
    return compare(printPolynomial(left, this.spell), operator, printPolynomial(right, this.spell));
  }

  /** Appends a transition's updates, and a jump unless it returns the location that must come next. */
  private take(transition: Transition, code: Instruction[]): string | undefined {
    this.update(transition, code);
    const target = targetOf(transition);
    const isRepeat = this.nesting.loops.get(target)?.has(transition.source);
    if (!isRepeat && this.nesting.inlined.has(target)) return target;
    code.push(jump(this.leaving(target).length === 0 ? END : this.label(isRepeat ? "again" : "before", target)));
    return undefined;
  }

  /** The updates happen at once, so a variable that a later one still reads gets its new value last. */
  private update(transition: Transition, code: Instruction[]): void {
    const tested = variablesIn(guardTerms(transition));
    const isFree = (name: Variable): boolean => !this.state.has(name) && !tested.has(name);
    const reads = updatedValues(transition).map((value) => variablesIn([value]));
    const guessed = new Set<Variable>();
    const postponed: Instruction[] = [];
    for (const [index, [name, value]] of [...present(transition.targets[0]).updates].entries()) {
      const plain = asVariable(value);
      const isInput = plain !== undefined && isFree(plain) && reads.filter((read) => read.has(plain)).length === 1;
      for (const local of isInput ? [] : present(reads[index])) {
        if (isFree(local) && !guessed.has(local)) code.push(assign(this.spell(local), NONDET));
        guessed.add(local);
      }
      const isReadLater = reads.some((read, other) => other > index && read.has(name));
      const holder = this.spell(isReadLater ? `cfr Next ${name}` : name);
      code.push(assign(holder, isInput ? NONDET : printPolynomial(value, this.spell)));
      if (isReadLater) postponed.push(assign(this.spell(name), holder));
    }
    for (const instruction of postponed) code.push(instruction);
  }
}

function targetOf({ targets }: Transition): string {
  return present(targets[0]).predicate;
}
