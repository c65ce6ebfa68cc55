// Most loops of real code ask only about data. Their text shows that, so they need no analysis.

import { dataIn, isUnsteadyLoad, movingIn, repeatedIn } from "../frontend/memory/loops.js";
import type { Memory } from "../frontend/memory/memory.js";
import { memoryForSplits } from "../frontend/memory/memory.js";
import { leavesOf } from "../syntax/conditions.js";
import { effectsOf } from "../syntax/effects.js";
import type {
  CVariable,
  Expression,
  FunctionDefinition,
  LoopStatement,
  Statement,
  TranslationUnit,
} from "../syntax/tree.js";
import { expressionsIn, expressionsOf, isLoop, statementsIn, subexpressions } from "../syntax/tree.js";
import { surelyUsedIn } from "./new-tests/uses.js";

/** Whether a loop has a test that could be a phase test, or is a `while` that might never go round twice. */
export function mayGain(unit: TranslationUnit, definition: FunctionDefinition, loop: LoopStatement): boolean {
  const { tokens } = unit;
  let assigned: ReadonlySet<CVariable> | undefined;
  const isOnVariables = (test: Expression): boolean => {
    const { mentions, readsMemory, pure } = effectsOf([test]);
    if (!readsMemory || !pure) return mentions.size > 0 && !readsMemory;
    assigned ??= effectsOf(repeatedIn(loop).flatMap(expressionsOf)).writes;
    const loads = subexpressions([test]).filter((part) => part.kind === "memory" && !part.within);
    if ([...effectsOf(loads).mentions].some((one) => assigned?.has(one))) return false;
    return isSteadyIn(memoryForSplits(unit, definition), loop, test);
  };
  const branches = statementsIn(loop).flatMap((one) =>
    one.kind === "if" || one.kind === "switch" ? [one.condition] : [],
  );
  const choices = expressionsIn(loop).flatMap((one) => (one.kind === "conditional" ? [one.condition] : []));
  const inner = statementsIn(loop.body).flatMap((one) => (isLoop(one) && "condition" in one && one.condition) || []);
  const own = loop.condition ? leavesOf(tokens, loop.condition) : [];
  const asked = [...branches, ...choices, ...inner].flatMap((condition) => leavesOf(tokens, condition));
  return [...asked, ...(loop.kind === "for" && own.length === 1 ? [] : own)].some(isOnVariables);
}

/** The loops of a function that may gain, and its `goto`s, since a loop that is made of those always may. */
export function candidatesIn(unit: TranslationUnit, definition: FunctionDefinition): Statement[] {
  return statementsIn(definition.body).filter(
    (one) => one.kind === "goto" || (isLoop(one) && "body" in one && mayGain(unit, definition, one)),
  );
}

/** Whether a test only reads memory at fixed addresses, and none that each round may overwrite unseen. */
export function isSteadyIn(memory: Memory, loop: LoopStatement, test: Expression): boolean {
  const isSteady = (cell: CVariable): boolean => steadyCellsOf(memory, loop).has(cell);
  return !subexpressions([test]).some((part) => isUnsteadyLoad(memory.cells, part, isSteady));
}

/** In a short loop, a cell that only some rounds lose may still settle the others. In a long one, that is rare and dear to find. */
const MAX_STATEMENTS_TO_HOPE = 16;

function isOnWayOut(statement: Statement): boolean {
  const { parent } = statement;
  return /^(return|goto)$/.test((parent?.kind === "block" ? parent.items.at(-1) : statement)?.kind ?? "");
}

const steadyCells = new WeakMap<Memory, Map<LoopStatement, ReadonlySet<CVariable>>>();

function steadyCellsOf(memory: Memory, loop: LoopStatement): ReadonlySet<CVariable> {
  const known = steadyCells.get(memory) ?? new Map<LoopStatement, ReadonlySet<CVariable>>();
  const cells = known.get(loop) ?? findSteadyCells(memory, loop);
  steadyCells.set(memory, known.set(loop, cells));
  return cells;
}

function findSteadyCells(memory: Memory, loop: LoopStatement): Set<CVariable> {
  const body = loop.body.kind === "block" ? loop.body.items : [loop.body];
  const always = [loop, ...body, ...(loop.kind === "for" && loop.update ? [loop.update] : [])].flatMap(expressionsOf);
  const inLoop = repeatedIn(loop);
  const parts =
    inLoop.length > MAX_STATEMENTS_TO_HOPE
      ? subexpressions(inLoop.filter((one) => !isOnWayOut(one)).flatMap(expressionsOf))
      : always.flatMap(surelyUsedIn);
  const lost = new Set(parts.flatMap((part) => memory.alsoChangedBy(part)));
  const moves = movingIn(memory.cells, loop);
  const named = memory.mentionedIn(inLoop.flatMap(expressionsOf));
  return new Set([...named].filter((one) => !lost.has(one) && !moves(one)));
}

/**
 * Tells the tests on what a loop reads from memory or gets from a call, also by way of its variables. One that the loop's
 * own condition asks too is none, as in a merge of two lists.
 */
export function dataTestsOf(memory: Memory, loop: LoopStatement): (test: Expression) => boolean {
  const { tokens } = memory.unit;
  const isData = dataIn(memory.cells, loop, (cell) => steadyCellsOf(memory, loop).has(cell));
  const asked = effectsOf(loop.condition ? [loop.condition] : []).mentions;
  const hasSeveralEnds = loop.condition !== undefined && leavesOf(tokens, loop.condition).length > 1;
  return (test) => {
    const { mentions, readsMemory, pure } = effectsOf([test]);
    return isData(test) && !(hasSeveralEnds && pure && !readsMemory && [...mentions].every((one) => asked.has(one)));
  };
}
