import { atLeast, between, equal, type Formula } from "../../../logic/formula.js";
import { constant, type Term, termVariables, ZERO } from "../../../logic/term.js";
import { present } from "../../../syntax/present.js";
import { type Expression, type ExpressionOf, withoutParentheses } from "../../../syntax/tree.js";
import { type IntegerType, isSameInteger, maximumOf, type Type } from "../../../syntax/types.js";
import { formatOf, type LibraryFunction } from "../../memory/library-calls.js";
import { boundsOf, constantOf, type Value } from "./arithmetic.js";
import { MemoryEvaluation } from "./evaluate-memory.js";
import { inUnitOf, newAddress } from "./pointers.js";

type Call = ExpressionOf<"call">;

/** Evaluation that knows what the standard functions change and return. */
export class LibraryEvaluation extends MemoryEvaluation {
  protected override call(call: Call): Value | undefined {
    const known = this.memory.libraryFunctionOf(call);
    if (!known) return super.call(call);
    const [first] = this.handOver(call, known.takesNull);
    this.lose(this.memory.changedBy(call));
    const { type } = call;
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
        return this.inputBetween(call, type, -1n, 255n);
      case "scanned":
        return this.scan(call, known, type);
      default:
        return this.unknown(type);
    }
  }

  private inputBetween(call: Call, type: IntegerType, low: bigint, high: bigint): Value {
    const { term } = this.arbitrary(type, call);
    for (const name of termVariables(term)) this.arithmetic.definitions.set(name, between(term, low, high));
    return { term, low, high };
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
