import { type Formula, not } from "../../logic/formula.js";
import type { Term } from "../../logic/term.js";
import { present } from "../../syntax/present.js";
import { BadTerm } from "../bad-term.js";
import type { ClauseBuilder } from "../clause-builder.js";

/** A clause, or a `\+` in it. */
interface Level {
  readonly terms: Map<string, Term>;
  /** The names that were local to a `\+` in it. */
  readonly spent: Set<string>;
}

/** The variables of one Prolog clause. One that is new in a `\+` is local to it: `\+ X = 2*Y` says that X is odd. */
export class PrologScope {
  private readonly levels: Level[] = [{ terms: new Map(), spent: new Set() }];
  /** Those that the way here has mentioned, in order. */
  private readonly met: string[] = [];
  private readonly known = new Map<string, Term>();
  private anonymous = 0;

  constructor(readonly builder: ClauseBuilder) {}

  variable(given: string): Term {
    const name = given === "_" ? `_ ${this.anonymous++}` : given;
    const known = this.known.get(name);
    if (known) return known;
    const { terms, spent } = present(this.levels.at(-1));
    if (spent.has(name))
      throw new BadTerm(`${name} has no value yet in the \\+ before this; put that \\+ later, or rename ${name} in it`);
    const term = terms.get(name) ?? this.builder.fresh(given === "_" ? "Any" : name);
    terms.set(name, term);
    this.meet(name, term);
    return term;
  }

  /** Reads the sides of a `;`. None sees what the others have mentioned. */
  either<Side, Result>(sides: readonly Side[], read: (side: Side) => Result): Result[] {
    const before = this.met.length;
    const mentioned: (readonly [string, Term])[] = [];
    const results = sides.map((side) => {
      const result = read(side);
      for (const entry of this.forgetFrom(before)) mentioned.push(entry);
      return result;
    });
    for (const [name, term] of mentioned) if (!this.known.has(name)) this.meet(name, term);
    return results;
  }

  negation(read: () => Formula): Formula {
    const before = this.met.length;
    this.levels.push({ terms: new Map(), spent: new Set() });
    const inner = read();
    const { terms } = present(this.levels.pop());
    for (const [name] of this.forgetFrom(before)) this.levels.at(-1)?.spent.add(name);
    return not(this.builder.exists([...terms.values()], inner));
  }

  private meet(name: string, term: Term): void {
    this.met.push(name);
    this.known.set(name, term);
  }

  private forgetFrom(count: number): (readonly [string, Term])[] {
    return this.met.splice(count).map((name) => {
      const term = present(this.known.get(name));
      this.known.delete(name);
      return [name, term];
    });
  }
}
