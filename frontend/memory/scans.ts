// To leave an object is undefined, and objects are finite. So all addresses that a run accesses lie between two bounds.
// These may be any numbers, which rules out no run that ends, but each that reads further on for ever.

import { conjunctsOf } from "../../syntax/conditions.js";
import { covers } from "../../syntax/token.js";
import { baseOf, type CVariable, type Expression, isLoop, type Statement } from "../../syntax/tree.js";
import { pointerTo, VOID } from "../../syntax/types.js";
import { constantValue } from "../constants.js";
import { assignmentsIn, dataIn, movingIn } from "./loops.js";
import type { Memory } from "./memory.js";
import { mayBeWild } from "./validity.js";

function bound(name: string): CVariable {
  return { name, type: pointerTo(VOID), storage: "global", declaredAt: -1, addressTaken: false };
}

export const MEMORY_START = bound("memory_start");
export const MEMORY_END = bound("memory_end");

export function isBound(variable: CVariable | undefined): boolean {
  return variable === MEMORY_START || variable === MEMORY_END;
}

/** The pointers and arrays of the accesses that are worth a bound, and the calls such as `strchr`. */
export interface Scans {
  /** Those in a loop that only what it reads can end. */
  readonly evident: ReadonlySet<Expression>;
  readonly all: ReadonlySet<Expression>;
}

export function scansIn(memory: Memory, isCalled: boolean): Scans {
  const { origins, cells, definition } = memory;
  const loops = origins.statements.filter(isLoop).map((loop) => ({ loop, endsByData: endsByData(memory, loop) }));
  const regions = [...(origins.hasJumps ? [{ loop: definition.body, endsByData: false }] : []), ...loops].map(
    (one) => ({
      ...one,
      assigned: new Set(assignmentsIn(cells, one.loop).map(({ variable }) => variable)),
    }),
  );
  const [evident, all] = [new Set<Expression>(), new Set<Expression>()];
  for (const part of origins.expressions) {
    const scan = scanAt(memory, part);
    if (!scan || mayBeWild(memory, cells.pointee(scan.pointer))) continue;
    const mentioned = [...memory.mentionedIn(scan.address)];
    const around = regions.filter(
      ({ loop, assigned }) => covers(loop, part.first) && mentioned.some((one) => assigned.has(one)),
    );
    if (around.some(({ endsByData }) => endsByData)) evident.add(scan.key);
    // A caller may be the one that moves it.
    if (around.length > 0 || (isCalled && scan.mayStep)) all.add(scan.key);
  }
  return { evident, all };
}

interface Scan {
  readonly key: Expression;
  readonly pointer: Expression;
  /** What its address is computed from. */
  readonly address: readonly Expression[];
  readonly mayStep: boolean;
}

export function scanAt(memory: Memory, part: Expression): Scan | undefined {
  if (part.kind === "call") {
    const [pointer] = /^(match|length|span)$/.test(memory.functionOf(part)?.result ?? "") ? part.operands : [];
    return pointer && { key: part, pointer, address: [pointer], mayStep: true };
  }
  const { base, subscript } = part.kind === "memory" ? baseOf(part) : {};
  if (part.kind !== "memory" || !base || !("target" in base.type)) return undefined;
  const isFixed = subscript !== undefined && base.type.kind === "array" && constantValue(subscript) !== undefined;
  return { key: base, pointer: base, address: part.operands, mayStep: !part.member && !isFixed };
}

function endsByData({ unit, cells }: Memory, loop: Statement): boolean {
  const condition = "condition" in loop ? loop.condition : undefined;
  if (!condition || constantValue(condition) !== undefined) return true;
  const moves = movingIn(cells, loop);
  return conjunctsOf(unit.tokens, condition).every(dataIn(cells, loop, (cell) => !moves(cell)));
}
