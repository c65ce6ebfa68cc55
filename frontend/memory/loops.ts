// What the text of a loop says about the memory that it walks.

import {
  type CVariable,
  childrenOf,
  type Expression,
  expressionsOf,
  type Statement,
  statementsIn,
  subexpressions,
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

/** Whether a part of an expression reads an integer or a pointer from memory, and none of the cells that `isSteady`. */
export function isUnsteadyLoad(cells: Cells, part: Expression, isSteady: (cell: CVariable) => boolean): boolean {
  if (part.kind !== "memory" || part.type.kind === "record" || part.type.kind === "array") return false;
  const cell = cells.valueIn(part);
  return !cell || !isSteady(cell);
}

/** Tells the expressions that depend on what a loop gets from a call or an unsteady load, also by way of its variables. */
export function dataIn(
  cells: Cells,
  loop: Statement,
  isSteady: (cell: CVariable) => boolean,
): (expression: Expression) => boolean {
  const assignments = assignmentsIn(cells, loop);
  const data = new Set<CVariable>();
  const isData = (value: Expression): boolean =>
    subexpressions([value]).some(
      (part) =>
        part.kind === "call" ||
        (part.kind === "variable" && data.has(part.variable)) ||
        isUnsteadyLoad(cells, part, (cell) => !data.has(cell) && isSteady(cell)),
    );
  for (let before = -1; before !== data.size; ) {
    before = data.size;
    for (const { variable, value } of assignments) if (value && isData(value)) data.add(variable);
  }
  return isData;
}

/** Its condition, and that of each `if` with a jump right under it. */
export function exitTestsOf(loop: Statement): Expression[] {
  const jumps = (branch: Statement): boolean =>
    (branch.kind === "block" ? branch.items : [branch]).some(({ kind }) => /^(break|return|goto)$/.test(kind));
  const tests = statementsIn(loop).filter((one) => one === loop || (one.kind === "if" && childrenOf(one).some(jumps)));
  return tests.flatMap(expressionsOf);
}
