import {
  and,
  type Comparison,
  comparison,
  conjuncts,
  FALSE,
  type Formula,
  isComparison,
  isJunction,
  junction,
  TRUE,
  truth,
} from "./formula.js";
import { leadsNegative, scale } from "./term.js";

/** The tightest comparisons known on one sum of variables. An equality is both. */
interface Interval {
  lower?: Comparison;
  upper?: Comparison;
}

/** The fast path of the solver: what follows from comparing bounds on the same sum, with no elimination. */
export class Bounds {
  private readonly intervals = new Map<string, Interval>();
  private readonly others = new Map<string, Formula>();
  contradictory = false;

  constructor(parts: readonly Formula[]) {
    for (const part of parts) this.add(part);
  }

  add(formula: Formula): void {
    if (formula.kind === "and") for (const part of formula.parts) this.add(part);
    else if (formula === FALSE) this.contradictory = true;
    else if (!isComparison(formula)) this.others.set(formula.key, formula);
    else {
      const known = this.decide(formula);
      if (known === false) this.contradictory = true;
      if (known !== undefined) return;
      const interval = this.intervals.get(formula.direction) ?? {};
      if (boundsBelow(formula)) interval.lower = formula;
      if (boundsAbove(formula)) interval.upper = formula;
      this.intervals.set(formula.direction, interval);
    }
  }

  /** Whether the formula plainly holds, plainly fails, or neither. */
  decide(formula: Formula): boolean | undefined {
    if (!isComparison(formula)) {
      if (this.others.has(formula.key)) return true;
      const rest = isJunction(formula) ? this.reduce(formula) : formula;
      return rest === TRUE || rest === FALSE ? rest === TRUE : undefined;
    }
    const interval = this.intervals.get(formula.direction);
    if (!interval) return undefined;
    const { lower, upper } = interval;
    const [below, above] = [boundsBelow(formula), boundsAbove(formula)];
    if ((below && upper && excludes(formula, upper)) || (above && lower && excludes(lower, formula))) return false;
    const holdsBelow = !below || (lower && implies(lower, formula, 1n));
    const holdsAbove = !above || (upper && implies(upper, formula, -1n));
    return holdsBelow && holdsAbove ? true : undefined;
  }

  /** The formula without the atoms that these bounds decide. */
  reduce(formula: Formula): Formula {
    if (!isJunction(formula)) {
      const known = this.decide(formula);
      return known === undefined ? formula : truth(known);
    }
    const parts = formula.parts.map((part) => this.reduce(part));
    return parts.every((part, index) => part === formula.parts[index]) ? formula : junction(formula.kind, parts);
  }

  /** An equivalent conjunction with at most two comparisons on each sum, and no choice that they settle. */
  parts(): Formula[] {
    for (let changed = true; changed && !this.contradictory; ) {
      changed = false;
      for (const other of [...this.others.values()]) {
        const reduced = other.kind === "or" ? this.reduce(other) : other;
        if (reduced === other) continue;
        this.others.delete(other.key);
        this.add(reduced);
        changed = true;
      }
    }
    if (this.contradictory) return [FALSE];
    const parts: Formula[] = [];
    for (const { lower, upper } of this.intervals.values()) {
      if (lower && upper && limit(lower) === limit(upper)) {
        parts.push(lower.kind === "=" ? lower : comparison("=", scale(upper.term, -1n)));
      } else {
        if (lower) parts.push(lower);
        if (upper) parts.push(upper);
      }
    }
    return [...parts, ...this.others.values()];
  }
}

/** "x >= 0, x >= 1, x <= 1" => "x = 1" */
export function mergeBounds(formula: Formula): Formula {
  return formula.kind === "and" ? and(new Bounds(conjuncts(formula)).parts()) : formula;
}

function boundsBelow(atom: Comparison): boolean {
  return !leadsNegative(atom.term);
}

function boundsAbove(atom: Comparison): boolean {
  return atom.kind === "=" || leadsNegative(atom.term);
}

/** The number that the atom compares its sum with. */
function limit(atom: Comparison): bigint {
  return leadsNegative(atom.term) ? atom.term.constant : -atom.term.constant;
}

function excludes(lower: Comparison, upper: Comparison): boolean {
  const gap = limit(upper) - limit(lower);
  return gap < 0n || (gap === 0n && (lower.kind === ">" || upper.kind === ">"));
}

/** `side` is 1 for two lower bounds and -1 for two upper bounds. */
function implies(known: Comparison, wanted: Comparison, side: bigint): boolean {
  const margin = side * (limit(known) - limit(wanted));
  return margin > 0n || (margin === 0n && (known.kind === ">" || wanted.kind !== ">"));
}
