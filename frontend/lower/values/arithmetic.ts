import type { NonLinear } from "../../../chc/program.js";
import {
  and,
  atLeast,
  atomsOf,
  between,
  congruence,
  equal,
  FALSE,
  type Formula,
  greater,
  not,
  or,
  TRUE,
} from "../../../logic/formula.js";
import { abs, floorDivide } from "../../../logic/integers.js";
import {
  add,
  addScaled,
  constant,
  isConstant,
  ONE,
  type Operation,
  offset,
  scale,
  subtract,
  type Term,
  termVariables,
  type Variable,
  variable,
  ZERO,
} from "../../../logic/term.js";
import { applyOperator } from "../../../syntax/operators.js";
import type { BinaryOperator, CVariable, Expression, Relation } from "../../../syntax/tree.js";
import {
  convertConstant,
  type IntegerType,
  isUnbounded,
  maximumOf,
  minimumOf,
  rangeOf,
} from "../../../syntax/types.js";
import { foldOperator } from "../../constants.js";
import type { Unit } from "../../memory/measure.js";

/** An integer, with the bounds that it has unless the program's behaviour is undefined. */
export interface Value {
  readonly term: Term;
  readonly low: bigint;
  readonly high: bigint;
  /** It is the address that a pointer holds. */
  readonly unit?: Unit;
  /** Says that it equals a constant without naming its fresh variable, so that the test can be a property. */
  readonly equals?: (value: bigint) => Formula;
  /** The few values that the text suggests for it. It may still have others. */
  readonly likely?: () => readonly bigint[] | undefined;
}

/** Where it fails, the step may be undefined, or need pointers that no program has. */
export interface Proviso {
  readonly holds: Formula;
  readonly at: Expression | undefined;
  /** It only matters if this variable does. */
  readonly about?: Variable;
  /** It goes without saying in a clause that states this division. */
  readonly division?: Variable;
}

/** A value that the step does not choose, and that its definition at most bounds. */
export interface Unknown {
  readonly at: Expression | undefined;
  /** It is the new value of a variable that the step may have overwritten. */
  readonly lost?: CVariable;
  /** Where this holds, its definition is exact after all. */
  readonly unless?: Formula;
  readonly operation?: Operation;
}

/** Up to this many wrap-arounds are told apart as cases. */
const MAX_WRAP_CASES = 3n;
/** A mask with more runs of ones than this gives an unknown value. */
const MAX_MASK_RUNS = 4;

/** A test that has more atoms is not repeated in `equals`, or nested `?:` would double it at each level. */
const MAX_REPEATED_ATOMS = 8;
/** The bounds of a mathematical integer. They are only ever asked for its sign, and never narrowed. */
const ENDLESS = 1n << 256n;

export function boundsOf(type: IntegerType): Pick<Value, "low" | "high"> {
  return type.mathematical ? { low: -ENDLESS, high: ENDLESS } : { low: minimumOf(type), high: maximumOf(type) };
}

export function constantOf(value: bigint): Value {
  return { term: constant(value), low: value, high: value };
}

/** That `result` is the value, brought between `low` and `high` by adding a multiple of the size of that range. */
function isWrapped(result: Term, value: Value, low: bigint, high: bigint): Formula {
  const modulus = high - low + 1n;
  const [fewest, most] = [floorDivide(value.low - low, modulus), floorDivide(value.high - low, modulus)];
  if (most - fewest >= MAX_WRAP_CASES) {
    const fits = between(value.term, low, high);
    const isCongruent = congruence("multiple", subtract(value.term, result), modulus);
    return or([and([fits, equal(result, value.term)]), and([not(fits), between(result, low, high), isCongruent])]);
  }
  const cases: Formula[] = [];
  for (let wraps = fewest; wraps <= most; wraps++) {
    const shifted = offset(value.term, -wraps * modulus);
    const notBelow = wraps === fewest ? TRUE : atLeast(shifted, constant(low));
    const notAbove = wraps === most ? TRUE : atLeast(constant(high), shifted);
    cases.push(and([notBelow, notAbove, equal(result, shifted)]));
  }
  return or(cases);
}

/** C's remainder has the dividend's sign. */
function remainderRange(dividend: Value, rest: Term, size: bigint): Formula {
  const positive = between(rest, 0n, size - 1n);
  if (dividend.low >= 0n) return positive;
  return or([
    and([atLeast(dividend.term, ZERO), positive]),
    and([greater(ZERO, dividend.term), between(rest, 1n - size, 0n)]),
  ]);
}

function clip(bound: bigint, type: IntegerType): bigint {
  if (bound < minimumOf(type)) return minimumOf(type);
  return bound > maximumOf(type) ? maximumOf(type) : bound;
}

/** C's integer operations, as terms over fresh variables. Each definition has a solution for all operands. */
export class Arithmetic {
  readonly definitions = new Map<Variable, Formula>();
  readonly nonLinear: NonLinear[] = [];
  /** The ranges of the inputs that have no definition. */
  readonly limits = new Map<Variable, Formula>();
  /** False once anything is not modelled, whether or not the step goes on to use it. */
  exact = true;
  readonly provisos: Proviso[] = [];
  readonly unknowns = new Map<Variable, Unknown>();
  /** The expression at hand, and under which condition it is evaluated at all. */
  at: Expression | undefined;
  when: Formula = TRUE;
  private count = 0;

  /** The tag keeps the fresh variables of different functions apart. */
  constructor(private readonly tag = "") {}

  fresh(stem: string, define: (term: Term) => Formula): Term {
    const name = `${stem}.${this.tag}${this.count++}`;
    this.definitions.set(name, define(variable(name)));
    return variable(name);
  }

  /** A variable of a type. Unless the type is unbounded, its range is part of every clause that uses it. */
  typed(name: Variable, type: IntegerType): Value {
    const value = { term: variable(name), ...boundsOf(type) };
    if (!isUnbounded(type)) this.definitions.set(name, between(value.term, value.low, value.high));
    return value;
  }

  arbitrary(type: IntegerType): Value {
    return this.typed(`any.${this.tag}${this.count++}`, type);
  }

  input(type: IntegerType): Value {
    const value = this.arbitrary(type);
    if (isUnbounded(type))
      for (const name of termVariables(value.term)) this.limits.set(name, rangeOf(value.term, type));
    return value;
  }

  unknown(type: IntegerType, lost?: CVariable): Value {
    const value = this.arbitrary(type);
    this.noteUnknown(value.term, { lost });
    return value;
  }

  unknownTruth(): Formula {
    const term = this.fresh("truth", () => TRUE);
    this.noteUnknown(term);
    return atLeast(term, ONE);
  }

  /** For a term that is a fresh variable. */
  noteUnknown(term: Term, details: Omit<Unknown, "at"> = {}): void {
    this.exact = false;
    for (const name of termVariables(term)) this.unknowns.set(name, { at: this.at, ...details });
  }

  provided(holds: Formula, about?: Variable): void {
    this.provisos.push({ holds: or([not(this.when), holds]), at: this.at, about });
  }

  /** The step may do more than is modelled, such as not come back. */
  doubt(): void {
    this.exact = false;
    this.provided(FALSE);
  }

  /** For the divisions since some count of operations. One in an operand that is skipped may be by zero, so no clause may state it. */
  dropDivisionsSince(count: number): void {
    if (this.nonLinear.slice(count).every(({ operator }) => operator === "*")) return;
    for (const { result, operator, left, right } of this.nonLinear.splice(count)) {
      const apply = (first: bigint, second: bigint): bigint => applyOperator(operator, first, second) ?? 0n;
      this.noteUnknown(variable(result), { operation: { result, left, right, apply } });
    }
  }

  choose(condition: Formula, left: Value, right: Value): Value {
    if (condition === TRUE || condition === FALSE) return condition === TRUE ? left : right;
    const cases = (test: (value: Value) => Formula): Formula =>
      or([and([condition, test(left)]), and([not(condition), test(right)])]);
    return {
      term: this.fresh("value", (term) => cases((value) => equal(term, value.term))),
      low: left.low < right.low ? left.low : right.low,
      high: left.high > right.high ? left.high : right.high,
      unit: left.unit,
      equals:
        atomsOf(condition).length > MAX_REPEATED_ATOMS
          ? undefined
          : (wanted) => cases((value) => this.compare("==", value, constantOf(wanted))),
    };
  }

  /** The value of the case that holds, and any if none does. They exclude each other. */
  select(cases: readonly { readonly holds: Formula; readonly value: Value }[], type: IntegerType): Value {
    const sure = cases.find(({ holds }) => holds === TRUE);
    if (sure) return sure.value;
    const term = this.fresh("value", (result) =>
      or([
        ...cases.map(({ holds, value }) => and([holds, equal(result, value.term)])),
        and([not(or(cases.map(({ holds }) => holds))), isUnbounded(type) ? TRUE : rangeOf(result, type)]),
      ]),
    );
    return { term, ...boundsOf(type), unit: cases[0]?.value.unit };
  }

  fromTruth(condition: Formula): Value {
    return this.choose(condition, constantOf(1n), constantOf(0n));
  }

  compare(relation: Relation, left: Value, right: Value): Formula {
    const [pointer, other] = isConstant(left.term) ? [right, left] : [left, right];
    if (pointer.unit && /^[=!]=$/.test(relation) && isConstant(other.term) && other.term.constant === 0n)
      return relation === "==" ? atLeast(ZERO, pointer.term) : atLeast(pointer.term, ONE);
    // Two addresses that we did not tie to each other may be chosen to compare as no two objects do.
    if (pointer.unit) this.provided(FALSE);
    switch (relation) {
      case "==":
        if (isConstant(right.term) && left.equals) return left.equals(right.low);
        return isConstant(left.term) && right.equals ? right.equals(left.low) : equal(left.term, right.term);
      case "!=":
        return not(this.compare("==", left, right));
      case "<":
        return greater(right.term, left.term);
      case "<=":
        return atLeast(right.term, left.term);
      case ">":
        return greater(left.term, right.term);
      case ">=":
        return atLeast(left.term, right.term);
    }
  }

  convert(value: Value, type: IntegerType): Value {
    const [low, high] = [minimumOf(type), maximumOf(type)];
    if (type.mathematical || (value.low >= low && value.high <= high)) return value;
    if (type.bits === 1) return this.fromTruth(this.compare("!=", value, constantOf(0n)));
    if (isConstant(value.term)) return constantOf(convertConstant(value.low, type));
    const likely = (): bigint[] | undefined => value.likely?.()?.map((one) => convertConstant(one, type));
    return { term: this.fresh("wrapped", (result) => isWrapped(result, value, low, high)), low, high, likely };
  }

  /** The operands have the result's type, apart from a shift's count. */
  apply(operator: BinaryOperator, left: Value, right: Value, type: IntegerType): Value {
    if (isConstant(left.term) && isConstant(right.term)) {
      const folded = foldOperator(operator, left.term.constant, right.term.constant, type);
      if (folded !== undefined && convertConstant(folded, type) === folded) return constantOf(folded);
      this.doubt();
      return this.unknown(type);
    }
    const isCommutative = "+*&|^".includes(operator);
    const exact =
      isCommutative && isConstant(left.term)
        ? this.unwrapped(operator, right, left, type)
        : this.unwrapped(operator, left, right, type);
    if (!exact) return this.approximate(operator, left, right, type);
    if (isConstant(exact.term)) return this.convert(constantOf(exact.term.constant), type);
    if (!isUnbounded(type)) return this.convert(exact, type);
    if (type.mathematical) return { ...exact, ...boundsOf(type) };
    return { ...exact, low: clip(exact.low, type), high: clip(exact.high, type) };
  }

  /** For an operation that no linear formula describes. */
  protected approximate(operator: BinaryOperator, _left: Value, _right: Value, type: IntegerType): Value {
    if (/[/%]/.test(operator)) this.doubt();
    return this.unknown(type);
  }

  private unwrapped(operator: BinaryOperator, left: Value, right: Value, type: IntegerType): Value | undefined {
    const known = isConstant(right.term) ? right.term.constant : undefined;
    const power = known !== undefined && known >= 0n && known < type.bits ? 1n << known : undefined;
    switch (operator) {
      case "+":
        return { term: add(left.term, right.term), low: left.low + right.low, high: left.high + right.high };
      case "-":
        return { term: subtract(left.term, right.term), low: left.low - right.high, high: left.high - right.low };
      case "*": {
        const corners = [left.low, left.high]
          .flatMap((one) => [one * right.low, one * right.high])
          .sort((a, b) => (a < b ? -1 : 1));
        return {
          term: known === undefined ? this.nonLinearResult("*", left, right) : scale(left.term, known),
          low: corners[0] ?? 0n,
          high: corners[3] ?? 0n,
        };
      }
      case "/":
      case "%":
        if (known === undefined)
          return { term: this.nonLinearResult(operator, left, right), low: minimumOf(type), high: maximumOf(type) };
        if (known === 0n) return undefined;
        return operator === "/" ? this.quotient(left, known) : this.remainder(left, abs(known));
      case "<<":
        return power === undefined ? undefined : this.unwrapped("*", left, constantOf(power), type);
      case ">>":
        return power === undefined ? undefined : this.floorQuotient(left, power);
      default: {
        const masked = known === undefined ? undefined : this.mask(left, known);
        if (!masked || operator === "&") return masked;
        // x | c = x + c - (x & c), and x ^ c = x + c - 2 (x & c)
        return {
          term: addScaled(add(left.term, right.term), operator === "|" ? -1n : -2n, masked.term),
          low: minimumOf(type),
          high: maximumOf(type),
        };
      }
    }
  }

  private nonLinearResult(operator: NonLinear["operator"], left: Value, right: Value): Term {
    const result = `product.${this.tag}${this.count++}`;
    this.nonLinear.push({ result, operator, left: left.term, right: right.term });
    const holds = or([not(this.when), not(equal(right.term, ZERO))]);
    if (operator !== "*") this.provisos.push({ holds, at: this.at, division: result });
    return variable(result);
  }

  private quotient(dividend: Value, divisor: bigint): Value {
    const term = this.fresh("quotient", (result) =>
      remainderRange(dividend, addScaled(dividend.term, -divisor, result), abs(divisor)),
    );
    const [one, other] = [dividend.low / divisor, dividend.high / divisor];
    return { term, low: divisor > 0n ? one : other, high: divisor > 0n ? other : one };
  }

  private remainder(dividend: Value, size: bigint): Value {
    const isRest = (rest: Term): Formula => congruence("multiple", subtract(dividend.term, rest), size);
    const holds = (rest: Term): Formula => and([remainderRange(dividend, rest, size), isRest(rest)]);
    return {
      term: this.fresh("rest", holds),
      low: dividend.low < 0n ? 1n - size : 0n,
      high: size - 1n,
      equals: (value) => (value === 0n ? isRest(ZERO) : holds(constant(value))),
    };
  }

  private floorQuotient(dividend: Value, power: bigint): Value {
    const term = this.fresh("quotient", (result) => between(addScaled(dividend.term, -power, result), 0n, power - 1n));
    return { term, low: floorDivide(dividend.low, power), high: floorDivide(dividend.high, power) };
  }

  /** In two's complement, the bits below `power` are the remainder of flooring division. */
  private lowBits(value: Value, power: bigint): Value {
    if (power === 1n) return constantOf(0n);
    if (value.low >= 0n && value.high < power) return value;
    const holds = (rest: Term): Formula =>
      and([between(rest, 0n, power - 1n), congruence("multiple", subtract(value.term, rest), power)]);
    return { term: this.fresh("bits", holds), low: 0n, high: power - 1n, equals: (wanted) => holds(constant(wanted)) };
  }

  private mask(value: Value, mask: bigint): Value | undefined {
    if (mask < 0n) {
      const cleared = this.mask(value, ~mask);
      if (!cleared) return undefined;
      // At worst, every bit up to the highest that the mask clears is lost.
      const highBits = -(1n << BigInt((~mask).toString(2).length));
      return { term: subtract(value.term, cleared.term), low: value.low & mask & highBits, high: value.high };
    }
    const isAllOnes = (mask & (mask + 1n)) === 0n;
    if (isAllOnes) return this.lowBits(value, mask + 1n);
    const bits = [...mask.toString(2)].reverse().join("");
    const runs = [...bits.matchAll(/1+/g)];
    if (runs.length > MAX_MASK_RUNS) return undefined;
    const below = (position: number): Term => this.lowBits(value, 1n << BigInt(position)).term;
    return {
      term: runs.reduce((sum, run) => add(sum, subtract(below(run.index + run[0].length), below(run.index))), ZERO),
      low: 0n,
      high: mask,
    };
  }
}
