// What the clauses say that a copy has lost, its text may keep, as in a macro. So the bodies are printed to be judged.
import { Unbuildable } from "../../backend/code.js";
import { CopyPrinter, type Printing } from "../../backend/copy/statements.js";
import { printingFor } from "../../backend/edits.js";
import { type Copy, piecesOf, type Shape } from "../../backend/shape.js";
import type { Flow, Point } from "../../chc/step.js";
import { expressionsAt } from "../../frontend/lower/evaluate-point.js";
import { isPure } from "../../syntax/effects.js";
import { isForClause } from "../../syntax/tree.js";
import { copyUnder } from "../knowledge/copy.js";
import type { SourceLoop } from "../knowledge/loop.js";
import { Declined, type Setting } from "../setting.js";

/** To make one takes a look at the whole function. */
const printings = new WeakMap<Flow, Printing>();

/** Throws `Declined` for a body that cannot stand without its loop, or that does nothing. */
export function checkBody(setting: Setting, loop: SourceLoop, copy: Copy, isRound: boolean, mayIdle: boolean): void {
  const { count } = print(setting, loop, copy, isRound);
  const acts = (point: Point): boolean =>
    copy.versions.has(point) &&
    !(point.action.kind === "run" && isForClause(point.action.statement)) &&
    (/^(macro|return|goto)$/.test(point.owner.kind) || !loop.cycle.has(point) || !expressionsAt(point).every(isPure));
  // An empty `while` with a pure condition says something: that the program hangs there.
  const onlyCounts = isRound || loop.statement.kind === "for" || !loop.isRepeatable;
  const wasEmpty = loop.questions.every(({ point }) => loop.condition.has(point));
  if ((count === 0 || ![...loop.body].some(acts)) && onlyCounts && !mayIdle && !wasEmpty)
    throw new Declined("one of the loops would do nothing");
}

/** Throws `Declined` if a phase has the body of the one before it, or a loop that of the source. */
export function checkDistinct(setting: Setting, loop: SourceLoop, shape: Shape): void {
  const phases = piecesOf(shape).flatMap((piece) =>
    piece.kind === "phase" && piece.copy.versions.has(loop.top) ? [piece] : [],
  );
  const source = print(setting, loop, copyUnder(setting, new Map()), false).text;
  const bodies = phases.map(({ copy }) => print(setting, loop, copy, false).text);
  if (
    phases.some(({ isRound }, index) => bodies[index] === bodies[index - 1] || (bodies[index] === source && !isRound))
  )
    throw new Declined("the loops would look alike");
}

function print(
  setting: Setting,
  { statement }: SourceLoop,
  copy: Copy,
  isRound: boolean,
): { text: string; count: number } {
  const printing = printings.get(setting.flow) ?? printingFor(setting, setting.solver);
  printings.set(setting.flow, printing);
  const printer = new CopyPrinter(printing, copy);
  try {
    const { text, count } = isRound ? printer.roundOf(statement) : printer.statementsOf(statement.body);
    return { text: printing.marker.extract({ start: 0, end: 0, text }).text.replace(/\s+/g, ""), count };
  } catch (error) {
    throw error instanceof Unbuildable ? new Declined(`in a single round, ${error.message}`) : error;
  }
}
