import { Bounds } from "../bounds.js";
import { Deadline } from "../deadline.js";
import { conjuncts, type Formula, normalise, not, type Theory } from "../formula.js";
import { type Answer, decide } from "./decide.js";

/** Decides a conjunction of normalised formulas: ours in `decide.ts`, or Z3's. */
type DecisionProcedure = (parts: readonly Formula[], theory: Theory) => Answer;

export type SolverName = "builtin" | "z3";

/** Keeps the memory of a long run flat. */
const MAX_CACHED_ANSWERS = 50_000;

/** Satisfiability and entailment in one theory. Where the procedure does not know, both err on the safe side. */
export class Solver {
  private readonly answers = new Map<string, Answer>();
  private readonly negations = new Map<string, Formula>();
  /** How many questions were asked: a measure of work that does not depend on the clock. */
  questions = 0;
  /** A finer one: the conjuncts of those that bounds alone did not settle. */
  conjunctsSeen = 0;

  constructor(
    readonly theory: Theory,
    private readonly procedure: DecisionProcedure = decide,
    /** After it, a question throws `OutOfTime`. */
    readonly deadline = new Deadline(),
  ) {}

  /** The same solver with another deadline. */
  until(deadline: Deadline): Solver {
    return new Solver(this.theory, this.procedure, deadline);
  }

  /** The same solver for one step, with a share of the time that is left, and at most some seconds. */
  withTimeShare(share: number, seconds?: number): Solver {
    return this.until(this.deadline.part(share, seconds));
  }

  check(formula: Formula): Answer {
    return this.checkParts(conjuncts(normalise(formula, this.theory)));
  }

  /** False only if the formula has no solution. */
  maybeSatisfiable(formula: Formula): boolean {
    return this.check(formula) !== "unsat";
  }

  /** True only if every solution of the premise satisfies the goal. */
  entails(premise: Formula, goal: Formula): boolean {
    return this.assuming(premise).entails(goal) || !this.maybeSatisfiable(premise);
  }

  negate(formula: Formula): Formula {
    let negation = this.negations.get(formula.key);
    if (!negation) {
      negation = normalise(not(formula), this.theory);
      if (this.negations.size >= MAX_CACHED_ANSWERS) this.negations.clear();
      this.negations.set(formula.key, negation);
    }
    return negation;
  }

  /** For many questions about one premise that has a solution. Only the part that bears on a question is looked at. */
  assuming(premise: Formula): Assumption {
    this.deadline.check();
    const parts = conjuncts(normalise(premise, this.theory));
    const bounds = new Bounds(parts);
    const allows = (normal: Formula): boolean => {
      this.questions++;
      const known = bounds.decide(normal);
      return known ?? this.checkParts([...connectedTo(normal, parts), ...conjuncts(normal)]) !== "unsat";
    };
    const entails = (goal: Formula): boolean =>
      conjuncts(normalise(goal, this.theory)).every((part) => bounds.decide(part) ?? !allows(this.negate(part)));
    return { allows: (formula) => allows(normalise(formula, this.theory)), entails };
  }

  private checkParts(parts: readonly Formula[]): Answer {
    this.conjunctsSeen += parts.length;
    const key = parts.map((part) => part.key).join(" , ");
    let answer = this.answers.get(key);
    if (!answer) {
      this.deadline.check();
      answer = this.procedure(parts, this.theory);
      if (this.answers.size >= MAX_CACHED_ANSWERS) this.answers.clear();
      this.answers.set(key, answer);
    }
    return answer;
  }
}

export interface Assumption {
  /** False only if the formula contradicts the premise. */
  allows(formula: Formula): boolean;
  /** True only if the goal follows from the premise. */
  entails(goal: Formula): boolean;
}

export async function loadSolver(name: SolverName, theory: Theory): Promise<Solver> {
  if (name === "builtin") return new Solver(theory);
  const { Smt } = await import("../z3/smt.js");
  return new Solver(theory, (parts) => new Smt(theory).check({ formulas: parts }));
}

/** The parts that share variables with the formula, directly or through one another. */
function connectedTo(formula: Formula, parts: readonly Formula[]): Formula[] {
  const reached = new Set(formula.variables);
  const taken = new Set<Formula>();
  for (let before = -1; before !== reached.size; ) {
    before = reached.size;
    for (const part of parts) {
      if (taken.has(part) || !part.variables.some((name) => reached.has(name))) continue;
      taken.add(part);
      for (const name of part.variables) reached.add(name);
    }
  }
  return parts.filter((part) => taken.has(part));
}
