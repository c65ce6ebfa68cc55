import { present } from "../../syntax/present.js";
import type { CVariable, Statement } from "../../syntax/tree.js";
import type { Code } from "../code.js";
import { isLoopCode } from "../code.js";
import type { Plan } from "../plan.js";
import type { Names } from "../structure/names.js";
import type { Subject } from "../subject.js";
import { type Edit, indentationAt, lineStart, type Style, spanOf, startsLine } from "../text.js";
import { SPLICED_LINE } from "./source-text.js";

/** How far to look, in characters, for the end of the region's last line. */
const MAX_REST_OF_LINE = 1000;

/** Puts the lines in the place of the region, in braces where they must be one statement or a scope of their own. */
export function spliceIn({ unit }: Subject, plan: Plan, lines: readonly string[], style: Style, names: Names): Edit {
  const { text } = unit.source;
  const { region, code, renamed } = plan;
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

  const variables = outermostVariables(plan);
  const declares = variables.length > 0 || code.some((item) => item.kind === "leaf" && item.leaf.kind === "remember");
  const restOfLine = /^[^\r\n]*(\r\n?|\n)?/.exec(text.slice(end, end + MAX_REST_OF_LINE))?.[0] ?? "";
  const indentation = indentationAt(text, start);
  const mayHideRest = lines.at(-1)?.includes("//") && restOfLine.trim();
  const plain = join(lines, indentation) + (mayHideRest ? style.newline + indentation : "");

  if (parent.kind === "block" && (parent.braced || !parent.parent)) {
    const followsLabel = unit.tokens[region.first - 1]?.text === ":";
    const leavesLabelBare = followsLabel && (declares || code.length === 0);
    const keptNames = variables.filter((variable) => !renamed.has(variable));
    if (leavesLabelBare || !names.tryToLeak(region, keptNames)) return { start, end, text: braced(indentation) };
    if (lines.length === 0 && startsLine(text, start) && !restOfLine.trim())
      return { start: lineStart(text, start), end: end + restOfLine.length, text: "" };
    return { start, end, text: plain };
  }
  if (!declares && needsNoBraces(code, statement)) return { start, end, text: plain };
  const previousEnd = present(unit.tokens[region.first - 1]).end;
  if (!startsLine(text, start) || text.slice(previousEnd, start).trim())
    return { start, end, text: braced(indentation) };
  const outer = indentationAt(text, previousEnd);
  return { start: previousEnd, end, text: (style.braceOnOwnLine ? style.newline + outer : " ") + braced(outer) };
}

/** Those that the new code declares outside all its blocks. */
function outermostVariables({ hoisted, code }: Plan): CVariable[] {
  const steps = code.flatMap((item) =>
    item.kind === "leaf" && item.leaf.kind === "step" && !item.assigns ? [item.leaf.statement] : [],
  );
  return [...hoisted, ...steps].flatMap((item) =>
    item.kind === "declaration" ? item.declarators.map(({ variable }) => variable) : [],
  );
}

/** As the body or a branch of another statement: a loop, or the `if` of an `else if`. */
function needsNoBraces([only, other]: readonly Code[], replaced: Statement): boolean {
  if (!only || other) return false;
  const parent = present(replaced.parent);
  const isElse = parent.kind === "if" && parent.alternative === replaced;
  return isLoopCode(only) || (only.kind === "if" && isElse && !canCaptureElse(parent));
}

/** Whether an `else` of an outer `if` follows, which an `if` at the statement's end would take for its own. */
function canCaptureElse(statement: Statement): boolean {
  for (let outer = statement.parent; outer && !(outer.kind === "block" && outer.braced); outer = outer.parent) {
    if (outer.kind === "if" && outer.alternative?.first === statement.last + 2) return true;
  }
  return false;
}
