import { and, atLeast, between, equal, FALSE, type Formula, TRUE } from "../../../logic/formula.js";
import { add, addScaled, asVariable, isConstant, ONE, type Term, type Variable, ZERO } from "../../../logic/term.js";
import { type Effects, hasSideEffect } from "../../../syntax/effects.js";
import { present } from "../../../syntax/present.js";
import {
  type CVariable,
  type Declarator,
  type Expression,
  type ExpressionOf,
  isNullConstant,
  subexpressions,
  withoutCasts,
  withoutParentheses,
} from "../../../syntax/tree.js";
import { hasSameShape, maximumOf } from "../../../syntax/types.js";
import { rebased } from "../../memory/calls.js";
import type { MemoryFunction } from "../../memory/library.js";
import { usesHeap } from "../../memory/library.js";
import { initialiserAt, isList } from "../../memory/locations/initialisers.js";
import {
  below,
  type Cell,
  type Element,
  elementsIn,
  hasConstantIndices,
  haveSameRoot,
  isCell,
  type Location,
  lastOf,
  locationOf,
} from "../../memory/locations/location.js";
import { partsBetween } from "../../memory/locations/overlap.js";
import { heldAs, measureOf } from "../../memory/measure.js";
import type { Hit, Memory } from "../../memory/memory.js";
import { spoiledIn } from "../../memory/order.js";
import { possibleElements } from "../../memory/tracking.js";
import { isIndependent, seemsInside } from "../../memory/validity.js";
import { type Arithmetic, boundsOf, constantOf, type Value } from "./arithmetic.js";
import { overwritten, resultOf } from "./bytes.js";
import type { Reach } from "./evaluate.js";
import { Evaluation } from "./evaluate.js";
import { inUnitOf, newAddress } from "./pointers.js";

/** The new value of each cell that a store hits, if it is known. */
type Contents = (hit: Hit) => Value | undefined;

/** Evaluation of a step with the cells of its function: a store or a call only makes unknown what it may hit. */
export class MemoryEvaluation extends Evaluation {
  /** Of each expression so far, as a subscript or an initialiser is needed again. */
  private readonly values = new Map<Expression, Value | undefined>();
  private readonly spoiled: ReadonlySet<CVariable>;

  constructor(
    nameOf: (variable: CVariable) => Variable,
    effects: Effects,
    readonly memory: Memory,
    private readonly roots: readonly Expression[],
    arithmetic?: Arithmetic,
  ) {
    super(nameOf, effects, arithmetic);
    this.spoiled = effects.pure ? new Set() : spoiledIn(memory, roots);
  }

  override value(expression: Expression): Value | undefined {
    const value = super.value(expression);
    if (expression.kind === "binary" && this.isLoose(expression)) return this.unknown(expression.type);
    this.values.set(expression, value);
    return value;
  }

  override compared(expression: Expression): [Value, Value] | undefined {
    const sides = super.compared(expression);
    return expression.kind === "comparison" && this.isLoose(expression) ? undefined : sides;
  }

  override finish(): void {
    const [root, other] = this.roots;
    // A plain store comes after the calls that give it its value.
    const last = root?.kind === "assignment" && !root.operator && !other ? withoutParentheses(root.target) : undefined;
    this.lose([...this.spoiled].filter((one) => last?.kind !== "variable" || one !== last.variable));
    if (subexpressions(this.roots).some((part) => part.kind === "call" && this.memory.isUnknown(part)))
      this.arithmetic.exact = false;
  }

  protected override isSpoiled(variable: CVariable): boolean {
    return this.spoiled.has(variable);
  }

  protected override read(variable: CVariable): Value | undefined {
    const value = super.read(variable);
    if (!value || !isCell(variable) || this.store.has(variable)) return value;
    const { arithmetic, memory } = this;
    const { role, location } = variable;
    if (role === "address" && !location.root?.isPointer)
      arithmetic.definitions.set(this.nameOf(variable), atLeast(value.term, ONE));
    if (role !== "length") return value;
    const { long } = memory.unit.model;
    arithmetic.definitions.set(
      this.nameOf(variable),
      long.mathematical ? atLeast(value.term, ZERO) : between(value.term, 0n, maximumOf(long)),
    );
    return { ...value, low: 0n, high: boundsOf(long).high };
  }

  protected override addressOf(lvalue: Expression): Value | undefined {
    const cell = this.memory.cellAt("address", this.memory.cells.locate(lvalue));
    return cell && this.read(cell);
  }

  protected override fetch(lvalue: Expression): Value | undefined {
    const { memory, arithmetic } = this;
    const location = memory.cells.locate(lvalue);
    const own = memory.valueIn(lvalue);
    const elements = own || memory.tracking !== "elements" ? undefined : possibleElements(location);
    const type = heldAs(lvalue.type);
    if (!elements || !type) return own && this.read(own);
    const cases = elements.map((element) => ({
      holds: this.areEqual(elementsIn(location).map((one, at) => [one, present(elementsIn(element)[at])])),
      value: this.readAt(element),
    }));
    const known = cases.flatMap(({ holds, value }) => (holds && value ? [{ holds, value }] : []));
    return known.length < cases.length ? undefined : arithmetic.select(known, type);
  }

  protected override access(lvalue: Expression, reach: readonly Reach[]): void {
    const location = this.memory.cells.locate(lvalue);
    const isInArray = (element: Element): Formula => {
      const [index, length] = [this.indexOf(element), element.array?.length];
      return index && length !== undefined ? between(index, 0n, length - 1n) : FALSE;
    };
    const subscripts = elementsIn(location).filter(({ array }) => array);
    const holds = seemsInside(this.memory, location) ? and(subscripts.map(isInArray)) : FALSE;
    this.arithmetic.provided(holds);
    for (const { pointer } of reach) this.follow(pointer);
  }

  /** Notes that a pointer must not be null. */
  protected follow(pointer: Value | undefined): void {
    const about = pointer && asVariable(pointer.term);
    if (pointer && (about !== undefined || isConstant(pointer.term)))
      this.arithmetic.provided(atLeast(pointer.term, ONE), about);
  }

  /** The values of the operands of a standard function, which looks behind those that are pointers. */
  protected handOver({ operands }: ExpressionOf<"call">, takesNull = false): (Value | undefined)[] {
    return operands.map((operand) => {
      const value = this.value(operand);
      if (!("target" in operand.type) || withoutCasts(operand).kind === "opaque") return value;
      if (takesNull && isNullConstant(operand)) return value;
      this.follow(value);
      if (!seemsInside(this.memory, this.memory.cells.pointee(operand))) this.arithmetic.provided(FALSE);
      return value;
    });
  }

  protected override put(target: Expression, value: Value | undefined, source: Expression | undefined): void {
    this.storeInto(this.memory.cells.locate(target), this.memory.valueIn(target), value, source);
  }

  protected override assign(variable: CVariable, value: Value | undefined): void {
    this.storeInto(locationOf(variable), variable, this.converted(value, variable.type), undefined);
  }

  protected override declare({ variable, initialiser }: Declarator): void {
    const { memory } = this;
    const own = [...memory.tracked].filter(({ location: { root } }) => root?.variable === variable && !root.isPointer);
    const type = heldAs(variable.type);
    this.lose([...own, ...memory.movedBy([variable, ...own])]);
    if (type) this.store.set(variable, this.arbitrary(variable.type, initialiser ? undefined : variable));
    for (const cell of own) {
      if (cell.role === "address") this.store.set(cell, inUnitOf(cell.type, newAddress(this.arithmetic, 1n)));
      else if (!initialiser && isIndependent(memory, cell)) this.store.set(cell, this.arbitrary(cell.type, cell));
    }
    if (!initialiser) return;
    if (type || !isList(initialiser)) {
      const value = this.operand(initialiser);
      this.storeInto(locationOf(variable), type && variable, type && this.converted(value, variable.type), initialiser);
      return;
    }
    const leavesOf = (one: Expression): Expression[] => (isList(one) ? one.operands.flatMap(leavesOf) : [one]);
    for (const leaf of leavesOf(initialiser)) this.value(leaf);
    // After a jump back, a pointer may already lead to it.
    this.overwrite(locationOf(variable), undefined, undefined, () => undefined);
    // Their order is open.
    if (subexpressions([initialiser]).some(({ kind }) => kind === "assignment")) this.forget([initialiser]);
    else for (const cell of own.filter(({ role }) => role === "value")) this.initialise(cell, variable, initialiser);
  }

  protected override call(call: ExpressionOf<"call">): Value | undefined {
    const { memory } = this;
    const known = memory.functionOf(call);
    if (!known) return super.call(call);
    const operands =
      known.effect || usesHeap(known) ? call.operands.map((one) => this.value(one)) : this.handOver(call);
    if (known.effect) this.storeBytes(call, known, operands[1]);
    if (usesHeap(known)) this.lose(memory.changedBy(call));
    const [length] = memory.mentionedBy(call);
    const result = resultOf(this.arithmetic, memory.unit.model, known, operands, length && this.read(length));
    const start = operands[0]?.unit === "bytes" ? operands[0] : undefined;
    if (result && known.result === "match") this.scanned(call, result.term, atLeast(result.term, ONE));
    else if (result && start && !result.unit) this.scanned(call, add(start.term, result.term), TRUE);
    if (call.type.kind === "void" || (call.type.kind === "pointer" && result?.unit === "any")) return result;
    return this.converted(result, call.type);
  }

  /** Notes how far a call has read, where a condition holds. */
  protected scanned(_call: ExpressionOf<"call">, _address: Term, _when: Formula): void {}

  protected override forget(expressions: readonly Expression[]): void {
    this.arithmetic.doubt();
    this.lose(this.memory.changedIn(expressions));
  }

  /** With no value until one is needed, as most are never read again. */
  protected lose(variables: Iterable<CVariable>): void {
    for (const variable of variables) if (heldAs(variable.type)) this.store.set(variable, undefined);
  }

  private initialise(cell: Cell, { type }: CVariable, list: Expression): void {
    const given = cell.isPlain ? initialiserAt(list, type, cell.location.parts.slice(1)) : undefined;
    const value = given === "zero" ? constantOf(0n) : given && this.values.get(given);
    if (value) this.store.set(cell, this.converted(value, cell.type));
  }

  /** `own` is the variable or the cell at that location. A `source` of a struct or a pointer brings its cells along. */
  private storeInto(
    location: Location,
    own: CVariable | undefined,
    value: Value | undefined,
    source: Expression | undefined,
  ): void {
    const { memory } = this;
    const { type } = lastOf(location);
    const isCopied = source !== undefined && !hasSideEffect(source);
    const from = isCopied && type.kind === "record" ? memory.cells.locate(source) : undefined;
    const isPointed = own !== undefined && source !== undefined && type.kind === "pointer";
    const behind = isPointed ? this.cellsBehind(own, source, location) : [];
    this.overwrite(
      location,
      own,
      value,
      from ? this.copiedFrom(from, location) : (hit) => this.afterStore(hit, location, value),
    );
    if (own && this.store.get(own) === value) for (const [cell, known] of behind) this.store.set(cell, known);
  }

  private overwrite(
    location: Location,
    own: CVariable | undefined,
    value: Value | undefined,
    contents: Contents,
  ): void {
    const hits = this.memory.hitsOf(location).filter(({ variable }) => variable !== own);
    const values = new Map(hits.map((hit) => [hit.variable, isLength(hit.variable) ? undefined : contents(hit)]));
    if (own && heldAs(own.type)) values.set(own, value);
    for (const [variable, known] of values) this.store.set(variable, known);
    this.lose(this.memory.movedBy(values.keys()));
  }

  private afterStore({ variable, overlap }: Hit, location: Location, value: Value | undefined): Value | undefined {
    if (!value || (overlap.kind !== "same if" && overlap.kind !== "nested")) return undefined;
    const before = this.read(variable);
    if (overlap.kind === "nested") {
      const [stored, hit] = [lastOf(location).type, variable.type];
      return this.memory.tracking === "stay"
        ? undefined
        : overwritten(this.arithmetic, overlap.offset, { value, type: stored }, { value: before, type: hit });
    }
    const isHit = this.areEqual(overlap.pairs);
    const after = isHit && this.converted(value, variable.type);
    return isHit === TRUE ? after : isHit && after && before && this.arithmetic.choose(isHit, after, before);
  }

  private copiedFrom(source: Location, target: Location): Contents {
    const isAlike = hasSameShape(lastOf(source).type, lastOf(target).type);
    return ({ variable }) => {
      const inner = locationOf(variable);
      const parts = isAlike && haveSameRoot(target, inner) ? partsBetween(target, inner) : undefined;
      const value = parts && this.readAt(below(source, parts));
      return value && this.converted(value, variable.type);
    };
  }

  /** What is known of the cells behind a pointer that is about to get a new value. */
  private cellsBehind(pointer: CVariable, source: Expression, at: Location): [Cell, Value][] {
    const { memory } = this;
    const cells = [...memory.movedBy([pointer])]
      .filter(isCell)
      .filter(
        ({ role, location }) => role === "value" && location.root?.variable === pointer && hasConstantIndices(location),
      );
    if (cells.length === 0) return [];
    const call = withoutCasts(source);
    const known = call.kind === "call" ? memory.functionOf(call) : undefined;
    const base = hasSideEffect(source) ? undefined : memory.cells.pointee(source);
    const contentOf = (cell: Cell): Value | undefined => {
      if (known?.result === "zeroed block") return this.converted(constantOf(0n), cell.type);
      const isBlank = known?.size !== undefined && !known.effect && isIndependent(memory, cell);
      if (isBlank) return this.arbitrary(cell.type, cell);
      // The pointer may lie in what it points to, as in "n.next = &n".
      const copied = base && memory.cellAt("value", rebased(cell.location, base));
      return copied && !memory.hitsOf(at).some(({ variable }) => variable === copied) ? this.read(copied) : undefined;
    };
    return cells.flatMap((cell): [Cell, Value][] => {
      const value = contentOf(cell);
      return value ? [[cell, value]] : [];
    });
  }

  private storeBytes(call: ExpressionOf<"call">, known: MemoryFunction, second: Value | undefined): void {
    const { memory } = this;
    const target = memory.bytesAt(call, 0, known);
    const isZero = known.effect === "filled" && second?.term.monomials.length === 0 && second.term.constant === 0n;
    const zeroed: Contents = ({ variable, overlap }) => {
      const isInside =
        overlap.kind === "nested" ? overlap.isSecondInside : overlap.kind === "same if" && overlap.pairs.length === 0;
      return isZero && isInside ? this.converted(constantOf(0n), variable.type) : undefined;
    };
    const isCopy = known.effect === "copied" && !call.operands.some(hasSideEffect);
    this.overwrite(
      target,
      undefined,
      undefined,
      isCopy ? this.copiedFrom(memory.bytesAt(call, 1, known), target) : zeroed,
    );
    const isInside = known.effect === "freed" || (known.effect !== "written" && seemsInside(memory, target));
    if (!isInside) this.arithmetic.provided(FALSE);
  }

  /** Whether it relates two pointers that may lie part of an element apart. */
  private isLoose({ left, right }: ExpressionOf<"binary" | "comparison">): boolean {
    const { looseUnits } = this.memory;
    return [left, right].every(({ type }) => "target" in type && looseUnits.has(measureOf(type.target).unit));
  }

  private readAt(location: Location): Value | undefined {
    const cell = this.memory.cellAt("value", location);
    return cell && this.read(cell);
  }

  private areEqual(pairs: readonly (readonly [Element, Element])[]): Formula | undefined {
    const equations = pairs.map((pair) => {
      const [first, second] = pair.map((element) => this.indexOf(element));
      return first && second && equal(first, second);
    });
    return equations.every((one) => one !== undefined) ? and(equations) : undefined;
  }

  private indexOf({ index, subscript }: Element): Term | undefined {
    if (!index) return subscript && this.values.get(subscript)?.term;
    let sum = constantOf(index.constant);
    for (const [variable, factor] of index.terms) {
      const value = this.read(variable);
      if (!value) return undefined;
      const [low, high] = factor > 0n ? [value.low, value.high] : [value.high, value.low];
      sum = {
        term: addScaled(sum.term, factor, value.term),
        low: sum.low + factor * low,
        high: sum.high + factor * high,
      };
    }
    return (index.wraps ? this.arithmetic.convert(sum, this.memory.unit.model.long) : sum).term;
  }
}

function isLength(variable: CVariable): boolean {
  return isCell(variable) && variable.role === "length";
}
