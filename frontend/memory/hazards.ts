// Two things that a file's text can show, and under which less may be taken for granted.

import { isExposed } from "../../syntax/effects.js";
import type { Token } from "../../syntax/token.js";
import type { Expression, TranslationUnit } from "../../syntax/tree.js";
import { withoutCasts } from "../../syntax/tree.js";
import type { Unit } from "./measure.js";
import { measureOf } from "./measure.js";

const withAtomics = new WeakMap<readonly Token[], boolean>();

/** Whether it may be an atomic access, around which another thread may change whatever it can reach. */
export function maySynchronise({ tokens }: TranslationUnit, part: Expression): boolean {
  const isShared = part.kind === "memory" || (part.kind === "variable" && isExposed(part.variable));
  if (!isShared || !(part.type.volatile || part.type.kind === "unknown")) return false;
  const hasAtomics =
    withAtomics.get(tokens) ?? tokens.some(({ text, isAtomic }) => isAtomic || /^_?atomic(_|$)/i.test(text));
  withAtomics.set(tokens, hasAtomics);
  return hasAtomics;
}

/** Those in which two pointers may lie part of an element apart, as after "end = (int *)((char *)p + bytes)". */
export function looseUnitsIn({ model }: TranslationUnit, expressions: readonly Expression[]): Set<Unit> {
  const units = expressions.flatMap((one) => {
    const source = one.kind === "cast" ? withoutCasts(one.operand) : undefined;
    if (one.type.kind !== "pointer" || !source || !/^(binary|address)$/.test(source.kind)) return [];
    const { unit } = measureOf(one.type.target);
    const isFromOther = !("target" in source.type) || measureOf(source.type.target).unit !== unit;
    return isFromOther && typeof unit === "string" && unit !== "bytes" ? [unit] : [];
  });
  // There they are only aligned to half their size.
  return new Set(model.pointerBits < 64 ? [...units, "64 bits"] : units);
}
