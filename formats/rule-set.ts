import type { Clause, Predicate, Program } from "../chc/program.js";
import { type Formula, TRUE } from "../logic/formula.js";
import { asVariable, type Term, type Variable } from "../logic/term.js";
import { refusal, type Source } from "../syntax/diagnostic.js";
import { type BodyAtom, type ClauseBuilder, type Costs, parameterNames } from "./clause-builder.js";

/** Collects the rewrite rules of a transition system as clauses. All locations name their arguments alike. */
export class RuleSet {
  private readonly predicates = new Map<string, Predicate>();
  private readonly clauses: Clause[] = [];
  private variables: readonly Variable[] = [];

  constructor(private readonly source: Source) {}

  /** A location with its arguments, which stands at `start`. */
  atom(name: string, terms: readonly Term[], start: number): BodyAtom {
    if (terms.length > this.variables.length)
      this.variables = parameterNames(terms.map((term, index) => this.variables[index] ?? asVariable(term)));
    const known = this.predicates.get(name) ?? { name, parameters: this.variables.slice(0, terms.length) };
    if (known.parameters.length !== terms.length)
      throw refusal(this.source, start, `${name} takes ${known.parameters.length} arguments, not ${terms.length}`);
    this.predicates.set(name, known);
    return { predicate: name, terms };
  }

  add(builder: ClauseBuilder, head: BodyAtom, guard: Formula, calls: readonly BodyAtom[], costs: Costs): void {
    this.clauses.push(builder.finish({ theory: "int", predicates: this.predicates }, head, guard, calls, costs));
  }

  program(start: string): Program {
    const { predicates, clauses } = this;
    if (!predicates.has(start)) predicates.set(start, { name: start, parameters: this.variables });
    const entries = [{ predicate: start, constraint: TRUE }];
    return { theory: "int", predicates, clauses, entries, hasIndependentCalls: true };
  }
}
