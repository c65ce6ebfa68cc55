import { loopsOf } from "../chc/graph.js";
import { loopRegions, pointsIn, type Region } from "../chc/regions.js";
import { successorsOf } from "../chc/step.js";
import type { Version } from "../chc/versions.js";
import type { Solver } from "../logic/solver/solver.js";
import { present } from "../syntax/invariant.js";
import { covers, type Extent } from "../syntax/token.js";
import type { Statement } from "../syntax/tree.js";
import { codeIn, isLoopCode, Unbuildable } from "./code.js";
import { type MarkedEdit, Marker } from "./marks.js";
import { type Change, findChanges, type Plan, planChange, sizeOfSource } from "./plan.js";
import { printPlan, SPLICED_LINE } from "./print/print.js";
import { Names } from "./structure/names.js";
import type { Subject } from "./subject.js";
import { type Edit, indentationAt, lineStart, type Style, spanOf, startsLine, styleOf } from "./text.js";

export interface Rebuilt {
  readonly edits: readonly MarkedEdit[];
  readonly loopsBefore: number;
  readonly loopsAfter: number;
  /** Whether any edit is in or around a loop. */
  readonly touchesLoops: boolean;
}

/** The edits that turn a function into its refined versions. A region that cannot be rebuilt keeps its text. */
export function rebuild(subject: Subject, entries: readonly Version[], maxGrowth: number, solver: Solver): Rebuilt {
  const { unit, flow } = subject;
  const loopsBefore = countLoops(subject, flow.definition.body);
  const changes = findChanges(subject, entries);
  const result = { edits: [] as MarkedEdit[], loopsBefore, loopsAfter: loopsBefore, touchesLoops: false };
  if (changes.length === 0) return result;

  const [style, names, loops] = [styleOf(unit, flow.definition), new Names(subject), loopRegions(flow)];
  const loopAround = (at: number): Region | undefined => loops.find((loop) => covers(loop, at));
  const apply = (change: Change): boolean => {
    const { region, splits } = change;
    const around = loopAround(region.first);
    try {
      // Dropping a dead branch is no gain if other code has to be copied for it.
      const plan = planChange(
        subject,
        change,
        splits
          ? maxGrowth * Math.max(sizeOfSource(subject, region), sizeOfSource(subject, around ?? region))
          : sizeOfSource(subject, region),
      );
      const marker = new Marker();
      const lines = printPlan(subject, plan, style, names, marker, solver);
      result.edits.push(marker.extract(spliceIn(subject, plan, lines, style, names)));
      const replaced = countLoops(subject, region);
      for (const code of codeIn(plan.code)) {
        result.loopsAfter += isLoopCode(code)
          ? 1
          : code.kind === "leaf" && code.leaf.kind === "whole"
            ? countLoops(subject, code.leaf.statement)
            : 0;
      }
      result.loopsAfter -= replaced;
      result.touchesLoops ||= around !== undefined || replaced > 0;
      return true;
    } catch (error) {
      if (error instanceof Unbuildable) return false;
      throw error;
    }
  };
  const failed = changes.filter((change) => !apply(change) && !loopAround(change.region.first));
  // The loops inside a region that failed may still be rebuilt on their own.
  if (failed.length > 0) {
    for (const change of findChanges(
      subject,
      entries,
      ({ at }) => loopAround(at) !== undefined && failed.some(({ region }) => covers(region, at)),
    ))
      apply(change);
  }
  return result;
}

/** Whether an `else` of an outer `if` follows, which an `if` at the statement's end would take for its own. */
function canCaptureElse(statement: Statement): boolean {
  for (let outer = statement.parent; outer && !(outer.kind === "block" && outer.braced); outer = outer.parent) {
    if (outer.kind === "if" && outer.alternative?.first === statement.last + 2) return true;
  }
  return false;
}

function countLoops({ flow }: Subject, extent: Extent): number {
  return loopsOf(pointsIn(flow, extent), (point) => successorsOf(point).filter((next) => covers(extent, next.at)))
    .length;
}

/** Puts the lines in the place of the region, in braces where they must be one statement or a scope of their own. */
function spliceIn({ unit }: Subject, plan: Plan, lines: readonly string[], style: Style, names: Names): Edit {
  const { text } = unit.source;
  const { region, code, hoisted, renamed } = plan;
  const { start, end } = spanOf(unit, region);
  const statement = present(region.statements[0]);
  const parent = present(statement.parent);
  const join = (parts: readonly string[], indentation: string): string =>
    parts
      .map((line, index) => (index > 0 && line ? indentation + line : line))
      .join(style.newline)
      .replaceAll(SPLICED_LINE, style.newline);
  const braced = (indentation: string): string =>
    join(["{", ...lines.map((line) => line && style.indent + line), "}"], indentation);

  const declared = [
    ...hoisted,
    ...code.flatMap((item) =>
      item.kind === "leaf" && item.leaf.kind === "step" && !item.assigns ? [item.leaf.statement] : [],
    ),
  ];
  const variables = declared.flatMap((item) =>
    item.kind === "declaration" ? item.declarators.map(({ variable }) => variable) : [],
  );
  const declares = variables.length > 0 || code.some((item) => item.kind === "leaf" && item.leaf.kind === "remember");
  const restOfLine = /^[^\r\n]*(\r\n?|\n)?/.exec(text.slice(end, end + 1000))?.[0] ?? "";
  const indentation = indentationAt(text, start);
  const plain =
    join(lines, indentation) + (lines.at(-1)?.includes("//") && restOfLine.trim() ? style.newline + indentation : "");

  if (parent.kind === "block" && (parent.braced || !parent.parent)) {
    const followsLabel = unit.tokens[region.first - 1]?.text === ":";
    if (
      (followsLabel && (declares || code.length === 0)) ||
      !names.tryToLeak(
        region,
        variables.filter((variable) => !renamed.has(variable)),
      )
    )
      return { start, end, text: braced(indentation) };
    if (lines.length === 0 && startsLine(text, start) && !restOfLine.trim())
      return { start: lineStart(text, start), end: end + restOfLine.length, text: "" };
    return { start, end, text: plain };
  }
  const [only] = code;
  const isElse = parent.kind === "if" && parent.alternative === statement;
  if (
    only &&
    code.length === 1 &&
    !declares &&
    (isLoopCode(only) || (only.kind === "if" && isElse && !canCaptureElse(parent)))
  )
    return { start, end, text: plain };
  const previousEnd = present(unit.tokens[region.first - 1]).end;
  if (!startsLine(text, start) || text.slice(previousEnd, start).trim())
    return { start, end, text: braced(indentation) };
  const outer = indentationAt(text, previousEnd);
  return { start: previousEnd, end, text: (style.braceOnOwnLine ? style.newline + outer : " ") + braced(outer) };
}
