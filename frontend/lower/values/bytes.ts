// Values that come from looking at memory as bytes: through a union or a cast, or by a standard function.

import { and, atLeast, between, equal, greater, or, TRUE } from "../../../logic/formula.js";
import { add, ONE, termVariables, ZERO } from "../../../logic/term.js";
import type { DataModel } from "../../../syntax/data-model.js";
import { type IntegerType, integer, maximumOf, type Type, VOID } from "../../../syntax/types.js";
import type { MemoryFunction } from "../../memory/library.js";
import { ADDRESS } from "../../memory/measure.js";
import { type Arithmetic, boundsOf, constantOf, type Value } from "./arithmetic.js";
import { asPointerTo, newAddress } from "./pointers.js";

interface Held {
  readonly value: Value | undefined;
  readonly type: Type;
}

/** An integer after a store into another, of which one lies in the other. It starts `offset` bytes behind that, as on x86. */
export function overwritten(arithmetic: Arithmetic, offset: bigint, stored: Held, hit: Held): Value | undefined {
  const [from, to] = [stored.type, hit.type];
  const isPlain = (type: Type): type is IntegerType => type.kind === "integer" && type.bits > 1 && !type.mathematical;
  if (!stored.value || !isPlain(from) || !isPlain(to)) return undefined;
  const wide = integer(Math.max(from.bits, to.bits), false);
  const bits = arithmetic.convert(stored.value, integer(from.bits, false));
  if (to.bits <= from.bits) return arithmetic.convert(arithmetic.apply(">>", bits, constantOf(8n * offset), wide), to);
  if (!hit.value) return undefined;
  const others = maximumOf(wide) - (maximumOf(integer(from.bits, false)) << (-8n * offset));
  const kept = arithmetic.apply("&", arithmetic.convert(hit.value, wide), constantOf(others), wide);
  return arithmetic.convert(
    arithmetic.apply("+", kept, arithmetic.apply("<<", bits, constantOf(-8n * offset), wide), wide),
    to,
  );
}

/** What a standard function returns. `length` is the cell for that, if it has one. */
export function resultOf(
  arithmetic: Arithmetic,
  model: DataModel,
  { result, count }: MemoryFunction,
  operands: readonly (Value | undefined)[],
  length: Value | undefined,
): Value | undefined {
  if (result === "stack block") return newAddress(arithmetic, 1n);
  if (result === "block" || result === "zeroed block") {
    const block = newAddress(arithmetic, 0n);
    // The competitions take it that an allocation never fails, and C does not.
    arithmetic.provided(atLeast(block.term, ONE), termVariables(block.term)[0]);
    return block;
  }
  const [first] = operands;
  if (!result || result === "first operand") return result && first;
  // These depend on contents that we do not know.
  arithmetic.exact = false;
  const limit = count === undefined || operands[count]?.unit ? undefined : operands[count];
  const size = limit && arithmetic.convert(limit, model.size);
  if (result === "match") {
    const start = first && asPointerTo(arithmetic, first, VOID);
    const isIn = (found: Value["term"]) => [
      atLeast(found, start?.term ?? ONE),
      start && size ? greater(add(start.term, size.term), found) : TRUE,
    ];
    const term = arithmetic.fresh("match", (found) =>
      or([equal(found, ZERO), and([atLeast(found, ONE), ...isIn(found)])]),
    );
    arithmetic.noteUnknown(term);
    return { term, ...boundsOf(ADDRESS), unit: "bytes" };
  }
  if (length) return length;
  const high = model.long.mathematical ? boundsOf(ADDRESS).high : maximumOf(model.long);
  const term = arithmetic.fresh("length", (found) =>
    and([
      model.long.mathematical ? atLeast(found, ZERO) : between(found, 0n, high),
      size ? or([atLeast(size.term, found), greater(ZERO, size.term)]) : TRUE,
    ]),
  );
  arithmetic.noteUnknown(term);
  return { term, low: 0n, high };
}
