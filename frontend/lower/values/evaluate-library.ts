import { atLeast, between, equal, FALSE, type Formula, greater, not, or } from "../../../logic/formula.js";
import { constant, type Term, termVariables, ZERO } from "../../../logic/term.js";
import { present } from "../../../syntax/present.js";
import { type Expression, type ExpressionOf, withoutParentheses } from "../../../syntax/tree.js";
import { INT, type IntegerType, isSameInteger, maximumOf, type Type } from "../../../syntax/types.js";
import { formatOf, INPUT_ENDED, isPlainlyDefined, type LibraryFunction } from "../../memory/library-calls.js";
import { boundsOf, constantOf, type Value } from "./arithmetic.js";
import { MemoryEvaluation } from "./evaluate-memory.js";
import { inUnitOf, newAddress } from "./pointers.js";

type Call = ExpressionOf<"call">;

/** Evaluation that knows what the standard functions change and return. */
export abstract class LibraryEvaluation extends MemoryEvaluation {
  /** Whether the program has a call of `scanf` or its like. */
  protected abstract get scans(): boolean;

  protected override call(call: Call): Value | undefined {
    const known = this.memory.libraryFunctionOf(call);
    if (!known) return super.call(call);
    const [first] = this.handOver(call, known.takesNull);
    if (!isPlainlyDefined(this.memory.unit, call, known)) this.arithmetic.provided(FALSE);
    if (/clz|ctz/.test(call.name ?? "")) this.arithmetic.provided(first ? not(equal(first.term, ZERO)) : FALSE);
    const hasEnded = known.result === "character" ? (this.read(INPUT_ENDED) ?? this.unknown(INT)) : undefined;
    this.lose(this.memory.changedBy(call));
    const { type } = call;
    if (hasEnded && type.kind === "integer" && !this.scans) return this.character(call, type, hasEnded);
    return type.kind === "integer" ? this.resultOf(call, known, first, type) : this.unknown(type);
  }

  /** A string literal is not null. */
  protected override unknown(type: Type): Value | undefined {
    return type.kind === "array" ? inUnitOf(type, newAddress(this.arithmetic, 1n)) : super.unknown(type);
  }

  private resultOf(call: Call, known: LibraryFunction, first: Value | undefined, type: IntegerType): Value | undefined {
    const { arithmetic } = this;
    const within = (low: bigint, high: bigint | undefined, holds: (term: Term) => Formula): Value => {
      const term = arithmetic.fresh("result", holds);
      arithmetic.noteUnknown(term);
      return { term, low, high: high ?? boundsOf(type).high };
    };
    switch (known.result) {
      case "first operand":
        return this.converted(first, type);
      case "absolute": {
        const value = present(this.converted(first, type));
        const negated = arithmetic.apply("-", constantOf(0n), value, type);
        return arithmetic.choose(atLeast(value.term, ZERO), value, negated);
      }
      case "natural":
        return within(0n, undefined, (term) => between(term, 0n, maximumOf(this.memory.unit.model.int)));
      case "bit count":
        return within(0n, 64n, (term) => between(term, 0n, 64n));
      case "character":
        // What `scanf` leaves behind is not any character.
        return within(-1n, 255n, (term) => between(term, -1n, 255n));
      case "scanned":
        return this.scan(call, known, type);
      default:
        return this.unknown(type);
    }
  }

  private character(call: Call, type: IntegerType, hasEnded: Value): Value {
    const { arithmetic } = this;
    const { term } = this.arbitrary(type, call);
    for (const name of termVariables(term)) arithmetic.definitions.set(name, between(term, -1n, 255n));
    const isEnd = greater(ZERO, term);
    arithmetic.provided(or([isEnd, atLeast(ZERO, hasEnded.term)]));
    this.store.set(INPUT_ENDED, arithmetic.fromTruth(isEnd));
    return { term, low: -1n, high: 255n };
  }

  /** The integers of `scanf("%d %d", &a, &b)` are inputs. Only a run in which it reads them all is exact. */
  private scan(call: Call, known: LibraryFunction, type: IntegerType): Value {
    const { arithmetic, memory } = this;
    const format = formatOf(memory.unit, call, known) ?? "?";
    const isPlain = /^(\s*%(l|ll|z)?[du])+\s*$/.test(format);
    const targets = call.operands.slice(1).map(addressedBy);
    const conversions = format.match(/%\w+/g) ?? [];
    const fits = (target: Expression | undefined, index: number): target is Expression =>
      target !== undefined && isSameInteger(target.type, this.typeRead(conversions[index] ?? ""));
    if (!isPlain || conversions.length !== targets.length || !targets.every(fits)) return arithmetic.unknown(type);
    for (const target of targets) this.put(target, this.arbitrary(target.type, target), undefined);
    const count = BigInt(targets.length);
    const term = arithmetic.fresh("result", (result) => between(result, -1n, count));
    arithmetic.provided(equal(term, constant(count)), termVariables(term)[0]);
    return { term, low: -1n, high: count };
  }

  private typeRead(conversion: string): Type {
    const { integer, long } = this.memory.unit.model;
    return integer(/ll/.test(conversion) ? 64 : /[lz]/.test(conversion) ? long.bits : 32, conversion.endsWith("d"));
  }
}

/** The `x` of "&x". */
function addressedBy(pointer: Expression): Expression | undefined {
  const part = withoutParentheses(pointer);
  return part.kind === "address" && withoutParentheses(part.operand).kind === "variable" ? part.operand : undefined;
}
