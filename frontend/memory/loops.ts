// What the text of a loop says about the memory that it walks.

import {
  type CVariable,
  childrenOf,
  type Expression,
  expressionsOf,
  operandsOf,
  type Statement,
  statementsIn,
  subexpressions,
  withoutCasts,
} from "../../syntax/tree.js";
import type { Cells } from "./locations/cells.js";
import { addressInputsOf, isCell } from "./locations/location.js";

/** Those that run in each round: all but the initialiser of a `for`. */
export function repeatedIn(loop: Statement): Statement[] {
  return statementsIn(loop).filter((one) => loop.kind !== "for" || one !== loop.initialiser);
}

/** Each variable or cell that a loop assigns or declares, with the value if it has one. */
export function assignmentsIn(cells: Cells, loop: Statement): { variable: CVariable; value: Expression | undefined }[] {
  const statements = repeatedIn(loop);
  return [
    ...subexpressions(statements.flatMap(expressionsOf)).flatMap((one) => {
      const variable = one.kind === "assignment" ? cells.valueIn(one.target) : undefined;
      return one.kind === "assignment" && variable ? [{ variable, value: one.value }] : [];
    }),
    ...statements
      .flatMap((one) => (one.kind === "declaration" ? one.declarators : []))
      .map(({ variable, initialiser }) => ({ variable, value: initialiser })),
  ];
}

/** Tells the cells that a loop moves to another address. */
export function movingIn(cells: Cells, loop: Statement): (variable: CVariable) => boolean {
  const assigned = new Set(assignmentsIn(cells, loop).map(({ variable }) => variable));
  const moves = (one: CVariable): boolean =>
    isCell(one) && addressInputsOf(one.location).some((input) => assigned.has(input) || moves(input));
  return moves;
}

/**
 * Tells the expressions that depend on what a loop gets from a call or reads at a moving address, also by way of its
 * variables. `isSteady` may rule out more cells.
 */
export function dataIn(
  cells: Cells,
  loop: Statement,
  isSteady: (cell: CVariable) => boolean = () => true,
): (expression: Expression) => boolean {
  const [assignments, moves] = [assignmentsIn(cells, loop), movingIn(cells, loop)];
  const data = new Set<CVariable>();
  const isData = (value: Expression): boolean =>
    subexpressions([value]).some((part) => {
      if (part.kind !== "memory") return part.kind === "call" || (part.kind === "variable" && data.has(part.variable));
      if (part.type.kind === "record" || part.type.kind === "array") return false;
      const cell = cells.valueIn(part);
      return !cell || data.has(cell) || moves(cell) || !isSteady(cell);
    });
  for (let before = -1; before !== data.size; ) {
    before = data.size;
    for (const { variable, value } of assignments) if (value && isData(value)) data.add(variable);
  }
  return isData;
}

/** An assignment such as "p = p->next", also by way of another pointer, where the loop's tests depend on it. */
export function linkFollowedIn(cells: Cells, loop: Statement): { pointer: CVariable; link: Expression } | undefined {
  const assignments = assignmentsIn(cells, loop).filter(({ variable }) => variable.type.kind === "pointer");
  const linksInto = (pointer: CVariable, seen: readonly CVariable[]): Expression[] =>
    assignments.flatMap(({ variable, value }) => {
      const part = variable === pointer && value ? withoutCasts(value) : undefined;
      if (part?.kind === "variable" && !seen.includes(part.variable))
        return linksInto(part.variable, [...seen, pointer]);
      return part?.kind === "memory" ? [part] : [];
    });
  for (const { variable: pointer } of assignments) {
    const isOwn = (part: Expression): boolean => cells.valueIn(part) === pointer;
    const link = linksInto(pointer, []).find((one) => subexpressions(operandsOf(one)).some(isOwn));
    if (link) return { pointer, link };
  }
  return undefined;
}

/** Its condition, and that of each `if` with a jump right under it. */
export function exitTestsOf(loop: Statement): Expression[] {
  const jumps = (branch: Statement): boolean =>
    (branch.kind === "block" ? branch.items : [branch]).some(({ kind }) => /^(break|return|goto)$/.test(kind));
  const tests = statementsIn(loop).filter((one) => one === loop || (one.kind === "if" && childrenOf(one).some(jumps)));
  return tests.flatMap(expressionsOf);
}
