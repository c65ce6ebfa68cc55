import { mergeBounds } from "../bounds.js";
import {
  and,
  atomsOf,
  type Comparison,
  type Congruence,
  comparison,
  congruence,
  conjuncts,
  FALSE,
  type Formula,
  isComparison,
  isJunction,
  normalise,
  or,
  type Theory,
  TRUE,
} from "../formula.js";
import { abs, gcd } from "../integers.js";
import { addScaled, coefficientOf, offset, type Variable, variable } from "../term.js";
import { cheapest, combineBounds, isExactOverIntegers, type Occurrences, occurrencesIn } from "./eliminate.js";
import { solveEquations } from "./project.js";

/** Elimination can take exponential time, so it gives up after looking at this many atoms. */
const MAX_WORK = 20_000;
/** Or where one variable would make more cases than this. */
const MAX_CASES = 512n;

/** A formula without the hidden variables that holds exactly where some values of them satisfy the given one. */
export function eliminateExactly(
  formula: Formula,
  isHidden: (name: Variable) => boolean,
  theory: Theory,
): Formula | undefined {
  const keep = (name: Variable): boolean => !isHidden(name);
  let work = 0;

  const inEach = (cases: readonly Formula[] | undefined): Formula | undefined => {
    const results: Formula[] = [];
    for (const one of cases ?? []) {
      const result = eliminate(one);
      if (!result || result === TRUE) return result;
      results.push(result);
    }
    return cases && or(results);
  };
  const eliminate = (given: Formula): Formula | undefined => {
    if (given.variables.every(keep)) return given;
    work += atomsOf(given).length * given.variables.filter(isHidden).length;
    if (work > MAX_WORK) return undefined;
    const parts = solveEquations(conjuncts(normalise(given, theory)), keep, theory);
    const closed = parts.filter((part) => part.variables.every(keep));
    const open = parts.filter((part) => !part.variables.every(keep));
    if (open.length === 0 || closed.includes(FALSE)) return and(closed);
    const rest = inEach(casesFor(open, isHidden, theory));
    return rest && mergeBounds(and([...closed, rest]));
  };
  return eliminate(formula);
}

/** Simpler formulas, of which one has a solution exactly where the parts have one. No equation has a hidden variable. */
function casesFor(
  parts: readonly Formula[],
  isHidden: (name: Variable) => boolean,
  theory: Theory,
): Formula[] | undefined {
  const choice = parts.find(isJunction);
  if (choice) return choice.parts.map((one) => and(parts.map((part) => (part === choice ? one : part))));
  const congruences = parts.filter((part): part is Congruence => !isJunction(part) && !isComparison(part));
  const bounded = occurrencesIn(parts.filter(isComparison)).filter(({ name }) => isHidden(name));
  const isPlain = (bounds: Occurrences): boolean =>
    (theory === "real" || isExactOverIntegers(bounds)) &&
    !congruences.some(({ variables }) => variables.includes(bounds.name));
  const plain = cheapest(bounded.filter(isPlain));
  if (plain) return [and([...without(plain.name, parts), ...combineBounds(plain, theory)])];

  const [name = ""] = [...bounded.map((bounds) => bounds.name), ...and(congruences).variables.filter(isHidden)];
  const { lower = [], upper = [] } = bounded.find((bounds) => bounds.name === name) ?? {};
  const periodic = congruences.filter(({ variables }) => variables.includes(name));
  if (lower.length === 0 || upper.length === 0) return casesByRemainder(name, periodic, without(name, parts));
  const period = periodOf(periodic);
  const equations = shorter(nearBounds(lower, name, period), nearBounds(upper, name, period));
  return equations?.map((equation) => and([equation, ...parts]));
}

/** For a variable that can go as far as it likes in one direction, so that only its remainder matters. */
function casesByRemainder(
  name: Variable,
  periodic: readonly Congruence[],
  others: readonly Formula[],
): Formula[] | undefined {
  const [only, second] = periodic;
  if (only?.kind === "multiple" && !second) {
    const coefficient = coefficientOf(only.term, name);
    const term = addScaled(only.term, -coefficient, variable(name));
    return [and([...others, congruence("multiple", term, gcd(coefficient, only.modulus))])];
  }
  const period = periodOf(periodic);
  if (period > MAX_CASES) return undefined;
  return upTo(period).map((rest) => and([comparison("=", offset(variable(name), -rest)), ...others, ...periodic]));
}

function without(name: Variable, parts: readonly Formula[]): Formula[] {
  return parts.filter((part) => !part.variables.includes(name));
}

/** The least common multiple of the moduli. */
function periodOf(congruences: readonly Congruence[]): bigint {
  return congruences.reduce((multiple, { modulus }) => (multiple * modulus) / gcd(multiple, modulus), 1n);
}

function shorter(first: Formula[] | undefined, second: Formula[] | undefined): Formula[] | undefined {
  if (!first || !second) return first ?? second;
  return first.length <= second.length ? first : second;
}

/** Cooper's method: the solution that is nearest to the bounds of one side lies within a period of one of them. */
function nearBounds(bounds: readonly Comparison[], name: Variable, period: bigint): Formula[] | undefined {
  const reachOf = ({ term }: Comparison): bigint => abs(coefficientOf(term, name)) * period;
  if (bounds.reduce((sum, bound) => sum + reachOf(bound), 0n) > MAX_CASES) return undefined;
  return bounds.flatMap((bound) => upTo(reachOf(bound)).map((gap) => comparison("=", offset(bound.term, -gap))));
}

function upTo(count: bigint): bigint[] {
  return Array.from({ length: Number(count) }, (_, index) => BigInt(index));
}
