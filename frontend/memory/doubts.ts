// Why memory may keep a loop going, as far as its text shows.

import type { Hindrance } from "../../chc/places.js";
import { covers } from "../../syntax/token.js";
import {
  type CVariable,
  type Expression,
  expressionsOf,
  operandsOf,
  type Statement,
  subexpressions,
  withoutCasts,
} from "../../syntax/tree.js";
import { isCell } from "./locations/location.js";
import { spellTokens } from "./locations/names.js";
import { assignmentsIn, exitTestsOf, movingIn, repeatedIn } from "./loops.js";
import type { Memory } from "./memory.js";
import { scanAt } from "./scans.js";
import { mayBeWild } from "./validity.js";

export function doubtAbout(memory: Memory, loop: Statement): Hindrance | undefined {
  return linkFollowedIn(memory, loop) ?? hiddenStoreIn(memory, loop) ?? wildScanIn(memory, loop);
}

/** An assignment such as "p = p->next", also by way of another pointer, where an exit of the loop asks about either. */
function linkFollowedIn({ unit, cells }: Memory, loop: Statement): Hindrance | undefined {
  const assignments = assignmentsIn(cells, loop).filter(({ variable }) => variable.type.kind === "pointer");
  const linksInto = (way: readonly CVariable[]): { link: Expression; way: readonly CVariable[] }[] =>
    assignments.flatMap(({ variable, value }) => {
      const part = variable === way.at(-1) && value ? withoutCasts(value) : undefined;
      if (part?.kind === "variable" && !way.includes(part.variable)) return linksInto([...way, part.variable]);
      return part?.kind === "memory" ? [{ link: part, way }] : [];
    });
  const namedIn = (parts: readonly Expression[]): (CVariable | undefined)[] =>
    subexpressions(parts).map((part) => cells.valueIn(part));
  const asked = namedIn(exitTestsOf(loop));
  for (const { variable: pointer } of assignments) {
    const found = linksInto([pointer]).find(
      ({ link, way }) => namedIn(operandsOf(link)).includes(pointer) && way.some((one) => asked.includes(one)),
    );
    if (!found) continue;
    const reason = `${pointer.name} follows ${spellTokens(unit.tokens, found.link)} through a list, which may be a ring`;
    return { reason, remedy: "count its steps against a length" };
  }
  return undefined;
}

/** "*b = 0 may change *a", where the loop's condition asks about that. */
function hiddenStoreIn(memory: Memory, loop: Statement): Hindrance | undefined {
  const moves = movingIn(memory.cells, loop);
  const asked = [...memory.mentionedIn(expressionsOf(loop))].filter((one) => isCell(one) && !moves(one));
  for (const part of subexpressions(repeatedIn(loop).flatMap(expressionsOf))) {
    if (part.kind !== "assignment" && (part.kind !== "call" || !memory.isUnknown(part))) continue;
    const changed = memory.alsoChangedBy(part);
    const cell = asked.find((one) => changed.includes(one));
    const cause =
      part.kind === "call"
        ? `the call of ${part.name ?? "a pointer"}`
        : `the store into ${spellTokens(memory.unit.tokens, part.target)}`;
    const remedy = `keep that value in a local, or ${part.kind === "call" ? "define the function in the file" : "declare the pointers restrict"}`;
    if (cell) return { reason: `${cause} may change ${cell.name}`, remedy };
  }
  return undefined;
}

function wildScanIn(memory: Memory, loop: Statement): Hindrance | undefined {
  const { unit, origins, cells } = memory;
  const scans = origins.expressions.flatMap((part) => (covers(loop, part.first) && scanAt(memory, part)) || []);
  const wild = scans.find(({ pointer }) => mayBeWild(memory, cells.pointee(pointer)));
  const reason =
    wild && `${spellTokens(unit.tokens, wild.pointer)} may point to no object, so there is no end to reach`;
  return reason ? { reason, remedy: "give it an object first" } : undefined;
}
